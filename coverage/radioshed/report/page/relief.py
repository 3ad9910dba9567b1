"""Shaded relief under a map. It is for the eye alone, so terrain is read thinned and raw."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PIL import Image

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.geo.geodesy import crs_of, project
from radioshed.geo.grid import Window
from radioshed.report.page.frame import Frame
from radioshed.terrain.rasters import RasterFile

_MOST_SIDE_PX = 800
_LEAST_SIDE_PX = 256
_MOST_CELLS_READ = 4e8  # of one file; more would take longer than the picture is worth
_QUAD_PX = 32  # positions are exact at the corners of such squares, and bilinear within
_LEVEL, _DARKEST = 0.95, 0.68
_CONTRAST = 0.07  # the mean departure from the brightness of level ground
_GENTLEST_SLOPE = 0.01  # flatter land is not exaggerated any further


def shaded_relief(frame: Frame, files: Sequence[RasterFile]) -> Image.Image | None:
    """A grey picture of the whole frame, lit from its top left; None without terrain."""
    if not files:
        return None
    scale = min(max(*frame.shape, _LEAST_SIDE_PX), _MOST_SIDE_PX) / max(frame.shape)
    rows, columns = (max(round(side * scale / _QUAD_PX), 1) for side in frame.shape)
    heights_m = _heights_m(frame, files, rows, columns)
    down, right = np.gradient(heights_m)
    facing: Floats = np.asarray(down) * np.float32(scale / frame.pixel_m[1])
    facing += right * np.float32(scale / frame.pixel_m[0])
    is_known = np.isfinite(facing)
    if not is_known.any():
        return None
    facing[~is_known] = 0.0
    usual_slope = max(float(np.abs(facing).sum()) / is_known.sum(), _GENTLEST_SLOPE)
    brightness = np.clip(_LEVEL + facing * np.float32(_CONTRAST / usual_slope), _DARKEST, 1.0)
    brightness[~is_known] = 1.0
    return Image.fromarray((255 * brightness).astype(np.uint8))


def _heights_m(frame: Frame, files: Sequence[RasterFile], rows: int, columns: int) -> Floats:
    """On `rows` by `columns` squares; NaN where no file has any."""
    height, width = frame.shape
    lon, lat = frame.lonlat_at(
        *np.meshgrid(np.linspace(0, width, columns + 1), np.linspace(0, height, rows + 1))
    )
    heights_m = np.full((rows * _QUAD_PX, columns * _QUAD_PX), np.nan, np.float32)
    projected: dict[tuple[str, float], tuple[Floats, Floats]] = {}
    for file in files:
        centre_x = (file.box[0] + file.box[2]) / 2.0 if crs_of(file.crs).is_geographic else 0.0
        if (file.crs, centre_x) not in projected:
            projected[file.crs, centre_x] = project(file.crs, lon, lat, centre_x)
        # A fault in a part that no path crossed must not cost a finished run its results.
        with np.errstate(invalid="ignore"), suppress(InputError):
            _fill(heights_m, file, np.stack(~file.transform * projected[file.crs, centre_x], -1))
    return heights_m


def _fill(heights_m: Floats, file: RasterFile, knots: Floats) -> None:
    """Give heights that are NaN those of a file; `knots` are its columns and rows at corners."""
    quads = np.stack([knots[:-1, :-1], knots[1:, :-1], knots[1:, 1:], knots[:-1, 1:]], axis=2)
    low, high, size = quads.min(axis=2), quads.max(axis=2), np.array(file.shape[::-1])
    meets = ((high > 0) & (low < size)).all(axis=-1)
    if crs_of(file.crs).is_geographic:  # a square across the far meridian seems to span the globe
        meets &= (high - low)[..., 0] * abs(file.transform.a) < 90.0
    if not meets.any():
        return
    quads, places = quads[meets], np.argwhere(meets) * _QUAD_PX
    start = np.maximum(np.floor(low[meets].min(axis=0)) - 1, 0).astype(int)
    end = np.minimum(np.ceil(high[meets].max(axis=0)) + 1, size).astype(int)
    if np.prod(end - start, dtype=float) > _MOST_CELLS_READ:
        return
    cells_a_px = np.median(np.hypot(*(quads[:, 1] - quads[:, 0]).T)) / _QUAD_PX
    stride = max(math.floor(cells_a_px), 1)
    window = Window(*start[::-1].tolist(), *end[::-1].tolist())
    values = file.read(window, stride) * np.float32(file.metres_per_value)

    corner = places.min(axis=0)
    (top, left), (bottom, right) = corner, places.max(axis=0) + _QUAD_PX
    mesh = [
        ((x, y, x + _QUAD_PX, y + _QUAD_PX), quad)
        for (y, x), quad in zip(
            (places - corner).tolist(),
            ((quads - start - 0.5) / stride + 0.5).reshape(-1, 8).tolist(),
            strict=True,
        )
    ]
    warped = Image.fromarray(values).transform(
        (right - left, bottom - top),
        Image.Transform.MESH,
        mesh,
        Image.Resampling.BILINEAR,
        fillcolor=math.nan,
    )
    part = heights_m[top:bottom, left:right]
    np.copyto(part, np.asarray(warped), where=np.isnan(part))
