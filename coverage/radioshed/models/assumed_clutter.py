"""What stands before a low receiver, though no map shows it: hedges, walls, sheds and vehicles.

It is one more point of the profile, which takes much from a clear path and little from one in a
hill's shadow. With land cover, shadowed paths lack no loss: it counts only as an edge on its own.
"""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Records
from radioshed.data.tables import default
from radioshed.geo.zones import SEA, WATER
from radioshed.jit.compiled import kernel
from radioshed.models.paths import Paths, Samples

WHOLE_UP_TO_M, NONE_FROM_M = 3.0, 10.0  # the receiver's height


class Screen(NamedTuple):
    height_m: float  # above the ground on which it stands
    share: float  # of its loss in dB that counts


def screen_for(clutter_m: float, rx_height_m: float) -> Screen | None:
    """Its share falls along a smooth step as the receiver rises."""
    risen = min(max(rx_height_m - WHOLE_UP_TO_M, 0.0) / (NONE_FROM_M - WHOLE_UP_TO_M), 1.0)
    share = 1.0 - risen * risen * (3.0 - 2.0 * risen)
    return Screen(float(clutter_m), share) if clutter_m and share else None


def is_on_water(paths: Paths) -> Booleans:
    return (paths.samples.zone[paths.samples.last] == SEA) | (paths.rx_cover == WATER)


def screened_nu(paths: Paths, seen: Records, radius_km: float, height_m: float) -> Floats:
    """Bullington's ν at a wavelength of 1 m, from the horizons without the screen.

    A receiver on water has no screen.
    """
    gap_km, samples = default("nearest_clutter_m") / 1000.0, paths.samples
    guide = paths.guide
    ground_m = guide.ground_before(gap_km) if guide else _ground_before(samples, gap_km)
    top_m, joins = np.where(is_on_water(paths), -np.inf, ground_m + height_m), paths.cover is None
    return _with_one_more_point(seen, paths.ends, 500.0 / radius_km, top_m, gap_km, joins)


@kernel
def _ground_before(samples: Samples, gap_km: float) -> Floats:
    distance_km, height_m = samples.distance_km, samples.height_m
    ground_m = np.empty(len(samples.last))
    for p in range(len(ground_m)):
        i, at_km = samples.last[p] - 1, distance_km[samples.last[p]] - gap_km
        while i > samples.first[p] and distance_km[i] > at_km:
            i -= 1
        onward = (at_km - distance_km[i]) / (distance_km[i + 1] - distance_km[i])
        ground_m[p] = height_m[i] + onward * (height_m[i + 1] - height_m[i])
    return ground_m


@kernel
def _with_one_more_point(
    seen: Records, ends: Records, bulge: float, top_m: Floats, gap_km: float, joins: bool
) -> Floats:
    """ITU-R P.1812-8, equations 13 to 19, with slopes over the line between the antennas."""
    nu = np.empty(len(seen))
    for p in range(len(nu)):
        length_km, tx_m = ends[p].distance_km, ends[p].tx_altitude_m
        at_km, nu[p] = length_km - gap_km, seen[p].edge_nu
        if at_km < gap_km:
            continue
        direct = (ends[p].rx_altitude_m - tx_m) / length_km - bulge * length_km
        over_m = top_m[p] - tx_m - (bulge * at_km + direct) * at_km
        if joins and nu[p] > 0.0:
            forward = max(seen[p].tx_slope - direct, over_m / at_km)
            backward = max(seen[p].rx_slope + 2.0 * bulge * length_km + direct, over_m / gap_km)
            nu[p] = math.sqrt(0.002 * length_km * max(forward * backward, 0.0))
        else:
            nu[p] = max(nu[p], over_m * math.sqrt(0.002 * length_km / (at_km * gap_km)))
    return nu
