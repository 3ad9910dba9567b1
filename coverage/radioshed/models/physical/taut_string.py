"""The vertex of greatest ν on a string pulled taut over a profile.

Points of no greater ν than a given one fill an ellipse, which is convex. So the greatest ν of
a profile is at a vertex of the string, and a triangle's corners bound all that it contains.
"""

from radioshed.arrays import Floats
from radioshed.jit.compiled import formula, kernel

_SHORT_RUN = 8


@formula
def vertex_nu_squared(
    km: Floats, m: Floats, start: int, stop: int, at_km: float, at_m: float
) -> float:
    """ν² at a wavelength of 1 m, of a point over the line between two vertices."""
    near_km, far_km = at_km - km[start], km[stop] - at_km
    moment = (at_m - m[start]) * far_km + (at_m - m[stop]) * near_km
    return 0.002 * moment * moment / (near_km * far_km * (near_km + far_km))


@formula
def _bound(km: Floats, m: Floats, start: int, stop: int, low: int, high: int) -> float:
    """No vertex from `low` to `high` beats this: the run lies under its two end slopes."""
    rising = (m[low + 1] - m[low]) / (km[low + 1] - km[low])
    falling = (m[high] - m[high - 1]) / (km[high] - km[high - 1])
    span_km = km[high] - km[low]
    apex_km = (m[high] - m[low] - falling * span_km) / max(rising - falling, 1e-300)
    apex_km = min(max(apex_km, 0.0), span_km)
    return max(
        vertex_nu_squared(km, m, start, stop, km[low] + apex_km, m[low] + rising * apex_km),
        vertex_nu_squared(km, m, start, stop, km[low], m[low]),
        vertex_nu_squared(km, m, start, stop, km[high], m[high]),
    )


@kernel
def highest_vertex(km: Floats, m: Floats, start: int, stop: int) -> tuple[int, float]:
    """The place and ν² of the greatest vertex between two others, in logarithmic time.

    Bisection finds a peak; then runs that cannot beat the best so far are passed in growing
    strides, as a smooth earth makes every sample a vertex.
    """
    best, high = start + 1, stop - 1
    while high - best > _SHORT_RUN:
        middle = (best + high) // 2
        here = vertex_nu_squared(km, m, start, stop, km[middle], m[middle])
        if vertex_nu_squared(km, m, start, stop, km[middle + 1], m[middle + 1]) > here:
            best = middle + 1
        else:
            high = middle
    greatest = vertex_nu_squared(km, m, start, stop, km[best], m[best])

    low, stride = start + 1, stop - start
    while low < stop:
        high = min(low + stride, stop) - 1
        if high - low < _SHORT_RUN:
            for place in range(low, high + 1):
                nu_squared = vertex_nu_squared(km, m, start, stop, km[place], m[place])
                if nu_squared > greatest:
                    best, greatest = place, nu_squared
            low, stride = high + 1, 2 * _SHORT_RUN
        elif _bound(km, m, start, stop, low, high) < greatest:
            low, stride = high + 1, 2 * stride
        else:
            stride = (high - low + 1) // 2
    return best, greatest
