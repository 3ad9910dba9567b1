"""The field that the curves give for 1 kW, at any height, distance, frequency and time."""

import functools
import math
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.data.tables import csv_columns
from radioshed.jit.compiled import formula, kernel
from radioshed.jit.elementary import LN_10, atan2, exp, log, log10, power
from radioshed.physics.bullington import approximate_edge_loss_db
from radioshed.physics.normal import normal_deviate

Ground: TypeAlias = Literal["land", "cold_sea", "warm_sea"]

FREE_SPACE_AT_1_KM_DBUVM = 106.9
LEAST_SEA_HEIGHT_M = 1.0  # section 4.2 ends here, but a mixed path's h1 may be any lower
_HEIGHTS_M = (10.0, 20.0, 37.5, 75.0, 150.0, 300.0, 600.0, 1200.0)
_LOG_HEIGHTS = tuple(map(math.log, _HEIGHTS_M))
_NU_PER_DEGREE = {100: 1.35, 600: 3.31, 2000: 6.0}  # of equation 12b, by nominal frequency


class _Places(NamedTuple):
    """Where paths fall among the tabulated values: the one below, and the share of the next."""

    distance_km: Floats
    h1_m: Floats
    row: Integers
    onward: Floats
    column: Integers
    upward: Floats


def deviate(percent: float) -> float:
    """The inverse normal of section 16."""
    return normal_deviate(percent / 100.0, 2.515517)


@formula
def sea_enhancement_db(distance_km: float, log_rarity: float) -> float:
    """Equation 3; `log_rarity` is log10(50 / time percentage)."""
    return 2.38 * (1.0 - exp(distance_km * (-1.0 / 8.94))) * log_rarity


@formula
def _sea_maximum_dbuvm(distance_km: float, log_rarity: float) -> float:
    enhancement_db = sea_enhancement_db(distance_km, log_rarity)
    return FREE_SPACE_AT_1_KM_DBUVM - 20.0 * log10(distance_km) + enhancement_db


@formula
def clear_distance_km(frequency_mhz: float, h1_m: float, h2_m: float) -> float:
    """How far a smooth earth leaves 0.6 of the first Fresnel zone free (equation 41)."""
    height_m = max(h1_m, 0.0)
    fresnel_km = 0.0000389 * frequency_mhz * height_m * h2_m
    horizon_km = 4.1 * (math.sqrt(height_m) + math.sqrt(h2_m))
    return max(fresnel_km * horizon_km / (fresnel_km + horizon_km), 0.001)


class Curves(NamedTuple):
    """The curves for one frequency, time percentage and kind of sea."""

    frequency_mhz: float
    time_percent: float
    sea: Ground

    def field_dbuvm(
        self, distance_km: Floats, h1_m: Floats, sea_fraction: Floats, maximum_dbuvm: Floats
    ) -> Floats:
        """Steps 6 to 11 of Annex 6, for paths from 1 to 1000 km."""
        field_dbuvm = self._interpolated("land", _locate(distance_km, h1_m), maximum_dbuvm)
        wet = np.flatnonzero(sea_fraction > 0.0)
        if len(wet):
            sea_h1_m = np.maximum(h1_m[wet], LEAST_SEA_HEIGHT_M)
            sea_dbuvm = self._over_sea(distance_km[wet], sea_h1_m, maximum_dbuvm[wet])
            field_dbuvm[wet] = mixed_dbuvm(field_dbuvm[wet], sea_dbuvm, sea_fraction[wet])
        return field_dbuvm

    def _over_sea(self, distance_km: Floats, h1_m: Floats, maximum_dbuvm: Floats) -> Floats:
        if self.frequency_mhz >= 100.0:
            return self._interpolated(self.sea, _locate(distance_km, h1_m), maximum_dbuvm)
        read_km = np.maximum(distance_km, _clear_at_600_mhz_km(h1_m))
        read_dbuvm = self._interpolated(self.sea, _locate(read_km, h1_m), maximum_dbuvm)
        conditions = self.frequency_mhz, self._log_rarity
        return _short_sea_dbuvm(distance_km, h1_m, read_km, read_dbuvm, *conditions)

    @property
    def _log_rarity(self) -> float:
        return math.log10(50.0 / self.time_percent)

    def _interpolated(self, ground: Ground, places: _Places, maximum_dbuvm: Floats) -> Floats:
        """In frequency (equation 14) and time (equation 16)."""
        nominal_mhz = (100, 600) if self.frequency_mhz < 600.0 else (600, 2000)
        nominal_percent = (1, 10) if self.time_percent < 10.0 else (10, 50)
        field_dbuvm = np.zeros(len(maximum_dbuvm))
        for percent, time_weight in _weights(deviate, self.time_percent, nominal_percent):
            at_time_dbuvm = np.zeros(len(maximum_dbuvm))
            for mhz, weight in _weights(math.log, self.frequency_mhz, nominal_mhz):
                at_time_dbuvm += weight * self._nominal(ground, mhz, percent, places, maximum_dbuvm)
            if self.frequency_mhz > 2000.0:
                at_time_dbuvm = np.minimum(at_time_dbuvm, maximum_dbuvm)
            field_dbuvm += time_weight * at_time_dbuvm
        return field_dbuvm

    def _nominal(
        self, ground: Ground, mhz: int, percent: int, places: _Places, maximum_dbuvm: Floats
    ) -> Floats:
        figure = _figure("sea" if ground != "land" and percent == 50 else ground, mhz, percent)
        field_dbuvm = _read_dbuvm(figure, places, maximum_dbuvm, _NU_PER_DEGREE[mhz])
        if ground != "land" and (places.h1_m < 10.0).any():
            edge = _locate(np.array([max(clear_distance_km(mhz, 20.0, 10.0), 1.0)]), np.ones(1))
            around = figure[edge.row[0] : edge.row[0] + 2, :2]
            at_10_m, at_20_m = around[0] + edge.onward[0] * (around[1] - around[0])
            conditions = float(mhz), self._log_rarity, at_10_m, at_20_m
            _lower_over_sea(figure, places, maximum_dbuvm, *conditions, field_dbuvm)
        return field_dbuvm


