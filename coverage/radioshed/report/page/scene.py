"""A map's files opened and placed in one frame: what the page and the picture both draw."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import rasterio
from PIL import Image

from radioshed.arrays import Floats
from radioshed.geo.grid import Window
from radioshed.io.geotiff import GDAL_CACHE_BYTES
from radioshed.report.page.content import Map, Raster
from radioshed.report.page.frame import Frame
from radioshed.report.page.relief import shaded_relief
from radioshed.report.page.shapes import placed, positions_of
from radioshed.report.palettes import NO_SIGNAL, NO_SIGNAL_FROM_DB, Palette, Swatch, palette_of

MOST_CELLS = 4_000_000  # of the raster that shows first
_VIEW_MARGIN, _LEAST_MARGIN_PX = 0.1, 16
NOT_SERVED = palette_of("service_area").swatches[0]


class Band(NamedTuple):
    values: Floats  # NaN for no data; spans the frame
    unit: str


class Scene:
    def __init__(self, map: Map, frame: Frame) -> None:
        self.map, self.frame = map, frame
        self.vectors = [placed(layer, frame) for layer in map.vectors]
        self.first_step = self.step_for(MOST_CELLS)
        self._first: dict[tuple[Path, int], Band] = {}

    @classmethod
    def of(cls, map: Map | None) -> Self | None:
        """None if there is nothing to draw."""
        if map is None:
            return None
        if map.rasters:
            with rasterio.open(map.rasters[0].path) as raster:
                frame = Frame(raster.crs.to_wkt(), raster.transform, raster.shape)
            return cls(map, frame)
        lonlat = np.concatenate([np.empty((2, 0)), *(positions_of(v) for v in map.vectors)], axis=1)
        lonlat = lonlat[:, np.isfinite(lonlat).all(axis=0)]
        return cls(map, Frame.around(*lonlat)) if lonlat.size else None

    @cached_property
    def relief(self) -> Image.Image | None:
        return shaded_relief(self.frame, self.map.terrain)

    @cached_property
    def view(self) -> Window:
        """The part of the frame that shows at the start."""
        shape = np.array(self.frame.shape)
        low, high = np.zeros(2), shape
        if self.map.is_zoomed and (mask := self.map.rasters[0].only_where):
            is_coloured = self.read(mask, 1, self.first_step).values == 1
            if is_coloured.any():
                spans = [np.flatnonzero(is_coloured.any(axis=axis))[[0, -1]] for axis in (1, 0)]
                first, last = np.add(spans, [0, 1]).T * shape / is_coloured.shape
                side = (last - first).max()
                reach = side / 2.0 + max(_VIEW_MARGIN * side, _LEAST_MARGIN_PX)
                middle = (first + last) / 2.0
                low, high = np.maximum(middle - reach, 0), np.minimum(middle + reach, shape)
        return Window(*np.rint([*low, *high]).astype(int).tolist())

    def step_for(self, most_cells: int) -> int:
        """The least step that leaves at most that many cells: a power of two, like overviews."""
        step = 1
        while np.prod(self.shape_at(step)) > most_cells:
            step *= 2
        return step

    def shape_at(self, step: int) -> tuple[int, int]:
        return max(self.frame.shape[0] // step, 1), max(self.frame.shape[1] // step, 1)

    def is_first(self, path: Path, band: int) -> bool:
        """Whether the map shows it at the start."""
        first = self.map.rasters[0]
        return (path, band) in ((first.path, first.band), (first.only_where, 1))

    def read(self, path: Path, band: int, step: int) -> Band:
        if step != self.first_step or not self.is_first(path, band):
            return self._read(path, band, step)
        if (path, band) not in self._first:
            self._first[path, band] = self._read(path, band, step)
        return self._first[path, band]

    def _read(self, path: Path, band: int, step: int) -> Band:
        with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES), rasterio.open(path) as raster:
            assert (raster.transform, raster.shape) == (self.frame.transform, self.frame.shape)
            values = raster.read(band, out_shape=self.shape_at(step), out_dtype="float32")
            if raster.nodata is not None:
                values[values == np.float32(raster.nodata)] = np.nan
            return Band(values, raster.units[band - 1] or "")


def palette_for(raster: Raster, unit: str, span: tuple[float, float] | None) -> Palette:
    return raster.palette or palette_of(Path(raster.path).stem, unit, value_range=span)


def span_of(values: Floats) -> tuple[float, float] | None:
    """The least and the greatest value; None if all are NaN."""
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    return None if np.isnan(low) else (float(low), float(high))


def legend_of(palette: Palette, span: tuple[float, float] | None) -> list[Swatch]:
    """The highest range first, and "no signal" only if the values have it."""
    if palette.kind != "ranges":
        return list(palette.swatches)
    has_no_signal = span is not None and max(map(abs, span)) >= NO_SIGNAL_FROM_DB
    return [each for each in reversed(palette.swatches) if has_no_signal or each.label != NO_SIGNAL]
