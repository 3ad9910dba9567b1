"""Fresnel zones, and the clearance method for a terrain profile (Žilinskas; Levytskyi).

Clearance is positive when the ray passes over the ground. The relative clearance p is in
units of the minimum zone's radius H0, which is 0.577 of the first zone's.
"""

import math
from dataclasses import dataclass
from typing import Literal

from radioshed.physics.checks import (
    require_count,
    require_finite,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import NORMAL_K_FACTOR
from radioshed.physics.friis import attenuation_factor_loss_db, checked_wavelength_m
from radioshed.physics.refraction import EARTH_RADIUS_KM

__all__ = [
    "clearance_extremes",
    "convex_ground_divergence",
    "earth_bulge",
    "fresnel_zone",
    "open_path_loss_db",
    "path_clearance",
]

CLEARANCE_PER_NU = -math.sqrt(1.5)  # p over the knife edge's ν


@dataclass(frozen=True)
class FresnelZone:
    radius_m: float
    area_m2: float  # of each ring, the same for all
    path_difference_m: float


@dataclass(frozen=True)
class EarthBulge:
    geometric_m: float
    refraction_gain_m: float  # the clearance gained by refraction
    effective_m: float


@dataclass(frozen=True)
class PathClearance:
    relative_clearance: float
    kind: Literal["open", "half-open", "closed"]
    minimum_zone_m: float
    path_difference_m: float  # of the ray that this point reflects or diffracts
    grazing_deg: float


@dataclass(frozen=True)
class ClearanceExtremes:
    maximum_relative_clearance: float
    minimum_relative_clearance: float
    flat_share: float  # of the path that must be flat for a full reflection at the minimum
    tolerated_relative_roughness: float  # in units of H0; the strict criterion allows half


def reduced_distance_m(tx_distance_km: float, rx_distance_km: float) -> float:
    """d1 d2 / (d1 + d2), which the books write R k (1 - k)."""
    require_positive(tx_distance_km=tx_distance_km, rx_distance_km=rx_distance_km)
    return 1000.0 * tx_distance_km * rx_distance_km / (tx_distance_km + rx_distance_km)


def fresnel_zone(
    frequency_mhz: float, tx_distance_km: float, rx_distance_km: float, *, zone_number: float = 1.0
) -> FresnelZone:
    """The size of a Fresnel zone at a point of the path: radius sqrt(n λ d1 d2 / (d1 + d2)).

    Zone 1/3 is the minimum zone, which alone gives the field of free space; 8 to 12 bound
    the zone that is essential to propagation. Both distances must far exceed the radius.

    >>> round(fresnel_zone(600.0, 5.0, 5.0).radius_m, 1)
    35.3
    """
    require_positive(zone_number=zone_number)
    wavelength_m = checked_wavelength_m(frequency_mhz)
    first_m2 = wavelength_m * reduced_distance_m(tx_distance_km, rx_distance_km)
    return FresnelZone(
        math.sqrt(zone_number * first_m2), math.pi * first_m2, zone_number * wavelength_m / 2
    )


def earth_bulge(
    tx_distance_km: float, rx_distance_km: float, *, k_factor: float = NORMAL_K_FACTOR
) -> EarthBulge:
    """How far the earth rises over the chord of a path: d1 d2 / 2a.

    Add the effective bulge to the terrain, or else the geometric one and raise the ray by the
    gain; never both.

    >>> round(earth_bulge(20.0, 20.0).geometric_m, 1)
    31.4
    """
    require_not_negative(tx_distance_km=tx_distance_km, rx_distance_km=rx_distance_km)
    require_positive(k_factor=k_factor)
    geometric_m = 500.0 * tx_distance_km * rx_distance_km / EARTH_RADIUS_KM
    effective_m = geometric_m / k_factor
    return EarthBulge(geometric_m, geometric_m - effective_m, effective_m)


def path_clearance(
    frequency_mhz: float, tx_distance_km: float, rx_distance_km: float, clearance_m: float
) -> PathClearance:
    """Whether a path is open (p from 1), half-open or closed (p below 0) at its dominant point.

    `clearance_m` is the ray's height over that point, with bulge and forest included.

    >>> path_clearance(600.0, 5.0, 5.0, 10.0).kind
    'half-open'
    """
    require_finite(clearance_m=clearance_m)
    zone_m = fresnel_zone(
        frequency_mhz, tx_distance_km, rx_distance_km, zone_number=1.0 / 3.0
    ).radius_m
    grazing = clearance_m / (2.0 * reduced_distance_m(tx_distance_km, rx_distance_km))
    p = clearance_m / zone_m
    return PathClearance(
        p,
        "open" if p >= 1.0 else "half-open" if p >= 0.0 else "closed",
        zone_m,
        clearance_m * grazing,
        math.degrees(math.atan(grazing)),
    )


def open_path_loss_db(relative_clearance: float, reflection_magnitude: float) -> float:
    """Loss beyond free space on an open path: |V|² = 1 + Γ² - 2 Γ cos(π p² / 3).

    `reflection_magnitude` is Γ, with divergence and both antennas' patterns included.

    Parameters
    ----------
    relative_clearance
        The clearance p, in radii of the minimum Fresnel zone.

    Examples
    --------
    >>> round(open_path_loss_db(3.0**0.5, 1.0), 2)
    -6.02
    """
    require_within(1.0, math.inf, relative_clearance=relative_clearance)
    require_within(0.0, 1.0, reflection_magnitude=reflection_magnitude)
    phase = math.pi * relative_clearance**2 / 3.0
    return attenuation_factor_loss_db(
        1.0 - reflection_magnitude * complex(math.cos(phase), math.sin(phase))
    )


def clearance_extremes(lobe_number: int) -> ClearanceExtremes:
    """The relative clearances of the n-th maximum and minimum, and what a deep minimum needs.

    The flat share is for a reflection at mid-path.

    Parameters
    ----------
    lobe_number
        The number n, from 1 at the smallest clearance.

    Examples
    --------
    >>> round(clearance_extremes(1).flat_share, 2)
    0.38
    """
    require_count(lobe_number=lobe_number)
    return ClearanceExtremes(
        math.sqrt(6.0 * lobe_number - 3.0),
        math.sqrt(6.0 * lobe_number),
        1.0 / math.sqrt(1.0 + 6.0 * lobe_number),
        0.3 / math.sqrt(lobe_number),
    )


def convex_ground_divergence(
    tx_distance_km: float,
    rx_distance_km: float,
    clearance_m: float,
    radius_km: float,
    *,
    k_factor: float = NORMAL_K_FACTOR,
) -> float:
    """The factor by which a convex stretch of ground weakens the ray that it reflects.

    A stretch that rises Δy over a chord r, the earth's geometric bulge included, has the radius
    r² / (8 Δy). Refraction flattens it (Levytskyi and Zahorodnii), unless `k_factor` is 1.

    Parameters
    ----------
    clearance_m
        The direct ray's height over the reflection point.
    radius_km
        The ground's radius of curvature there.

    Examples
    --------
    >>> round(convex_ground_divergence(20.0, 20.0, 30.0, 800.0, k_factor=1.0), 4)
    0.2379
    """
    require_positive(clearance_m=clearance_m, radius_km=radius_km, k_factor=k_factor)
    curvature_per_km = 1.0 / radius_km - (1.0 - 1.0 / k_factor) / EARTH_RADIUS_KM
    if curvature_per_km < 0.0:
        raise ValueError(
            "with this much refraction the ground is effectively concave. Lower k_factor."
        )
    reduced_m = reduced_distance_m(tx_distance_km, rx_distance_km)
    return (1.0 + 0.004 * reduced_m**2 * curvature_per_km / clearance_m) ** -0.5
