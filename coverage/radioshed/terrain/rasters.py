"""One raster file: where it lies, and windows of its values."""

import functools
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import cachetools
import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import MaskFlags

from radioshed.arrays import Floats
from radioshed.caches import file_hash
from radioshed.errors import InputError
from radioshed.geo.geodesy import LONLAT, Box, check_crs, crs_of, lonlat_box, metres_per_unit
from radioshed.geo.grid import Window
from radioshed.io.library_warnings import ignoring
from radioshed.physics.units import converter, spellings
from radioshed.terrain.raster_names import gdal_name
from radioshed.terrain.srtm import SRTM_VOID, srtm_box, srtm_heights, srtm_shape

_TITLES = ("title", "TIFFTAG_DOCUMENTNAME", "TIFFTAG_IMAGEDESCRIPTION")
_DECODED_BYTES = 100 * 2**20
MOST_BLOCK_CELLS = 150_000_000
_LONGEST_CHUNK = 4096
_BAND_ROWS = 256
_UNVERSIONED = "unversioned-"
_WEB_OPTIONS = {
    "CPL_VSIL_CURL_NON_CACHED": "/vsi",  # or a worker would keep parts of an older version
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_HTTP_MAX_RETRY": 3,
    "GDAL_HTTP_RETRY_DELAY": 1,
    "GDAL_HTTP_CONNECTTIMEOUT": 15,
    "GDAL_HTTP_TIMEOUT": 300,
}
_UNIT_NAMES = spellings("m", "dm", "cm", "mm", "ft", "us-ft")


