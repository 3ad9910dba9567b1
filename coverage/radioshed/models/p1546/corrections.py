"""From the curves to the field at a receiver: steps 12 to 20 of Annex 6."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.zones import SUBURBAN, WATER
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import atan2, log, log10
from radioshed.models.p1546.curves import (
    FREE_SPACE_AT_1_KM_DBUVM,
    Curves,
    clear_distance_km,
    sea_enhancement_db,
)
from radioshed.physics.bullington import approximate_edge_loss_db

FIELD_CONSTANT_DB = 139.3  # equation 40
_FREE_SPACE_UP_TO_KM = 0.04
_DEGREES_PER_KM = math.degrees(1.0 / (4.0 / 3.0 * 6370.0))


class Links(NamedTuple):
    """All that the method knows of each path. A correction whose input is None is left out."""

    distance_km: Floats
    h1_m: Floats
    sea_fraction: Floats
    rise_m: Floats  # from one antenna to the other
    environment: Integers  # the receiver's category of cover
    rx_clutter_m: Floats
    tx_clutter_m: Floats | None  # NaN where there is no correction
    clearance_deg: Floats | None  # the receiver's
    horizons_deg: Floats | None  # both terminals' clearance angles, summed, for troposcatter
    location_db: Floats  # what the percentage of locations adds to the loss


def link_losses(
    links: Links, curves: Curves, tx_height_m: float, rx_height_m: float
) -> dict[str, Floats]:
    """The basic loss and its causes. Under 1 km the corrections are those at 1 km."""
    frequency_mhz, log_rarity = curves.frequency_mhz, math.log10(50.0 / curves.time_percent)
    from_field_db = FIELD_CONSTANT_DB + 20.0 * math.log10(frequency_mhz)
    read_km = np.maximum(links.distance_km, 1.0)
    free_dbuvm, maximum_dbuvm, level_dbuvm, slope_db = _free_space(
        links.distance_km, links.rise_m, links.sea_fraction, log_rarity
    )
    field_dbuvm = curves.field_dbuvm(read_km, links.h1_m, links.sea_fraction, maximum_dbuvm)
    causes = {
        "free_space_loss_db": from_field_db - free_dbuvm,
        "curve_loss_db": level_dbuvm - field_dbuvm,
    }
    if links.clearance_deg is not None:
        causes["clearance_angle_loss_db"] = _clearance_db(links.clearance_deg, frequency_mhz)
        field_dbuvm -= causes["clearance_angle_loss_db"]
    if links.horizons_deg is not None:
        scatter_dbuvm = level_dbuvm + _scatter_over_free_space_db(
            read_km, links.horizons_deg, frequency_mhz, log_rarity
        )
        causes["troposcatter_loss_db"] = from_field_db - scatter_dbuvm
        field_dbuvm = np.maximum(field_dbuvm, scatter_dbuvm)
    causes["rx_height_loss_db"] = _rx_height_db(
        read_km, links.h1_m, links.environment, links.rx_clutter_m, rx_height_m, frequency_mhz
    )
    causes["tx_clutter_loss_db"] = (
        np.zeros(len(read_km))
        if links.tx_clutter_m is None
        else _tx_clutter_db(links.tx_clutter_m, tx_height_m, frequency_mhz)
    )
    field_dbuvm -= causes["rx_height_loss_db"] + causes["tx_clutter_loss_db"] + slope_db
    _extend_below_1_km(links.distance_km, links.rise_m, free_dbuvm, field_dbuvm)
    field_dbuvm = np.minimum(field_dbuvm - links.location_db, maximum_dbuvm)
    causes["location_loss_db"] = links.location_db
    return {"basic_loss_db": from_field_db - field_dbuvm, **causes}


@formula
def _free_space_dbuvm(distance_km: float, rise_m: float) -> float:
    """Equation 2, on the slant range of section 14."""
    squared_km2 = distance_km * distance_km + 1e-6 * rise_m * rise_m
    return FREE_SPACE_AT_1_KM_DBUVM - 10.0 * log10(max(squared_km2, 1e-12))


@kernel
def _free_space(
    distance_km: Floats, rise_m: Floats, sea_fraction: Floats, log_rarity: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Free space and the greatest field; then, at 1 km or more, level free space and slope loss."""
    size = len(distance_km)
    free, maximum, level, slope_db = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for p in range(size):
        free[p] = _free_space_dbuvm(distance_km[p], rise_m[p])
        maximum[p] = free[p] + sea_fraction[p] * sea_enhancement_db(distance_km[p], log_rarity)
    for p in range(size):
        level[p] = _free_space_dbuvm(max(distance_km[p], 1.0), 0.0)
        slope_db[p] = level[p] - _free_space_dbuvm(max(distance_km[p], 1.0), rise_m[p])
    return free, maximum, level, slope_db


