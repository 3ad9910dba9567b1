"""The terrain irregularity Δh: the interdecile range of the ground about a fitted line.

Every path resamples its ground to at most 245 points, so this is where a map's time goes. No
points are sorted. Each decile is found by counting from that of the path before, which on a
radial is seldom more than a rank or two away. The counting is done on 32-bit integers that sort
as the heights do, since every vector unit has their minima and maxima. Heights that agree to
seven digits count as equal.
"""

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.lanes import LANE_COUNT, lane_sum, lanes

INDEX_ROUNDING = 1e-9  # a distance that is a whole number of steps stays one when truncated
_BLOCK = 32  # points are padded to whole blocks, which leaves vector loops no remainder
_MOST_POINTS = 256
_ALL_BUT_SIGN = 0x7FFFFFFF


@formula
def _in_order(bits: int) -> np.int32:
    """Turns the bits of a float32 into an integer of the same order."""
    return np.int32(bits ^ (_ALL_BUT_SIGN if bits < 0 else 0))


@formula
def _ranked(keys: Integers, count: int, rank: int, guess: np.int32) -> np.int32:
    """The `rank`-th greatest of the first `count` keys, counted from 1."""
    level, was_low, was_high = guess, False, False
    while True:
        # Without a sign, negative gaps wrap around to the top, the nearest to 0 highest.
        above, least, most = np.int32(0), np.uint32(2**32 - 1), np.uint32(0)
        for m in range(count):
            gap = np.uint32(level - keys[m])
            above = np.int32(above + (keys[m] > level))
            least, most = min(least, gap), max(most, gap)
        next_above, next_below = np.int32(level - most), np.int32(level - least)
        # A step that overshoots has crossed equal values, and the rank is among them.
        if above >= rank:
            if above == rank or was_high:
                return next_above
            level, was_low = next_above, True
        else:
            if above == rank - 1 or was_low:
                return next_below
            level, was_high = np.int32(next_below - 1), True


@formula
def _line_through(point_m: Floats, number: Floats, count: int) -> tuple[float, float]:
    """The least-squares line's start and slope; the ends weigh half, and zeros follow them."""
    totals, moments = lanes(point_m, 0), lanes(point_m, 0) * lanes(number, 0)
    for m in range(LANE_COUNT, count, LANE_COUNT):
        totals, moments = totals + lanes(point_m, m), moments + lanes(point_m, m) * lanes(number, m)
    total_m, middle = lane_sum(totals), 0.5 * (count - 1)
    moment_m = lane_sum(moments) - middle * (total_m + 0.5 * (point_m[count - 1] - point_m[0]))
    slope_m = moment_m * 3.0 / ((2.0 * middle * middle + 1.0) * middle)
    return total_m / count - slope_m * middle, slope_m


@kernel
def interdecile_ranges_m(height_m: Floats, first: Integers, start: Floats, end: Floats) -> Floats:
    """Of each path's ground from `start` to `end`, which count steps from its sample `first`."""
    range_m, rise_m = np.zeros(len(first)), np.zeros(len(height_m))
    for i in range(len(height_m) - 1):
        rise_m[i] = height_m[i + 1] - height_m[i]
    number, share, point_m = np.empty(_MOST_POINTS), np.empty(_MOST_POINTS), np.empty(_MOST_POINTS)
    for m in range(_MOST_POINTS):
        number[m] = m
    sample, keys = np.empty(_MOST_POINTS, np.int32), np.empty(_MOST_POINTS, np.int32)
    residual_m = np.empty(_MOST_POINTS, np.float32)
    bits = residual_m.view(np.int32)
    upper = lower = np.int32(0)
    for p in range(len(first)):
        span = end[p] - start[p]
        if span < 2.0:
            continue
        rank = min(max(int(0.1 * (span + 8.0) + INDEX_ROUNDING), 4), 25)
        count = 10 * rank - 5
        padded = (count + _BLOCK - 1) // _BLOCK * _BLOCK
        origin, stride, offset = start[p], span / (count - 1), first[p]

        # Only the loop that fetches the heights cannot be vectorised, so it does little else.
        for m in range(padded):
            at = origin + stride * number[m]
            sample[m], share[m] = np.int32(at), at - np.floor(at)
        base_m = height_m[offset]
        for m in range(count):
            before = np.uint64(offset + sample[m])
            point_m[m] = height_m[before] - base_m + rise_m[before] * share[m]
        for m in range(count, count + LANE_COUNT):
            point_m[m] = 0.0

        line_m, slope_m = _line_through(point_m, number, count)
        for m in range(padded):
            over_m = point_m[m] - (line_m + slope_m * number[m])
            residual_m[m] = over_m if number[m] < count else -np.inf
        for m in range(padded):
            keys[m] = _in_order(bits[m])
        upper = _ranked(keys, padded, rank, upper)
        lower = _ranked(keys, padded, count + 1 - rank, lower)
        high = low = np.int32(0)
        for m in range(padded):
            high = max(high, np.int32(m if keys[m] == upper else 0))
            low = max(low, np.int32(m if keys[m] == lower else 0))
        range_m[p] = point_m[high] - point_m[low] - slope_m * (high - low)
    return range_m
