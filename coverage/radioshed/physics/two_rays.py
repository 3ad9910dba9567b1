"""The direct ray and the ray that the ground reflects (Žilinskas; Gololobov and Kirilchuk).

Time goes as exp(+jωt). Antennas stand at least three wavelengths over the ground; lower ones
need the ground wave.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from radioshed.physics.bullington import specular_fraction
from radioshed.physics.checks import require_count, require_finite, require_positive, require_within
from radioshed.physics.constants import NORMAL_K_FACTOR
from radioshed.physics.fock import fock_scales
from radioshed.physics.friis import attenuation_factor_loss_db, checked_wavelength_m
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.physics.weather import radio_horizon_km

__all__ = [
    "horizon_zones",
    "lee_effective_height",
    "several_reflections_loss_db",
    "sphere_reflection",
    "two_ray_field",
    "two_ray_ranges",
]


@dataclass(frozen=True)
class TwoRayField:
    factor: float  # |V|
    loss_db: float  # beyond free space
    phase_lag_deg: float  # of the longer ray, without the reflection's own
    grazing_deg: float
    vvedensky_factor: float  # 4π h1 h2 / (λ R), which |V| tends to far out


@dataclass(frozen=True)
class TwoRayRanges:
    null_km: float
    maximum_km: float
    fourth_power_from_km: float  # from here Vvedensky's |V| = 4π h1 h2 / (λ R) holds


@dataclass(frozen=True)
class SphereReflection:
    horizon_km: float  # the greatest distance at which the antennas see each other
    specular_share: float  # of the path, from the transmitter
    tx_reduced_height_m: float  # over the plane that touches the sphere there
    rx_reduced_height_m: float
    path_difference_m: float
    grazing_deg: float
    divergence: float
    regime: Literal["rays", "diffraction"]  # which of the two methods applies


@dataclass(frozen=True)
class HorizonZones:
    horizon_share: float  # ξ, the distance over that of the horizon
    earth: Literal["flat", "spherical", "diffracting"]  # the limits are 0.2 and 0.8
    zone: Literal["lit", "penumbra", "shadow"]  # the limits are 0.7 and 1.3
    path_difference_m: float  # by the shortcut; 0 beyond the horizon


@dataclass(frozen=True)
class EffectiveHeight:
    effective_height_m: float
    gain_db: float  # on top of 40 dB a decade over level ground


def two_ray_factor(wavelength_m: float, distance_m: Any, tx_m: Any, rx_m: Any, ground: Any) -> Any:
    """The complex V over a plane that reflects by `ground`; numbers or arrays, at any angle."""
    direct_m, reflected_m = np.hypot(distance_m, tx_m - rx_m), np.hypot(distance_m, tx_m + rx_m)
    longer_m = 4.0 * tx_m * rx_m / (direct_m + reflected_m)
    return 1.0 + ground * direct_m / reflected_m * np.exp(-2j * math.pi * longer_m / wavelength_m)


def divergence(reduced_distance: Any, grazing: Any, radius: Any) -> Any:
    """How a sphere spreads a reflected ray; d1 d2 / (d1 + d2) and the radius in one unit."""
    return 1.0 / np.sqrt(1.0 + 2.0 * reduced_distance / (radius * grazing))


def two_ray_field(
    frequency_mhz: float,
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    *,
    reflection_magnitude: float = 1.0,
    reflection_phase_deg: float = 180.0,
) -> TwoRayField:
    """The field over a flat earth: V = 1 + Γ exp(-jk Δr), with Δr near 2 h1 h2 / R.

    Γ comes from `ground_reflection`. On a sphere, give the reduced heights of
    `sphere_reflection` and multiply Γ by its divergence.

    >>> round(two_ray_field(850.0, 8.0, 30.0, 3.0).factor, 3)
    0.398
    """
    require_positive(distance_km=distance_km, tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    require_within(0.0, 1.0, reflection_magnitude=reflection_magnitude)
    require_finite(reflection_phase_deg=reflection_phase_deg)
    reflection = cmath.rect(reflection_magnitude, math.radians(reflection_phase_deg))
    wavelength_m, distance_m = checked_wavelength_m(frequency_mhz), 1000.0 * distance_km
    factor = complex(two_ray_factor(wavelength_m, distance_m, tx_height_m, rx_height_m, reflection))
    reflected_m, direct_m = (math.hypot(distance_m, tx_height_m + s * rx_height_m) for s in (1, -1))
    return TwoRayField(
        abs(factor),
        attenuation_factor_loss_db(factor),
        360.0 * (reflected_m - direct_m) / wavelength_m,
        math.degrees(math.atan2(tx_height_m + rx_height_m, distance_m)),
        4.0 * math.pi * tx_height_m * rx_height_m / (wavelength_m * distance_m),
    )


def two_ray_ranges(
    frequency_mhz: float, tx_height_m: float, rx_height_m: float, *, lobe_number: int = 1
) -> TwoRayRanges:
    """The distances of a null and a maximum over a flat earth, counted inward from the last.

    For Γ = -1 and distances far above the heights.

    Parameters
    ----------
    lobe_number
        1 for the farthest null and maximum, 2 for the next, and so on.

    Examples
    --------
    >>> round(two_ray_ranges(850.0, 30.0, 3.0).null_km, 2)
    0.51
    """
    require_positive(tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    require_count(lobe_number=lobe_number)
    unit_km = tx_height_m * rx_height_m / checked_wavelength_m(frequency_mhz) / 1000.0
    return TwoRayRanges(
        2.0 * unit_km / lobe_number, 4.0 * unit_km / (2 * lobe_number - 1), 18.0 * unit_km
    )


def several_reflections_loss_db(
    reflection_magnitudes: Sequence[float], phases_deg: Sequence[float]
) -> float:
    """Loss beyond free space with several reflected rays: V = 1 + Σ Γ exp(jψ).

    Levytskyi and Zahorodnii. Each phase includes the reflection's own. One grazing reflection
    from water and one from land give free space, which is Lee's rule for paths over water.

    >>> abs(round(several_reflections_loss_db([1.0, 1.0], [180.0, 180.0]), 6))
    0.0
    """
    if len(reflection_magnitudes) != len(phases_deg) or not all(
        0.0 <= each <= 1.0 for each in reflection_magnitudes
    ):
        raise ValueError("give one phase for each magnitude, and magnitudes from 0 to 1.")
    require_finite(phases_deg=sum(phases_deg))
    rays = map(cmath.rect, reflection_magnitudes, map(math.radians, phases_deg))
    return attenuation_factor_loss_db(1.0 + sum(rays))


def sphere_reflection(
    frequency_mhz: float,
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    *,
    k_factor: float = NORMAL_K_FACTOR,
) -> SphereReflection:
    """Where and how a smooth earth reflects, inside the horizon.

    Ray theory is valid while (π a / λ)^(1/3) sin(grazing) exceeds 0.7; nearer to the horizon use
    `fock_loss_db`.

    >>> round(sphere_reflection(600.0, 30.0, 100.0, 10.0).divergence, 3)
    0.861
    """
    require_positive(distance_km=distance_km, tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    horizon_km = radio_horizon_km(tx_height_m, rx_height_m, k_factor=k_factor)
    earth_radius_km = k_factor * EARTH_RADIUS_KM
    curvature = fock_scales(frequency_mhz, earth_radius_km).curvature
    if distance_km >= horizon_km:
        raise ValueError(
            f"distance_km = {distance_km:g}, but the horizon is at {horizon_km:.4g} km, "
            "and beyond it no ray is reflected."
        )
    share = specular_fraction(*map(float, (distance_km, tx_height_m, rx_height_m, earth_radius_km)))
    tx_m = tx_height_m - 500.0 * (share * distance_km) ** 2 / earth_radius_km
    rx_m = rx_height_m - 500.0 * ((1.0 - share) * distance_km) ** 2 / earth_radius_km
    grazing = (tx_m + rx_m) / (1000.0 * distance_km)
    return SphereReflection(
        horizon_km,
        share,
        tx_m,
        rx_m,
        tx_m * rx_m / (500.0 * distance_km),
        math.degrees(math.atan(grazing)),
        float(divergence(distance_km * share * (1.0 - share), grazing, earth_radius_km)),
        "rays" if curvature * grazing > 0.7 else "diffraction",
    )


def horizon_zones(
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    *,
    k_factor: float = NORMAL_K_FACTOR,
) -> HorizonZones:
    """Which method suits a path over a smooth earth, by its share ξ of the horizon's distance.

    The earth's classes are Levytskyi and Zahorodnii's, the zones Gololobov and Kirilchuk's.
    Žilinskas's shortcut Δr = 2 h1 h2 (1 - ξ²)² / R errs for unequal heights, where
    `sphere_reflection` is exact.

    >>> horizon_zones(30.0, 100.0, 10.0).zone
    'lit'
    """
    require_positive(distance_km=distance_km, tx_height_m=tx_height_m)
    horizon_km = radio_horizon_km(tx_height_m, rx_height_m, k_factor=k_factor)
    share = distance_km / horizon_km
    return HorizonZones(
        share,
        "flat" if share < 0.2 else "spherical" if share <= 0.8 else "diffracting",
        "lit" if share < 0.7 else "penumbra" if share <= 1.3 else "shadow",
        tx_height_m * rx_height_m * max(1.0 - share**2, 0.0) ** 2 / (500.0 * distance_km),
    )


def lee_effective_height(
    distances_km: Sequence[float], ground_m: Sequence[float], tx_height_m: float, rx_height_m: float
) -> EffectiveHeight:
    """The mast's height over the slope that reflects nearest to a mobile, and the gain by it.

    Lee's rule (Žilinskas): gain = 20 log(he / h1), on unobstructed paths. The profile runs
    from the mast to the mobile, and is straight between its points; a crest between two
    slopes reflects as if it were rounded.

    >>> round(lee_effective_height([0, 4, 5], [0, 0, 10], 40.0, 2.0).gain_db, 1)
    6.0
    """
    require_positive(tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    if not 2 <= len(distances_km) == len(ground_m):
        raise ValueError("give at least two distances, and one ground height for each.")
    require_finite(distances_km=sum(distances_km), ground_m=sum(ground_m))
    if any(far_km <= near_km for near_km, far_km in pairwise(distances_km)):
        raise ValueError("distances_km must rise from the mast to the mobile.")
    ahead_km = np.subtract(distances_km, distances_km[0])
    length_km, tx_m, rx_m = ahead_km[-1], ground_m[0] + tx_height_m, ground_m[-1] + rx_height_m
    clearance_m = tx_m + (rx_m - tx_m) * ahead_km / length_km - ground_m
    if clearance_m.min() <= 0.0:
        raise ValueError("ground_m cuts the direct ray, and Lee's rule is for open paths.")
    # Under the ray, the path by way of the ground is longer by H² R / (2 d1 d2). Where that is
    # least the ground reflects, and its tangent passes H R / (2 d2) under the mast's top.
    for end in range(len(ahead_km) - 1, 0, -1):
        near_km, far_km = ahead_km[end - 1 : end + 1]
        slope = (clearance_m[end] - clearance_m[end - 1]) / (far_km - near_km)
        at_mast_m = clearance_m[end] - slope * far_km
        at_mobile_m = at_mast_m + slope * length_km
        if at_mobile_m * near_km < at_mast_m * (length_km - near_km):
            if at_mobile_m * far_km < at_mast_m * (length_km - far_km):  # on the crest
                at_mast_m = clearance_m[end] * length_km / (2.0 * (length_km - far_km))
            break
    return EffectiveHeight(float(at_mast_m), 20.0 * math.log10(at_mast_m / tx_height_m))