@kernel
def _clearance_db(clearance_deg: Floats, frequency_mhz: float) -> Floats:
    """Section 11."""
    root = math.sqrt(frequency_mhz)
    in_curves_db = approximate_edge_loss_db(0.036 * root)
    loss_db = np.empty(len(clearance_deg))
    for p in range(len(loss_db)):
        limited_deg = min(max(clearance_deg[p], 0.55), 40.0)
        loss_db[p] = approximate_edge_loss_db(0.065 * root * limited_deg) - in_curves_db
    return loss_db


def _scatter_over_free_space_db(
    distance_km: Floats, horizons_deg: Floats, frequency_mhz: float, log_rarity: float
) -> Floats:
    """Equations 35 and 36, with the median surface refractivity of 325."""
    log_mhz = math.log10(frequency_mhz)
    frequency_db = 5.0 * log_mhz - 2.5 * (log_mhz - 3.3) ** 2
    at_1_km_dbuvm = 24.4 - frequency_db + 0.15 * 325.0 + 10.1 * log_rarity**0.7
    angle_deg = np.maximum(distance_km * _DEGREES_PER_KM + horizons_deg, 0.0)
    return at_1_km_dbuvm - FREE_SPACE_AT_1_KM_DBUVM - 10.0 * angle_deg


@formula
def _roof_loss_db(depth_m: float, frequency_mhz: float) -> float:
    """Diffraction over clutter that is 27 m off and this much higher than the antenna."""
    nu = 0.0108 * math.sqrt(frequency_mhz * depth_m * math.degrees(atan2(depth_m, 27.0)))
    return approximate_edge_loss_db(math.copysign(nu, depth_m))


@kernel
def _rx_height_db(
    distance_km: Floats,
    h1_m: Floats,
    environment: Integers,
    clutter_m: Floats,
    height_m: float,
    frequency_mhz: float,
) -> Floats:
    """Section 9."""
    per_decade_db = 3.2 + 6.2 * math.log10(frequency_mhz)
    open_db = per_decade_db * math.log10(10.0 / height_m)
    loss_db = np.empty(len(h1_m))
    for p in range(len(loss_db)):
        loss_db[p] = open_db
        if environment[p] >= SUBURBAN:
            distance_m = 1000.0 * distance_km[p]
            seen_m = max((distance_m * clutter_m[p] - 15.0 * h1_m[p]) / (distance_m - 15.0), 1.0)
            decades = log10(0.1 * seen_m)
            if height_m < seen_m:
                own_db = _roof_loss_db(seen_m - height_m, frequency_mhz) - 6.03
            else:
                own_db = open_db + per_decade_db * decades
            loss_db[p] = own_db - per_decade_db * min(decades, 0.0)
        elif environment[p] == WATER and height_m < 10.0:
            near_km = clear_distance_km(frequency_mhz, h1_m[p], height_m)
            far_km = clear_distance_km(frequency_mhz, h1_m[p], 10.0)
            if distance_km[p] < far_km:
                loss_db[p] *= max(log(distance_km[p] / near_km), 0.0) / log(far_km / near_km)
    return loss_db


@kernel
def _tx_clutter_db(clutter_m: Floats, height_m: float, frequency_mhz: float) -> Floats:
    """Section 10."""
    loss_db = np.empty(len(clutter_m))
    for p in range(len(loss_db)):
        own_db = _roof_loss_db(clutter_m[p] - height_m, frequency_mhz)
        loss_db[p] = 0.0 if math.isnan(clutter_m[p]) else own_db
    return loss_db


@kernel
def _extend_below_1_km(
    distance_km: Floats, rise_m: Floats, free_dbuvm: Floats, field_dbuvm: Floats
) -> None:
    """Section 15: from the field at 1 km to free space at 40 m, in the slant range's logarithm."""
    for p in range(len(distance_km)):
        if distance_km[p] <= _FREE_SPACE_UP_TO_KM:
            field_dbuvm[p] = free_dbuvm[p]
        elif distance_km[p] < 1.0:
            near_dbuvm = _free_space_dbuvm(_FREE_SPACE_UP_TO_KM, rise_m[p])
            share = (near_dbuvm - free_dbuvm[p]) / (near_dbuvm - _free_space_dbuvm(1.0, rise_m[p]))
            field_dbuvm[p] = near_dbuvm + share * (field_dbuvm[p] - near_dbuvm)