def _weights(
    scale: Callable[[float], float], value: float, nominal: tuple[int, int]
) -> list[tuple[int, float]]:
    """The nominal values that take part in an interpolation that is linear on this scale."""
    low, high = nominal
    share = (scale(value) - scale(low)) / (scale(high) - scale(low))
    return [(each, weight) for each, weight in ((low, 1.0 - share), (high, share)) if weight]


@functools.cache
def _figure(ground: str, mhz: int, percent: int) -> Floats:
    """One figure's fields, as [distance, height]."""
    table = csv_columns("p1546_curves")
    return np.column_stack([table[f"{ground}/{mhz}/{percent}/{h1_m:g}"] for h1_m in _HEIGHTS_M])


@functools.cache
def _distances() -> tuple[Floats, Integers]:
    """The logarithms of the tabulated distances, and the row that each whole kilometre is in."""
    nominal_km = np.array(csv_columns("p1546_curves")["distance_km"])
    rows = np.searchsorted(nominal_km, np.arange(nominal_km[-1] + 1.0), side="right") - 1
    return np.log(nominal_km), np.clip(rows, 0, len(nominal_km) - 2)


def _locate(distance_km: Floats, h1_m: Floats) -> _Places:
    return _Places(distance_km, h1_m, *_find_places(distance_km, h1_m, *_distances()))


@kernel
def _find_places(
    distance_km: Floats, h1_m: Floats, log_nominal_km: Floats, rows: Integers
) -> tuple[Integers, Floats, Integers, Floats]:
    size = len(h1_m)
    row, onward = np.empty(size, np.int64), np.empty(size)
    column, upward = np.empty(size, np.int64), np.empty(size)
    for p in range(size):
        onward[p], upward[p] = log(distance_km[p]), log(max(h1_m[p], LEAST_SEA_HEIGHT_M))
    for p in range(size):
        r, c = rows[max(min(int(distance_km[p]), len(rows) - 1), 0)], 0
        for k in range(1, len(_HEIGHTS_M) - 1):
            c += h1_m[p] >= _HEIGHTS_M[k]
        row[p], column[p] = r, c
        onward[p] = (onward[p] - log_nominal_km[r]) / (log_nominal_km[r + 1] - log_nominal_km[r])
        upward[p] = (upward[p] - _LOG_HEIGHTS[c]) / (_LOG_HEIGHTS[c + 1] - _LOG_HEIGHTS[c])
    return row, onward, column, upward


@formula
def _between_rows(figure: Floats, row: int, column: int, onward: float) -> float:
    """Equation 13."""
    return figure[row, column] + onward * (figure[row + 1, column] - figure[row, column])


@formula
def _sunken_db(h1_m: float, nu_per_degree: float) -> float:
    """The correction for an antenna below the mean terrain (equation 12, section 4.3 b)."""
    return 6.03 - approximate_edge_loss_db(nu_per_degree * math.degrees(atan2(-h1_m, 9000.0)))


