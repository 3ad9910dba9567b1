"""Refraction from the weather, its classes, and ducts (Žilinskas; Gololobov and Kirilchuk).

`delta_n` is the fall of refractivity with height in N-units/km, so it is minus the books'
dN/dh, and -5e8 times their gradient of permittivity g.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from radioshed.physics.checks import (
    require_choice,
    require_finite,
    require_not_negative,
    require_positive,
    require_within,
)
from radioshed.physics.constants import (
    AIR_K_PER_KM,
    NORMAL_K_FACTOR,
    SPEED_OF_LIGHT_M_PER_US,
    VAPOUR_G_K_PER_M3_HPA,
    ZERO_CELSIUS_K,
)
from radioshed.physics.refraction import EARTH_RADIUS_KM, effective_earth_radius_km

__all__ = [
    "duct_cutoff",
    "duct_spreading_gain_db",
    "exponential_refractivity",
    "radio_horizon_km",
    "ray_bending",
    "ray_elevation_deg",
    "refraction_class",
    "refractivity",
    "weather_delta_n",
]

CRITICAL_DELTA_N = 157.0
_VAPOUR_SCALE_HEIGHT_KM = 2.0  # of the reference atmosphere, ITU-R P.835
# Saturation over each surface: the range in °C, then A in hPa, B, and C in °C.
_MAGNUS = {
    "water": (-20.0, 50.0, 6.1121, 17.502, 240.97),
    "ice": (-50.0, 0.0, 6.1115, 22.452, 272.55),
}

RefractionKind = Literal[
    "negative", "none", "reduced", "normal", "increased", "critical", "ducting"
]


class HumidAir(NamedTuple):
    saturation_hpa: float
    vapour_pressure_hpa: float
    water_vapour_g_per_m3: float


@dataclass(frozen=True)
class Refractivity:
    refractivity_n_units: float
    saturation_hpa: float
    vapour_pressure_hpa: float
    water_vapour_g_per_m3: float


@dataclass(frozen=True)
class RefractivityAloft:
    refractivity_n_units: float
    delta_n: float  # at that height


@dataclass(frozen=True)
class RayBending:
    ray_radius_km: float  # of a level ray; negative if it bends upward
    k_factor: float
    effective_earth_radius_km: float


@dataclass(frozen=True)
class RefractionClass:
    kind: RefractionKind
    k_factor: float  # negative in a duct, where it has no physical meaning


@dataclass(frozen=True)
class DuctCutoff:
    longest_wavelength_m: float
    lowest_frequency_mhz: float


def vapour_pressure_hpa(temperature_c: float, water_vapour_g_per_m3: float) -> float:
    return water_vapour_g_per_m3 * (temperature_c + ZERO_CELSIUS_K) / VAPOUR_G_K_PER_M3_HPA


def air_refractivity(temperature_c: float, pressure_hpa: float, vapour_hpa: float) -> float:
    """N = (77.6 / T) (P + 4810 e / T), with P the total pressure."""
    temperature_k = temperature_c + ZERO_CELSIUS_K
    return 77.6 / temperature_k * (pressure_hpa + 4810.0 * vapour_hpa / temperature_k)


def humid_air(
    temperature_c: float, relative_humidity_percent: float, over: Literal["water", "ice"] = "water"
) -> HumidAir:
    """The water vapour in air of a relative humidity.

    Over water from -20 to 50 °C; over ice from -50 to 0 °C.

    >>> round(humid_air(15.0, 60.0).saturation_hpa, 3)
    17.046
    """
    require_choice(_MAGNUS, over=over)
    coldest_c, warmest_c, a_hpa, b, c = _MAGNUS[over]
    require_within(coldest_c, warmest_c, temperature_c=temperature_c)
    require_within(0.0, 100.0, relative_humidity_percent=relative_humidity_percent)
    saturation_hpa = a_hpa * math.exp(b * temperature_c / (temperature_c + c))
    vapour_hpa = saturation_hpa * relative_humidity_percent / 100.0
    return HumidAir(saturation_hpa, vapour_hpa, vapour_hpa / vapour_pressure_hpa(temperature_c, 1))


def refractivity(
    temperature_c: float,
    total_pressure_hpa: float,
    relative_humidity_percent: float,
    *,
    over: Literal["water", "ice"] = "water",
) -> Refractivity:
    """The radio refractivity N = (n - 1) 1e6 of humid air, and the water vapour in it.

    N = (77.6 / T) (P + 4810 e / T). Over water from -20 to 50 °C; over ice from -50 to 0 °C.

    Parameters
    ----------
    over
        The surface over which the relative humidity is defined.

    Examples
    --------
    >>> round(refractivity(15.0, 1013.0, 60.0).refractivity_n_units, 2)
    318.78
    """
    require_positive(total_pressure_hpa=total_pressure_hpa)
    air = humid_air(temperature_c, relative_humidity_percent, over)
    n_units = air_refractivity(temperature_c, total_pressure_hpa, air.vapour_pressure_hpa)
    return Refractivity(n_units, *air)


def exponential_refractivity(
    height_m: float, *, n0: float = 315.0, scale_height_km: float = 7.35
) -> RefractivityAloft:
    """Refractivity and its fall in the mean atmosphere N = N0 exp(-h / h0).

    Parameters
    ----------
    n0
        Refractivity at height 0, in N-units.

    Examples
    --------
    >>> round(exponential_refractivity(0.0).delta_n, 1)
    42.9
    """
    require_within(-1000.0, 100_000.0, height_m=height_m)
    require_positive(n0=n0, scale_height_km=scale_height_km)
    aloft = n0 * math.exp(-height_m / 1000.0 / scale_height_km)
    return RefractivityAloft(aloft, aloft / scale_height_km)


def weather_delta_n(
    temperature_c: float,
    total_pressure_hpa: float,
    water_vapour_g_per_m3: float,
    temperature_gradient_c_per_km: float,
    water_vapour_gradient_g_per_m3_per_km: float,
    *,
    layer_m: float = 1000.0,
) -> float:
    """The mean fall of refractivity through a layer, in N-units/km, from the weather at its foot.

    The total pressure falls by the barometric law. Gradients are positive where the quantity
    rises with height; the vapour stops falling at 0.

    >>> round(weather_delta_n(15.0, 1013.0, 7.5, -5.5, -3.0))
    43
    """
    require_positive(total_pressure_hpa=total_pressure_hpa, layer_m=layer_m)
    require_not_negative(water_vapour_g_per_m3=water_vapour_g_per_m3)
    require_finite(water_vapour_gradient_g_per_m3_per_km=water_vapour_gradient_g_per_m3_per_km)
    layer_km = layer_m / 1000.0
    top_c = temperature_c + temperature_gradient_c_per_km * layer_km
    require_within(-120.0, 80.0, temperature_c=temperature_c, temperature_at_the_top_c=top_c)
    mean_k = (temperature_c + top_c) / 2.0 + ZERO_CELSIUS_K
    top_hpa = total_pressure_hpa * math.exp(-AIR_K_PER_KM * layer_km / mean_k)
    top_vapour = max(water_vapour_g_per_m3 + water_vapour_gradient_g_per_m3_per_km * layer_km, 0.0)
    foot_vapour_hpa = vapour_pressure_hpa(temperature_c, water_vapour_g_per_m3)
    foot = air_refractivity(temperature_c, total_pressure_hpa, foot_vapour_hpa)
    top = air_refractivity(top_c, top_hpa, vapour_pressure_hpa(top_c, top_vapour))
    return (foot - top) / layer_km


def usual_vapour_gradient(water_vapour_g_per_m3: float, layer_m: float) -> float:
    """The mean gradient through a layer of the reference atmosphere, in g/m³ per km."""
    layer_km = layer_m / 1000.0
    return water_vapour_g_per_m3 * math.expm1(-layer_km / _VAPOUR_SCALE_HEIGHT_KM) / layer_km


def ray_bending(delta_n: float) -> RayBending:
    """The radius of a ray, and of the earth over which rays are straight; below 157 N-units/km.

    Valid where the gradient is constant: in the lowest few hundred metres.

    >>> round(ray_bending(40.0).k_factor, 3)
    1.342
    """
    require_finite(delta_n=delta_n)
    radius_km = effective_earth_radius_km(delta_n)
    return RayBending(
        1e6 / delta_n if delta_n else math.inf, radius_km / EARTH_RADIUS_KM, radius_km
    )


def ray_elevation_deg(
    height_m: float, launch_deg: float, *, n0: float = 315.0, scale_height_km: float = 7.35
) -> float:
    """The elevation of a ray from the ground when it reaches a height in the mean atmosphere.

    Snell's law on a sphere: n (a + h) cos(elevation) is the same all along the ray.

    Parameters
    ----------
    launch_deg
        The ray's elevation at the ground.
    n0
        Refractivity at the ground, in N-units.

    Examples
    --------
    >>> round(ray_elevation_deg(1000.0, 0.0), 2)
    0.88
    """
    require_within(0.0, 90.0, launch_deg=launch_deg)
    require_not_negative(height_m=height_m)
    aloft = exponential_refractivity(height_m, n0=n0, scale_height_km=scale_height_km)
    widening = 1.0 + height_m / 1000.0 / EARTH_RADIUS_KM
    ratio = (1e6 + n0) / (1e6 + aloft.refractivity_n_units) / widening
    if (cosine := ratio * math.cos(math.radians(launch_deg))) > 1.0:
        raise ValueError("the ray turns back below height_m. Raise launch_deg.")
    return math.degrees(math.acos(cosine))


def radio_horizon_km(
    tx_height_m: float, rx_height_m: float, *, k_factor: float = NORMAL_K_FACTOR
) -> float:
    """The greatest distance at which two antennas over a smooth earth see each other.

    `k_factor` is 1 for the geometric horizon, 1.15 for the optical one.

    >>> round(radio_horizon_km(100.0, 0.0), 1)
    41.2
    """
    require_not_negative(tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    require_positive(k_factor=k_factor)
    per_root_metre = math.sqrt(k_factor * EARTH_RADIUS_KM / 500.0)
    return per_root_metre * (math.sqrt(tx_height_m) + math.sqrt(rx_height_m))


def refraction_class(delta_n: float) -> RefractionClass:
    """The class of refraction of a gradient; normal is 40 N-units/km, to the nearest unit.

    The books call ducting super-refraction.

    >>> refraction_class(301.3).kind
    'ducting'
    """
    require_finite(delta_n=delta_n)
    if delta_n == CRITICAL_DELTA_N:
        return RefractionClass("critical", math.inf)
    classes: dict[RefractionKind, bool] = {
        "negative": delta_n < 0.0,
        "none": delta_n == 0.0,
        "reduced": delta_n < 39.5,
        "normal": delta_n <= 40.5,
        "increased": delta_n < CRITICAL_DELTA_N,
        "ducting": True,
    }
    kind = next(kind for kind, applies in classes.items() if applies)
    return RefractionClass(kind, CRITICAL_DELTA_N / (CRITICAL_DELTA_N - delta_n))


def duct_cutoff(duct_thickness_m: float) -> DuctCutoff:
    """The longest wave that a duct traps: about 0.085 h^1.5 cm, with h in metres.

    >>> round(duct_cutoff(100.0).longest_wavelength_m, 2)
    0.85
    """
    require_positive(duct_thickness_m=duct_thickness_m)
    wavelength_m = 8.5e-4 * duct_thickness_m**1.5
    return DuctCutoff(wavelength_m, SPEED_OF_LIGHT_M_PER_US / wavelength_m)


def duct_spreading_gain_db(distance_km: float, duct_thickness_m: float, delta_n: float) -> float:
    """The most by which a wave trapped in a surface duct can exceed free space.

    Rays that leave the ground within θ = sqrt(2e-9 (ΔN - 157) h) are trapped, and their power
    spreads over a cylinder of height h, so the field falls as 1 / sqrt(R) and the gain is
    10 log(2 θ R / h). Leakage is left out. Below 0 dB the direct ray is the stronger.

    >>> round(duct_spreading_gain_db(100.0, 100.0, 282.0), 1)
    10.0
    """
    require_positive(distance_km=distance_km, duct_thickness_m=duct_thickness_m)
    if not CRITICAL_DELTA_N < delta_n < math.inf:
        raise ValueError(f"delta_n = {delta_n:g}, but a duct needs more than 157 N-units/km.")
    trapped_rad = math.sqrt(2e-9 * (delta_n - CRITICAL_DELTA_N) * duct_thickness_m)
    return 10.0 * math.log10(2000.0 * trapped_rad * distance_km / duct_thickness_m)
