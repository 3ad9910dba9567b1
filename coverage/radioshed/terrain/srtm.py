"""SRTM tiles: bare big-endian heights, perhaps zipped, placed by their names."""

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
    r"([NS])(\d\d)([EW])(\d\d\d)(\.[\w.]+?)??\.(hgt|hgt\.zip|zip)", re.IGNORECASE
)
_SRTM_SIDES = {2 * side * side: side for side in (1201, 3601)}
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


def srtm_side(path: str) -> int:
    """The number of heights along one side."""
    with _refusing_damage(path):
        if not _is_zip(path):
            return _side_of(Path(path).stat().st_size)
        with zipfile.ZipFile(path) as archive:
            return _side_of(_srtm_member(archive).file_size)


def _is_zip(path: str) -> bool:
    return path.lower().endswith(".zip")


@contextmanager
def _refusing_damage(path: str) -> Iterator[None]:
    zip_errors = zipfile.BadZipFile, zlib.error, deflate.DeflateError, struct.error
    try:
        yield
    except (OSError, EOFError, ValueError, RuntimeError, *zip_errors) as error:
        raise InputError(f"{path}: is no sound SRTM tile ({error}). Fetch it again.") from None


def _srtm_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    for member in archive.infolist():
        name = PurePosixPath(member.filename).name.lower()
        if name.endswith(".hgt") and not name.startswith("."):
            return member
    raise ValueError("it holds no .hgt file")


def _side_of(size_bytes: int) -> int:
    if size_bytes not in _SRTM_SIDES:
        raise ValueError(f"{size_bytes} bytes are neither 1201² nor 3601² heights")
    return _SRTM_SIDES[size_bytes]


@cachetools.cached(
    cachetools.LRUCache(_DECODED_BYTES, getsizeof=lambda heights: heights.nbytes),
    condition=threading.Condition(),
)
def srtm_heights(path: str, digest: str) -> np.ndarray:
    """A whole tile, since a zip can only be read from its start; `digest` keys the cache."""
    with _refusing_damage(path):
        content = _unzipped(path) if _is_zip(path) else Path(path).read_bytes()
        return np.frombuffer(content, ">i2").reshape(_side_of(len(content)), -1)


def _unzipped(path: str) -> bytes | bytearray:
    """libdeflate takes a third of the time of `zipfile`, which does what is unusual."""
    with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
        member = _srtm_member(archive)
        _side_of(member.file_size)
        if member.compress_type != zipfile.ZIP_DEFLATED:
            return archive.read(member)
        file.seek(member.header_offset)
        file.seek(sum(_ZIP_HEADER.unpack(file.read(_ZIP_HEADER.size))), os.SEEK_CUR)
        content = deflate.deflate_decompress(file.read(member.compress_size), member.file_size)
    if deflate.crc32(content) != member.CRC:
        raise ValueError("its checksum is wrong")
    return content
