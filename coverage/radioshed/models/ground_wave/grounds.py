"""Which ground lies under each sample."""

from typing import Any

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.data.tables import csv_columns
from radioshed.geo.zones import SEA
from radioshed.models.paths import Paths
from radioshed.physics.ground import GroundConstants

LEAST_CONDUCTIVITY_S_PER_M = 1e-6
LEAST_PERMITTIVITY = 1.1


def usual_permittivity(conductivity_s_per_m: Any) -> Any:
    """The permittivity of grounds that conduct this well, for a number or an array."""
    table = csv_columns("permittivity_by_conductivity")
    known = np.log(table["conductivity_s_per_m"])
    return np.interp(np.log(conductivity_s_per_m), known, table["permittivity"])


def grounds_under(
    paths: Paths, land: GroundConstants, sea: GroundConstants
) -> tuple[list[GroundConstants], Integers]:
    """The distinct grounds, and the number of each sample's. Mapped constants come first."""
    is_sea = paths.samples.zone == SEA
    if paths.permittivity is None and paths.conductivity_s_per_m is None:
        return [land, sea] if is_sea.any() else [land], is_sea.astype(np.int64)
    maps = (paths.permittivity, paths.conductivity_s_per_m)
    mapped = [np.fmax(values.ravel(), -1.0) for values in maps if values is not None]  # no NaN
    is_change = np.logical_or.reduce([values[1:] != values[:-1] for values in (is_sea, *mapped)])
    starts = np.append(0, np.flatnonzero(is_change) + 1)
    permittivity, conductivity = (
        _rounded(values, starts, least)
        for values, least in (
            (paths.permittivity, LEAST_PERMITTIVITY),
            (paths.conductivity_s_per_m, LEAST_CONDUCTIVITY_S_PER_M),
        )
    )
    unmapped = np.array([land, sea])[is_sea[starts].astype(np.int64)]
    has_conductivity = ~np.isnan(conductivity)
    conductivity = np.where(has_conductivity, conductivity, unmapped[:, 1])
    implied = np.where(has_conductivity, usual_permittivity(conductivity), unmapped[:, 0])
    permittivity = np.where(np.isnan(permittivity), implied, permittivity)
    pairs, number = np.unique(permittivity + 1j * conductivity, return_inverse=True)
    grounds = [GroundConstants(pair.real, pair.imag) for pair in pairs.tolist()]
    return grounds, number.repeat(np.diff(starts, append=len(is_sea)))


def _rounded(values: Floats | None, starts: Integers, least: float) -> Floats:
    """To two digits, so that a smoothly varying map holds hundreds of grounds, not millions."""
    if values is None:
        return np.full(len(starts), np.nan)
    chosen = np.maximum(values.ravel()[starts].astype(np.float64), least)
    scale = 10.0 ** (1.0 - np.floor(np.log10(chosen)))
    return np.round(chosen * scale) / scale
