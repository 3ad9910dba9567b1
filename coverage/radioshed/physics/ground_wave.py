"""The ground wave over a smooth sphere, and over mixed ground (ITU-R P.368-10).

The method is that of NTIA Report 99-368, which the Recommendation's program follows. Time goes
as exp(+jωt). Attenuations are in dB over a perfectly conducting plane, so mostly negative.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.physics.checks import require_positive, require_within
from radioshed.physics.fock import fock_roots, fock_scales, log_height_gains
from radioshed.physics.ground import checked_permittivity
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.physics.surface_wave import (
    norton_function,
    numerical_root,
    sommerfeld_function,
    surface_impedance,
    wavenumber_per_m,
)

__all__ = ["ground_wave_field_dbuvm", "millington_field"]

FREQUENCY_RANGE_MHZ = (0.01, 30.0)
FARTHEST_KM = 10_000.0
HIGHEST_ANTENNA_M = 50.0
_FIELD_AT_1_KM_DBUVM = 20.0 * math.log10(300e3)  # of 1 kW from a short monopole
_EXACT_OVER_60_OHM = 59.9584916 / 60.0  # the rounding in 60 λ σ shows in a loss of 100 dB
_TERMS = 64
_HANDOVER = (1.0, 1.04)  # in units of 80 km / f(MHz)^(1/3)
# w'(t) / w(t) ~ √t (1 - Σ of these times t^(-3n/2)), for the Airy function w.
_AIRY_SLOPE_SERIES = (1.0 / 4.0, 5.0 / 32.0, 15.0 / 64.0)


@dataclass(frozen=True)
class MixedField:
    field_strength_dbuvm: float
    forward_dbuvm: float
    reverse_dbuvm: float


class Link(NamedTuple):
    """All that a ground wave depends on, but for the ground and the distance."""

    frequency_mhz: float
    radius_km: float
    tx_height_m: float = 0.0
    rx_height_m: float = 0.0
    is_vertical: bool = True


def ground_wave_radius_km(ns: float) -> float:
    """The earth's effective radius for a surface refractivity."""
    return (EARTH_RADIUS_KM - 1.0) / (1.0 - 0.04665 * math.exp(0.005577 * ns))


def attenuation_db(
    link: Link, permittivity: float, conductivity_s_per_m: float, distance_km: Floats
) -> Floats:
    """Over one ground: a blend from Norton's waves at short range to Fock's series at long."""
    relative = checked_permittivity(link.frequency_mhz, permittivity, conductivity_s_per_m)
    exact = complex(relative.real, relative.imag * _EXACT_OVER_60_OHM)
    impedance = surface_impedance(exact, link.is_vertical)
    farness = np.interp(distance_km * link.frequency_mhz ** (1.0 / 3.0) / 80.0, _HANDOVER, (0, 1))
    result_db = np.zeros(len(distance_km))
    for share, method in ((1.0 - farness, _near_db), (farness, _far_db)):
        if (used := share > 0.0).any():
            result_db[used] += share[used] * method(link, impedance, distance_km[used])
    return result_db


def _near_db(link: Link, impedance: complex, distance_km: Floats) -> Floats:
    wavenumber, distance_m = wavenumber_per_m(link.frequency_mhz), 1000.0 * distance_km
    q = -1j * fock_scales(link.frequency_mhz, link.radius_km).curvature * impedance
    root = numerical_root(wavenumber * distance_m, impedance)
    flat = sommerfeld_function(root)
    curved = _corrected_for_curvature(root, flat, q) if abs(q) > 0.1 else _power_series(root, q)
    raised = norton_function(wavenumber, distance_m, link.tx_height_m, link.rx_height_m, impedance)
    return 20.0 * np.log10(np.abs(raised * curved / flat))


def _corrected_for_curvature(root: Any, flat: Any, q: complex) -> Any:
    """Sommerfeld's function with Wait's terms in 1/q³ and 1/q⁶ (the report's equation 31)."""
    p, odd = root * root, 1j * math.sqrt(math.pi) * root
    first = 1.0 - odd - (1.0 + 2.0 * p) * flat
    second = 1.0 - odd * (1.0 - p) - 2.0 * p + 5.0 / 6.0 * p * p + (0.5 * p * p - 1.0) * flat
    return flat + first / (4.0 * q**3) + second / (4.0 * q**6)