@kernel
def _read_dbuvm(
    figure: Floats, places: _Places, maximum_dbuvm: Floats, nu_per_degree: float
) -> Floats:
    """Equation 8, and under 10 m the equations for land, 9 and 12."""
    _, h1_m, row, onward, column, upward = places
    field_dbuvm = np.empty(len(h1_m))
    at_minus_10_m_db = _sunken_db(-10.0, nu_per_degree)
    for p in range(len(h1_m)):
        below = _between_rows(figure, row[p], column[p], onward[p])
        above = _between_rows(figure, row[p], column[p] + 1, onward[p])
        at_zero = below + 0.5 * (below - above + at_minus_10_m_db)
        if h1_m[p] >= 10.0:
            field_dbuvm[p] = min(below + upward[p] * (above - below), maximum_dbuvm[p])
        elif h1_m[p] >= 0.0:
            field_dbuvm[p] = at_zero + 0.1 * h1_m[p] * (below - at_zero)
        else:
            field_dbuvm[p] = at_zero + _sunken_db(h1_m[p], nu_per_degree)
    return field_dbuvm


@kernel
def _lower_over_sea(
    figure: Floats,
    places: _Places,
    maximum_dbuvm: Floats,
    nominal_mhz: float,
    log_rarity: float,
    edge_at_10_m_dbuvm: float,
    edge_at_20_m_dbuvm: float,
    field_dbuvm: Floats,
) -> None:
    """Turn equation 9's field into the sea's where h1 is under 10 m (equations 10 and 11)."""
    distance_km, h1_m, row, onward, _, upward = places
    edge_km = clear_distance_km(nominal_mhz, 20.0, 10.0)
    for p in range(len(h1_m)):
        if h1_m[p] >= 10.0:
            continue
        clear_km = clear_distance_km(nominal_mhz, h1_m[p], 10.0)
        if distance_km[p] <= clear_km:
            field_dbuvm[p] = maximum_dbuvm[p]
        elif distance_km[p] < edge_km:
            near = _sea_maximum_dbuvm(clear_km, log_rarity)
            far = edge_at_10_m_dbuvm + upward[p] * (edge_at_20_m_dbuvm - edge_at_10_m_dbuvm)
            share = log(distance_km[p] / clear_km) / log(edge_km / clear_km)
            field_dbuvm[p] = near + share * (far - near)
        else:
            at_10_m = _between_rows(figure, row[p], 0, onward[p])
            at_20_m = _between_rows(figure, row[p], 1, onward[p])
            # The reference software divides by ln 2 here, where the text means log10 2.
            extrapolated = at_10_m + upward[p] / LN_10 * (at_20_m - at_10_m)
            field_dbuvm[p] += edge_km / distance_km[p] * (extrapolated - field_dbuvm[p])


@kernel
def _clear_at_600_mhz_km(h1_m: Floats) -> Floats:
    clear_km = np.empty(len(h1_m))
    for p in range(len(h1_m)):
        clear_km[p] = clear_distance_km(600.0, h1_m[p], 10.0)
    return clear_km


@kernel
def _short_sea_dbuvm(
    distance_km: Floats,
    h1_m: Floats,
    read_km: Floats,
    field_dbuvm: Floats,
    frequency_mhz: float,
    log_rarity: float,
) -> Floats:
    """Equation 15: below 100 MHz, from the field at `read_km` back to a shorter path's."""
    for p in range(len(h1_m)):
        if distance_km[p] < read_km[p]:
            clear_km = min(clear_distance_km(frequency_mhz, h1_m[p], 10.0), distance_km[p])
            near = _sea_maximum_dbuvm(clear_km, log_rarity)
            share = log(distance_km[p] / clear_km) / log(read_km[p] / clear_km)
            field_dbuvm[p] = near + share * (field_dbuvm[p] - near)
    return field_dbuvm


@kernel
def mixed_dbuvm(land_dbuvm: Floats, sea_dbuvm: Floats, sea_fraction: Floats) -> Floats:
    """Section 8."""
    field_dbuvm = np.empty(len(land_dbuvm))
    for p in range(len(field_dbuvm)):
        excess_db = sea_dbuvm[p] - land_dbuvm[p]
        basic_share = 1.0 - power(1.0 - sea_fraction[p], 2.0 / 3.0)
        share = power(max(basic_share, 0.0), max(1.0, 1.0 + excess_db / 40.0))
        field_dbuvm[p] = land_dbuvm[p] + share * excess_db
    return field_dbuvm
