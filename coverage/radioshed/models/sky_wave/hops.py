"""One hop through one layer, in closed form.

The layer is quasi-parabolic (Croft and Hoogasian, 1968): its density differs from the books'
parabola by the factor (r_base / r)², a few per cent at most, which makes ε r² a quadratic in
the radius r and the ray integral a logarithm. Angles are in radians.
"""

import math
from typing import NamedTuple

from radioshed.jit.compiled import formula, kernel
from radioshed.physics.refraction import EARTH_RADIUS_KM

_RADIUS_KM = EARTH_RADIUS_KM
_GREATEST_MUF_FACTOR = 9.0


class Layer(NamedTuple):
    critical_mhz: float
    peak_km: float
    half_thickness_km: float


@formula
def _quadratic(layer: Layer, frequency_mhz: float, invariant_km: float) -> tuple[float, ...]:
    """ε r² - K² = A r² - 2 B r + C: A, B, C and B² - A C."""
    peak_km = _RADIUS_KM + layer.peak_km
    x = (layer.critical_mhz / frequency_mhz) ** 2
    g = x * (peak_km / layer.half_thickness_km - 1.0) ** 2
    a = 1.0 - x + g
    discriminant = a * invariant_km**2 - (1.0 - x) * g * peak_km**2
    return a, g * peak_km, g * peak_km**2 - invariant_km**2, discriminant


@kernel
def apex_km(layer: Layer, frequency_mhz: float, elevation: float) -> float:
    """The height at which a ray that the layer returns turns back."""
    a, b, _, discriminant = _quadratic(layer, frequency_mhz, _RADIUS_KM * math.cos(elevation))
    return (b - math.sqrt(discriminant)) / a - _RADIUS_KM


@kernel
def piercing_elevation(layer: Layer, frequency_mhz: float) -> float:
    """The least elevation at which a ray passes through the layer; π/2 if none does."""
    a, _, _, vertical_discriminant = _quadratic(layer, frequency_mhz, 0.0)
    return math.acos(min(math.sqrt(max(-vertical_discriminant, 0.0) / a) / _RADIUS_KM, 1.0))


@kernel
def run_to_apex_km(layer: Layer, frequency_mhz: float, elevation: float, height_km: float) -> float:
    """The ground that a rising ray covers from this height on; infinite if it never returns."""
    invariant_km = _RADIUS_KM * math.cos(elevation)
    a, b, c, discriminant = _quadratic(layer, frequency_mhz, invariant_km)
    base_km = _RADIUS_KM + layer.peak_km - layer.half_thickness_km
    if discriminant <= 0.0 or b <= a * base_km:
        return math.inf
    start_km = _RADIUS_KM + height_km
    r = max(start_km, base_km)
    left = max((a * r - 2.0 * b) * r + c, 0.0)
    growth = (c - b * r + math.sqrt(c * left)) / (r * math.sqrt(discriminant))
    arc = invariant_km / math.sqrt(c) * math.log(growth)
    if start_km < base_km:
        at_start = elevation if height_km == 0.0 else math.acos(invariant_km / start_km)
        arc += math.acos(invariant_km / base_km) - at_start
    return _RADIUS_KM * arc


@kernel
def low_ray(layer: Layer, frequency_mhz: float, hop_km: float) -> float:
    """The lowest elevation whose hop is no longer than this; NaN inside the skip distance.

    It is 0 where even a ray along the ground comes down short. The hop shortens ever more
    slowly as the ray rises, so secants from below close in on the low ray and never pass it.
    """
    half_arc = hop_km / (2.0 * _RADIUS_KM)
    base_ratio = _RADIUS_KM / (_RADIUS_KM + layer.peak_km - layer.half_thickness_km)
    before = max(math.atan2(math.cos(half_arc) - base_ratio, math.sin(half_arc)), 0.0)
    excess_before_km = 2.0 * run_to_apex_km(layer, frequency_mhz, before, 0.0) - hop_km
    if excess_before_km <= 0.0:
        return before
    elevation = before + 1e-6
    for _ in range(40):
        excess_km = 2.0 * run_to_apex_km(layer, frequency_mhz, elevation, 0.0) - hop_km
        if abs(excess_km) < 1e-6 * hop_km:
            return elevation
        slope = (excess_km - excess_before_km) / (elevation - before)
        if not -math.inf < slope < 0.0:
            break
        before, excess_before_km = elevation, excess_km
        elevation = min(elevation - excess_km / slope, 0.5 * (elevation + 0.5 * math.pi))
    return math.nan


@kernel
def muf_mhz(layer: Layer, hop_km: float, least_mhz: float) -> float:
    """The frequency whose skip distance is this hop, to 0.02 %; `least_mhz` if that is more."""
    if least_mhz > layer.critical_mhz and math.isnan(low_ray(layer, least_mhz, hop_km)):
        return least_mhz
    low, high = 1.0, _GREATEST_MUF_FACTOR
    for _ in range(16):
        middle = 0.5 * (low + high)
        if math.isnan(low_ray(layer, middle * layer.critical_mhz, hop_km)):
            high = middle
        else:
            low = middle
    return max(low * layer.critical_mhz, least_mhz)


@formula
def cos_incidence(elevation: float, height_km: float) -> float:
    """Of the straight ray, at a height."""
    return math.sqrt(1.0 - (math.cos(elevation) * _RADIUS_KM / (_RADIUS_KM + height_km)) ** 2)


@kernel
def collision_path_km(layer: Layer, frequency_mhz: float, elevation: float, turns: bool) -> float:
    """∫ (fp / f)² ds / n over one hop, which turns in the layer or else crosses it twice.

    Times ν / 2c it is the absorption in nepers. By Martyn's theorem it is cos φ times that of
    a vertical ray at f cos φ. Within 1 % of the critical frequency it is held finite.
    """
    cosine = cos_incidence(elevation, layer.peak_km)
    x = frequency_mhz * cosine / layer.critical_mhz
    x = min(x, 0.99) if turns else max(x, 1.01)
    one_side = (1.0 + x * x) / (2.0 * x) * math.atanh(min(x, 1.0 / x)) - 0.5
    return (2.0 if turns else 4.0) * cosine * layer.half_thickness_km * one_side
