"""On a line-of-sight path of a radial, the point that reaches furthest into the Fresnel zones.

A point in the shadow of an earlier one is always clearer than that one, so only lit points
count. Slope and distance both rise along them, so the two ends of a block bound all of it, and
only blocks that could beat the best so far are opened. Distances count samples.
"""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.lanes import LANE_COUNT, first_lanes, lanes, lowest_lane

_A_LITTLE_LESS = 1.0 - 1e-13  # so that rounding does not let the best point beat itself


class LitPoints(NamedTuple):
    """The points of a radial that the mast sees, outward."""

    sample: Floats
    slope: Floats
    block_sample: Floats  # of the first point of each block
    block_slope: Floats  # of its last


@kernel
def room_for_lit_points(size: int) -> LitPoints:
    room = np.zeros((4, size + LANE_COUNT))
    return LitPoints(room[0], room[1], room[2], room[3])


@formula
def add_lit_point(lit: LitPoints, count: int, sample: int, slope: float) -> int:
    """Returns their new number."""
    place, block = np.uint64(count), np.uint64(count // LANE_COUNT)
    lit.sample[place], lit.slope[place] = sample, slope
    lit.block_sample[block], lit.block_slope[block] = lit.sample[LANE_COUNT * block], slope
    return count + 1


@formula
def clearance(gap: float, sample: float, receiver: float) -> float:
    """In proportion to ν², for a point whose slope is `gap` less than the direct ray's."""
    return gap * gap * sample / (receiver - sample)


@formula
def _less_clear(
    sample: Floats, slope: Floats, start: int, stop: int, receiver: float, direct: float, bar: float
) -> int:
    """The lanes from `start` whose `clearance` is under the bar."""
    gap, at = direct - lanes(slope, start), lanes(sample, start)
    return (gap * gap * at < bar * _A_LITTLE_LESS * (receiver - at)) & first_lanes(stop - start)


@formula
def _better_of(
    lit: LitPoints, receiver: float, direct: float, place: int, best: int, least: float
) -> tuple[int, float]:
    at = np.uint64(place)
    found = clearance(direct - lit.slope[at], lit.sample[at], receiver)
    return place if found < least else best, min(found, least)


@formula
def least_clear(lit: LitPoints, count: int, receiver: float, direct: float, guess: int) -> int:
    """The place of that point among the lit ones; `guess` is that for the receiver before."""
    best, least = _better_of(lit, receiver, direct, guess, guess, np.inf)
    best, least = _better_of(lit, receiver, direct, count - 1, best, least)
    block_count = (count + LANE_COUNT - 1) // LANE_COUNT
    for first in range(0, block_count, LANE_COUNT):
        blocks = _less_clear(
            lit.block_sample, lit.block_slope, first, block_count, receiver, direct, least
        )
        while blocks:
            start, blocks = LANE_COUNT * (first + lowest_lane(blocks)), blocks & (blocks - 1)
            points = _less_clear(lit.sample, lit.slope, start, count, receiver, direct, least)
            while points:
                place, points = start + lowest_lane(points), points & (points - 1)
                best, least = _better_of(lit, receiver, direct, place, best, least)
    return best
