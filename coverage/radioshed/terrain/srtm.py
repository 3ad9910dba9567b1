"""SRTM tiles: bare big-endian heights, perhaps compressed, placed by their names."""

import os
import re
import struct
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import cachetools
import deflate
import numpy as np

from radioshed.errors import InputError
from radioshed.geo.geodesy import Box

SRTM_VOID = -32768
_SRTM_NAME = re.compile(
    r"(?:NASADEM_HGT_)?([NS])(\d\d)([EW])(\d\d\d)(\.[\w.]+?)??\.(hgt|hgt\.zip|hgt\.gz|zip)",
    re.IGNORECASE,
)
_SRTM_SHAPES = {
    2 * rows * columns: (rows, columns)
    for rows, columns in ((1201, 1201), (3601, 1801), (3601, 3601), (7201, 7201))
}
_DECODED_BYTES = 200 * 2**20
_ZIP_HEADER = struct.Struct("<26xHH")  # of a member; the lengths of what follows it


def srtm_box(path: str) -> Box | None:
    """The degree square that an SRTM tile's name gives, or None for any other name."""
    name = _SRTM_NAME.fullmatch(Path(path).name)
    if name is None or "://" in path or (name[6].lower() == "zip" and name[5]):
        return None
    south = int(name[2]) * (1 if name[1] in "Nn" else -1)
    west = int(name[4]) * (1 if name[3] in "Ee" else -1)
    return west, south, west + 1, south + 1


def tile_name(lat: float, lon: float) -> str:
    """The usual name of the degree square around a position, such as N49E013."""
    south, west = int(np.floor(lat)), int(np.floor((lon + 180.0) % 360.0)) - 180
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def srtm_shape(path: str) -> tuple[int, int] | None:
    """Its rows and columns; None for a zip that holds another kind of raster."""
    with _refusing_damage(path):
        if _is_zip(path):
            with zipfile.ZipFile(path) as archive:
                member = _srtm_member(archive)
            return None if member is None else _shape_of(path, member.file_size)
        if not _is_gzip(path):
            return _shape_of(path, Path(path).stat().st_size)
        with Path(path).open("rb") as file:
            file.seek(-4, os.SEEK_END)  # gzip ends with the unpacked size
            return _shape_of(path, int.from_bytes(file.read(), "little"))


def _is_zip(path: str) -> bool:
    return path.lower().endswith(".zip")


def _is_gzip(path: str) -> bool:
    return path.lower().endswith(".gz")


@contextmanager
def _refusing_damage(path: str) -> Iterator[None]:
    zip_errors = zipfile.BadZipFile, zlib.error, deflate.DeflateError, struct.error
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, *zip_errors) as error:
        raise InputError(f"{path}: is not a valid SRTM tile ({error}). Fetch it again.") from None


def _srtm_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    for member in archive.infolist():
        name = PurePosixPath(member.filename).name.lower()
        if name.endswith(".hgt") and not name.startswith("."):
            return member
    return None


def _shape_of(path: str, size_bytes: int) -> tuple[int, int]:
    if size_bytes not in _SRTM_SHAPES:
        sizes = ", ".join(f"{rows} × {columns}" for rows, columns in _SRTM_SHAPES.values())
        raise InputError(
            f"{path}: does not have the size of an SRTM tile ({sizes} heights). If the download "
            "was cut short, fetch it again; if it is another grid, convert it to GeoTIFF."
        )
    return _SRTM_SHAPES[size_bytes]


@cachetools.cached(
    cachetools.LRUCache(_DECODED_BYTES, getsizeof=lambda heights: heights.nbytes),
    condition=threading.Condition(),
)
def srtm_heights(path: str, digest: str) -> np.ndarray:
    """A whole tile, since a zip can only be read from its start; `digest` keys the cache."""
    with _refusing_damage(path):
        content = _unzipped(path) if _is_zip(path) else Path(path).read_bytes()
        if _is_gzip(path):
            size_bytes = int.from_bytes(content[-4:], "little")
            _shape_of(path, size_bytes)
            content = deflate.gzip_decompress(content, size_bytes)
        return np.frombuffer(content, ">i2").reshape(_shape_of(path, len(content)))


def _unzipped(path: str) -> bytes | bytearray:
    """libdeflate takes a third of the time of `zipfile`, which does what is unusual."""
    with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
        if (member := _srtm_member(archive)) is None:
            raise ValueError("it holds no .hgt file")
        _shape_of(path, member.file_size)
        if member.compress_type != zipfile.ZIP_DEFLATED:
            return archive.read(member)
        file.seek(member.header_offset)
        file.seek(sum(_ZIP_HEADER.unpack(file.read(_ZIP_HEADER.size))), os.SEEK_CUR)
        content = deflate.deflate_decompress(file.read(member.compress_size), member.file_size)
    if deflate.crc32(content) != member.CRC:
        raise ValueError("its checksum is wrong")
    return content
