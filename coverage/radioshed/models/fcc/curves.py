"""The curves of 47 CFR 73.333 and 73.699, read as the FCC's own program reads them."""

import functools
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from radioshed.arrays import Floats
from radioshed.data.tables import csv_columns
from radioshed.models.fcc.akima import Surface

Band = Literal["low_vhf", "high_vhf", "uhf"]
BANDS_MHZ: dict[Band, tuple[float, float]] = {
    "low_vhf": (54.0, 108.0),  # with FM
    "high_vhf": (174.0, 216.0),
    "uhf": (470.0, 890.0),
}
LONGEST_KM = {10.0: 500.0, 50.0: 300.0, 90.0: 300.0}  # by the percentage of time
HAAT_RANGE_M = (30.0, 1600.0)
_FREE_SPACE_UP_TO_KM = 1.5
_MEDIAN_UP_TO_KM = 15.0
_FREE_SPACE_DBUVM = 106.92  # of 1 kW ERP at 1 km
_FREE_SPACE_V = 7.014271  # the same as field times distance for 1 W, which the program inverts
_SEARCH_STEP_KM = 0.5


def band_of(frequency_mhz: float) -> Band | None:
    within = (name for name, (low, high) in BANDS_MHZ.items() if low <= frequency_mhz <= high)
    return next(within, None)


@functools.cache
def _surface(band: Band, time_percent: float) -> Surface:
    columns = {name: np.array(values) for name, values in csv_columns("fcc_curves").items()}
    of_band, of_time = columns.pop("band"), columns.pop("time_percent")
    rows = (of_band == list(BANDS_MHZ).index(band)) & (of_time == time_percent)
    distance_km = columns.pop("distance_km")[rows]
    fields_dbuvm = np.column_stack(list(columns.values()))[rows]
    return Surface.through(distance_km, np.array(list(columns), np.float64), fields_dbuvm)


def field_dbuvm(
    band: Band, time_percent: float, distance_km: ArrayLike, haat_m: ArrayLike
) -> Floats:
    """For 1 kW ERP, at 50 % of locations and 10, 50 or 90 % of the time.

    >>> field_dbuvm("low_vhf", 50, 16.09344, 121.92).round(6).tolist()
    64.0
    """
    distance_km, haat_m = np.broadcast_arrays(distance_km, np.clip(haat_m, *HAAT_RANGE_M))
    at = distance_km.astype(np.float64).ravel(), haat_m.astype(np.float64).ravel()
    level_dbuvm = _surface(band, 50.0).at(*at)
    if time_percent != 50.0:
        rare_dbuvm = np.where(at[0] < _MEDIAN_UP_TO_KM, level_dbuvm, _surface(band, 10.0).at(*at))
        level_dbuvm = rare_dbuvm if time_percent == 10.0 else 2.0 * level_dbuvm - rare_dbuvm
    is_near = at[0] < _FREE_SPACE_UP_TO_KM
    level_dbuvm[is_near] = _FREE_SPACE_DBUVM - 20.0 * np.log10(at[0][is_near])
    return level_dbuvm.reshape(distance_km.shape)


def contour_km(
    band: Band, time_percent: float, level_dbuvm: ArrayLike, haat_m: ArrayLike
) -> Floats:
    """Where the field of 1 kW ERP first falls to a level; infinite if beyond the curves' end.

    >>> round(float(contour_km("low_vhf", 50, 28.0, 150.0)), 2)
    86.29
    """
    level_dbuvm, haat_m = np.broadcast_arrays(np.asarray(level_dbuvm, np.float64), haat_m)
    end_km = LONGEST_KM[time_percent] + _SEARCH_STEP_KM / 2.0
    steps_km = np.arange(_FREE_SPACE_UP_TO_KM, end_km, _SEARCH_STEP_KM)
    heights_m, row = np.unique(haat_m.ravel(), return_inverse=True)
    excess_db = field_dbuvm(band, time_percent, steps_km, heights_m[:, None])[row]
    excess_db -= level_dbuvm.reshape(-1, 1)
    is_below, each = excess_db < 0.0, np.arange(len(row))
    after = np.maximum(is_below.argmax(axis=1), 1)
    inside_db, outside_db = excess_db[each, after - 1], excess_db[each, after]
    found_km = steps_km[after - 1] + _SEARCH_STEP_KM * inside_db / (inside_db - outside_db)
    free_km = _FREE_SPACE_V * 1000.0**1.5 * 10.0 ** (-level_dbuvm.ravel() / 20.0)
    found_km = np.where(is_below[:, 0], np.minimum(free_km, _FREE_SPACE_UP_TO_KM), found_km)
    return np.where(is_below.any(axis=1), found_km, np.inf).reshape(level_dbuvm.shape)
