"""Coastal land: at most 100 m high and 50 km from the sea (ITU-R P.1812-8, Table 3)."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.geo.zones import COASTAL_LAND, INLAND, SEA
from radioshed.jit.compiled import kernel
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.sampling import Lines

HIGHEST_COAST_M = 100.0
COAST_WIDTH_M = 50_000.0
_SPACING_M = 2000.0


@dataclass(frozen=True)
class NearSea:
    """Which points of a square lattice around a station lie within 50 km of the sea."""

    side: int
    bits: bytes

    @classmethod
    def everywhere(cls) -> "NearSea":
        return cls(1, b"\x80")

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.bits).hexdigest()

    @property
    def cells(self) -> Booleans:
        flat = np.unpackbits(np.frombuffer(self.bits, np.uint8), count=self.side**2)
        return flat.reshape(self.side, self.side).astype(bool)


def find_near_sea(radius_m: float, is_sea: Callable[[Floats, Floats], Booleans]) -> NearSea:
    """Look for sea out to 50 km beyond the radius; `is_sea` takes metres east and north."""
    inner, margin = math.ceil(radius_m / _SPACING_M) + 1, math.ceil(COAST_WIDTH_M / _SPACING_M)
    axis_m = np.arange(-inner - margin, inner + margin + 1) * _SPACING_M
    sea = np.zeros((len(axis_m), len(axis_m)), bool)
    for top in range(0, len(axis_m), 64):  # in squares, which bounds the terrain held
        for left in range(0, len(axis_m), 64):
            east_m, north_m = np.meshgrid(axis_m[left : left + 64], axis_m[top : top + 64])
            within = np.hypot(east_m, north_m) <= radius_m + COAST_WIDTH_M
            sea[top : top + 64, left : left + 64][within] = is_sea(east_m[within], north_m[within])
    near = sea
    if sea.any():
        from scipy.ndimage import distance_transform_edt

        near = distance_transform_edt(~sea) * _SPACING_M <= COAST_WIDTH_M
    return NearSea(2 * inner + 1, np.packbits(near[margin:-margin, margin:-margin]).tobytes())


def zones_along(
    lines: Lines, height_m: Floats, flags: Integers, near_sea: NearSea | None
) -> Integers:
    """The zone of each sample. Without `near_sea`, all land is inland."""
    zone = np.full(len(flags), INLAND, np.uint8)
    zone[flags & IS_SEA > 0] = SEA
    if near_sea is not None:
        _mark_coast(lines, height_m, near_sea.cells, zone)
    return zone


@kernel
def _mark_coast(lines: Lines, height_m: Floats, near_sea: Booleans, zone: Integers) -> None:
    centre, at = len(near_sea) // 2, 0
    for line in range(len(lines.counts)):
        azimuth, step = math.radians(lines.azimuth_deg[line]), lines.step_m[line] / _SPACING_M
        east, north = step * math.sin(azimuth), step * math.cos(azimuth)
        for i in range(lines.counts[line]):
            if zone[at] != SEA and height_m[at] <= HIGHEST_COAST_M:
                row = min(max(centre + math.floor(i * north + 0.5), 0), 2 * centre)
                column = min(max(centre + math.floor(i * east + 0.5), 0), 2 * centre)
                if near_sea[row, column]:
                    zone[at] = COASTAL_LAND
            at += 1
