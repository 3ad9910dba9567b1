"""Rays that the ionosphere returns: the secant law, the length of a hop and the skip distance.

From Žilinskas; Levytskyi and Zahorodnii; Gololobov and Kirilchuk. Incidence is counted from the
vertical at the layer, and elevation from the ground at the transmitter.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial

from radioshed.physics.checks import (
    require_choice,
    require_count,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.refraction import EARTH_RADIUS_KM

__all__ = [
    "critical_incidence_deg",
    "mirror_hop",
    "parabolic_hop",
    "path_muf",
    "skip_distance",
    "virtual_height_km",
]

_PENETRATES = "the ray passes through the layer. Lower the frequency, or flatten the ray."


@dataclass(frozen=True)
class MirrorHop:
    muf_mhz: float
    hop_km: float
    elevation_deg: float
    incidence_deg: float


@dataclass(frozen=True)
class LayerHop:
    hop_km: float
    below_layer_km: float
    within_layer_km: float


@dataclass(frozen=True)
class Skip:
    distance_km: float
    elevation_deg: float


def virtual_height_km(delay_us: float) -> float:
    """The height of the mirror that would return a sounder's echo after this delay.

    Parameters
    ----------
    delay_us
        The time from the pulse to its echo, up and down.

    Examples
    --------
    >>> round(virtual_height_km(2000.0), 1)
    299.8
    """
    require_not_negative(delay_us=delay_us)
    return SPEED_OF_LIGHT_M_PER_US * delay_us / 2000.0


def critical_incidence_deg(frequency_mhz: float, critical_frequency_mhz: float) -> float:
    """The least incidence at which a flat layer returns a wave: the secant law, f = fc / cos φ.

    >>> round(critical_incidence_deg(18.0, 9.0))
    60
    """
    require_positive(frequency_mhz=frequency_mhz, critical_frequency_mhz=critical_frequency_mhz)
    return math.degrees(math.acos(min(critical_frequency_mhz / frequency_mhz, 1.0)))


def mirror_hop(
    critical_frequency_mhz: float,
    virtual_height_km: float,
    elevation_deg: float,
) -> MirrorHop:
    """The MUF and the length of a hop off a thin layer on a sphere, from the ray's elevation.

    sin φ = cos(elevation) / (1 + h / a), MUF = fc / cos φ, and the hop is
    2 a (π/2 - elevation - φ). Both are greatest for a ray that leaves along the ground.

    >>> round(mirror_hop(9.0, 300.0, 0.0).hop_km)
    3836
    """
    require_positive(
        critical_frequency_mhz=critical_frequency_mhz, virtual_height_km=virtual_height_km
    )
    require_within(0.0, 90.0, elevation_deg=elevation_deg)
    elevation = math.radians(elevation_deg)
    incidence = math.asin(math.cos(elevation) / (1.0 + virtual_height_km / EARTH_RADIUS_KM))
    hop_km = 2.0 * EARTH_RADIUS_KM * (math.pi / 2.0 - elevation - incidence)
    muf_mhz = critical_frequency_mhz / math.cos(incidence)
    return MirrorHop(muf_mhz, max(hop_km, 0.0), elevation_deg, math.degrees(incidence))


def path_muf(
    critical_frequency_mhz: float,
    virtual_height_km: float,
    distance_km: float,
    *,
    hops: int = 1,
) -> MirrorHop:
    """The maximum usable frequency (MUF) of a path, and the elevation of its ray.

    The secant law for a thin layer of this critical frequency and virtual height: `mirror_hop`,
    solved for the distance.

    >>> round(path_muf(9.0, 300.0, 2000.0).muf_mhz, 1)
    25.3
    """
    longest_km = mirror_hop(critical_frequency_mhz, virtual_height_km, 0.0).hop_km
    require_not_negative(distance_km=distance_km)
    require_count(100, hops=hops)
    if distance_km > hops * longest_km:
        raise ValueError(
            f"distance_km = {distance_km:g}, but a hop off this layer is at most "
            f"{longest_km:.0f} km. Give hops = {math.ceil(distance_km / longest_km)}."
        )
    arc = distance_km / (2.0 * hops * EARTH_RADIUS_KM)
    rise = max(math.cos(arc) - EARTH_RADIUS_KM / (EARTH_RADIUS_KM + virtual_height_km), 0.0)
    elevation_deg = math.degrees(math.atan2(rise, math.sin(arc)))
    return mirror_hop(critical_frequency_mhz, virtual_height_km, elevation_deg)


def parabolic_hop(
    frequency_mhz: float,
    critical_frequency_mhz: float,
    base_height_km: float,
    half_thickness_km: float,
    elevation_deg: float,
    *,
    earth: Literal["spherical", "flat"] = "spherical",
) -> LayerHop:
    """The length of a hop through a parabolic layer, by the ray integral.

    On a sphere it adds to the mirror hop at the layer's base 2 a ∫ K dr / (r sqrt(ε r² - K²)) up
    to the turning point, where K = a cos(elevation) and ε = 1 - (fc / f)² (2 z / zm - z² / zm²).
    On a flat earth that is 2 h0 tan φ + zm sin φ (f / fc) ln((1 + x) / (1 - x)), with
    x = (f / fc) cos φ.

    Parameters
    ----------
    base_height_km
        The height h0 of the layer's lower edge.
    half_thickness_km
        The distance zm from that edge to the layer's peak.

    Examples
    --------
    >>> round(parabolic_hop(15.0, 9.0, 200.0, 100.0, 20.0).hop_km)
    1227
    """
    _require_layer(frequency_mhz, critical_frequency_mhz, base_height_km, half_thickness_km)
    require_choice(("spherical", "flat"), earth=earth)
    require_within(0.01 if earth == "flat" else 0.0, 90.0, elevation_deg=elevation_deg)
    ratio, elevation = frequency_mhz / critical_frequency_mhz, math.radians(elevation_deg)
    if earth == "flat":
        if (x := ratio * math.sin(elevation)) >= 1.0:
            raise ValueError(_PENETRATES)
        below_km, arc = 2.0 * base_height_km / math.tan(elevation), ratio * math.atanh(x)
    else:
        below_km = mirror_hop(critical_frequency_mhz, base_height_km, elevation_deg).hop_km
        arc = _ray_integral(*_layer(ratio, base_height_km, half_thickness_km), math.cos(elevation))
    within_km = 2.0 * half_thickness_km * math.cos(elevation) * arc
    return LayerHop(below_km + within_km, below_km, within_km)


def _ray_integral(radius: Polynomial, reach: Polynomial, invariant: float) -> float:
    from scipy.integrate import quad

    turns = _roots_in_layer(reach - invariant**2)
    if not turns:
        raise ValueError(_PENETRATES)
    # The root at the turning point is divided out and given to the integrator as a weight.
    rest = (reach - invariant**2) // Polynomial([turns[0], -1.0])
    arc, _ = quad(
        lambda z: 1.0 / (radius(z) * math.sqrt(rest(z))),
        0.0,
        turns[0],
        weight="alg",
        wvar=(0, -0.5),
    )
    return float(arc)


def skip_distance(
    frequency_mhz: float,
    critical_frequency_mhz: float,
    base_height_km: float,
    half_thickness_km: float,
) -> Skip:
    """The shortest hop through a parabolic layer on a sphere, and the ray that makes it.

    No sky wave lands nearer; beyond it a low and a high ray arrive. It is 0 below the critical
    frequency. At that distance the frequency is the MUF.

    Parameters
    ----------
    base_height_km
        The height of the layer's lower edge.
    half_thickness_km
        The distance from that edge to the layer's peak.

    Examples
    --------
    >>> round(skip_distance(15.0, 9.0, 200.0, 100.0).distance_km)
    1081
    """
    from scipy.optimize import minimize_scalar

    layer = frequency_mhz, critical_frequency_mhz, base_height_km, half_thickness_km
    _require_layer(*layer)
    if frequency_mhz <= critical_frequency_mhz:
        return Skip(0.0, 90.0)
    _, reach = _layer(frequency_mhz / critical_frequency_mhz, base_height_km, half_thickness_km)
    least = min(map(reach, _roots_in_layer(reach.deriv())), default=math.inf)
    if least >= 1.0:
        raise ValueError("no ray returns at any angle. Lower frequency_mhz.")
    steepest_deg = math.degrees(math.acos(math.sqrt(least)))
    best = minimize_scalar(
        lambda elevation_deg: parabolic_hop(*layer, elevation_deg).hop_km,
        bounds=(0.0, steepest_deg * (1.0 - 1e-6)),
    )
    return Skip(float(best.fun), float(best.x))


def _layer(
    ratio: float, base_height_km: float, half_thickness_km: float
) -> tuple[Polynomial, Polynomial]:
    """r / a and ε (r / a)², as polynomials in z / zm."""
    z = Polynomial([0.0, 1.0])
    radius = 1.0 + (base_height_km + half_thickness_km * z) / EARTH_RADIUS_KM
    return radius, (1.0 - (2.0 * z - z * z) / ratio**2) * radius**2


def _roots_in_layer(polynomial: Polynomial) -> list[float]:
    roots = np.asarray(polynomial.roots(), complex).tolist()
    return sorted(z.real for z in roots if z.imag == 0.0 and 0.0 < z.real <= 1.0)


def _require_layer(
    frequency_mhz: float,
    critical_frequency_mhz: float,
    base_height_km: float,
    half_thickness_km: float,
) -> None:
    require_positive(**locals())
