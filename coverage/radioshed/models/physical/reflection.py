"""The ray that the ground reflects, by the clearance method (Žilinskas; Levytskyi).

The specular point is where the ground reaches furthest into the Fresnel zones. The first zone
around it is the mirror: its curvature gives the divergence, what is left over the roughness,
and clutter on it reflects nothing. Other, weaker reflections are left out.
"""

import math

import numpy as np

from radioshed.arrays import Floats, Record, Records
from radioshed.geo.zones import SEA
from radioshed.jit.compiled import formula, kernel
from radioshed.models.delta_bullington import ITU_SEA
from radioshed.models.geometry.horizons import horizons
from radioshed.models.paths import Paths, Samples
from radioshed.models.physical.lowered import fill_over_ray
from radioshed.models.physical.settings import PhysicalSettings
from radioshed.physics.clearance import CLEARANCE_PER_NU
from radioshed.physics.ground import complex_permittivity, fresnel_coefficient
from radioshed.physics.rough_ground import coherent_factor
from radioshed.physics.smooth_sphere import ramp
from radioshed.physics.two_rays import divergence, two_ray_factor

_MIRRORS = np.dtype(
    [
        ("tx_m", "f8"),  # the antennas over the plane that touches the specular point
        ("rx_m", "f8"),
        ("radius_km", "f8"),
        ("roughness_m", "f8"),
        ("land_share", "f8"),  # of the mirror; clutter covers what is neither
        ("sea_share", "f8"),
    ]
)
_HANDOVER = (0.8, 1.0)  # the relative clearances between which rays replace diffraction
_MIRROR_POINTS = 32
_FLATTEST = 1e-9  # m/km²


def ground_reflection_db(paths: Paths, model: PhysicalSettings) -> tuple[Floats, Floats]:
    """How far each path is open, from 0 to 1, and the loss of its two rays together."""
    radius_km, wavelength_m = model.earth_radius_km, model.wavelength_m
    nu = horizons(paths, radius_km, 0.0)["edge_nu"] / math.sqrt(wavelength_m)
    at = np.flatnonzero(CLEARANCE_PER_NU * nu > _HANDOVER[0])
    if paths.guide:  # The phase needs every point. Beyond the horizon no path is open.
        paths.guide.trace_whole(at)
        return np.zeros(len(paths)), np.zeros(len(paths))
    samples = paths.samples._replace(first=paths.samples.first[at], last=paths.samples.last[at])
    mirrors = np.empty(len(at), _MIRRORS)
    _find_mirrors(samples, 500.0 / radius_km, wavelength_m, mirrors)

    distance_m, tx_m, rx_m = 1000.0 * paths.distance_km[at], mirrors["tx_m"], mirrors["rx_m"]
    sine = (tx_m + rx_m) / np.hypot(distance_m, tx_m + rx_m)
    land, sea = (
        fresnel_coefficient(complex_permittivity(model.frequency_mhz, *of), sine, model.is_vertical)
        for of in (model.land, ITU_SEA)
    )
    reduced_km = paths.distance_km[at] * tx_m * rx_m / (tx_m + rx_m) ** 2
    roughness_m = np.hypot(mirrors["roughness_m"], model.ground_roughness_m)
    reflected = (
        (mirrors["land_share"] * land + mirrors["sea_share"] * sea)
        * divergence(reduced_km, sine, mirrors["radius_km"])
        * coherent_factor(wavelength_m, sine, roughness_m)
    )
    factor = two_ray_factor(wavelength_m, distance_m, tx_m, rx_m, reflected)
    openness, loss_db = np.zeros(len(paths)), np.zeros(len(paths))
    openness[at] = ramp(np.sqrt(12.0 * tx_m * rx_m / (distance_m * wavelength_m)), *_HANDOVER)
    loss_db[at] = -20.0 * np.log10(np.abs(factor))
    return openness, loss_db


