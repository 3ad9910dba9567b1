"""People in the cells of rasters, each cell's spread evenly over it."""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.geo.geodesy import crs_of, near_longitude, project, transformer, unproject
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.overlaps import covered_shares, parts_near
from radioshed.geo.regridding import add_overlapped
from radioshed.job.people.population import Headcount
from radioshed.notes import Notes
from radioshed.scenario.people_tables import PopulationTable
from radioshed.terrain.rasters import RasterFile, is_remote, open_raster

_BLOCK_CELLS = 512
_MOST_IN_A_CELL = 1e9
_KNOT_SPACING_M = 2000.0  # between knots, projections bend by centimetres
_NAME_SUGGESTS = {"density": r"(^|[\W_])pd[\W_]|dens", "count": r"(^|[\W_])(ppp|counts?)[\W_]"}


@dataclass(frozen=True)
class PopulationRasters:
    rasters: tuple[RasterFile, ...]
    is_density: bool

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(
            part for raster in self.rasters for part in raster.parts if not is_remote(part)
        )

    def people_on(self, grid: Grid) -> Floats:
        people = np.zeros(grid.window.shape)
        step_px = int(np.clip(_KNOT_SPACING_M // grid.resolution_m, 1, PATCH_PX))
        knots = grid.window.in_units_of(step_px)
        lon, lat = grid.lonlat_at(
            *np.meshgrid(
                np.arange(knots.left, knots.right + 2.0) * step_px,
                np.arange(knots.top, knots.bottom + 2.0) * step_px,
            )
        )
        with np.errstate(invalid="ignore"):
            lon = near_longitude(lon, grid.centre_lon)
            for raster in self.rasters:
                for turn_deg in _turns_deg(raster, lon, lat):
                    cells = np.stack(_cells_at(raster, lon + turn_deg, lat))
                    corners = _between_knots(cells, grid.window, step_px)
                    for block in _blocks_around(raster, *cells):
                        counts = _people_per_cell(raster, self.is_density, block)
                        add_overlapped(people, corners, counts, block.top, block.left)
        return people

    def people_within(self, shape: shapely.Geometry, grid: Grid, covered: Floats) -> Floats:
        return self.people_on(grid) * covered

    def people_in(self, shape: shapely.Geometry) -> Headcount:
        people = known_share = 0.0
        for raster in self.rasters:
            for near in parts_near(shape, raster.lonlat_box):
                cells = shapely.transform(
                    near, functools.partial(_cells_at, raster), interleaved=False
                )
                column, row = shapely.get_coordinates(cells).T
                around = _window_around(column, row)
                for block in _blocks_around(raster, column, row):
                    part = around.overlap(block)
                    counts = _people_per_cell(raster, self.is_density, block)[part.slices_in(block)]
                    shares = covered_shares(cells, part)
                    people += float(np.nansum(shares * counts))
                    known_cells = shares.sum(where=~np.isnan(counts))
                    known_share += known_cells / cells.area * near.area / shape.area
        return Headcount(people, min(float(known_share), 1.0))


def open_population_rasters(
    paths: Sequence[str], table: PopulationTable, notes: Notes
) -> PopulationRasters:
    rasters = []
    for path in paths:
        name = Path(path).name
        if name.lower().endswith((".csv", ".tsv", ".xlsx", ".ods", ".shp", "json")):
            raise InputError(f'{path}: is not a raster. For addresses, set kind = "points".')
        raster = open_raster(path, table.crs, "population.crs").with_digest()
        # A file that is cut short, or has an undeclared nodata value, shows it at its end.
        height, width = raster.shape
        _people_per_cell(raster, False, Window(height - 1, width - 1, height, width))
        rasters.append(raster)
        hints = [kind for kind, form in _NAME_SUGGESTS.items() if re.search(form, name.lower())]
        if hints and table.kind not in hints:
            notes.warn(
                "population_kind",
                f'The name {name!r} suggests kind = "{hints[0]}", but it is read as '
                f'"{table.kind}". If that is wrong, so is every number of people.',
            )
    notes.assume(
        f"Population cells hold people per {'km²' if table.kind == 'density' else 'cell'}, spread "
        "evenly over each. Nobody lives in cells without data or below zero, or beyond the files."
    )
    return PopulationRasters(tuple(rasters), table.kind == "density")


def _turns_deg(raster: RasterFile, lon: Floats, lat: Floats) -> list[float]:
    """The whole turns that bring some of the box around these points onto the raster."""
    west, south, east, north = raster.lonlat_box
    is_shown = np.isfinite(lon + lat)
    lon, lat = lon[is_shown], lat[is_shown]
    if not lon.size or lat.min() > north + 0.1 or lat.max() < south - 0.1:
        return []
    turns = [t for t in (0.0, 360.0, -360.0) if west - lon.max() < t + 0.1 < east - lon.min() + 0.2]
    return turns if crs_of(raster.crs).is_geographic else turns[:1]


def _cells_at(raster: RasterFile, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Column and row, with whole numbers at the corners of cells."""
    x, y = project(raster.crs, lon, lat, 0.0)
    if crs_of(raster.crs).is_geographic:
        x = x + 360.0 * np.round((lon - x) / 360.0)
    return ~raster.transform * (x, y)


def _between_knots(knots: Floats, window: Window, step_px: int) -> Floats:
    """Values at the corners of the window's pixels, linear between knots `step_px` apart."""
    for axis, first, last in ((1, window.top, window.bottom), (2, window.left, window.right)):
        at, rest = np.divmod(np.arange(first, last + 1), step_px)
        before, after = (knots.take(at - at[0] + ahead, axis) for ahead in (0, 1))
        knots = before + (after - before) * np.expand_dims(rest / step_px, (0, 3 - axis))
    return np.ascontiguousarray(knots)


def _window_around(column: Floats, row: Floats) -> Window:
    is_shown = np.isfinite(column + row)
    if not is_shown.any():
        return Window(0, 0, 0, 0)
    column, row = column[is_shown], row[is_shown]
    return Window(
        *map(math.floor, (row.min(), column.min())), *map(math.ceil, (row.max(), column.max()))
    )


def _blocks_around(raster: RasterFile, column: Floats, row: Floats) -> list[Window]:
    whole, around = Window(0, 0, *raster.shape), _window_around(column, row)
    return [] if whole.overlap(around).is_empty else list(whole.tiles(_BLOCK_CELLS, around))


@functools.lru_cache(maxsize=16)
def _people_per_cell(raster: RasterFile, is_density: bool, block: Window) -> Floats:
    """NaN where there is no data."""
    values = raster.read(block).astype(float)
    if (impossible := values[np.isfinite(values) & (values > _MOST_IN_A_CELL)]).size:
        raise InputError(
            f"{raster.path}: holds {impossible[0]:.10g}, which is not a number of people. If it "
            "marks missing data, declare it as the file's nodata value."
        )
    if is_density:
        values *= _cell_areas_km2(raster, block)
    return np.where(np.isfinite(values) & (values >= 0.0), values, np.nan)


def _cell_areas_km2(raster: RasterFile, block: Window) -> Floats:
    """On the ellipsoid. In degrees, all cells of a row are alike."""
    is_by_row = crs_of(raster.crs).is_geographic and raster.transform.d == 0.0
    columns = np.arange(block.left, (block.left + 1.0 if is_by_row else block.right) + 1.0)
    corners = np.meshgrid(columns, np.arange(block.top, block.bottom + 1.0))
    x, y = np.asarray(raster.transform * tuple(corners))
    lon, lat = unproject(raster.crs, x, y)
    lat = np.clip(lat, -90.0, 90.0)
    xyz = np.stack(transformer("EPSG:4979", "EPSG:4978").transform(lon, lat, 0.0 * lat), axis=-1)
    with np.errstate(invalid="ignore"):
        spanned = np.cross(xyz[1:, 1:] - xyz[:-1, :-1], xyz[1:, :-1] - xyz[:-1, 1:])
    return np.linalg.norm(spanned, axis=-1) / 2e6
