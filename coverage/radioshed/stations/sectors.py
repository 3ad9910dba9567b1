"""A site with a list of azimuths, as one transmitter for each sector."""

from collections.abc import Mapping
from typing import Any

MOST_SECTORS = 24
_OF_THE_SITE = ("name", "lat", "lon", "effective_height_m")  # the last is a list by azimuth


def sector_name(site: str, number: int) -> str:
    """By number and not by azimuth, so that a sector keeps its name when it is turned."""
    return f"{site} sector {number}"


def sectors_of(entry: Any) -> list[Any]:
    """An entry of `[[transmitters]]`, or one for each of its azimuths. Raises ValueError."""
    azimuths = entry.get("azimuth_deg") if isinstance(entry, Mapping) else None
    if not isinstance(azimuths, list | tuple):
        return [entry]
    if not 1 <= len(azimuths) <= MOST_SECTORS:
        raise ValueError(f"azimuth_deg lists {len(azimuths)} sectors. Give 1 to {MOST_SECTORS}.")
    lists = {
        key: values
        for key, values in entry.items()
        if isinstance(values, list | tuple) and key not in _OF_THE_SITE
    }
    for key, values in lists.items():
        if len(values) != len(azimuths):
            raise ValueError(
                f"azimuth_deg lists {len(azimuths)} sectors, but {key} lists {len(values)}. "
                "Give one value for all sectors, or one for each."
            )
    name = entry.get("name")
    return [
        {**entry, **{key: values[at] for key, values in lists.items()}}
        | ({"name": sector_name(name, at + 1)} if name and isinstance(name, str) else {})
        for at in range(len(azimuths))
    ]
