"""Coastal land: at most 100 m over the water, and 50 km from it (ITU-R P.1812-8, Table 3)."""

import functools
import hashlib
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.zones import COASTAL_LAND, INLAND, SEA
from radioshed.jit.compiled import kernel
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.sampling import Lines

HIGHEST_COAST_M = 100.0
COAST_WIDTH_M = 50_000.0
_SPACING_M = 2000.0
_LEAST_LAKE_LEVEL_M = 20.0


@dataclass(frozen=True)
class NearSea:
    """For each point of a square lattice around a station, the height up to which it is coastal."""

    side: int
    packed: bytes  # compressed, since a job holds one for each station

    @classmethod
    def of(cls, highest_m: Floats) -> "NearSea":
        return cls(len(highest_m), zlib.compress(highest_m.astype(np.float32).tobytes()))

    @classmethod
    def everywhere(cls) -> "NearSea":
        return cls.of(np.full((1, 1), HIGHEST_COAST_M))

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.packed).hexdigest()

    @property
    def highest_m(self) -> Floats:
        """Minus infinity where no water is near."""
        return _unpacked(self.packed).reshape(self.side, self.side)


@functools.lru_cache(maxsize=8)
def _unpacked(packed: bytes) -> Floats:
    return np.frombuffer(zlib.decompress(packed), np.float32).copy()


def find_near_sea(radius_m: float, water_m: Callable[[Floats, Floats], Floats]) -> NearSea:
    """Look for water out to 50 km beyond the radius.

    `water_m` takes metres east and north, and gives the water's level, or NaN on land.
    """
    inner, margin = math.ceil(radius_m / _SPACING_M) + 1, math.ceil(COAST_WIDTH_M / _SPACING_M)
    axis_m = np.arange(-inner - margin, inner + margin + 1) * _SPACING_M
    level_m = np.full((len(axis_m), len(axis_m)), np.nan)
    for top in range(0, len(axis_m), 64):  # in squares, which bounds the terrain held
        for left in range(0, len(axis_m), 64):
            east_m, north_m = np.meshgrid(axis_m[left : left + 64], axis_m[top : top + 64])
            within = np.hypot(east_m, north_m) <= radius_m + COAST_WIDTH_M
            square_m = level_m[top : top + 64, left : left + 64]
            square_m[within] = water_m(east_m[within], north_m[within])
    highest_m = np.full(level_m.shape, -np.inf)
    if not (is_land := np.isnan(level_m)).all():
        from scipy.ndimage import distance_transform_edt

        cells, nearest = distance_transform_edt(is_land, return_indices=True)
        # A shore's cell is a little higher than the sea, which lies at 0.
        level_m = np.where(np.abs(level_m) < _LEAST_LAKE_LEVEL_M, 0.0, level_m.round())
        is_near = cells * _SPACING_M <= COAST_WIDTH_M
        highest_m[is_near] = HIGHEST_COAST_M + level_m[tuple(nearest)][is_near]
    return NearSea.of(highest_m[margin:-margin, margin:-margin])


def zones_along(
    lines: Lines, height_m: Floats, flags: Integers, near_sea: NearSea | None
) -> Integers:
    """The zone of each sample. Without `near_sea`, all land is inland."""
    zone = np.full(len(flags), INLAND, np.uint8)
    zone[flags & IS_SEA > 0] = SEA
    if near_sea is not None:
        _mark_coast(lines, height_m, near_sea.highest_m, zone)
    return zone


@kernel
def _mark_coast(lines: Lines, height_m: Floats, highest_m: Floats, zone: Integers) -> None:
    centre, at = len(highest_m) // 2, 0
    top_m = highest_m.max()
    for line in range(len(lines.counts)):
        azimuth, step = math.radians(lines.azimuth_deg[line]), lines.step_m[line] / _SPACING_M
        east, north = step * math.sin(azimuth), step * math.cos(azimuth)
        for i in range(lines.counts[line]):
            if zone[at] != SEA and height_m[at] <= top_m:
                row = min(max(centre + math.floor(i * north + 0.5), 0), 2 * centre)
                column = min(max(centre + math.floor(i * east + 0.5), 0), 2 * centre)
                if height_m[at] <= highest_m[row, column]:
                    zone[at] = COASTAL_LAND
            at += 1
