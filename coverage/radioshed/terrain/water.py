"""A coarse map of the seas and large lakes, which settles what heights leave in doubt.

It is made from Natural Earth by `workflows/make_water_map.py`.
"""

import functools

import numpy as np
import rasterio

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.data.tables import DATA_FOLDER
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Window
from radioshed.terrain.cleaning import level_patches
from radioshed.terrain.layers import Lattice

MAP = DATA_FOLDER / "water.tif"
CELLS_PER_DEGREE = 40
# A shore may be land or water. Land that is near the sea has it within about 20 km.
FAR_INLAND, NEAR_SEA, LAKE_SHORE, SEA_SHORE, LAKE, SEA = range(6)
_TILE = 512  # cells, as in the file
HIGHEST_TIDE_M = 4.0  # how far from 0 a level sea may lie
_NOISE_M = -8.0, 1.5  # heights that the open sea may have
_ISLAND_M = 10.0  # over a lake
_LEVEL_M, _LEVEL_FROM_CELL_M = 0.15, 20.0  # in finer cells, a field is as level as that


@functools.lru_cache(maxsize=64)
def _tile(row: int, column: int) -> Integers:
    with rasterio.open(MAP) as raster:
        window = (row * _TILE, (row + 1) * _TILE), (column * _TILE, (column + 1) * _TILE)
        return raster.read(1, window=window)


def classes_at(lon: Floats, lat: Floats) -> Integers:
    lon, lat = (
        np.nan_to_num(lon, posinf=0.0, neginf=0.0),
        np.nan_to_num(lat, posinf=0.0, neginf=0.0),
    )
    row = np.clip((90.0 - lat) * CELLS_PER_DEGREE, 0, 180 * CELLS_PER_DEGREE - 1).astype(int)
    column = np.floor((lon + 180.0) * CELLS_PER_DEGREE).astype(int) % (360 * CELLS_PER_DEGREE)
    tiles, found = row // _TILE * _TILE + column // _TILE, np.zeros(np.shape(lon), np.uint8)
    for number in np.flatnonzero(np.bincount(tiles.ravel())).tolist():
        is_own = tiles == number
        found[is_own] = _tile(*divmod(number, _TILE))[row[is_own] % _TILE, column[is_own] % _TILE]
    return found


def classes_over(lattice: Lattice, window: Window) -> set[int]:
    """Those that a window meets, from a look about every kilometre."""
    stride = max(int(1000.0 / lattice.cell_m), 1)
    row = np.append(np.arange(window.top, window.bottom, stride), window.bottom)
    column = np.append(np.arange(window.left, window.right, stride), window.right)
    places = lattice.lonlat_of(*np.meshgrid(column.astype(float), row.astype(float)))
    return set(np.flatnonzero(np.bincount(classes_at(*places).ravel())).tolist())


@functools.lru_cache(maxsize=4096)
def _has_lake_around(south: int, west: int, rows: int, columns: int) -> bool:
    def by_tile(start_deg: int, stop_deg: int) -> list[tuple[int, Integers]]:
        cells = np.arange(start_deg * CELLS_PER_DEGREE, stop_deg * CELLS_PER_DEGREE)
        tile, within = np.divmod(cells % (360 * CELLS_PER_DEGREE), _TILE)
        return [(number, within[tile == number]) for number in np.unique(tile).tolist()]

    lowest, highest = max(south - rows, -60), min(south + rows, 80) + 1  # there are none beyond
    across = by_tile(180 + west - columns, 181 + west + columns)
    return any(
        (_tile(row, column)[own_rows][:, own_columns] == LAKE).any()
        for row, own_rows in by_tile(90 - highest, 90 - lowest)
        for column, own_columns in across
    )


def may_have_a_lake(site: Site, radius_m: float) -> bool:
    """Errs toward yes, by up to a degree."""
    rows = int(radius_m / 110_000.0) + 1
    shrinking = np.cos(np.radians(min(abs(site.lat) + rows, 80.0)))
    columns = min(int(radius_m / 110_000.0 / shrinking) + 1, 180)
    return _has_lake_around(int(site.lat // 1), int(site.lon // 1), rows, columns)


def mapped_water(
    lattice: Lattice, window: Window, height_m: Floats, counts_lakes: bool
) -> tuple[Booleans, Booleans]:
    """The cells of the sea, and of large lakes, on which the map and the heights agree.

    By a shore only level cells count, so polders and low islands stay land.
    """
    is_sea, is_lake = np.zeros((2, *height_m.shape), bool)
    met = classes_over(lattice, window)
    has_sea, has_lake = met & {SEA, SEA_SHORE}, counts_lakes and met & {LAKE, LAKE_SHORE}
    if not (has_sea or has_lake):
        return is_sea, is_lake
    is_noise = (_NOISE_M[0] <= height_m) & (height_m <= _NOISE_M[1])
    is_asked = ~np.isnan(height_m) if has_lake else (np.abs(height_m) <= HIGHEST_TIDE_M) | is_noise
    row, column = np.argwhere(is_asked).T.astype(float)
    classes = np.zeros(height_m.shape, np.uint8)
    classes[is_asked] = classes_at(*lattice.lonlat_of(column + window.left, row + window.top))
    is_level = level_patches(height_m, _LEVEL_M * (lattice.cell_m >= _LEVEL_FROM_CELL_M))
    is_tide = is_level & (np.abs(height_m) <= HIGHEST_TIDE_M)
    is_sea = (classes == SEA) & (is_noise | is_tide) | (classes == SEA_SHORE) & is_tide
    is_open, is_by_shore = classes == LAKE, (classes == LAKE_SHORE) & is_level
    if has_lake and (is_open.any() or is_by_shore.any()):
        level_m = np.median(height_m[is_open]) if is_open.any() else height_m[is_by_shore].min()
        over_m = height_m - level_m
        is_lake = is_open & (over_m <= _ISLAND_M) | is_by_shore & (np.abs(over_m) <= _NOISE_M[1])
    return is_sea, is_lake
