"""An interferer's losses on the grid, in the sectors of fixed rings that meet a victim.

The rings depend on neither its power nor the other stations, so that a change of those only
changes which stored sectors are asked for.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.sectors import Sector

_FIRST_RING_M, _FIRST_RING_PX = 16_000.0, 128
_RING_RATIO = math.sqrt(2.0)  # a radial is swept from the mast for each ring: twice in all
_DISC_ALLOWANCE = 1.02  # a disc looks wider from afar on a sphere than in a plane


class Victims(NamedTuple):
    """Discs in which a service is protected, as seen from one station."""

    azimuth_deg: Floats
    distance_m: Floats
    radius_m: Floats

    @property
    def gap_m(self) -> float:
        """To the nearest disc."""
        return float((self.distance_m - self.radius_m).min(initial=math.inf))

    def within(self, reach_m: float) -> "Victims":
        return self.chosen(self.distance_m - self.radius_m < reach_m)

    def chosen(self, which: np.ndarray) -> "Victims":
        return Victims(*(values[which] for values in self))


def ring_radius_m(distance_m: float, resolution_m: float, greatest_m: float) -> float:
    """The outer radius of the ring that holds this distance, or the greatest."""
    first_m, ring = max(_FIRST_RING_M, _FIRST_RING_PX * resolution_m), 0
    while round(first_m * _RING_RATIO**ring) <= distance_m:
        ring += 1
    return float(min(round(first_m * _RING_RATIO**ring), greatest_m))


def rings_of(
    victims: Victims, reach_m: float, resolution_m: float, greatest_m: float
) -> Iterator[tuple[float, float, Victims]]:
    """The inner and outer radius of each ring within reach that meets victims, and those."""
    _, distance_m, radius_m = victims
    inner_m = 0.0
    while inner_m < reach_m:
        outer_m = ring_radius_m(inner_m, resolution_m, greatest_m)
        is_met = distance_m - radius_m <= min(outer_m, reach_m)
        is_met &= distance_m + radius_m >= inner_m
        if is_met.any():
            yield inner_m, outer_m, victims.chosen(is_met)
        inner_m = outer_m


def faces_any(sector: Sector, victims: Victims) -> bool:
    start_deg, stop_deg = sector.azimuths_deg
    aside_deg = np.abs((victims.azimuth_deg - (start_deg + stop_deg) / 2.0 + 180.0) % 360.0 - 180.0)
    share = _DISC_ALLOWANCE * victims.radius_m / np.maximum(victims.distance_m, 1.0)
    half_deg = np.where(share < 1.0, np.degrees(np.arcsin(np.minimum(share, 1.0))), 180.0)
    return bool((aside_deg <= half_deg + (stop_deg - start_deg) / 2.0).any())
