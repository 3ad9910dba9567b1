"""Diffraction by a smooth sphere: Fock's residue series (Žilinskas; Gololobov and Kirilchuk).

Time goes as exp(-iωt) in this module alone, so the permittivity is ε + i 60 λ σ, the Airy
function is w(t) = √π (Bi t + i Ai t), and the roots lie near the ray at +60°. For exp(+jωt),
as in `ground` and in Wait's books, conjugate q on the way in and the result on the way out.
"""

import cmath
import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from radioshed.physics.checks import (
    is_vertical,
    require_not_negative,
    require_positive,
)
from radioshed.physics.constants import NORMAL_K_FACTOR, SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.ground import checked_permittivity
from radioshed.physics.refraction import EARTH_RADIUS_KM

__all__ = ["fock_loss_db"]

Complexes = NDArray[np.complex128]
_TURN = cmath.exp(2j * math.pi / 3.0)  # w(t) is a multiple of Ai(t × this)
_MOST_TERMS = 4096


class FockScales(NamedTuple):
    curvature: float  # m = (π a / λ)^(1/3)
    distance_km: float  # x is the distance over this
    height_m: float  # y is the height over this


def fock_scales(frequency_mhz: float, earth_radius_km: float) -> FockScales:
    """The natural units of distance and height for diffraction by a sphere.

    >>> [round(value, 1) for value in fock_scales(100.0, 8500.0)]
    [207.3, 41.0, 98.9]
    """
    require_positive(frequency_mhz=frequency_mhz, earth_radius_km=earth_radius_km)
    radius_m = 1000.0 * earth_radius_km
    m = (math.pi * radius_m * frequency_mhz / SPEED_OF_LIGHT_M_PER_US) ** (1.0 / 3.0)
    return FockScales(m, earth_radius_km / m, radius_m / (2.0 * m * m))


def fock_q(curvature: float, relative_permittivity: complex, vertical: bool) -> complex:
    """The ground's parameter q, from `ground.complex_permittivity`, which is conjugated here."""
    relative = relative_permittivity.conjugate()
    return 1j * curvature * cmath.sqrt(relative - 1.0) / (relative if vertical else 1.0)


def scaled_airy(t: Any) -> tuple[Complexes, Complexes, Complexes]:
    """w(t) and w'(t), both over a common factor, and that factor's logarithm."""
    from scipy.special import airye

    z = np.asarray(t, np.complex128) * _TURN
    ai, slope, _, _ = airye(z)
    log_factor = math.log(2.0 * math.sqrt(math.pi)) + 1j * math.pi / 6.0 - z * np.sqrt(z) / 1.5
    return ai, slope * _TURN, log_factor


def fock_roots(q: complex, count: int) -> Complexes:
    """The first roots of w'(t) = q w(t), for any complex q; `math.inf` gives the zeros of w.

    Each is followed from q = 0 by dt/dq = 1 / (t - q²), and polished by Newton's method. They
    keep the order that they have at q = 0. Over an inductive surface (q within 30° of the real
    axis) one of them leaves the rest for t ≈ q²: the trapped wave.
    """
    from scipy.special import ai_zeros

    zeros, slope_zeros, _, _ = ai_zeros(count)
    if cmath.isinf(q):
        return zeros / _TURN
    roots = slope_zeros / _TURN
    if q == 0:
        return roots
    # Further out a trapped root would make the equation stiff, and has a closed form.
    near = q * min(1.0, (3.0 + 1.2 * math.sqrt(-zeros[-1])) / abs(q))
    roots = _followed(roots, 0.0, near)
    if near != q:
        is_trapped = np.abs(roots - near * near) < 1.0
        roots[~is_trapped] = _followed(roots[~is_trapped], near, q)
        roots[is_trapped] = q * q + 0.5 / q
    is_moderate = np.abs(roots) < 1e4  # beyond, the closed form is already exact
    for _ in range(3):
        t = roots[is_moderate]
        w, slope, _ = scaled_airy(t)
        roots[is_moderate] = t - (slope - q * w) / (t * w - q * slope)
    return roots


def _followed(roots: Complexes, start: complex, end: complex) -> Complexes:
    from scipy.integrate import solve_ivp

    def rate(share: float, t: Complexes) -> Complexes:
        return (end - start) / (t - (start + share * (end - start)) ** 2)

    return solve_ivp(rate, (0.0, 1.0), roots, rtol=1e-8, atol=1e-8).y[:, -1].copy()


def log_height_gains(roots: Complexes, y: Any) -> Complexes:
    """ln [w(t - y) / sqrt(t w(t)² - w'(t)²)], with the roots along a new last axis.

    A term of the series is exp(i x t) times this factor for each antenna. The divisor equals
    (t - q²) w(t)², and stays finite as q grows.
    """
    w, slope, log_factor = scaled_airy(roots)
    raised, _, raised_log_factor = scaled_airy(roots - np.asarray(y)[..., None])
    with np.errstate(divide="ignore"):
        log_raised = np.log(raised) + raised_log_factor
    return log_raised - log_factor - 0.5 * np.log(roots * w * w - slope * slope)


def converged_loss_db(x: float, y1: float, y2: float, q: complex) -> float:
    """-20 log |V|, with as many terms as it takes; `ValueError` if rounding errors dominate.

    V = 2 sqrt(π x) exp(iπ/4) Σ exp(i x t) w(t - y1) w(t - y2) / ((t - q²) w(t)²).
    One term is enough in deep shadow; inside the horizon, x < √y1 + √y2, ever more are needed.
    """
    count = 16
    while count <= _MOST_TERMS:
        roots = fock_roots(q, count)
        logs = 1j * x * roots + log_height_gains(roots, y1) + log_height_gains(roots, y2)
        largest = float(logs.real.max())
        terms = np.exp(logs - largest)
        total = abs(terms.sum())
        if np.abs(terms[-4:]).max() < 1e-7 * total:
            if total < 1e-8:
                break
            return -20.0 * (
                math.log10(2.0 * math.sqrt(math.pi * x) * total) + largest / math.log(10.0)
            )
        count *= 4
    raise ValueError(
        "the residue series does not converge so far inside the horizon. Use the two rays there."
    )


def fock_loss_db(
    frequency_mhz: float,
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    permittivity: float,
    conductivity_s_per_m: float,
    polarization: Literal["horizontal", "vertical"],
    *,
    k_factor: float = NORMAL_K_FACTOR,
) -> float:
    """Loss beyond free space over a smooth sphere, by the residue series.

    Valid in the shadow and the penumbra, for heights far below the radius.

    >>> round(fock_loss_db(100.0, 100.0, 100.0, 10.0, 15.0, 0.005, "horizontal"), 1)
    46.9
    """
    require_positive(distance_km=distance_km, k_factor=k_factor)
    require_not_negative(tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    relative = checked_permittivity(frequency_mhz, permittivity, conductivity_s_per_m)
    scales = fock_scales(frequency_mhz, k_factor * EARTH_RADIUS_KM)
    return converged_loss_db(
        distance_km / scales.distance_km,
        tx_height_m / scales.height_m,
        rx_height_m / scales.height_m,
        fock_q(scales.curvature, relative, is_vertical(polarization)),
    )