def _power_series(root: Any, q: complex) -> Any:
    """Bremmer's series for a good conductor: 1 / (w'/w - q), transformed term by term."""
    terms = [1.0 + 0j]
    for n in range(1, 12):
        earlier = zip(_AIRY_SLOPE_SERIES, terms[::-1][2::3], strict=False)
        terms.append(q * terms[n - 1] + sum(weight * term for weight, term in earlier))
    scaled = [term * math.sqrt(math.pi) / math.gamma((n + 1) / 2.0) for n, term in enumerate(terms)]
    return np.polyval(scaled[::-1], -1j * root / q)


def _far_db(link: Link, impedance: complex, distance_km: Floats) -> Floats:
    scales = fock_scales(link.frequency_mhz, link.radius_km)
    roots = fock_roots(1j * scales.curvature * impedance.conjugate(), _TERMS)
    heights = np.array([link.tx_height_m, link.rx_height_m]) / scales.height_m
    weights = np.exp(log_height_gains(roots, heights).sum(axis=0))
    x = distance_km / scales.distance_km
    # The slowest decay stays outside the sum, which would otherwise underflow.
    decay = roots.imag.min()
    total = (np.exp(x[:, None] * (1j * roots + decay)) * weights).sum(axis=1)
    return 20.0 * (np.log10(np.sqrt(math.pi * x) * np.abs(total)) - decay * x * math.log10(math.e))


def ground_wave_field_dbuvm(
    frequency_mhz: float,
    distance_km: float,
    permittivity: float,
    conductivity_s_per_m: float,
    *,
    emrp_kw: float = 1.0,
    ns: float = 315.0,
) -> float:
    """The ground wave of a short monopole over a smooth earth of one ground.

    ITU-R P.368-10: 10 kHz to 30 MHz, both antennas on the ground. `ns` is the surface
    refractivity. Over a perfect plane 1 kW gives 300 mV/m at 1 km.

    >>> round(ground_wave_field_dbuvm(1.0, 50.0, 15.0, 0.005), 1)
    57.0
    """
    require_within(0.001, FARTHEST_KM, distance_km=distance_km)
    path = [distance_km], [permittivity], [conductivity_s_per_m]
    return millington_field(frequency_mhz, *path, emrp_kw=emrp_kw, ns=ns).field_strength_dbuvm


def millington_field(
    frequency_mhz: float,
    segment_km: Sequence[float],
    segment_permittivity: Sequence[float],
    segment_conductivity_s_per_m: Sequence[float],
    *,
    emrp_kw: float = 1.0,
    ns: float = 315.0,
) -> MixedField:
    """The ground wave over stretches of different ground, by Millington's method.

    ITU-R P.368-10, Annex 2. In dB, E1(d1) - E2(d1) + E2(d1 + d2) - ..., averaged with the same
    sum from the other end. Segments run from the transmitter.

    Parameters
    ----------
    segment_km
        The length of each segment.
    ns
        Surface refractivity, in N-units.

    Examples
    --------
    >>> round(millington_field(1.0, [30.0, 50.0], [15.0, 80.0], [0.001, 5.0]).field_strength_dbuvm)
    55
    """
    if not 0 < len(segment_km) == len(segment_permittivity) == len(segment_conductivity_s_per_m):
        raise ValueError("each segment needs a length, a permittivity and a conductivity.")
    require_within(*FREQUENCY_RANGE_MHZ, frequency_mhz=frequency_mhz)
    require_within(250.0, 400.0, ns=ns)
    require_within(0.001, FARTHEST_KM, segment_km=min(segment_km), distance_km=sum(segment_km))
    require_positive(emrp_kw=emrp_kw)
    link = Link(frequency_mhz, ground_wave_radius_km(ns))
    unattenuated_db = _FIELD_AT_1_KM_DBUVM + 10.0 * math.log10(emrp_kw / sum(segment_km) ** 2)
    segments = list(
        zip(segment_km, segment_permittivity, segment_conductivity_s_per_m, strict=True)
    )
    forward, reverse = (unattenuated_db + _one_way_db(link, segments[::way]) for way in (1, -1))
    return MixedField((forward + reverse) / 2.0, forward, reverse)


def _one_way_db(link: Link, segments: list[tuple[float, float, float]]) -> float:
    total_db = start_km = 0.0
    for length_km, permittivity, conductivity in segments:
        ends_km = np.array([start_km or length_km, start_km + length_km])
        at_start_db, at_end_db = attenuation_db(link, permittivity, conductivity, ends_km)
        total_db += at_end_db - (at_start_db if start_km else 0.0)
        start_km += length_km
    return float(total_db)
