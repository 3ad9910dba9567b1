"""Bands between contour levels, and simplified copies of the traced layers."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio.features
import shapely
from affine import Affine

from radioshed.geo.geodesy import transformer
from radioshed.geo.grid import Grid, Window
from radioshed.io.codes import NOT_COMPUTED, SERVED
from radioshed.io.geopackage import service_columns, write_layer, write_traced
from radioshed.io.gpkg_reading import stored_layers
from radioshed.io.layers import SIMPLIFIED
from radioshed.io.mosaic_parts import TRACED_PX, MosaicPart
from radioshed.io.mosaics import Mosaic, opened_mosaic
from radioshed.io.pixel_polygons import gathered, trace_class

MOST_BANDS = NOT_COMPUTED - 1
_BAND_COLUMNS = ("from_dbuvm", "to_dbuvm")
_STRAIGHT_PX = 32  # an edge no longer than this stays straight in another projection


def band_codes(field_dbuvm: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    """How many of the rising levels each pixel reaches."""
    codes = np.searchsorted(np.array(levels, float), field_dbuvm, side="right")
    return np.where(np.isnan(field_dbuvm), NOT_COMPUTED, codes).astype(np.uint8)


def _band_values(levels: Sequence[float]) -> dict[int, dict[str, float]]:
    edges = zip(levels, [*levels[1:], math.nan], strict=True)
    return {code: dict(zip(_BAND_COLUMNS, pair, strict=True)) for code, pair in enumerate(edges, 1)}


def write_bands(path: Path, grid: Grid, field_path: Path, levels: Sequence[float]) -> None:
    """The pixels from each level up to the next, exactly."""
    with opened_mosaic(field_path) as field:
        bands = Mosaic(lambda window: band_codes(field.read(window), levels), field.whole)
        batches = (
            (polygons, values)
            for code, values in _band_values(levels).items()
            for polygons in trace_class(bands, code, path.parent)
        )
        write_traced(path, grid, "bands", "Polygon", _BAND_COLUMNS, batches)


@dataclass(frozen=True)
class Generaliser:
    """Adds layers to a GeoPackage. Each is held in memory, to keep its topology."""

    path: Path
    grid: Grid
    simplify_m: float
    smallest_patch_km2: float

    def add_service(
        self, service_path: Path, thresholds_dbuvm: Iterable[float]
    ) -> list[dict[str, Any]]:
        values = {SERVED: service_columns(thresholds_dbuvm)}
        codes = _codes_of(service_path, lambda tile: tile)
        return self._add_polygons(f"service_area{SIMPLIFIED}", codes, values)

    def add_bands(self, field_path: Path, levels: Sequence[float]) -> list[dict[str, Any]]:
        codes = _codes_of(field_path, lambda tile: band_codes(tile, levels))
        return self._add_polygons("bands", codes, _band_values(levels))

    def add_contours(self) -> None:
        lines, rows = stored_layers(self.path)["contours"].whole()
        levels = np.array([row["level_dbuvm"] for row in rows], float)
        least_area = self._smallest_px * self.grid.pixel_size**2
        is_kept = ~shapely.is_closed(lines) | (_enclosed_areas(lines) >= least_area)
        lines, levels = lines[is_kept], levels[is_kept]
        if self.simplify_m and len(lines):  # as one shape, so that no line comes to cross another
            tolerance = self._tolerance_px * self.grid.pixel_size
            lines = shapely.get_parts(shapely.simplify(shapely.multilinestrings(lines), tolerance))
        name, columns = f"contours{SIMPLIFIED}", {"level_dbuvm": levels}
        write_layer(self.path, self.grid, name, "LineString", lines, columns)

    @property
    def _tolerance_px(self) -> float:
        return self.simplify_m / self.grid.resolution_m

    @property
    def _middle(self) -> Window:
        top, left, bottom, right = self.grid.window
        row, column = (top + bottom) // 2, (left + right) // 2
        return Window(row, column, row + 1, column + 1)

    @property
    def _smallest_px(self) -> int:
        pixel_m2 = self.grid.cut(self._middle).pixel_areas_m2().item()
        return math.ceil(1e6 * self.smallest_patch_km2 / pixel_m2)

    def _add_polygons(
        self, name: str, codes: np.ndarray, values: dict[int, dict[str, float]]
    ) -> list[dict[str, Any]]:
        """Returns how the area of each class has changed."""
        exact = found = [_outlines(codes, code) for code in values]
        if (least_px := self._smallest_px) > 1:
            codes = _sieved(codes, len(values), least_px)
            found = [_outlines(codes, code) for code in values]
        if self.simplify_m and any(map(len, found)):
            # Neighbours must share every vertex of a common edge, to be simplified as one.
            noded = shapely.transform(shapely.segmentize(np.concatenate(found), 1.0), np.rint)
            simplified = shapely.coverage_simplify(noded, self._tolerance_px)
            found = np.split(simplified, np.cumsum([len(each) for each in found])[:-1])
        batches = zip(map(self._placed, found), values.values(), strict=True)
        write_traced(self.path, self.grid, name, "Polygon", list(values[1]), batches)
        return [
            {"layer": name, "from_dbuvm": own.get("from_dbuvm")} | self._change(before, after)
            for own, before, after in zip(values.values(), exact, found, strict=True)
        ]

    def _placed(self, in_pixels: Any) -> Any:
        whole = MosaicPart.of(self.grid.window.shape, self.grid.transform)
        return shapely.transform(in_pixels, whole.to_crs)

    def _change(self, exact: np.ndarray, simplified: np.ndarray) -> dict[str, Any]:
        before, after = shapely.MultiPolygon(list(exact)), shapely.MultiPolygon(list(simplified))
        exact_km2, area_km2, common_km2 = map(self._area_km2, (before, after, before & after))
        return {
            "exact_area_km2": round(exact_km2, 4),
            "area_km2": round(area_km2, 4),
            "added_km2": round(max(area_km2 - common_km2, 0.0), 4),
            "removed_km2": round(max(exact_km2 - common_km2, 0.0), 4),
            "exact_vertices": int(shapely.get_num_coordinates(before)),
            "vertices": int(shapely.get_num_coordinates(after)),
        }

    def _area_km2(self, in_pixels: shapely.Geometry) -> float:
        """On the ellipsoid."""
        lon, lat = self.grid.lonlat_at(*np.array([[self._middle.left], [self._middle.top]], float))
        equal_area = f"+proj=laea +lat_0={lat[0]:.0f} +lon_0={lon[0]:.0f} +datum=WGS84"
        move = transformer(self.grid.crs, equal_area).transform
        placed = self._placed(shapely.segmentize(in_pixels, _STRAIGHT_PX))
        return shapely.transform(placed, move, interleaved=False).area / 1e6


def _codes_of(path: Path, classify: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    with opened_mosaic(path) as mosaic:
        whole = mosaic.whole.window
        codes = np.empty(whole.shape, np.uint8)
        for window in whole.tiles(TRACED_PX):
            codes[window.slices_in(whole)] = classify(mosaic.read(window))
    return codes


def _sieved(codes: np.ndarray, levels: int, least_px: int) -> np.ndarray:
    """Without small patches or gaps in the area at or above each level.

    Sieving the bands themselves would swallow the narrow ones, and move the edge of the service.
    """
    sieved, is_computed = np.zeros_like(codes), codes != NOT_COMPUTED
    for code in range(1, levels + 1) if least_px < codes.size else ():
        reached = ((codes >= code) & is_computed).view(np.uint8)
        reached = rasterio.features.sieve(reached, least_px, mask=is_computed) & is_computed
        reached &= rasterio.features.sieve(reached, least_px)  # patches amid uncomputed pixels
        sieved += reached & (sieved == code - 1)
    return sieved


def _outlines(codes: np.ndarray, code: int) -> np.ndarray:
    """In columns and rows."""
    whole = MosaicPart.of(codes.shape, Affine.identity())
    return gathered(trace_class(Mosaic(lambda at: codes[at.slices_in(whole.window)], whole), code))


def _enclosed_areas(lines: np.ndarray) -> np.ndarray:
    """By the shoelace formula; it has a meaning only for closed lines."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    (x, y), is_step = (xy - xy[:1]).T, line[1:] == line[:-1]
    twice = (x[:-1] * y[1:] - x[1:] * y[:-1])[is_step]
    return np.abs(np.bincount(line[1:][is_step], twice, len(lines))) / 2.0
