"""The modes of each path: so many equal hops off the E or the F2 layer."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers, Record, Records
from radioshed.jit.compiled import kernel
from radioshed.models.sky_wave.hops import (
    Layer,
    collision_path_km,
    cos_incidence,
    low_ray,
    muf_mhz,
    piercing_elevation,
    run_to_apex_km,
)
from radioshed.physics.refraction import EARTH_RADIUS_KM

LAYER_NAMES = ("E", "F2")
ORDERS = 4  # of each layer, from the fewest hops that span the path
SHORTEST_HOP_KM = 1.0
_LEAST_ELEVATION = math.radians(1.0)  # a hop a little too long for any ray is still spanned
_FIELDS = ("hops", "ray_mhz", "elevation", "path_km", "glide_km", "fanning_db", "absorption_db")
MODE = np.dtype([(name, "f8") for name in (*_FIELDS, *Layer._fields)], align=True)


class Medium(NamedTuple):
    """What is the same along every path."""

    frequency_mhz: float
    d_height_km: float
    d_crossing_db_m3: float  # of one vertical crossing, over the peak density
    e_height_km: float
    e_half_thickness_km: float
    e_db_per_km: float  # of `collision_path_km`
    e_longest_hop_km: float
    e_greatest_screening_db: float
    f2_half_thickness_km: float  # 0: the share below of the peak's height
    f2_half_thickness_share: float
    f2_db_per_km: float
    f2_longest_hop_km: float


def find_modes(
    medium: Medium, states: Floats, lat: float, lon: float, azimuth_deg: Floats, distance_km: Floats
) -> tuple[Records, Floats, Integers]:
    """Modes as [row, layer, order], each row's MUF, and each path's row.

    The elevation is NaN for a mode that does not arrive.
    """
    if states.size == states.shape[-1]:  # the same everywhere, so only the distance matters
        distance_km, which = np.unique(distance_km, return_inverse=True)
        azimuth_deg = np.zeros(len(distance_km))
    else:
        which = np.arange(len(distance_km))
    modes = np.zeros((len(distance_km), len(LAYER_NAMES), ORDERS), MODE)
    muf = _fill_modes(medium, states, lat, lon, azimuth_deg, distance_km, modes)
    return modes, muf, which


@kernel
def _state_at(
    states: Floats, lat: float, lon: float, azimuth: float, distance_km: float, state: Floats
) -> None:
    """Bilinear in the map, so far along a great circle."""
    arc, start = distance_km / EARTH_RADIUS_KM, math.radians(lat)
    north = math.sin(arc) * math.cos(azimuth)
    up = math.sin(start) * math.cos(arc) + math.cos(start) * north
    outward = math.cos(start) * math.cos(arc) - math.sin(start) * north
    east_deg = lon + math.degrees(math.atan2(math.sin(arc) * math.sin(azimuth), outward))
    rows, columns = states.shape[0] - 1, states.shape[1] - 1
    row = (math.asin(min(max(up, -1.0), 1.0)) / math.pi + 0.5) * rows
    column = (east_deg + 180.0) % 360.0 / 360.0 * columns
    i, k = int(row), int(column)
    above, right = min(i + 1, rows), min(k + 1, columns)
    for n in range(len(state)):
        south = states[i, k, n] + (column - k) * (states[i, right, n] - states[i, k, n])
        upper = states[above, k, n] + (column - k) * (states[above, right, n] - states[above, k, n])
        state[n] = south + (row - i) * (upper - south)


@kernel
def _fill_modes(
    medium: Medium,
    states: Floats,
    lat: float,
    lon: float,
    azimuth_deg: Floats,
    distance_km: Floats,
    modes: Records,
) -> Floats:
    """The ionosphere is read at the middle of each hop, and the weakest reflection decides."""
    frequency_mhz, state, muf = medium.frequency_mhz, np.empty(4), np.zeros(len(distance_km))
    for p in range(len(distance_km)):
        azimuth = math.radians(azimuth_deg[p])
        for number in (1, 0):  # F2 first, as it mostly has the higher MUF
            is_e = number == 0
            longest_km = medium.e_longest_hop_km if is_e else medium.f2_longest_hop_km
            for order in range(ORDERS):
                hops = max(math.ceil(distance_km[p] / longest_km), 1) + order
                hop_km = max(distance_km[p] / hops, SHORTEST_HOP_KM)
                critical_mhz, screen_mhz, f2_km, d_per_m3 = math.inf, 0.0, 0.0, 0.0
                for hop in range(hops):
                    _state_at(states, lat, lon, azimuth, (hop + 0.5) * hop_km, state)
                    fo_e_mhz, fo_f2_mhz, height_km, density_per_m3 = state
                    critical_mhz = min(critical_mhz, fo_e_mhz if is_e else fo_f2_mhz)
                    screen_mhz += fo_e_mhz / hops
                    f2_km += height_km / hops
                    d_per_m3 += density_per_m3 / hops
                screen = Layer(screen_mhz, medium.e_height_km, medium.e_half_thickness_km)
                if is_e:
                    layer = Layer(critical_mhz, screen.peak_km, screen.half_thickness_km)
                else:
                    usual_km = medium.f2_half_thickness_share * f2_km
                    layer = Layer(critical_mhz, f2_km, medium.f2_half_thickness_km or usual_km)
                mode = modes[p, number, order]
                mode.hops, mode.ray_mhz = hops, frequency_mhz
                mode.critical_mhz, mode.peak_km, mode.half_thickness_km = layer
                mode.elevation = low_ray(layer, frequency_mhz, hop_km)
                if math.isnan(mode.elevation) and not is_e and order == 0:
                    # Above its MUF, the lowest mode takes the course of the ray at the MUF.
                    mode.ray_mhz = muf_mhz(layer, hop_km, 0.0)
                    mode.elevation = low_ray(layer, mode.ray_mhz, hop_km)
                    muf[p] = mode.ray_mhz
                elif order == 0 or (mode.elevation >= 0.0 and muf[p] < frequency_mhz):
                    # More hops have a higher MUF only where they avoid a weak spot.
                    muf[p] = muf_mhz(layer, hop_km, muf[p])
                if not is_e:
                    _pass_screen(mode, medium, layer, screen, hop_km)
                if not math.isnan(mode.elevation):
                    mode.elevation = max(mode.elevation, _LEAST_ELEVATION)
                    _add_losses(mode, medium, layer, screen, is_e, d_per_m3, hop_km)
    return muf


@kernel
def _pass_screen(mode: Record, medium: Medium, layer: Layer, screen: Layer, hop_km: float) -> None:
    """An F2 ray too flat to pass the E layer gives way to the one that only just does.

    That one glides along the E layer's peak for the rest of the hop. Such rays fan out: their
    power falls by e over each 2 zm tan φ of glide, down to what leaks through an uneven layer.
    """
    least = piercing_elevation(screen, medium.frequency_mhz)
    if not mode.elevation < least:
        return
    mode.elevation = math.nan
    glide_km = hop_km - 2.0 * run_to_apex_km(layer, mode.ray_mhz, least, 0.0)
    if least < 0.5 * math.pi and glide_km >= 0.0:
        cosine = cos_incidence(least, screen.peak_km)
        scale_km = 2.0 * screen.half_thickness_km * math.sqrt(1.0 - cosine * cosine) / cosine
        fanning_db = mode.hops * 10.0 * math.log10(math.e) * glide_km / scale_km
        mode.elevation, mode.glide_km = least, glide_km
        mode.fanning_db = min(fanning_db, medium.e_greatest_screening_db)


@kernel
def _add_losses(
    mode: Record,
    medium: Medium,
    layer: Layer,
    screen: Layer,
    is_e: bool,
    d_density_per_m3: float,
    hop_km: float,
) -> None:
    frequency_mhz, elevation = medium.frequency_mhz, mode.elevation
    crossing_db = medium.d_crossing_db_m3 * d_density_per_m3
    hop_db = 2.0 * crossing_db / cos_incidence(elevation, medium.d_height_km)
    turning_km = collision_path_km(layer, mode.ray_mhz, elevation, True)
    if is_e:
        hop_db += medium.e_db_per_km * turning_km
    else:
        passing_km = collision_path_km(screen, frequency_mhz, elevation, False)
        hop_db += medium.e_db_per_km * passing_km + medium.f2_db_per_km * turning_km
    # The path's length is that by way of a mirror (Breit and Tuve).
    half_arc = (hop_km - mode.glide_km) / (2.0 * EARTH_RADIUS_KM)
    leg_km = EARTH_RADIUS_KM * math.sin(half_arc) / math.cos(elevation + half_arc)
    mode.path_km = mode.hops * (2.0 * leg_km + mode.glide_km)
    mode.absorption_db = mode.hops * hop_db
