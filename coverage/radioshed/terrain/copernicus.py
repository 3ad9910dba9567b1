"""The Copernicus DEM, fetched tile by tile from its open-data buckets into the cache.

A bucket's `tileList.txt` says which tiles exist, so a refusal is never taken for the ocean.
GLO-30 withholds some countries, so only a tile that GLO-90 lacks too is ocean.
"""

import hashlib
import logging
import re
from functools import cached_property
from pathlib import Path

import numpy as np
from affine import Affine

from radioshed.caches import cache_folder
from radioshed.errors import InputError
from radioshed.geo.geodesy import LONLAT, Site
from radioshed.geo.grid import Window
from radioshed.terrain.catalogue import box_distances_m
from radioshed.terrain.rasters import RasterFile, open_raster
from radioshed.terrain.srtm import tile_name

PRODUCTS = {"copernicus-glo30": 30, "copernicus-glo90": 90}  # with the resolution in metres
PUBLIC_URL = "https://copernicus-dem-{resolution}m.s3.amazonaws.com"
# The notice that the licence prescribes for adapted data.
_CREDIT = (
    "Produced using Copernicus WorldDEM-{} © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
_LISTED = re.compile(r"Copernicus_DSM_COG_[13]0_[NS]\d\d_00_[EW]\d\d\d_00_DEM")
_OCEAN_CELLS = 120  # a degree; half a cell then spans the gap to a polar tile's first column
_MOST_TILES = 1000  # for one station


class Copernicus:
    """A source of files for a `Catalogue`. `base_url` may hold `{resolution}`, for 30 or 90."""

    def __init__(self, product: str, base_url: str) -> None:
        self.resolution_m, self._base_url = PRODUCTS[product], base_url.rstrip("/")
        self._files: dict[tuple[int, int], RasterFile] = {}
        self._lists: dict[int, frozenset[str]] = {}
        self.coarser_tiles: set[str] = set()  # taken from GLO-90 for want of GLO-30

    @property
    def credit(self) -> str:
        used = [self.resolution_m, *[90] * bool(self.coarser_tiles)]
        return ". ".join(map(_CREDIT.format, used))

    def near(self, site: Site, radius_m: float) -> list[RasterFile]:
        """The tiles that reach into a disc, fetched unless they are in the cache."""
        boxes = self._squares[box_distances_m(self._squares, site.lon, site.lat) <= radius_m]
        squares = [(int(south), int(west)) for west, south, _, _ in boxes]
        found = {square: self._locate(*square) for square in squares if square not in self._files}
        absent = [place for place in found.values() if place and not place[1].exists()]
        if len(absent) > _MOST_TILES:
            raise InputError(
                f"a radius of {radius_m / 1000:.0f} km needs {len(absent)} tiles of the Copernicus "
                f"DEM; the limit is {_MOST_TILES}. Reduce it, or use a coarse terrain of your own."
            )
        for number, (url, path) in enumerate(absent, 1):
            logging.getLogger("radioshed").info(
                f"Fetching {path.name} ({number} of {len(absent)})."
            )
            _fetch(url, path)
        for square, place in found.items():
            self._files[square] = _opened(place[1]) if place else _ocean(*square)
        return [self._files[square] for square in squares]

    @cached_property
    def _squares(self) -> np.ndarray:
        south, west = np.mgrid[-90:90, -180:180].reshape(2, -1)
        return np.column_stack([west, south, west + 1, south + 1]).astype(float)

    def _locate(self, south: int, west: int) -> tuple[str, Path] | None:
        """A tile's address and its place in the cache; None for ocean."""
        square = tile_name(south, west)
        for resolution_m in sorted({self.resolution_m, 90}):
            name = f"Copernicus_DSM_COG_{resolution_m // 3}_{square[:3]}_00_{square[3:]}_00_DEM"
            if name in self._listed(resolution_m):
                if resolution_m != self.resolution_m:
                    self.coarser_tiles.add(square)
                url, folder = self._bucket(resolution_m)
                return f"{url}/{name}/{name}.tif", folder / f"{name}.tif"
        return None

    def _bucket(self, resolution_m: int) -> tuple[str, Path]:
        url = self._base_url.replace("{resolution}", str(resolution_m))
        return url, cache_folder() / "copernicus" / hashlib.sha256(url.encode()).hexdigest()[:12]

    def _listed(self, resolution_m: int) -> frozenset[str]:
        if resolution_m not in self._lists:
            url, folder = self._bucket(resolution_m)
            if not (path := folder / "tileList.txt").exists():
                logging.getLogger("radioshed").info(f"Fetching the list of tiles from {url}.")
                _fetch(f"{url}/tileList.txt", path)
            names = _names_in(path)
            is_own = resolution_m == self.resolution_m
            if is_own and not any(f"_COG_{resolution_m // 3}_" in name for name in names):
                raise InputError(
                    f"{url}: lists no tiles of GLO-{resolution_m}. Check terrain.copernicus_url."
                )
            self._lists[resolution_m] = names
        return self._lists[resolution_m]


def _fetch(url: str, path: Path) -> None:
    from radioshed.terrain.web import download

    download(url, path, _names_in if path.suffix == ".txt" else _read_last_cell)


def _names_in(path: Path) -> frozenset[str]:
    names = path.read_text(encoding="ascii", errors="replace").split()
    if not names or not all(map(_LISTED.match, (names[0], names[-1]))):
        raise InputError(f"{path}: is not a list of tiles. Delete it, and it is fetched again.")
    return frozenset(_LISTED.findall(" ".join(names)))


def _read_last_cell(path: Path) -> None:
    """It lies at the end of a cloud-optimized GeoTIFF, so a file that is cut short fails."""
    file = open_raster(str(path), None, "terrain.crs")
    rows, columns = file.shape
    file.read(Window(rows - 1, columns - 1, rows, columns))


def _opened(path: Path) -> RasterFile:
    try:
        file = open_raster(str(path), None, "terrain.crs")
    except InputError:
        raise InputError(f"{path}: is damaged. Delete it, and it is fetched again.") from None
    return file.with_unit("m").with_digest()


def _ocean(south: int, west: int) -> RasterFile:
    step = 1.0 / _OCEAN_CELLS
    corner = Affine(step, 0.0, west - step / 2.0, 0.0, -step, south + 1 + step / 2.0)
    shape = (_OCEAN_CELLS + 1, _OCEAN_CELLS + 1)
    name = f"ocean {tile_name(south, west)}"
    return RasterFile(name, LONLAT, corner, shape, unit="m", is_ocean=True, digest="ocean")