@dataclass(frozen=True)
class RasterFile:
    """The header of a raster. It is small, and all that a task needs to read the file."""

    path: str
    crs: str
    transform: Affine
    shape: tuple[int, int]
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None  # of its values, if the file says
    nodata: str = ""
    unknown_unit: str = ""  # what it says instead, if that is no unit of `_UNIT_NAMES`
    is_srtm: bool = False
    is_ocean: bool = False  # stands for a tile that does not exist, and is 0 all over
    title: str = ""  # what the file says that it is
    block_shape: tuple[int, int] = (1, 1)  # the cells that are decoded together
    is_result: bool = False  # written by this program
    parts: tuple[str, ...] = ()  # the files on disk that make it up
    digest: str = ""  # of their content; see `with_digest`

    @property
    def box(self) -> Box:
        """In its own CRS."""
        rows, columns = self.shape
        corners = [self.transform * (x, y) for x in (0, columns) for y in (0, rows)]
        x, y = zip(*corners, strict=True)
        return min(x), min(y), max(x), max(y)

    @property
    def lonlat_box(self) -> Box:
        return lonlat_box(self.crs, self.box)

    @property
    def metres_per_value(self) -> float:
        return converter(self.unit or "m", "m")(1.0)

    @property
    def identity(self) -> object:
        """All that its values depend on. An SRTM tile's name is in its transform."""
        header = self.crs, self.transform[:6], self.shape, self.scale, self.offset, self.unit
        return self.digest, *header, self.nodata

    def __hash__(self) -> int:
        """Quick, since every block is looked up by it."""
        return hash((self.path, self.digest))

    @property
    def cell_m(self) -> float:
        return cell_size_m(self.crs, self.transform)

    @property
    def has_large_blocks(self) -> bool:
        """Then a block is decoded once and kept, since every chunk would decode all of it."""
        return math.prod(self.block_shape) > _LONGEST_CHUNK**2

    def covers(self, lon: float, lat: float) -> bool:
        west, south, east, north = self.lonlat_box
        return (lon - west) % 360.0 <= east - west and south <= lat <= north

    @property
    def is_unversioned(self) -> bool:
        """Whether nothing tells if it has changed; its digest is then new in every run."""
        return _UNVERSIONED in self.digest

    def with_digest(self) -> "RasterFile":
        return replace(self, digest="+".join(map(_digest, self.parts)))

    def with_unit(self, unit: str) -> "RasterFile":
        return replace(self, unit=unit)

    def read(self, window: Window, stride: int = 1) -> Floats:
        """Values with scale and offset applied and NaN for no data, of every `stride`th cell."""
        if self.is_srtm:
            rows, columns = window.slices_in(Window(0, 0, *self.shape))
            raw = srtm_heights(self.path, self.digest)[rows, columns][::stride, ::stride]
            values = raw.astype(np.float32)
            values[values == SRTM_VOID] = np.nan
            return values
        values = np.zeros([-(-size // stride) for size in window.shape], np.float32)
        if self.is_ocean:
            return values
        row, column = (np.arange(window[i], window[i + 2], stride) for i in (0, 1))
        height, width = self._chunk_shape(stride)
        for top in np.unique(row // height * height).tolist():
            for left in np.unique(column // width * width).tolist():
                bottom, right = min(top + height, self.shape[0]), min(left + width, self.shape[1])
                first = top + (window.top - top) % stride, left + (window.left - left) % stride
                if self.has_large_blocks:
                    block = _large_block(self, Window(top, left, bottom, right))
                    chunk = block[first[0] - top :: stride, first[1] - left :: stride]
                else:
                    chunk = _chunk(self, Window(*first, bottom, right), stride)
                i, k = (
                    slice(*row.searchsorted([top, bottom])),
                    slice(*column.searchsorted([left, right])),
                )
                found = chunk[(row[i][0] - top) // stride :, (column[k][0] - left) // stride :]
                values[i, k] = found[: i.stop - i.start, : k.stop - k.start]
        return values

    def glance(self, side: int) -> Floats:
        """The whole file thinned to about `side` cells each way, from overviews if it has them."""
        if self.is_srtm or self.is_ocean or self.has_large_blocks:
            return self.read(Window(0, 0, *self.shape), max(self.shape[0] // side, 1))
        shape = tuple(min(size, side) for size in self.shape)
        with _opened(self.path) as raster:
            return self._scaled(raster.read(1, out_shape=shape, masked=True))

    def _chunk_shape(self, stride: int) -> tuple[int, int]:
        """Whole blocks of the file, so that each is decoded once; strips are cut to a bound."""
        if self.has_large_blocks:
            return self.block_shape
        least = 2048 if stride > 1 else 1024 if is_remote(self.path) else 512
        height, width = (min(-(-least // side) * side, _LONGEST_CHUNK) for side in self.block_shape)
        return height, width

    def _scaled(self, raw: np.ndarray) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.ma.filled(raw.astype(np.float32), np.nan)
            if (self.scale, self.offset) == (1.0, 0.0):
                return values
            values[values == SRTM_VOID] = np.nan  # once scaled, it would pass for a depth
            return values * np.float32(self.scale) + np.float32(self.offset)


@cachetools.cached(
    cachetools.LRUCache(_DECODED_BYTES, getsizeof=lambda values: values.nbytes),
    condition=threading.Condition(),
)
def _chunk(file: RasterFile, window: Window, stride: int) -> Floats:
    with _opened(file.path) as raster:
        return _values(file, raster, window, stride)


@cachetools.cached(
    cachetools.LRUCache(2 * 4 * MOST_BLOCK_CELLS, getsizeof=lambda values: values.nbytes),
    condition=threading.Condition(),
)
def _large_block(file: RasterFile, block: Window) -> Floats:
    """Read in bands from one open file, so that it is decoded once and copied once."""
    values = np.empty(block.shape, np.float32)
    with _opened(file.path) as raster:
        for top in range(block.top, block.bottom, _BAND_ROWS):
            band = block._replace(top=top, bottom=min(top + _BAND_ROWS, block.bottom))
            values[band.slices_in(block)] = _values(file, raster, band, 1)
    return values


def _values(file: RasterFile, raster: Any, window: Window, stride: int) -> Floats:
    cells = rasterio.windows.Window(window.left, window.top, *window.shape[::-1])
    raw, masks = raster.read(1, window=cells)[::stride, ::stride], raster.mask_flag_enums[0]
    if MaskFlags.nodata in masks and (raw.dtype.kind in "iu" or file.has_large_blocks):
        raw = np.ma.masked_array(raw, raw == raster.nodata)  # spares a pass over every cell
    elif MaskFlags.all_valid not in masks:
        raw = np.ma.masked_array(raw, raster.read_masks(1, window=cells)[::stride, ::stride] == 0)
    return file._scaled(raw)


def _block_shape(raster: Any, path: str) -> tuple[int, int]:
    """The cells that are decoded together; refused if they are too many."""
    rows, columns = raster.block_shapes[0]
    # GDAL shows one long strip of bytes as rows, but must decode all that lie above a row.
    is_split = raster.driver == "GTiff" and raster.compression and rows == 1 and raster.height > 1
    if is_split and not raster.get_tag_item("BLOCK_OFFSET_0_1", "TIFF", bidx=1):
        rows = raster.height
    if rows * columns > MOST_BLOCK_CELLS:
        raise InputError(
            f"{path}: is stored in blocks of {rows:,} × {columns:,} cells, over the limit of "
            f"{MOST_BLOCK_CELLS:,}. Save it in tiles: gdal_translate -of COG IN.tif OUT.tif"
        )
    return rows, columns


def open_raster(path: str, fallback_crs: str | None, crs_key: str) -> RasterFile:
    """Read a header. `crs_key` is the scenario's key for a file that names no CRS."""
    if (box := srtm_box(path)) is not None and (shape := srtm_shape(path)):
        tall, wide = (1.0 / (size - 1) for size in shape)
        corner = Affine(wide, 0.0, box[0] - wide / 2.0, 0.0, -tall, box[3] + tall / 2.0)
        return RasterFile(path, LONLAT, corner, shape, unit="m", is_srtm=True, parts=(path,))
    with _opened(path) as raster:
        if raster.count == 0 or (raster.count >= 3 and raster.dtypes[0] == "uint8"):
            raise InputError(
                f"{path}: holds {'a picture' if raster.count else 'several data sets'}, not one "
                "band of values. Export the values as a single-band GeoTIFF."
            )
        if raster.transform.is_identity or raster.transform.is_degenerate:
            raise InputError(f"{path}: is not georeferenced. Use a copy that has its position.")
        if not raster.crs and not fallback_crs:
            raise InputError(f'{path}: names no CRS. Set {crs_key}, such as "EPSG:4326".')
        crs = check_crs(raster.crs.to_wkt() if raster.crs else str(fallback_crs), path)
        unit = _stated_unit(raster.units[0], crs)
        file = RasterFile(
            path,
            _horizontal(crs),
            raster.transform,
            raster.shape,
            raster.scales[0],
            raster.offsets[0],
            _UNIT_NAMES.get(unit),
            repr(raster.nodata),
            unknown_unit="" if unit in _UNIT_NAMES else unit,
            title=" ".join(
                filter(None, [*map(raster.tags().get, _TITLES), raster.descriptions[0]])
            ),
            block_shape=_block_shape(raster, path),
            is_result=raster.tags().get("generator") == "radioshed",
            # GIS programs rewrite their statistics and overviews; the header is keyed as read.
            parts=tuple(
                part
                for part in dict.fromkeys([path, *([] if _is_on_web(path) else raster.files)])
                if not part.endswith((".aux.xml", ".ovr")) and _is_part(part, path)
            ),
        )
    if crs_of(file.crs).is_geographic and max(map(abs, file.box[1::2])) > 100.0:
        raise InputError(
            f"{path}: its coordinates, such as {file.box[3]:.0f}, are not the degrees that its "
            f"CRS has. Correct {'the file' if raster.crs else crs_key}."
        )
    return file


def is_remote(path: str) -> bool:
    """Whether only GDAL can open it: an address, or a name in one of its virtual file systems."""
    return "://" in path or path.startswith("/vsi")


def _is_on_web(path: str) -> bool:
    return path.removeprefix("/vsicurl/").startswith(("http://", "https://"))


def _is_part(part: str, path: str) -> bool:
    is_member = part.startswith((f"/vsizip/{path}", f"/vsigzip/{path}"))  # the archive is hashed
    return not is_member if is_remote(part) else Path(part).is_file()


def _digest(part: str) -> str:
    if not is_remote(part):
        return file_hash(part)
    from radioshed.terrain.web import content_tag

    tag = content_tag(part.removeprefix("/vsicurl/")) if _is_on_web(part) else None
    return tag or f"{_UNVERSIONED}{uuid4().hex}"


@functools.lru_cache(maxsize=64)
def _horizontal(crs: str) -> str:
    flat = crs_of(crs).to_2d()
    return LONLAT if flat.equals(crs_of(LONLAT), ignore_axis_order=True) else flat.to_wkt()


def _stated_unit(band_unit: str | None, crs: str) -> str:
    axes = crs_of(crs).axis_info
    stated = (band_unit or "").strip().lower()
    if stated in ("", "unknown", "none", "undefined"):
        return axes[2].unit_name.lower() if len(axes) > 2 else ""
    return stated


@contextmanager
def _opened(path: str) -> Iterator[Any]:
    name = path if is_remote(path) else gdal_name(path)
    options = _WEB_OPTIONS if _is_on_web(path) else {"CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO"}
    try:
        with rasterio.Env(**options):
            with ignoring(rasterio.errors.NotGeoreferencedWarning):
                raster = rasterio.open(name)
            with raster:
                yield raster
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: {_why_unread(path, str(error.__cause__ or error))}") from None


def _why_unread(path: str, cause: str) -> str:
    if _is_on_web(path):
        cure = "Check the address and the connection; the server must serve parts of files."
    elif "supported file format" not in cause:
        cure = "If the download was cut short, fetch it again; else convert it to GeoTIFF."
    elif ".hgt" in Path(path).name.lower() and not srtm_box(path):
        return "the name of an SRTM tile must give its position, as N49E013.hgt does. Rename it."
    else:
        return (
            "cannot be read as a raster, because its format is not known. Convert it to GeoTIFF; "
            "if it holds polygons, rasterise them."
        )
    return f"cannot be read as a raster ({cause}). {cure}"


def cell_size_m(crs: str, transform: Affine) -> float:
    """The longer side of a cell; in degrees, the side along the meridian."""
    height, width = math.hypot(transform.b, transform.e), math.hypot(transform.a, transform.d)
    return (height if crs_of(crs).is_geographic else max(width, height)) * metres_per_unit(crs)
