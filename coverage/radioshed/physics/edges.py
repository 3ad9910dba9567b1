"""Diffraction by edges and screens (Žilinskas; Gololobov and Kirilchuk).

Time goes as exp(+jωt). An obstruction is a height over the straight line between the antennas,
the earth's bulge included, and negative where that line is clear. Angles must be small.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from radioshed.physics.checks import require_finite, require_positive, require_within
from radioshed.physics.clearance import fresnel_zone
from radioshed.physics.friis import attenuation_factor_loss_db

__all__ = [
    "double_edge_loss_db",
    "epstein_peterson_loss_db",
    "finite_screen_loss_db",
    "knife_edge",
    "knife_edge_from_nu",
    "rectangular_opening_loss_db",
]

_MOST_DOUBLE_EDGE_PHASE_RAD = 2e5


@dataclass(frozen=True)
class EdgeField:
    nu: float  # the diffraction parameter
    factor: float  # |V|
    loss_db: float  # beyond free space
    phase_deg: float
    approximate_loss_db: float  # J(ν) of ITU-R P.526, which the ITU-R models use


def edge_factor(nu: Any) -> Any:
    """The complex V behind a knife edge, for numbers or arrays."""
    from scipy.special import fresnel

    sine, cosine = fresnel(nu)
    return (0.5 + 0.5j) * ((0.5 - cosine) - 1j * (0.5 - sine))


def edge_loss_db(nu: Any) -> Any:
    """-20 log |V| behind a knife edge, for numbers or arrays."""
    return -20.0 * np.log10(np.abs(edge_factor(nu)))


def _nu_per_m(frequency_mhz: float, tx_distance_km: float, rx_distance_km: float) -> float:
    return math.sqrt(2.0) / fresnel_zone(frequency_mhz, tx_distance_km, rx_distance_km).radius_m


def edge_parameter(
    frequency_mhz: float, tx_distance_km: float, rx_distance_km: float, obstruction_m: float
) -> float:
    """The diffraction parameter ν = h sqrt(2 (d1 + d2) / (λ d1 d2)) of an edge.

    >>> round(edge_parameter(600.0, 5.0, 5.0, 10.0), 2)
    0.4
    """
    require_finite(obstruction_m=obstruction_m)
    return obstruction_m * _nu_per_m(frequency_mhz, tx_distance_km, rx_distance_km)


def knife_edge(
    frequency_mhz: float, tx_distance_km: float, rx_distance_km: float, obstruction_m: float
) -> EdgeField:
    """The loss over one sharp edge, by the Fresnel integrals.

    ν = h sqrt(2 (d1 + d2) / (λ d1 d2)), with the distances from the edge to each antenna.

    >>> round(knife_edge(600.0, 5.0, 5.0, 10.0).loss_db, 1)
    9.4
    """
    nu = edge_parameter(frequency_mhz, tx_distance_km, rx_distance_km, obstruction_m)
    return knife_edge_from_nu(nu)


def knife_edge_from_nu(nu: float) -> EdgeField:
    """The field behind a knife edge, from its diffraction parameter ν.

    >>> round(knife_edge_from_nu(1.0).loss_db, 2)
    13.86
    """
    from radioshed.physics.bullington import approximate_edge_loss_db

    require_within(-1e9, 1e9, nu=nu)
    factor = complex(edge_factor(nu))
    return EdgeField(
        nu,
        abs(factor),
        attenuation_factor_loss_db(factor),
        math.degrees(cmath.phase(factor)),
        approximate_edge_loss_db(float(nu)),
    )


def _require_row(hops_km: Sequence[float], obstructions_m: Sequence[float]) -> None:
    if not 1 <= len(obstructions_m) == len(hops_km) - 1:
        raise ValueError("hops_km must have one value more than obstructions_m.")
    for hop_km in hops_km:
        require_positive(hops_km=hop_km)
    require_finite(obstructions_m=sum(obstructions_m))


def epstein_peterson_loss_db(
    frequency_mhz: float, hops_km: Sequence[float], obstructions_m: Sequence[float]
) -> float:
    """Loss over a row of edges, each judged against the line between its neighbours.

    The hops run from antenna to edge to edge to antenna. Good when every ν exceeds 0.5 to 1.

    >>> round(epstein_peterson_loss_db(600.0, [5.0, 5.0, 5.0], [0.0, 0.0]), 2)
    12.04
    """
    _require_row(hops_km, obstructions_m)
    tops_m, loss_db = [0.0, *obstructions_m, 0.0], 0.0
    for edge, obstruction_m in enumerate(obstructions_m):
        near_km, far_km = hops_km[edge], hops_km[edge + 1]
        line_m = (tops_m[edge] * far_km + tops_m[edge + 2] * near_km) / (near_km + far_km)
        nu = edge_parameter(frequency_mhz, near_km, far_km, obstruction_m - line_m)
        loss_db += attenuation_factor_loss_db(complex(edge_factor(nu)))
    return loss_db


def double_edge_loss_db(
    frequency_mhz: float, hops_km: Sequence[float], obstructions_m: Sequence[float]
) -> float:
    """The exact loss over two knife edges of any height, which divide a path into three hops.

    The double Fresnel integral is a quadrant of a normal distribution with imaginary variance,
    which Plackett's identity makes a single integral. At grazing it is Žilinskas's
    |V| = (1 - atan(sqrt(R2 R / (R1 R3))) / π) / 2.

    >>> round(double_edge_loss_db(600.0, [5.0, 5.0, 5.0], [0.0, 0.0]), 2)
    9.54
    """
    if len(obstructions_m) != 2:
        raise ValueError("obstructions_m must have two values.")
    _require_row(hops_km, obstructions_m)
    first_hop_km, middle_hop_km, last_hop_km = hops_km
    to_second_km, from_first_km = first_hop_km + middle_hop_km, middle_hop_km + last_hop_km
    first = edge_parameter(frequency_mhz, first_hop_km, from_first_km, obstructions_m[0])
    second = edge_parameter(frequency_mhz, to_second_km, last_hop_km, obstructions_m[1])
    end = math.asin(math.sqrt(first_hop_km * last_hop_km / (to_second_km * from_first_km)))
    phase_rad = math.pi * ((first - second) ** 2 / math.cos(end) ** 3 + abs(first * second))
    if phase_rad > _MOST_DOUBLE_EDGE_PHASE_RAD:
        raise ValueError("the edges are too close for their heights. Take the higher one alone.")
    panels = 4 + int(phase_rad / 4.0)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    angle = (np.arange(panels)[:, None] + (nodes + 1.0) / 2.0) * (end / panels)
    form = (first**2 + second**2 - 2.0 * first * second * np.sin(angle)) / np.cos(angle) ** 2
    coupling = (np.exp(-0.5j * math.pi * form) @ weights).sum() * end / (4.0 * math.pi * panels)
    return attenuation_factor_loss_db(complex(edge_factor(first) * edge_factor(second) + coupling))


def _through_rectangle(
    nu_per_m: float, left_m: float, right_m: float, bottom_m: float, top_m: float
) -> complex:
    if not (left_m < right_m and bottom_m < top_m):
        raise ValueError("left_m must be below right_m, and bottom_m below top_m.")
    left, right, bottom, top = edge_factor(nu_per_m * np.array([left_m, right_m, bottom_m, top_m]))
    return complex((left - right) * (bottom - top))


def rectangular_opening_loss_db(
    frequency_mhz: float,
    tx_distance_km: float,
    rx_distance_km: float,
    left_m: float,
    right_m: float,
    top_m: float,
    bottom_m: float,
) -> float:
    """Loss through a rectangular opening in an infinite screen.

    Its sides are counted from the ray, rightward and upward, and may be infinite.

    >>> round(rectangular_opening_loss_db(600.0, 5.0, 5.0, -math.inf, math.inf, math.inf, 0.0), 2)
    6.02
    """
    nu_per_m = _nu_per_m(frequency_mhz, tx_distance_km, rx_distance_km)
    return attenuation_factor_loss_db(
        _through_rectangle(nu_per_m, left_m, right_m, bottom_m, top_m)
    )


def finite_screen_loss_db(
    frequency_mhz: float,
    tx_distance_km: float,
    rx_distance_km: float,
    left_m: float,
    right_m: float,
    top_m: float,
    *,
    bottom_m: float = -math.inf,
) -> float:
    """Loss behind a rectangular screen, such as a building, by Babinet's principle.

    Its sides are counted from the ray, rightward and upward. By default it has no lower edge.

    >>> round(finite_screen_loss_db(600.0, 5.0, 5.0, 0.0, math.inf, 0.0), 2)
    2.5
    """
    nu_per_m = _nu_per_m(frequency_mhz, tx_distance_km, rx_distance_km)
    return attenuation_factor_loss_db(
        1.0 - _through_rectangle(nu_per_m, left_m, right_m, bottom_m, top_m)
    )