@formula
def _specular_point(km: Floats, over_ray_m: Floats, last: int) -> tuple[float, float]:
    """The distance and clearance of the point with the shortest detour, between samples too."""
    length_km, least, best_km, best_m = km[last], math.inf, 0.0, 0.0
    for i in range(last):
        slope = (over_ray_m[i + 1] - over_ray_m[i]) / (km[i + 1] - km[i])
        tx_m = slope * km[i] - over_ray_m[i]
        rx_m = tx_m - slope * length_km
        mirror_km = length_km * abs(tx_m) / (abs(tx_m) + abs(rx_m))
        at_km = min(max(mirror_km, km[i]), km[i + 1])
        clearance_m = tx_m - slope * at_km
        if clearance_m * clearance_m < least * at_km * (length_km - at_km):
            least = clearance_m * clearance_m / (at_km * (length_km - at_km))
            best_km, best_m = at_km, clearance_m
    return best_km, best_m


@formula
def _survey_mirror(
    samples: Samples,
    path: int,
    over_ray_m: Floats,
    at_km: float,
    wavelength_m: float,
    found: Record,
) -> None:
    """Fit a parabola to the first zone, at points that move smoothly with the receiver."""
    first, last = samples.first[path], samples.last[path]
    km, tx_m, rx_m = samples.distance_km[first : last + 1], found.tx_m, found.rx_m
    length_km = km[last - first]
    q, sum_m = 1000.0 * wavelength_m * length_km, tx_m + rx_m
    patch_km = length_km * math.sqrt(q * (q + 4.0 * tx_m * rx_m)) / (q + sum_m**2)
    centre_km = at_km + length_km * (rx_m - tx_m) / (2.0 * sum_m * (1.0 + sum_m**2 / q))

    # Over the even points u, the three polynomials 1, u and u² - mean(u²) are orthogonal.
    mean_square = (1.0 - 1.0 / _MIRROR_POINTS**2) / 12.0
    mean = tilt = bend = bend_norm = square = land = sea = 0.0
    i = 0
    for point in range(_MIRROR_POINTS):
        u = (point + 0.5) / _MIRROR_POINTS - 0.5
        point_km = centre_km + u * patch_km
        while i < last - first - 1 and km[i + 1] < point_km:
            i += 1
        far = (point_km - km[i]) / (km[i + 1] - km[i])
        plane_m = -tx_m - (rx_m - tx_m) * point_km / length_km
        over_m = over_ray_m[i] + far * (over_ray_m[i + 1] - over_ray_m[i]) - plane_m
        shape = u * u - mean_square
        mean, tilt, square = mean + over_m, tilt + u * over_m, square + over_m * over_m
        bend, bend_norm = bend + shape * over_m, bend_norm + shape * shape
        for sample, share in ((first + i, 1.0 - far), (first + i + 1, far)):
            bare = share if samples.clutter_m[sample] == 0.0 else 0.0
            sea += bare if samples.zone[sample] == SEA else 0.0
            land += 0.0 if samples.zone[sample] == SEA else bare
    bend = min(bend, 0.0)  # a hollow counts as roughness
    fitted = (mean * mean + tilt * tilt / mean_square) / _MIRROR_POINTS + bend * bend / bend_norm
    found.roughness_m = math.sqrt(max(square - fitted, 0.0) / _MIRROR_POINTS)
    found.radius_km = 500.0 / max(-bend / (bend_norm * patch_km**2), _FLATTEST)
    found.land_share, found.sea_share = land / _MIRROR_POINTS, sea / _MIRROR_POINTS


@kernel
def _find_mirrors(samples: Samples, bulge: float, wavelength_m: float, mirrors: Records) -> None:
    over_ray_m = np.empty(len(samples.height_m))
    for p in range(len(mirrors)):
        last = fill_over_ray(samples, p, bulge, over_ray_m)
        km = samples.distance_km[samples.first[p] :]
        at_km, clearance_m = _specular_point(km, over_ray_m, last)
        mirrors[p].tx_m = clearance_m * km[last] / (2.0 * (km[last] - at_km))
        mirrors[p].rx_m = clearance_m * km[last] / (2.0 * at_km)
        _survey_mirror(samples, p, over_ray_m, at_km, wavelength_m, mirrors[p])
