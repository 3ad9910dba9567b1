"""The formulas of the delta-Bullington method: one equivalent edge and a smooth sphere.

Equation numbers are those of ITU-R P.1812-8, section 4.3, which repeats P.526, section 4.5.
"""

import math
from typing import NamedTuple

from radioshed.jit.compiled import formula
from radioshed.jit.elementary import asin, exp, log, log10, power, sin

__all__: list[str] = []

CLEAR_NU = -0.78  # an edge further below the ray causes no loss


class SphereGround(NamedTuple):
    """A ground at one frequency and polarisation; see `sphere_ground`."""

    frequency_root: float  # the cube root of the frequency in GHz
    admittance: float  # K of equation 29 for an earth of radius 1 km


def sphere_ground(
    frequency_mhz: float, permittivity: float, conductivity_s_per_m: float, vertical: bool
) -> SphereGround:
    """What the first term of the sphere's series needs to know of the ground (equation 29)."""
    frequency_ghz = frequency_mhz / 1000.0
    conduction = 18.0 * conductivity_s_per_m / frequency_ghz
    root = frequency_ghz ** (1.0 / 3.0)
    admittance = 0.036 / root / math.sqrt(math.hypot(permittivity - 1.0, conduction))
    if vertical:
        admittance *= math.hypot(permittivity, conduction)
    return SphereGround(root, admittance)


@formula
def approximate_edge_loss_db(nu: float) -> float:
    """Loss over a knife edge with diffraction parameter ν (equation 12); 0 below ν = -0.78.

    >>> round(approximate_edge_loss_db(1.0), 2)
    13.93
    """
    shifted = nu - 0.1
    loss_db = 6.9 + 20.0 * log10(math.sqrt(shifted * shifted + 1.0) + shifted)
    return 0.0 if nu <= CLEAR_NU else loss_db


@formula
def bullington_loss_db(nu: float, distance_km: float) -> float:
    """Loss over the equivalent edge, with the empirical correction for length (equation 21)."""
    edge_db = approximate_edge_loss_db(nu)
    return edge_db + (1.0 - exp(edge_db * (-1.0 / 6.0))) * (10.0 + 0.02 * distance_km)


@formula
def specular_fraction(
    distance_km: float, tx_height_m: float, rx_height_m: float, radius_km: float
) -> float:
    """Where a sphere reflects the ray, as a share of the path from the transmitter.

    It is also where the sphere reaches furthest into the Fresnel zones. Equation 24; valid
    within the horizon.

    >>> round(specular_fraction(30.0, 100.0, 10.0, 8500.0), 4)
    0.8686
    """
    per_height = 1.0 / (tx_height_m + rx_height_m)
    imbalance = (tx_height_m - rx_height_m) * per_height
    bulge = 250.0 * distance_km * distance_km * per_height / radius_km
    scale = math.sqrt((bulge + 1.0) / (3.0 * bulge))
    return 0.5 + scale * sin(asin(1.5 * imbalance / (scale * (bulge + 1.0))) * (1.0 / 3.0))


@formula
def _height_gain_db(height: float, floor_db: float) -> float:
    """Equation 34."""
    high = height > 2.0
    level_db = log10(height - 1.1 if high else height + 0.1 * height * height * height)
    high_db = 17.6 * math.sqrt(abs(height - 1.1)) - 5.0 * level_db - 8.0
    return max(high_db if high else 20.0 * level_db, floor_db)


@formula
def first_term_loss_db(
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    radius_km: float,
    ground: SphereGround,
) -> float:
    """Diffraction by a sphere, from the first term of its series (equations 30 to 36).

    Valid at and beyond the horizon.
    """
    per_radius_root = power(radius_km, -1.0 / 3.0)
    k = ground.admittance * per_radius_root
    k2 = k * k
    beta = (1.0 + (1.6 + 0.67 * k2) * k2) / (1.0 + (4.5 + 1.53 * k2) * k2)
    unit = beta * ground.frequency_root * per_radius_root
    x = 21.88 * unit * per_radius_root * distance_km
    log_x = log(x)
    x_db = log_x * (10.0 / math.log(10.0))
    distance_db = 11.0 + x_db - 17.6 * x if x >= 1.6 else -2.0 * x_db - 5.6488 * exp(1.425 * log_x)
    per_metre = 0.9575 * beta * unit * ground.frequency_root
    floor_db = 2.0 + 20.0 * log10(k)
    return -(
        distance_db
        + _height_gain_db(per_metre * tx_height_m, floor_db)
        + _height_gain_db(per_metre * rx_height_m, floor_db)
    )


@formula
def sphere_loss_db(
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    radius_km: float,
    wavelength_m: float,
    land: SphereGround,
    sea: SphereGround,
    sea_fraction: float,
) -> float:
    """Diffraction by a smooth earth at any distance (equations 22 to 28); from 10 MHz up."""
    reach = distance_km / (math.sqrt(tx_height_m) + math.sqrt(rx_height_m))
    grazed_radius_km = 500.0 * reach * reach  # the earth that this path would just graze
    used_radius_km = min(grazed_radius_km, radius_km)
    loss_db = first_term_loss_db(distance_km, tx_height_m, rx_height_m, used_radius_km, land)
    if sea_fraction > 0.0:
        sea_db = first_term_loss_db(distance_km, tx_height_m, rx_height_m, used_radius_km, sea)
        loss_db += sea_fraction * (sea_db - loss_db)

    near = specular_fraction(distance_km, tx_height_m, rx_height_m, radius_km)
    reduced_km = distance_km * near * (1.0 - near)
    clearance_m = (
        tx_height_m
        + (rx_height_m - tx_height_m) * near
        - 500.0 * distance_km * reduced_km / radius_km
    )
    needed_m = 17.456 * math.sqrt(reduced_km * wavelength_m)
    blocked = 1.0 - clearance_m / needed_m if clearance_m < needed_m else 0.0
    return loss_db if grazed_radius_km >= radius_km else blocked * max(loss_db, 0.0)


@formula
def is_surely_clear(
    distance_km: float,
    tx_height_m: float,
    rx_height_m: float,
    radius_km: float,
    wavelength_m: float,
) -> bool:
    """A cheap test that, where it holds, proves `sphere_loss_db` to be 0.

    At a share x of the path, the ray clears the sphere by h1 (1 - x) + h2 x - b x (1 - x), with
    b = 500 d²/a, and equation 25 asks for k √(x (1 - x)), with k = 17.456 √(λ d). By the
    inequality of the means, that is met all along the path if either

    - 4 (h1 - b) h2 > k², where h1 is the higher antenna, or
    - the antennas still see each other when each loses a share k / (2 √(h1 h2)) of its height.
    """
    high_m, low_m = max(tx_height_m, rx_height_m), min(tx_height_m, rx_height_m)
    fall_m = 500.0 / radius_km * distance_km * distance_km
    needed_m2, means_m = 305.0 * wavelength_m * distance_km, 2.0 * math.sqrt(high_m * low_m)
    spare_m2 = (high_m + low_m + means_m) * (means_m - math.sqrt(needed_m2))
    return (4.0 * (high_m - fall_m) * low_m > needed_m2) | (spare_m2 > fall_m * means_m)
