"""People at address points."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats, Integers
from radioshed.caches import file_hash
from radioshed.errors import InputError
from radioshed.geo.geodesy import near_longitude
from radioshed.geo.grid import Grid, Window
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.reading import read_table
from radioshed.job.people.population import Headcount
from radioshed.notes import Notes
from radioshed.scenario.people_tables import PopulationTable

# Far from its zone, a transverse Mercator folds other places onto the map.
_ROUND_TRIP_DEG = 1e-3


class _Points(NamedTuple):
    lon: Floats
    lat: Floats
    people: Floats
    files: tuple[str, ...]
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class Addresses:
    paths: tuple[str, ...]
    digests: tuple[str, ...]
    weight_field: str | None
    crs: str | None

    @property
    def files(self) -> tuple[str, ...]:
        return _read(self).files

    def people_on(self, grid: Grid) -> Floats:
        return self._count(grid, None)

    def people_within(self, shape: shapely.Geometry, grid: Grid, covered: Floats) -> Floats:
        return self._count(grid, shape)

    def people_in(self, shape: shapely.Geometry) -> Headcount:
        points = _read(self)
        _, south, _, north = shape.bounds
        near = np.arange(*np.searchsorted(points.lat, [south - 1e-6, north + 1e-6]))
        inside = near[self._are_inside(shape, near)]
        return Headcount(float(points.people[inside].sum()), float(len(inside) > 0))

    def _count(self, grid: Grid, shape: shapely.Geometry | None) -> Floats:
        window = grid.window
        numbers, rows, columns = _by_row(self, grid.cut(Window(0, 0, 0, 0)))
        at = np.arange(*np.searchsorted(rows, [window.top, window.bottom]))
        at = at[(columns[at] >= window.left) & (columns[at] < window.right)]
        if shape is not None:
            at = at[self._are_inside(shape, numbers[at])]
        people = np.zeros(window.shape)
        pixels = rows[at] - window.top, columns[at] - window.left
        np.add.at(people, pixels, _read(self).people[numbers[at]])
        return people

    def _are_inside(self, shape: shapely.Geometry, numbers: Integers) -> np.ndarray:
        """A point on a border is moved by a hair, so that it counts on one side only."""
        points, (west, _, east, _) = _read(self), shape.bounds
        lon = near_longitude(points.lon[numbers], (west + east) / 2.0)
        own = shapely.from_wkb(shape.wkb)  # a prepared geometry cannot be shared by threads
        shapely.prepare(own)
        return shapely.contains_xy(own, lon + 1e-10, points.lat[numbers] + 1.7e-10)


def open_addresses(paths: Sequence[str], table: PopulationTable, notes: Notes) -> Addresses:
    addresses = Addresses(tuple(paths), tuple(map(file_hash, paths)), table.weight_field, table.crs)
    notes.assume(*_read(addresses).assumptions)
    if table.weight_field is None:
        notes.assume("Each address counts as one person: population.weight_field is not set.")
    return addresses


@functools.lru_cache(maxsize=2)
def _read(addresses: Addresses) -> _Points:
    """From south to north."""
    parts, files, assumptions = [], [], []
    for path in addresses.paths:
        table = read_table(path, is_known=lambda header: header == addresses.weight_field)
        positions = read_positions(table, crs=addresses.crs)
        lon, lat = positions.checked()
        people = np.ones_like(lon)
        if addresses.weight_field is not None:
            weights = read_numbers(table, table.column(addresses.weight_field))
            people = weights.values
            cause = f"{addresses.weight_field} is blank or negative. Give a number from 0 up."
            if faults := dict.fromkeys(np.flatnonzero(~(people >= 0.0)).tolist(), cause):
                raise InputError(table.explain(faults | weights.faults))
            assumptions += weights.assumptions
        parts.append([lon, lat, people])
        files += table.files
        assumptions += [*table.assumptions, *positions.assumptions]
    joined = np.concatenate(parts, axis=1)
    lon, lat, people = joined[:, np.argsort(joined[1], kind="stable")]
    return _Points(lon, lat, people, tuple(files), tuple(assumptions))


@functools.lru_cache(maxsize=2)
def _by_row(addresses: Addresses, grid: Grid) -> tuple[Integers, Integers, Integers]:
    """The number, row and column of each point that the grid's CRS can show, sorted by row."""
    points = _read(addresses)
    column, row = grid.pixel_at(points.lon, points.lat)
    shown = np.flatnonzero(np.abs(grid.lonlat_at(column, row)[1] - points.lat) < _ROUND_TRIP_DEG)
    rows, columns = np.floor([row[shown], column[shown]]).astype(np.int64)
    order = np.argsort(rows, kind="stable")
    return shown[order], rows[order], columns[order]
