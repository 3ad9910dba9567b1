"""Channel rasters: the centre frequencies of television channels, DAB blocks and sound bands."""

import functools
import re
from collections.abc import Mapping
from typing import Any

from radioshed.data.tables import toml_table
from radioshed.errors import InputError, suggestion

_CHANNEL = re.compile(r"(?:CHANNEL|BLOCK|CH\.?|[CEK])? ?0*(\d{1,3})(?:[.,]0+)? ?([A-F]?)")


def raster_names() -> list[str]:
    return list(toml_table("channels"))


def describe_raster(raster: str) -> str:
    entry = _entry(raster)
    return f"{entry['title']}: {entry['source']} ({'checked' if entry['checked'] else 'unchecked'})"


@functools.cache
def centres_mhz(raster: str) -> Mapping[str, float]:
    """Every centre of a raster, ascending, by its label: "21", "12B", "98.1 MHz" or "531 kHz"."""
    entry = _entry(raster)
    centres = dict(entry.get("centres_mhz", {}))
    for run in entry.get("runs", ()):
        for number in range(run["first"], run["last"] + 1):
            mhz = round(float(run["offset_mhz"] + number * run["step_mhz"]), 6)
            by_frequency = f"{mhz:.1f} MHz" if mhz >= 30.0 else f"{1000.0 * mhz:g} kHz"
            centres[str(number) if run.get("numbered") else by_frequency] = mhz
    return centres


def channel_centre_mhz(channel: str, raster: str) -> float | None:
    """The centre of a channel such as "32", "K32" or "12B", if the raster has it."""
    found = _CHANNEL.fullmatch(channel.upper())
    return centres_mhz(raster).get(found[1] + found[2]) if found else None


def check_raster(raster: str) -> None:
    if raster not in raster_names():
        raise InputError(
            f"{raster!r} is not a channel raster. {suggestion(raster, raster_names())}"
        )


def _entry(raster: str) -> Mapping[str, Any]:
    check_raster(raster)
    return toml_table("channels")[raster]
