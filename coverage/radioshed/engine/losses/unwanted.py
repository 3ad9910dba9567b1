"""An interferer's sectors: only the pixels on which a station that it can disturb is wanted."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.losses.footprint import Footprint
from radioshed.engine.store import key_of
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.patches import Patches, PatchPolar, patches_at
from radioshed.geo.pixel_sets import PixelSet, union_of
from radioshed.geo.polar import Polar
from radioshed.geo.receivers import Points
from radioshed.planning.carriers import Carrier

UNWANTED_SECTOR_FACTOR = 12  # on `compute.sector_samples`; interferers are many
_RUNGS_PER_OCTAVE = 4
_DISC_ALLOWANCE = 1.02  # a disc looks wider from afar on a sphere than in a plane
_NARROWEST_DEG = 0.01


class Victims(NamedTuple):
    """Discs in which a service is protected, as seen from one station."""

    azimuth_deg: Floats
    distance_m: Floats
    radius_m: Floats

    @property
    def gap_m(self) -> float:
        """To the nearest disc."""
        return float((self.distance_m - self.radius_m).min(initial=math.inf))

    @property
    def farthest_m(self) -> float:
        return float((self.distance_m + self.radius_m).max(initial=0.0))

    def within(self, reach_m: float) -> "Victims":
        return self.chosen(self.distance_m - self.radius_m < reach_m)

    def chosen(self, which: np.ndarray) -> "Victims":
        return Victims(*(values[which] for values in self))

    def come_near(self, places: Polar, margin_m: float) -> Booleans:
        """For each place, whether any disc does."""
        own, other = (d * np.exp(1j * np.radians(a)) for a, d, *_ in (self, places))
        gap_m = np.abs(other[:, None] - own) - _DISC_ALLOWANCE * self.radius_m
        return (gap_m <= margin_m).any(axis=1)


def rounded_up_m(distance_m: float) -> float:
    """To a rung of a fixed ladder, so that a small change of power changes no stored loss."""
    rung = math.ceil(_RUNGS_PER_OCTAVE * math.log2(max(distance_m, 1000.0) / 1000.0))
    return float(math.ceil(1000.0 * 2.0 ** (rung / _RUNGS_PER_OCTAVE)))


@dataclass(frozen=True, eq=False)
class UnwantedSector:
    footprint: Footprint
    asked: PixelSet

    @cached_property
    def key(self) -> str:
        return f"{key_of(__name__, self.footprint.key, self.asked.digest)}-unwanted"

    @cached_property
    def window(self) -> Window:
        return self.asked.window

    def pixels(self) -> tuple[Patches, Integers, Polar]:
        around = self.footprint.surroundings
        patches = patches_at(self.footprint.grid.cut(self.window), around.site, *self.asked[:2])
        asked = PatchPolar(
            patches.corners_m, np.flatnonzero(self.asked.is_held()).astype(np.uint32)
        )
        is_near = asked.distance_m <= around.radius_m
        return (
            patches,
            asked.index[is_near],
            Polar(asked.azimuth_deg, asked.distance_m).chosen(is_near),
        )


class WantedPixels:
    """For each wanted carrier, the pixels on which interference to it must be known."""

    def __init__(self, grid: Grid, by_carrier: Mapping[Carrier, PixelSet]) -> None:
        self._by_carrier, self._centres = by_carrier, {}
        for carrier, pixels in by_carrier.items():
            row, column = PATCH_PX * pixels.row, PATCH_PX * pixels.column
            self._centres[carrier] = Points(
                *grid.lonlat_at(column + PATCH_PX / 2, row + PATCH_PX / 2)
            )
        # From a patch's centre to any of its pixels, also where the CRS shrinks distances.
        self._margin_m = 1.5 * PATCH_PX * grid.resolution_m

    def sectors(
        self,
        footprint: Footprint,
        reaches_m: Mapping[Carrier, float],
        victims: Victims,
        own_radius_m: float,
        samples_per_sector: int,
    ) -> list[UnwantedSector]:
        """Of one interferer. Its own service, within `own_radius_m`, is none that it disturbs."""
        around, parts, seen = footprint.surroundings, [], []
        for carrier in sorted(reaches_m.keys() & self._by_carrier.keys()):
            reach_m = min(rounded_up_m(reaches_m[carrier]), around.radius_m) + self._margin_m
            at, polar = self._centres[carrier].near(around.site, reach_m)
            parts.append(self._by_carrier[carrier].chosen(at))
            seen.append(polar)
        if not any(len(part.row) for part in parts):
            return []
        pixels, among_all = union_of(parts)
        polar = Polar(*map(np.concatenate, zip(*seen, strict=True))).chosen(among_all)
        is_kept = polar.distance_m > own_radius_m + self._margin_m
        is_kept[~is_kept] = victims.come_near(polar.chosen(~is_kept), self._margin_m)
        counts = pixels.counts

        def halves(at: Integers, start_deg: float, width_deg: float) -> Iterator[Integers]:
            if not len(at):
                return
            cost = footprint.cost(counts[at].sum(), width_deg / 360.0, polar.distance_m[at].max())
            if (
                cost <= UNWANTED_SECTOR_FACTOR * samples_per_sector
                or len(at) == 1
                or width_deg < _NARROWEST_DEG
            ):
                yield at
                return
            is_first = polar.azimuth_deg[at] < start_deg + width_deg / 2.0
            yield from halves(at[is_first], start_deg, width_deg / 2.0)
            yield from halves(at[~is_first], start_deg + width_deg / 2.0, width_deg / 2.0)

        groups = halves(np.flatnonzero(is_kept), 0.0, 360.0)
        return [UnwantedSector(footprint, pixels.chosen(at)) for at in groups]
