"""The upper convex hull of the points passed so far on a radial.

A hull is a stack of sample numbers, whose samples are evenly spaced. Searches start from the
answer for the receiver before, which is seldom more than a step or two away.
"""

from typing import Any

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.jit.compiled import formula

PLACE = np.uint32  # for sample numbers; numba tests each signed index for being negative


@formula
def _at(values: np.ndarray, place: int) -> Any:
    return values[np.uint64(place)]


@formula
def is_below_chord(height_m: Floats, before: int, middle: int, after: int) -> bool:
    """Whether the middle sample lies on or under the line between the other two."""
    base_m = _at(height_m, before)
    middle_m, after_m = _at(height_m, middle) - base_m, _at(height_m, after) - base_m
    return middle_m * (after - before) <= after_m * (middle - before)


@formula
def push(hull: Integers, size: int, height_m: Floats, sample: int) -> int:
    """Add the next sample to the hull, and return the hull's new size."""
    while size > 1 and is_below_chord(height_m, _at(hull, size - 2), _at(hull, size - 1), sample):
        size -= 1
    hull[np.uint64(size)] = sample
    return size + 1


@formula
def _stands_over_next(
    hull: Integers, place: int, height_m: Floats, viewer: int, viewer_m: float
) -> bool:
    """Whether the viewer sees this vertex higher than the one after it."""
    far, near = _at(hull, place), _at(hull, place + 1)
    far_m, near_m = _at(height_m, far) - viewer_m, _at(height_m, near) - viewer_m
    return far_m * (viewer - near) > near_m * (viewer - far)


@formula
def tangent(
    hull: Integers, size: int, height_m: Floats, viewer: int, viewer_m: float, guess: int
) -> int:
    """The place in the hull of the horizon of a viewer beyond its end; the nearest of equals."""
    place = min(guess, size - 1)
    while place + 1 < size and not _stands_over_next(hull, place, height_m, viewer, viewer_m):
        place += 1
    while place > 0 and _stands_over_next(hull, place - 1, height_m, viewer, viewer_m):
        place -= 1
    return place


@formula
def _gain_m(hull: Integers, place: int, height_m: Floats, rise_m: float) -> float:
    """How much higher the next vertex stands than this one, over a rising line."""
    here, after = _at(hull, place), _at(hull, place + 1)
    return _at(height_m, after) - _at(height_m, here) - rise_m * (np.int64(after) - here)


@formula
def summit(hull: Integers, size: int, height_m: Floats, rise_m: float, guess: int) -> int:
    """The place in the hull that stands highest over a line rising `rise_m` a sample."""
    place = min(guess, size - 1)
    while place + 1 < size and _gain_m(hull, place, height_m, rise_m) > 0.0:
        place += 1
    while place > 0 and _gain_m(hull, place - 1, height_m, rise_m) < 0.0:
        place -= 1
    return place
