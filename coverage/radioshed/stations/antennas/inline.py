"""Antennas that a scenario gives as a table: listed values, or a `type` with its dimensions."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from radioshed.errors import InputError, Place, explain_faults, suggestion
from radioshed.stations.antennas.designs import apertures, outlines, wires
from radioshed.stations.antennas.designs.design import Design
from radioshed.stations.antennas.pattern import Pattern, Use

TYPES: dict[str, type[Design]] = {
    "sector": outlines.Sector,
    "dish": apertures.Dish,
    "horn": apertures.Horn,
    "short-dipole": wires.ShortDipole,
    "dipole": wires.Dipole,
    "array": wires.Array,
    "monopole": wires.Monopole,
    "travelling-wave": wires.TravellingWave,
    "loop": wires.Loop,
    "ferrite-rod": wires.FerriteRod,
}


def read_inline(table: Mapping[str, Any], use: Use) -> Pattern:
    """The pattern that a table describes, at a station's frequency and polarisation."""
    keys = dict(table)
    name = keys.pop("type", None)
    if name is None and "attenuation_db" not in keys:
        misspelt = "".join(f" It has {key!r:.40}." for key in list(keys)[:1])
        raise InputError(
            f"antenna: the table needs attenuation_db, or a type: {', '.join(TYPES)}.{misspelt}"
        )
    if name is not None and str(name) not in TYPES:
        raise InputError(f"antenna: there is no type {name!r:.40}. {suggestion(str(name), TYPES)}")
    kind = outlines.Listed if name is None else TYPES[name]
    if name is not None and use.electrical_tilt_deg:
        if "electrical_tilt_deg" not in kind.model_fields:
            raise InputError(
                f"antenna: a {name} has no electrical tilt. Use tilt_deg, or an array."
            )
        keys["electrical_tilt_deg"] = use.electrical_tilt_deg

    def known_keys(place: Place) -> Iterable[str]:
        return wires.Tower.model_fields if place else [*kind.model_fields, "type"]

    try:
        design = kind.model_validate(keys)
        return design.pattern(use) if name is None else _pattern(design, use)
    except ValidationError as error:
        raise InputError(explain_faults(error, lambda _: "antenna", known_keys)) from None
    except ValueError as error:
        raise InputError(f"antenna: {error}") from None


@functools.lru_cache(maxsize=4096)
def _pattern(design: Design, use: Use) -> Pattern:
    pattern = design.pattern(use)
    _ = pattern.shape.digest  # builds the table, so that a fault shows before the long work
    return pattern
