"""Where a service ends along each radial from a station."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.io.codes import NOT_COMPUTED, NOT_SERVED, SERVED

EDGE_RULE = (
    "A service's edge is the distance on each radial that best separates served from unserved "
    "pixels: it minimises the unserved length inside it plus the served length beyond it."
)
_LEAST_SHARE_BEYOND = 0.05  # of the distance; a shorter unserved stretch may be a mere gap


class ServiceEdge(NamedTuple):
    """For each radial. Distances are 0 where nothing qualifies."""

    distance_m: Floats  # by `EDGE_RULE`; it ends a served step, whose middle is half a step back
    unbroken_m: Floats  # up to the first unserved step
    farthest_m: Floats  # to the end of the last served step
    is_cut: Booleans  # the computed ground ends at or just past the edge: it is a lower bound


def radial_steps_m(radius_m: float, resolution_m: float) -> tuple[Floats, float]:
    """The middles of even steps, at most half a pixel long, from a station to its radius."""
    count = math.ceil(2.0 * radius_m / resolution_m)
    return (np.arange(count) + 0.5) * (radius_m / count), radius_m / count


def service_edge(codes: Integers, step_m: float) -> ServiceEdge:
    """The edges, from the codes of `service_area` at `radial_steps_m`, as [radial, step].

    Steps that were not computed count for neither side. Of equally good edges, the nearest holds.

    >>> service_edge(np.array([[1, 1, 0, 1, 1, 0, 0, 0, 1, 0]]), 100.0).distance_m
    array([500.])
    """
    is_served, is_unserved = codes == SERVED, codes == NOT_SERVED
    balance = np.cumsum(is_served.astype(np.int32) - is_unserved, axis=1)
    steps = np.pad(balance, ((0, 0), (1, 0))).argmax(axis=1)
    ends = np.arange(1, codes.shape[1] + 1)
    before_gap = np.cumsum(is_unserved, axis=1) == 0
    unbroken, farthest = ((ends * each).max(axis=1) for each in (is_served & before_gap, is_served))
    following = np.pad(codes, ((0, 0), (0, 1)), constant_values=NOT_COMPUTED)
    is_cut = following[np.arange(len(codes)), steps] == NOT_COMPUTED
    beyond = np.count_nonzero((codes != NOT_COMPUTED) & (ends > steps[:, None]), axis=1)
    is_cut |= beyond <= _LEAST_SHARE_BEYOND * steps
    return ServiceEdge(steps * step_m, unbroken * step_m, farthest * step_m, is_cut)
