"""The loops that run on every pixel: turning a direction, and reading a pattern's tables."""

import math

import numpy as np

from radioshed.arrays import Floats
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import atan2, log10, sin

_RADIAN = math.pi / 180.0
_DEGREE = 180.0 / math.pi


@formula
def _wrapped_deg(angle_deg: float) -> float:
    """The same direction, from -180° to 180°."""
    return angle_deg - 360.0 * np.rint(angle_deg * (1.0 / 360.0))


@formula
def _cell(position: float, size: int) -> tuple[np.uint64, float]:
    """The node before a position, and the fraction of a step after it (NaN for NaN)."""
    held = 0.0 if position < 0.0 else (size - 1.0 if position > size - 1.0 else position)
    index = min(int(held if held > 0.0 else 0.0), size - 2)
    return np.uint64(index), held - index


@formula
def _between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)


@kernel
def tilted(azimuth_deg: Floats, elevation_deg: Floats, tilt_deg: float) -> tuple[Floats, Floats]:
    """Directions in the frame of an antenna that is tilted by `tilt_deg` toward azimuth 0."""
    sin_tilt, cos_tilt = math.sin(tilt_deg * _RADIAN), math.cos(tilt_deg * _RADIAN)
    azimuths_deg, elevations_deg = np.empty(azimuth_deg.size), np.empty(azimuth_deg.size)
    for i in range(azimuth_deg.size):
        half, elevation = _wrapped_deg(azimuth_deg[i]) * (_RADIAN / 2.0), elevation_deg[i] * _RADIAN
        level, up = sin(math.pi / 2.0 - abs(elevation)), sin(elevation)
        ahead = level * sin(math.pi / 2.0 - 2.0 * abs(half))
        right = level * 2.0 * sin(half) * sin(math.pi / 2.0 - abs(half))
        ahead, up = ahead * cos_tilt - up * sin_tilt, ahead * sin_tilt + up * cos_tilt
        missing = 0.0 * ahead  # atan2 may not propagate a NaN
        azimuths_deg[i] = atan2(right, ahead) * _DEGREE + missing
        elevations_deg[i] = atan2(up, math.sqrt(ahead * ahead + right * right)) * _DEGREE + missing
    return azimuths_deg, elevations_deg


@kernel
def joined_cuts_db(
    azimuth_deg: Floats,
    elevation_deg: Floats,
    horizontal_db: Floats,
    vertical_db: Floats,
    deepest_db: float,
) -> Floats:
    """The gain from the tables of `Cuts`."""
    gains_db, one = np.empty(azimuth_deg.size), np.uint64(1)
    columns, rows = horizontal_db.size, vertical_db.shape[0]
    per_azimuth, per_elevation = (columns - 1) / 360.0, (rows - 1) / 180.0
    for i in range(azimuth_deg.size):
        azimuth = _wrapped_deg(azimuth_deg[i])
        column, across = _cell((azimuth + (360.0 if azimuth < 0.0 else 0.0)) * per_azimuth, columns)
        row, up = _cell((elevation_deg[i] + 90.0) * per_elevation, rows)
        front_db = _between(vertical_db[row, 0], vertical_db[row + one, 0], up)
        back_db = _between(vertical_db[row, 1], vertical_db[row + one, 1], up)
        behind = abs(azimuth) * (1.0 / 90.0) - 1.0
        loss_db = _between(horizontal_db[column], horizontal_db[column + one], across)
        loss_db += _between(front_db, back_db, behind if behind > 0.0 else 0.0)
        gains_db[i] = 0.0 if loss_db <= 0.0 else -(deepest_db if loss_db > deepest_db else loss_db)
    return gains_db


@kernel
def round_beam_db(azimuth_deg: Floats, elevation_deg: Floats, table_db: Floats) -> Floats:
    """The gain from a table with even steps in sqrt(sin(half the angle off the axis))."""
    gains_db, one = np.empty(azimuth_deg.size), np.uint64(1)
    for i in range(azimuth_deg.size):
        turn = sin(_wrapped_deg(azimuth_deg[i]) * (_RADIAN / 2.0)) ** 2
        rise = sin(elevation_deg[i] * (_RADIAN / 2.0)) ** 2
        gains_db[i] = math.sqrt(math.sqrt(abs(rise + turn * (1.0 - 2.0 * rise))))  # haversines
    for i in range(azimuth_deg.size):
        node, beyond = _cell(gains_db[i] * (table_db.size - 1), table_db.size)
        gains_db[i] = _between(table_db[node], table_db[node + one], beyond)
    return gains_db


@kernel
def sphere_db(azimuth_deg: Floats, elevation_deg: Floats, fields: Floats) -> Floats:
    """The gain from relative fields at `sphere.nodes_deg`, which are denser near 0°."""
    gains_db, one = np.empty(azimuth_deg.size), np.uint64(1)
    columns, rows = fields.shape
    for i in range(azimuth_deg.size):
        turn, rise = _wrapped_deg(azimuth_deg[i]) * (1.0 / 180.0), elevation_deg[i] * (1.0 / 90.0)
        turn, rise = (
            math.copysign(math.sqrt(abs(turn)), turn),
            math.copysign(math.sqrt(abs(rise)), rise),
        )
        column, across = _cell((turn + 1.0) * 0.5 * (columns - 1), columns)
        row, up = _cell((rise + 1.0) * 0.5 * (rows - 1), rows)
        left = _between(fields[column, row], fields[column, row + one], up)
        right = _between(fields[column + one, row], fields[column + one, row + one], up)
        gains_db[i] = _between(left, right, across)
    for i in range(azimuth_deg.size):  # a separate loop, so that it vectorises
        gains_db[i] = 0.0 if gains_db[i] >= 1.0 else 20.0 * log10(gains_db[i])
    return gains_db
