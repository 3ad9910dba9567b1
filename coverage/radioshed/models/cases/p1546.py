"""Cases of `radioshed loss p1546`: the method's own inputs, a profile, or both."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from radioshed.arrays import Floats
from radioshed.errors import Caution, InputError
from radioshed.models.cases.profiles import as_results, profile_case
from radioshed.models.cases.records import Case, Positive, Results, solve_checked
from radioshed.models.p1546.corrections import Links
from radioshed.models.p1546.model import P1546
from radioshed.models.p1546.terrain import angles_deg, relief
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.receiver_losses import with_receiver_losses
from radioshed.models.receiver_surroundings import clutter_heights_m, environments
from radioshed.models.single_path import as_path_loss, as_paths, ignored_settings

Height = Annotated[float, Field(ge=-9000, le=12_000)]
Angle = Annotated[float, Field(ge=-90, le=90)]
Length = Annotated[float, Field(ge=0, le=20_000)]

_SETTING_OF = {"terrain_known": "use_terrain", "area_width_m": "location_area_width_m"}
_FIGURES = (
    "segment_km",
    "segment_type",
    "effective_height_m",
    "hb_m",
    "rx_clearance_angle_deg",
    "theta_eff1_deg",
    "theta_eff2_deg",
    "tx_ground_m",
    "rx_ground_m",
    "erp_kw",
)
_NOT_INPUTS = ("profile", "expected_with_log10")  # in a record without `inputs`


def p1546_case(inputs: Case, record: Case) -> Results:
    """A key that is null leaves its correction out; one that is absent comes from `profile`."""
    profile = inputs.get("profile", record.get("profile"))
    given = {_SETTING_OF.get(k, k): value for k, value in inputs.items() if k not in _NOT_INPUTS}
    if given.get("rx_environment") == "dense_urban":
        given["rx_environment"] = "dense-urban"
    if profile is None and "segment_km" not in given:
        return profile_case("p1546", given)

    figures = {key: given.pop(key) for key in _FIGURES if key in given}
    settings = {key: value for key, value in given.items() if value is not None}
    stated, kinds = list(settings), figures.get("segment_type")
    if isinstance(kinds, list) and ("warm_sea" in kinds or "cold_sea" in kinds):
        sea = "warm" if "warm_sea" in kinds else "cold"  # warm, if there are both
        if settings.setdefault("sea", sea) != sea:
            raise InputError(
                f"segment_type makes the sea {sea}, but sea says otherwise. Remove it."
            )
    has_mast = "tx_height_m" in settings
    if not has_mast and (profile is not None or "tx_clutter_m" in settings):
        raise InputError("tx_height_m is missing, and a profile or tx_clutter_m needs it. Add it.")
    settings.setdefault("use_terrain", profile is not None or figures.get("hb_m") is not None)
    # Without a mast's height, one as high as the receiver leaves the slope correction out.
    level = {"tx_height_m": settings.get("rx_height_m", 10.0)}
    model = P1546.configured(level | settings, lambda _: "p1546")

    paths = as_paths(Profile.flat(0.4) if profile is None else _profile(profile), model, 0.0, 0.0)
    if profile is not None:
        derived = _figures_of(paths, model)
        if "segment_km" not in figures:
            figures.pop("segment_type", None)
        figures = derived | figures
    for key in ("segment_km", "segment_type", "effective_height_m"):
        if figures.get(key) is None:
            raise InputError(f"{key} is missing. Add it, or leave it out and give a profile.")
    return _solve(model, paths, has_mast, figures, ignored_settings(model, stated))


def _profile(columns: Any) -> Profile:
    needed, allowed = {"distance_km", "height_m"}, set(Profile.__dataclass_fields__)
    if not (isinstance(columns, dict) and needed <= columns.keys() <= allowed):
        raise InputError(
            "profile must hold distance_km and height_m, and may hold clutter_m, zone."
        )
    return Profile(**columns)


def _figures_of(paths: Paths, model: P1546) -> dict[str, Any]:
    (found,), length_km = relief(paths), paths.distance_km[0]
    sea_km = found["sea_fraction"] * length_km
    figures = {
        "segment_km": [length_km - sea_km, sea_km],
        "segment_type": ["land", f"{model.sea}_sea"],
        "effective_height_m": found["effective_height_m"],
    }
    if not model.use_terrain:
        return figures
    tx_deg, rx_deg = angles_deg(np.array([found["tx_slope"], found["rx_slope"]]))
    return figures | {
        "hb_m": found["effective_height_m"],
        "rx_clearance_angle_deg": rx_deg,
        "theta_eff1_deg": tx_deg,
        "theta_eff2_deg": rx_deg,
        "tx_ground_m": paths.samples.height_m[0],
        "rx_ground_m": paths.samples.height_m[-1],
    }


def _one(value: float) -> Floats:
    return np.array([value], np.float64)


def _pair(names: str, first: float | None, second: float | None) -> tuple[float, float] | None:
    if first is not None and second is not None:
        return first, second
    if first is not second:
        raise InputError(f"only one of {names} is given. Give both or neither.")
    return None


def _solve(
    model: P1546, paths: Paths, has_mast: bool, figures: Case, ignored: list[Caution]
) -> Results:
    """`paths` stands for the receiver's surroundings, where the settings do not give them."""

    def from_figures(
        segment_km: list[Length],
        segment_type: list[Literal["land", "cold_sea", "warm_sea"]],
        effective_height_m: Height,
        hb_m: Height | None = None,
        rx_clearance_angle_deg: Angle | None = None,
        theta_eff1_deg: Angle | None = None,
        theta_eff2_deg: Angle | None = None,
        tx_ground_m: Height | None = None,
        rx_ground_m: Height | None = None,
        erp_kw: Positive = 1.0,
    ) -> Results:
        distance_km, sea_fraction = map(_one, _length_and_sea(segment_km, segment_type))
        ground_m = _pair("tx_ground_m and rx_ground_m", tx_ground_m, rx_ground_m)
        horizons_deg = _pair("theta_eff1_deg and theta_eff2_deg", theta_eff1_deg, theta_eff2_deg)
        if not has_mast and (ground_m or (distance_km[0] < 15.0 and hb_m is None)):
            raise InputError(
                "tx_height_m is missing, and ground heights or a path under 15 km need it. Add it."
            )
        if hb_m is not None and not model.use_terrain:
            raise InputError("hb_m is given, but terrain_known is false. Change one of them.")
        climb_m = ground_m[1] - ground_m[0] if ground_m else 0.0
        short_path_m = _one(effective_height_m if hb_m is None else hb_m)
        environment = environments(paths, model.rx_environment, model.defaults_tables[0])
        links = Links(
            distance_km,
            model.h1_m(distance_km, sea_fraction, _one(effective_height_m), short_path_m),
            sea_fraction,
            _one(climb_m + model.rx_height_m - model.tx_height_m),
            environment,
            clutter_heights_m(paths, environment, model.rx_clutter_m),
            model.tx_clutter_heights_m(paths),
            None if rx_clearance_angle_deg is None else _one(rx_clearance_angle_deg),
            None if horizons_deg is None else _one(sum(horizons_deg)),
            model.location_db(environment),
        )
        losses = with_receiver_losses(model, paths, lambda *_: model.losses_of(links))
        warnings = [*model.cautions(0.0, distance_km[0]), *ignored]
        losses["h1_m"] = links.h1_m
        return as_results(
            as_path_loss(model, losses, erp_kw, model.setting_assumptions(), warnings)
        )

    return solve_checked(from_figures, {k: v for k, v in figures.items() if v is not None})


def _length_and_sea(segment_km: list[float], segment_type: list[Any]) -> tuple[float, float]:
    if len(segment_km) != len(segment_type):
        raise InputError(
            "segment_km and segment_type differ in length. Give one type for each segment."
        )
    length_km, (least_km, greatest_km) = math.fsum(segment_km), P1546.distance_range_km
    if not least_km <= length_km <= greatest_km:
        raise InputError(
            f"the path is {length_km:g} km long, but p1546 covers {least_km:g} to {greatest_km:g} "
            "km. Check that distances are in km, or choose another model."
        )
    segments = zip(segment_km, segment_type, strict=True)
    return length_km, math.fsum(km for km, kind in segments if kind != "land") / length_km
