"""A user's map of the ground's electrical constants: a raster, or polygons with fields."""

import functools
import threading
from dataclasses import dataclass

import numpy as np
import shapely

from radioshed.arrays import Floats
from radioshed.caches import check_digest
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site, near_longitude
from radioshed.terrain.catalogue import Ranked
from radioshed.terrain.cells import CellLayer, CellSampler, PointLayer
from radioshed.terrain.layers import layers_of
from radioshed.terrain.polygons import read_areas, vector_digest
from radioshed.terrain.sampling import Places

S_PER_M = {"S/m": 1.0, "mS/m": 0.001}
_HIGHEST_S_PER_M = 7.0  # warm sea water has about 6
_PERMITTIVITY_RANGE = (1.0, 100.0)
_lock = threading.Lock()  # a prepared geometry builds its index when first asked


@dataclass(frozen=True)
class GroundRaster:
    """Conductivity alone."""

    files: Ranked
    unit: str

    @property
    def identity(self) -> object:
        return [[file.identity for file in rank] for rank in self.files], self.unit


@dataclass(frozen=True)
class GroundPolygons:
    """Where polygons overlap, the smallest holds. Each process reads the file for itself."""

    path: str
    digest: str
    unit: str
    conductivity_field: str
    permittivity_field: str | None

    @property
    def identity(self) -> object:
        return self.digest, self.unit, self.conductivity_field, self.permittivity_field

    @property
    def constants(self) -> Floats:
        """Permittivity and conductivity in S/m of each polygon, then NaN for none."""
        return _polygons(self)[1]

    def values_at(self, lon: Floats, lat: Floats) -> Floats:
        """The number of the polygon at each point."""
        lon, number = near_longitude(lon, 0.0), np.full(np.shape(lon), np.nan)
        with _lock:
            tree = _polygons(self)[0]
            meeting = tree.query(shapely.box(lon.min(), lat.min(), lon.max(), lat.max()))
            for index in np.sort(meeting):
                west, south, east, north = tree.geometries[index].bounds
                near = np.isnan(number) & (west <= lon) & (lon <= east)
                near &= (south <= lat) & (lat <= north)
                near[near] = shapely.intersects_xy(tree.geometries[index], lon[near], lat[near])
                number[near] = index
        return number


GroundMap = GroundRaster | GroundPolygons


class GroundMapReader:
    def __init__(self, ground: GroundMap, site: Site, radius_m: float, step_m: float) -> None:
        self._ground = ground
        self._cells = CellSampler(
            [PointLayer(ground, step_m)]
            if isinstance(ground, GroundPolygons)
            else [CellLayer(layer, step_m) for layer in layers_of(ground.files)],
            site,
            radius_m,
        )

    def read(self, places: Places) -> tuple[Floats, Floats]:
        """Permittivity, and conductivity in S/m; NaN where the map has none."""
        values = self._cells.values(places)
        if isinstance(self._ground, GroundRaster):
            return np.full(len(values), np.nan), _in_s_per_m(
                values, self._ground.unit, "ground.path"
            )
        number = np.nan_to_num(values, nan=-1.0).astype(np.intp)
        return self._ground.constants[0][number], self._ground.constants[1][number]


def _in_s_per_m(values: Floats, unit: str, origin: str) -> Floats:
    """No ground has a conductivity of 0 or less, so that marks no data."""
    conductivity = np.where(values > 0.0, values * S_PER_M[unit], np.nan)
    if (highest := np.fmax.reduce(conductivity, initial=0.0)) > _HIGHEST_S_PER_M:
        raise InputError(
            f"{origin} has a conductivity of {highest:g} S/m, more than any sea has. "
            'Check ground.conductivity_unit: most maps are in "mS/m".'
        )
    return conductivity


@functools.lru_cache(maxsize=4)
def _polygons(ground: GroundPolygons) -> tuple[shapely.STRtree, Floats]:
    names = [name for name in (ground.conductivity_field, ground.permittivity_field) if name]
    shapes, fields = read_areas(ground.path, names)
    check_digest(ground.path, vector_digest(ground.path), ground.digest)
    conductivity = _in_s_per_m(fields[0], ground.unit, ground.path)
    permittivity = np.where(np.isnan(conductivity) | (len(fields) == 1), np.nan, fields[-1])
    low, high = _PERMITTIVITY_RANGE
    if len(wrong := permittivity[(permittivity < low) | (permittivity > high)]):
        raise InputError(
            f"{ground.path}: {ground.permittivity_field} holds {wrong[0]:g}, but a ground's "
            f"relative permittivity lies from {low:g} to {high:g}. Check the field."
        )
    order = np.argsort(shapely.area(shapes), kind="stable")
    shapely.prepare(shapes)
    constants = np.column_stack([np.array([permittivity, conductivity])[:, order], [np.nan] * 2])
    return shapely.STRtree(shapes[order]), constants
