"""Pictures of the page's view, which is in Web Mercator, and of a path."""

import functools
import io
import math
import threading
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from affine import Affine
from PIL import Image, ImageColor
from pydantic import BaseModel, ConfigDict, Field, model_validator

from radioshed.geo.geodesy import GEOD, Site
from radioshed.geo.grid import Grid, Window
from radioshed.report.page.frame import Frame
from radioshed.report.page.relief import shaded_relief
from radioshed.terrain.rasters import RasterFile
from radioshed.web.layers import Painted

_KNOT_PX = 32  # between such knots the warp is taken as linear
_MOST_SIDE_PX = 4096
_EQUATOR_M = 2.0 * math.pi * GEOD.a
_plotting = threading.Lock()  # matplotlib's fonts are shared


class View(BaseModel):
    """A rectangle of the screen. Its edges are shares of the world, from its north-west corner."""

    model_config = ConfigDict(frozen=True)

    left: float = Field(ge=-2, le=3)
    top: float = Field(ge=-1, le=2)
    right: float = Field(ge=-2, le=3)
    bottom: float = Field(ge=-1, le=2)
    width: int = Field(ge=1, le=_MOST_SIDE_PX)
    height: int = Field(ge=1, le=_MOST_SIDE_PX)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.right <= self.left or self.bottom <= self.top:
            raise ValueError("the view is empty")
        return self

    @functools.lru_cache(maxsize=2)  # noqa: B019 (one for the map, and one for the pinned map)
    def on(self, grid: Grid) -> tuple[Window, np.ndarray]:
        """Each pixel of the screen takes the map's pixel under its centre, so none is blended."""
        across, down = _weights(self.width), _weights(self.height)
        x = np.linspace(self.left, self.right, across.shape[1])
        y = np.linspace(self.top, self.bottom, down.shape[1])
        column, row = grid.pixel_at(*_lonlat(*np.meshgrid(x, y)))
        limits = grid.window.grown(1)  # a rim of nodata for all that lies beyond the map
        column, row = (
            np.nan_to_num(each, nan=1e9, posinf=1e9, neginf=-1e9) for each in (column, row)
        )
        top, bottom = np.clip([row.min(), row.max()], limits.top, limits.bottom - 1) // 1
        left, right = np.clip([column.min(), column.max()], limits.left, limits.right - 1) // 1
        window = Window(int(top), int(left), int(bottom) + 1, int(right) + 1)

        def numbers(knots: np.ndarray, count: int) -> np.ndarray:
            at = down @ knots.astype(np.float32) @ across.T
            return at.clip(0, count - 1, out=at).astype(np.int32)

        at = numbers(row - top, window.shape[0])
        at *= window.shape[1]
        at += numbers(column - left, window.shape[1])
        return window, at

    @property
    def disc(self) -> tuple[Site, float]:
        """Its middle, and a radius in metres that holds it."""
        lon, lat = _lonlat((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
        diagonal = math.hypot(self.right - self.left, self.bottom - self.top)
        radius_m = 0.55 * diagonal * _EQUATOR_M * math.cos(math.radians(lat))
        return Site(float(lat), float(lon)), radius_m


class Spot(BaseModel):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)

    def on(self, grid: Grid) -> tuple[Window, np.ndarray]:
        corner = grid.window_around(np.array([self.lon]), np.array([self.lat]))
        top, left, _, _ = corner or grid.window.grown(1)
        return Window(top, left, top + 1, left + 1), np.zeros(1, np.intp)

    def centred_on(self, grid: Grid) -> "Spot":
        """The middle of its pixel, or itself if that is not on the grid."""
        if not grid.window.holds(pixel := self.on(grid)[0]):
            return self
        lon, lat = grid.lonlat_at(np.array([pixel.left + 0.5]), np.array([pixel.top + 0.5]))
        return Spot(lat=lat[0], lon=(lon[0] + 180.0) % 360.0 - 180.0)


def layer_png(painted: Painted) -> bytes:
    image, count = Image.fromarray(painted.indices), len(painted.swatches)
    colours = [part for each in painted.swatches for part in ImageColor.getrgb(each.colour)]
    image.putpalette([*colours, *[255] * 6])
    alphas = bytes([*[255] * count, 0, 0])
    return _saved(
        image, "PNG", transparency=alphas, bits=8, compress_level=1, compress_type=zlib.Z_RLE
    )


def relief_jpeg(view: View, files: Sequence[RasterFile]) -> bytes | None:
    size = (view.right - view.left) / view.width, (view.top - view.bottom) / view.height
    shares = Affine.translation(view.left - 0.5, 0.5 - view.top) * Affine.scale(*size)
    frame = Frame("EPSG:3857", Affine.scale(_EQUATOR_M) * shares, (view.height, view.width))
    image = shaded_relief(frame, files, most_side_px=1400)
    return _saved(image, "JPEG", quality=85) if image else None


def profile_svg(link: Mapping[str, Any], width_px: int, height_px: int) -> bytes:
    """The picture of `radioshed link`, without the titles that the page has beside it."""
    from radioshed.report.link_plot import link_figure

    with _plotting:
        figure, content = link_figure(link), io.BytesIO()
        figure.set_size_inches(width_px / 80, height_px / 80)
        figure.suptitle("").set_visible(False)
        figure.axes[0].set(title="", ylabel=figure.axes[0].get_ylabel() and "Above sea level, m")
        figure.legends.clear()
        figure.legend(
            loc="outside lower center", ncols=width_px // 270 + 1, frameon=False, fontsize=8
        )
        figure.savefig(content, format="svg")
        return content.getvalue()


def _lonlat(x: Any, y: Any) -> tuple[Any, Any]:
    return (360.0 * x) % 360.0 - 180.0, np.degrees(np.arctan(np.sinh(np.pi * (1.0 - 2.0 * y))))


def _weights(pixels: int) -> np.ndarray:
    """Of evenly spaced knots from edge to edge, for the centre of each pixel."""
    spans = -(-pixels // _KNOT_PX)
    at = (np.arange(pixels) + 0.5) * spans / pixels
    return (1.0 - np.abs(at[:, None] - np.arange(spans + 1))).clip(0.0).astype(np.float32)


def _saved(image: Image.Image, kind: str, **options: Any) -> bytes:
    content = io.BytesIO()
    image.save(content, kind, **options)
    return content.getvalue()
