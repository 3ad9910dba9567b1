"""Where stations may serve beyond the radius at which their map ends."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from radioshed.engine.field import field_dbuvm
from radioshed.engine.site.reach import service_bound_m
from radioshed.engine.station import Station
from radioshed.geo.geodesy import GEOD
from radioshed.geo.overlaps import polygons_of
from radioshed.geo.receivers import Points
from radioshed.job.job import Job
from radioshed.job.points import losses_at
from radioshed.terrain.vector_files import in_the_world

_WITHIN_A_CELL_DB = 10.0  # allowed for the places of a cell that are better than its middle
_CELLS_IN_ALL, _CELLS_OF_A_PART, _MOST_CELLS_ACROSS = 50_000, (100, 1500), 200


def disc_of(station: Station, radius_m: float) -> shapely.Geometry:
    rim = np.column_stack(station.site.rim(radius_m))
    return in_the_world(shapely.make_valid(shapely.Polygon(rim)))


class BeyondTheRadius:
    """Shapes are in degrees."""

    def __init__(self, job: Job, stations: Sequence[Station]) -> None:
        assert job.services is not None
        self._job, self._services = job, job.services
        self._bounds_m = {each: service_bound_m(each, job.services) for each in stations}
        self._rings = shapely.union_all(
            [disc_of(s, bound_m) - disc_of(s, s.radius_m) for s, bound_m in self._bounds_m.items()]
        )

    def whatever_the_terrain(self, shapes: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
        """The part of each shape that a station could serve if nothing stood between them."""
        return [_areas(shape & self._rings) for shape in shapes]

    def on_this_terrain(self, parts: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
        """Of each such part, the cells in whose middle a field comes near the threshold."""
        count = int(np.clip(_CELLS_IN_ALL / len(parts), *_CELLS_OF_A_PART))
        cells = [_cells_over(part, count) for part in parts]
        is_open = self._may_serve(*shapely.bounds(np.concatenate(cells)).T)
        of_each = np.split(is_open, np.cumsum([len(own) for own in cells])[:-1])
        return [
            _areas(part & shapely.union_all(own[is_so]))
            for part, own, is_so in zip(parts, cells, of_each, strict=True)
        ]

    def _may_serve(self, *bounds: np.ndarray) -> np.ndarray:
        west, south, east, north = bounds
        middles = Points((west + east) / 2.0, (south + north) / 2.0)
        half_m = GEOD.inv(west, south, east, north)[2] / 2.0
        asked = []
        for station, bound_m in self._bounds_m.items():
            at, polar = middles.near(station.site, bound_m + half_m.max())
            at = at[polar.distance_m + half_m[at] > station.radius_m]
            prediction = self._job.conditions.prediction(station.model, station.antenna)
            asked.append((station, prediction, at))
        is_open = np.zeros(len(middles), bool)
        for (station, _, at), losses in zip(
            asked, losses_at(self._job, middles, asked), strict=True
        ):
            distance_m = losses.directions.distance_m
            nearest_m = np.maximum(distance_m - half_m[at], station.radius_m)
            nearer_db = 20.0 * np.log10(np.maximum(distance_m / nearest_m, 1.0))
            least_dbuvm = self._services.threshold_dbuvm(station.carrier) - _WITHIN_A_CELL_DB
            is_open[at] |= ~(field_dbuvm(station.radiation, losses) + nearer_db < least_dbuvm)
        return is_open


def _areas(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.MultiPolygon(list(polygons_of(shape)))


def _cells_over(part: shapely.Geometry, count: int) -> np.ndarray:
    west, south, east, north = part.bounds
    side = max(math.sqrt(part.area / count), max(east - west, north - south) / _MOST_CELLS_ACROSS)
    lon, lat = (np.arange(low, high + side, side) for low, high in ((west, east), (south, north)))
    cells = shapely.box(lon[:-1], lat[:-1, None], lon[1:], lat[1:, None]).ravel()
    return cells[shapely.STRtree(cells).query(part, "intersects")]
