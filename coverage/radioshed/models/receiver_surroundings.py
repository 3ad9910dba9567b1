"""What stands around each receiver: its kind of environment, and the height of its clutter."""

from typing import Literal, TypeAlias

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.data.tables import default, describe_default, toml_table
from radioshed.geo.zones import DENSE_URBAN, OPEN, SEA, SUBURBAN, UNKNOWN_COVER, URBAN, WATER
from radioshed.models.paths import Paths

Environment: TypeAlias = Literal["sea", "rural", "suburban", "urban", "dense-urban"]
COVER_OF: dict[str, int] = {
    "sea": WATER,
    "rural": OPEN,
    "suburban": SUBURBAN,
    "urban": URBAN,
    "dense-urban": DENSE_URBAN,
}
CLUTTER_TABLE = "p2108_defaults"


def environments(paths: Paths, setting: Environment | None, table: str) -> Integers:
    """Each receiver's category of cover, in which `WATER` is the sea and a lake is `OPEN`.

    The first that is known holds: the setting, the sea zone, land cover, the category whose
    height the receiver's own clutter reaches, the `environment` of the defaults `table`.
    """
    if setting:
        return np.full(len(paths), COVER_OF[setting], np.uint8)
    samples = paths.samples
    cover = np.full(len(paths), COVER_OF[default("environment", table)], np.uint8)
    if paths.has_clutter:
        clutter_m = samples.clutter_m[samples.last]
        cover[clutter_m > 0.0] = OPEN
        for name in ("suburban", "urban", "dense-urban"):
            cover[clutter_m >= default("clutter_m", CLUTTER_TABLE)[name]] = COVER_OF[name]
    if paths.cover is not None:
        mapped = paths.rx_cover
        cover = np.where(mapped == UNKNOWN_COVER, cover, np.maximum(mapped, OPEN)).astype(np.uint8)
    cover[samples.zone[samples.last] == SEA] = WATER
    return cover


def clutter_heights_m(paths: Paths, cover: Integers, setting_m: float | None) -> Floats:
    """The setting, else a built-up receiver's own clutter, else the height of its category."""
    if setting_m is not None:
        return np.full(len(paths), float(setting_m))
    by_category_m = np.zeros(DENSE_URBAN + 1)
    for name, height_m in default("clutter_m", CLUTTER_TABLE).items():
        by_category_m[COVER_OF[name]] = height_m
    if not paths.has_clutter:
        return by_category_m[cover]
    own_m = paths.samples.clutter_m[paths.samples.last]
    return np.where((own_m > 0.0) & (cover >= SUBURBAN), own_m, by_category_m[cover])


def environment_assumption(table: str) -> str:
    stated = describe_default("environment", table)
    return f"On land, where no land cover or clutter says otherwise, the receiver's {stated}"


def clutter_height_assumption() -> str:
    entry = toml_table(CLUTTER_TABLE)["clutter_m"]
    heights = ", ".join(f"{name} {height_m:g} m" for name, height_m in entry["value"].items())
    return (
        f"Where no land cover gives it, the receiver's clutter_m is {heights}: "
        f"{entry['source']} ({'checked' if entry['checked'] else 'unchecked'})."
    )
