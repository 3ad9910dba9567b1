"""Shaded relief under a map. It is only drawn, so terrain is read thinned and not cleaned."""

import math
from collections.abc import Sequence

import numpy as np
import rasterio.warp
from affine import Affine
from PIL import Image

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.geo.geodesy import crs_of, project
from radioshed.geo.grid import Window
from radioshed.io.geotiff import is_gdal_error
from radioshed.report.page.frame import Frame
from radioshed.terrain.rasters import RasterFile

_MOST_SIDE_PX = 800
_LEAST_SIDE_PX = 256
_MOST_CELLS_READ = 4e8  # of one file; reading more would take too long for a picture
_SQUARE_PX = 32  # the part of a file to read is found from the corners of such squares
_LEVEL, _DARKEST = 0.95, 0.68
_CONTRAST = 0.07  # the mean departure from the brightness of level ground
_GENTLEST_SLOPE = 0.01  # flatter land is not exaggerated any further


def shaded_relief(
    frame: Frame, files: Sequence[RasterFile], most_side_px: int = _MOST_SIDE_PX
) -> Image.Image | None:
    """A grey picture of the whole frame, lit from its top left; None without terrain."""
    if not files:
        return None
    scale = min(max(*frame.shape, _LEAST_SIDE_PX), most_side_px) / max(frame.shape)
    rows, columns = (max(round(side * scale / _SQUARE_PX), 1) for side in frame.shape)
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
    heights_m = np.full((rows * _SQUARE_PX, columns * _SQUARE_PX), np.nan, np.float32)
    projected: dict[tuple[str, float], tuple[Floats, Floats]] = {}
    for file in files:
        centre_x = (file.box[0] + file.box[2]) / 2.0 if crs_of(file.crs).is_geographic else 0.0
        if (file.crs, centre_x) not in projected:
            projected[file.crs, centre_x] = project(file.crs, lon, lat, centre_x)
        # A fault in a part that no path crossed must not cost a finished run its results.
        try:
            with np.errstate(invalid="ignore"):
                knots = np.stack(~file.transform * projected[file.crs, centre_x], -1)
                _fill(heights_m, frame, file, knots)
        except Exception as error:
            if not (isinstance(error, InputError) or is_gdal_error(error)):
                raise
    return heights_m


def _fill(heights_m: Floats, frame: Frame, file: RasterFile, knots: Floats) -> None:
    """Give heights that are NaN those of a file; `knots` are its columns and rows at corners."""
    quads = np.stack([knots[:-1, :-1], knots[1:, :-1], knots[1:, 1:], knots[:-1, 1:]], axis=2)
    low, high, size = quads.min(axis=2), quads.max(axis=2), np.array(file.shape[::-1])
    meets = ((high > 0) & (low < size)).all(axis=-1)
    if crs_of(file.crs).is_geographic:  # a square across the far meridian seems to span the globe
        meets &= (high - low)[..., 0] * abs(file.transform.a) < 90.0
    if not meets.any():
        return
    quads, places = quads[meets], np.argwhere(meets) * _SQUARE_PX
    start = np.maximum(np.floor(low[meets].min(axis=0)) - 1, 0).astype(int)
    end = np.minimum(np.ceil(high[meets].max(axis=0)) + 1, size).astype(int)
    if np.prod(end - start, dtype=float) > _MOST_CELLS_READ:
        return
    cells_a_px = np.median(np.hypot(*(quads[:, 1] - quads[:, 0]).T)) / _SQUARE_PX
    stride = max(math.floor(cells_a_px), 1)
    window = Window(*start[::-1].tolist(), *end[::-1].tolist())
    values = file.read(window, stride) * np.float32(file.metres_per_value)

    (top, left), (bottom, right) = places.min(axis=0), places.max(axis=0) + _SQUARE_PX
    part = heights_m[top:bottom, left:right]
    # Each value stands for a square of `stride` cells around the cell that was read.
    source = file.transform * Affine.translation(*(start + (1 - stride) / 2)) * Affine.scale(stride)
    scales = np.divide(frame.shape, heights_m.shape)[::-1]
    target = frame.transform * Affine.scale(*scales) * Affine.translation(left, top)
    shifts_deg = [0.0]
    if crs_of(file.crs).is_geographic and crs_of(frame.crs).is_geographic:
        # Between systems in degrees, GDAL does not wrap longitudes.
        least_deg = source.c - (target * part.shape[::-1])[0]
        most_deg = (source * values.shape[::-1])[0] - target.c
        shifts_deg = [turn for turn in (0.0, 360.0, -360.0) if least_deg < turn < most_deg]
    for shift_deg in shifts_deg:
        warped = np.full(part.shape, np.nan, np.float32)
        rasterio.warp.reproject(
            values,
            warped,
            src_transform=source,
            src_crs=file.crs,
            src_nodata=np.nan,
            dst_transform=Affine.translation(shift_deg, 0.0) * target,
            dst_crs=frame.crs,
            dst_nodata=np.nan,
            resampling=rasterio.warp.Resampling.bilinear,
            XSCALE=1,  # four cells for each pixel, whatever part of the file is read
            YSCALE=1,
        )
        np.copyto(part, warped, where=np.isnan(part))
