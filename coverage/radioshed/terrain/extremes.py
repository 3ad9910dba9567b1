"""Missing terrain taken at the extreme that lets a wave through best."""

import functools
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.geo.geodesy import Site
from radioshed.geo.mesh import Mesh, build_mesh
from radioshed.jit.compiled import kernel
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.ground import WAS_MISSING, GroundSamples
from radioshed.terrain.relief import height_bounds_m
from radioshed.terrain.sampling import Places
from radioshed.terrain.water import CELLS_PER_DEGREE, LAKE_SHORE, SEA, classes_at

_KNOT_SPACING_M = 25_000.0  # the tables that it reads are coarse
_SQUARE_DEG = 5  # stations whose reach spans the same squares share a table


class _Table(NamedTuple):
    """On the cells of the map of water."""

    west: float
    north: float
    lowest_m: Floats
    flags: Integers


def lower_the_missing(
    site: Site, radius_m: float, places: Places, samples: GroundSamples, is_all_water: bool
) -> Booleans:
    """Give the missing samples the lowest ground, and water wherever there may be any.

    Returns those that remain unknown: all but the open sea.
    """
    mesh, table = _mesh_of(site, radius_m)
    more_flags = np.uint8(IS_SEA * is_all_water)
    return _lower(*places.through(mesh), table, more_flags, samples.height_m, samples.flags)


@kernel
def _lower(
    lon: Floats, lat: Floats, table: _Table, more: np.uint8, height_m: Floats, flags: Integers
) -> Booleans:
    is_unknown, (rows, columns) = np.zeros(len(lon), np.bool_), table.flags.shape
    for i in range(len(lon)):
        if np.isnan(height_m[i]):
            row = np.uint32(min(max((table.north - lat[i]) * CELLS_PER_DEGREE, 0), rows - 1))
            column = np.uint32(min(max((lon[i] - table.west) * CELLS_PER_DEGREE, 0), columns - 1))
            height_m[i], is_unknown[i] = (
                table.lowest_m[row, column],
                table.flags[row, column] & WAS_MISSING,
            )
            flags[i] |= table.flags[row, column] | more
    return is_unknown


@functools.lru_cache(maxsize=16)
def _table(west: int, south: int, east: int, north: int) -> _Table:
    lon, lat = np.meshgrid(
        west + (np.arange((east - west) * CELLS_PER_DEGREE) + 0.5) / CELLS_PER_DEGREE,
        north - (np.arange((north - south) * CELLS_PER_DEGREE) + 0.5) / CELLS_PER_DEGREE,
    )
    (lowest_m, highest_m), classes = height_bounds_m(lon, lat), classes_at(lon, lat)
    is_unknown = (highest_m > 0.0) | (classes != SEA)
    flags = IS_SEA * (classes >= LAKE_SHORE) + WAS_MISSING * is_unknown
    return _Table(float(west), float(north), lowest_m, flags.astype(np.uint8))


def highest_ground_m(site: Site, azimuth_deg: Floats, distance_m: Floats) -> Floats:
    return height_bounds_m(*site.along(azimuth_deg, distance_m))[1]


@functools.lru_cache(maxsize=16)
def _mesh_of(site: Site, radius_m: float) -> tuple[Mesh, _Table]:
    """From the station's plane to degrees, with longitudes that do not jump; and its table."""

    def degrees(east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
        lon, lat = site.from_plane(east_m, north_m)
        return site.lon + (lon - site.lon + 180.0) % 360.0 - 180.0, lat

    mesh = build_mesh(degrees, (-radius_m, -radius_m, radius_m, radius_m), _KNOT_SPACING_M)
    least = np.floor(np.nanmin(mesh.knots, (0, 1)) / _SQUARE_DEG)
    most = np.ceil(np.nanmax(mesh.knots, (0, 1)) / _SQUARE_DEG)
    return mesh, _table(*(_SQUARE_DEG * int(each) for each in (*least, *most)))
