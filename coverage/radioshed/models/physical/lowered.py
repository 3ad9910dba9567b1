"""A profile as rays see it: with its clutter, and lowered by the earth's curvature."""

from radioshed.arrays import Floats
from radioshed.jit.compiled import formula, kernel
from radioshed.models.paths import Samples, rx_height_over_m


@formula
def lowered_m(over_tx_m: float, distance_km: float, bulge: float, raised_m: float) -> float:
    """The top of clutter or a mast, from its ground's height over the transmitting antenna."""
    return over_tx_m - bulge * distance_km * distance_km + raised_m


@kernel
def fill_over_ray(samples: Samples, path: int, bulge: float, over_ray_m: Floats) -> int:
    """Fill in each sample's height over the direct ray, and return the receiver's number.

    The two ends carry no clutter.
    """
    first, stop = samples.first[path], samples.last[path] + 1
    km, height_m = samples.distance_km[first:stop], samples.height_m[first:stop]
    clutter_m, last = samples.clutter_m[first:stop], stop - first - 1
    tx_m = height_m[0] + samples.tx_height_m
    rx_height_m = rx_height_over_m(samples, height_m[last])
    direct = lowered_m(height_m[last] - tx_m, km[last], bulge, rx_height_m) / km[last]
    for i in range(last):
        over_ray_m[i] = lowered_m(height_m[i] - tx_m, km[i], bulge, clutter_m[i]) - direct * km[i]
    over_ray_m[0], over_ray_m[last] = -samples.tx_height_m, -rx_height_m
    return last
