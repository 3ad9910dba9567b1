"""The highest ERP that would pass, toward each azimuth and for the antenna as it is."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.station import Station
from radioshed.studies.compat.tallies import AZIMUTHS_DEG

_LEAST_DB, _MOST_DB = -200.0, 300.0  # of the search
_HALVINGS = 22
# A member's field over the server's: it may move the window, and at 0 the antenna turns to it.
_NEAR_THE_SERVER_DB = np.array([*range(-40, 0, 2), -0.02, 0.02])
_DEEPEST_NULL_DB = -200.0
_SPACING_DEG = 10.0
_ROUNDING_DB = 0.002  # of fields in single precision


class Allowance(NamedTuple):
    """By how much the new station's field may rise at the points of a station or a country."""

    name: str
    azimuth_deg: Floats  # from the new station
    more_db: Floats  # -inf where even its silence fails


class Limit(NamedTuple):
    present_dbw: float
    highest_dbw: float  # -inf if none passes
    limited_by: str | None  # None where the search ended first


def allowed_rise_db(
    passes: Callable[[Floats], Booleans], count: int, passes_now: bool, takeover_db: Floats | None
) -> Floats:
    """The rise at which each point first fails, by bisection; `passes` takes a rise for each.

    A member of the victim's network fails a point only between two powers, since a stronger one
    serves the point itself. So the rises around `takeover_db` are tried first, and the search
    starts from the present power only if the station `passes_now` everywhere.
    """
    low_db, high_db = np.full(count, 0.0 if passes_now else _LEAST_DB), np.full(count, _MOST_DB)
    can_pass = passes(low_db)
    for rise_db in () if takeover_db is None else takeover_db + _NEAR_THE_SERVER_DB[:, None]:
        rise_db = np.fmax(np.fmin(rise_db, high_db), low_db)
        high_db = np.where(passes(rise_db), high_db, rise_db)
    for _ in range(_HALVINGS):
        middle_db = (low_db + high_db) / 2.0
        is_low = passes(middle_db)
        low_db, high_db = np.where(is_low, middle_db, low_db), np.where(is_low, high_db, middle_db)
    return np.where(can_pass, low_db, -np.inf)


def whole_limit(new: Station, allowances: Sequence[Allowance], headroom_db: float) -> Limit:
    """In the direction of maximum, with the pattern unchanged."""
    erp_dbw = _erp_dbw(new)
    limits = [(erp_dbw + each.more_db.min(initial=np.inf), each.name) for each in allowances]
    return _lowest(erp_dbw, erp_dbw + headroom_db, limits)


def limits_by_azimuth(
    new: Station, allowances: Sequence[Allowance], headroom_db: float
) -> list[Limit]:
    """Toward the horizon. A point binds the azimuths on both sides of it, so that a pattern
    which is interpolated between these values passes too.
    """
    ceiling_dbw = _erp_dbw(new) + headroom_db
    allowed_dbw = [_toward_dbw(new, each.azimuth_deg) + each.more_db for each in allowances]
    found = []
    for azimuth_deg, present_dbw in zip(AZIMUTHS_DEG, _toward_dbw(new, AZIMUTHS_DEG), strict=True):
        limits = []
        for each, dbw in zip(allowances, allowed_dbw, strict=True):
            aside_deg = np.abs((each.azimuth_deg - azimuth_deg + 180.0) % 360.0 - 180.0)
            limits.append((dbw[aside_deg < _SPACING_DEG].min(initial=np.inf), each.name))
        found.append(_lowest(float(present_dbw), ceiling_dbw, limits))
    return found


def _lowest(present_dbw: float, ceiling_dbw: float, limits: Sequence[tuple[float, str]]) -> Limit:
    highest_dbw, name = min(limits, default=(np.inf, ""))
    if highest_dbw > ceiling_dbw:
        return Limit(present_dbw, ceiling_dbw, None)
    return Limit(present_dbw, float(np.floor(100.0 * (highest_dbw - _ROUNDING_DB)) / 100.0), name)


def _erp_dbw(station: Station) -> float:
    return float(10.0 * np.log10(station.transmitter.radiated_kw) + 30.0)


def _toward_dbw(station: Station, azimuth_deg: Floats) -> Floats:
    level_deg = np.zeros(len(azimuth_deg))
    gain_db = station.antenna.gain_db(azimuth_deg, level_deg) if station.antenna else level_deg
    return _erp_dbw(station) + np.maximum(gain_db, _DEEPEST_NULL_DB)
