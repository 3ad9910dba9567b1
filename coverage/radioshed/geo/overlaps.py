"""The exact share of each cell of a lattice that polygons cover."""

from collections.abc import Iterator

import numpy as np
import shapely
import shapely.affinity
from exactextract import exact_extract
from exactextract.feature import Feature, FeatureSource
from exactextract.raster import NumPyRasterSource

from radioshed.arrays import Floats
from radioshed.geo.geodesy import Box
from radioshed.geo.grid import Window

_EDGE_DEG = 0.02  # the edges that clipping makes must keep their course in another CRS
_SNAP_CELLS = 2.0**-24


def polygons_of(shape: shapely.Geometry) -> np.ndarray:
    """The polygons in any geometry, without its lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return parts[shapely.area(parts) > 0.0]


def parts_near(shape: shapely.Geometry, box: Box) -> list[shapely.Geometry]:
    """What lies within a degree of a box, with longitudes counted as the box counts them.

    The rest may be beyond what the CRS of the box can show.
    """
    west, south, east, north = box
    margin_deg = min(1.0, (360.0 - (east - west)) / 2.0)
    parts = []
    for turn_deg in (0.0, 360.0, -360.0):
        around = west - margin_deg - turn_deg, south - 1, east + margin_deg - turn_deg, north + 1
        if (near := shapely.clip_by_rect(shape, *around)).area > 0.0:
            near = shapely.segmentize(near, _EDGE_DEG)
            parts.append(shapely.affinity.translate(near, turn_deg) if turn_deg else near)
    return parts


class _Zone(Feature):
    """Hands a shape to exactextract as WKB, which is several times faster than GeoJSON."""

    def __init__(self, shape: shapely.Geometry) -> None:
        Feature.__init__(self)
        self._wkb = shapely.to_wkb(shape)

    def geometry(self) -> bytes:
        return self._wkb

    def fields(self) -> list[str]:
        return []


class _OneZone(FeatureSource):
    def __init__(self, zone: _Zone) -> None:
        super().__init__()
        self._zone = zone

    def __iter__(self) -> Iterator[_Zone]:
        yield self._zone

    def count(self) -> int:
        return 1

    def srs_wkt(self) -> None:
        return None


def covered_shares(shape: shapely.Geometry, window: Window) -> Floats:
    """For a shape in columns and rows, with the corners of cells at whole numbers."""
    shares = np.zeros(window.shape)
    # From the window's corner, with y rising toward the first row as exactextract expects.
    moved = shapely.transform(shape, lambda xy: (xy - (window.left, window.bottom)) * (1.0, -1.0))
    # On invalid rings, or vertices that nearly coincide, exactextract crashes or fills the memory.
    snapped = shapely.set_precision(shapely.make_valid(moved, method="structure"), _SNAP_CELLS)
    if window.is_empty or not len(polygons := polygons_of(snapped)):
        return shares
    zone = _Zone(shapely.multipolygons(polygons))
    (found,) = exact_extract(NumPyRasterSource(shares), _OneZone(zone), ["cell_id", "coverage"])
    shares.ravel()[found["properties"]["cell_id"]] = found["properties"]["coverage"]
    return np.clip(shares, 0.0, 1.0)
