"""The raster files that a scenario names, and those among them that lie near a station."""

import glob
import re
from collections.abc import Sequence
from itertools import filterfalse
from pathlib import Path
from typing import Protocol

import numpy as np

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.geo.geodesy import METRES_PER_DEGREE, Site
from radioshed.terrain.raster_names import MASK_NAME, RASTER_NAME, zipped_rasters
from radioshed.terrain.rasters import RasterFile, is_remote, open_raster
from radioshed.terrain.srtm import srtm_box

Ranked = tuple[tuple[RasterFile, ...], ...]  # one group for each entry of `path`, the best first

_SIDECAR_NAME = re.compile(r".*\.(xml|ovr|prj|tfw|hdr|md|txt|qml|json|msk|sha256)", re.IGNORECASE)
_MOST_PAIRS = 1_000_000  # of a position and a file, held at once


class TileSource(Protocol):
    """Files for the whole earth that are got when they are first needed."""

    resolution_m: int

    def near(self, site: Site, radius_m: float) -> list[RasterFile]: ...


class Catalogue:
    """An index of files by place. SRTM tiles are placed by name and opened only when near."""

    def __init__(
        self, entries: Sequence[str | TileSource], crs: str | None, table: str, origin: str
    ) -> None:
        self._crs, self._crs_key = crs, f"{table}.crs"
        self._headers: dict[str, RasterFile] = {}
        self._hashed: dict[tuple[int, str], RasterFile] = {}
        self._first_on_grid: dict[tuple, str] = {}
        self.hidden: dict[str, str] = {}  # files that were near, each with the one that hides it
        self._rank_count = len(entries)
        self._paths: list[tuple[int, str]] = []
        self._sources: dict[int, TileSource] = {}
        boxes = []
        for rank, entry in enumerate(entries):
            if not isinstance(entry, str):
                self._sources[rank] = entry
                continue
            paths = _expand(entry, origin)
            for path in paths:
                box = srtm_box(path)
                # A result folder may lie among the terrain.
                if box or paths == [entry] or not self._header(path).is_result:
                    self._paths.append((rank, path))
                    boxes.append(box or self._header(path).lonlat_box)
        self._boxes = np.array(boxes, float).reshape(-1, 4)

    @property
    def headers(self) -> list[RasterFile]:
        return [self._header(path) for _, path in self._paths]

    def near(self, site: Site, radius_m: float) -> Ranked:
        """The files that may reach into a disc, each with the digest of its content."""
        ranks: list[list[RasterFile]] = [[] for _ in range(self._rank_count)]
        for index in np.flatnonzero(self._distances_m(site) <= radius_m):
            rank, path = self._paths[index]
            ranks[rank].append(self._hashed.get((rank, path)) or self._take(rank, path))
        for rank, source in self._sources.items():
            ranks[rank] = source.near(site, radius_m)
        return tuple(map(tuple, ranks))

    def finest_cell_m(self, site: Site, radius_m: float) -> float | None:
        """Among the files that may reach into a disc, by their headers alone."""
        near = (self._paths[i][1] for i in np.flatnonzero(self._distances_m(site) <= radius_m))
        cells_m = [self._header(path).cell_m for path in near]
        return min(cells_m + [each.resolution_m for each in self._sources.values()], default=None)

    def covers(self, site: Site) -> bool:
        return abs(site.lat) <= 90.0 and bool(self._sources or 0.0 in self._distances_m(site))

    def distance_m(self, lon: Floats, lat: Floats) -> Floats:
        """From each position to the box of the nearest file."""
        nearest_m = np.full(np.shape(lon), 0.0 if self._sources else np.inf)
        lon, lat = np.expand_dims(lon, -1), np.expand_dims(lat, -1)
        per_pass = max(_MOST_PAIRS // max(nearest_m.size, 1), 1)
        for start in range(0, len(self._boxes), per_pass):
            boxes = self._boxes[start : start + per_pass]
            nearest_m = np.minimum(nearest_m, box_distances_m(boxes, lon, lat).min(axis=-1))
        return nearest_m

    @property
    def extent(self) -> tuple[float, ...] | None:
        """West, south, east and north of all files; None without any."""
        if not len(self._boxes):
            return None
        return *self._boxes[:, :2].min(0).tolist(), *self._boxes[:, 2:].max(0).tolist()

    def describe_extent(self) -> str:
        if self.extent is None:
            return "nothing"
        west, south, east, north = self.extent
        return f"lat {south:.3f} to {north:.3f}, lon {west:.3f} to {east:.3f}"

    def _take(self, rank: int, path: str) -> RasterFile:
        self._hashed[rank, path] = file = self._header(path).with_digest()
        first = self._first_on_grid.setdefault((rank, file.crs, file.transform, file.shape), path)
        if first != path and not file.is_srtm:  # a tile often lies beside its own zip
            self.hidden[path] = first
        return file

    def _header(self, path: str) -> RasterFile:
        if path not in self._headers:
            self._headers[path] = open_raster(path, self._crs, self._crs_key)
        return self._headers[path]

    def _distances_m(self, site: Site) -> Floats:
        return box_distances_m(self._boxes, site.lon, site.lat)


def box_distances_m(boxes: Floats, lon: Floats | float, lat: Floats | float) -> Floats:
    """A little less than the distance to each box in degrees, on a sphere; 0 inside."""
    west, south, east, north = boxes.T
    turn_deg = np.abs(((west + east) / 2.0 - lon + 180.0) % 360.0 - 180.0)
    aside = np.radians(np.maximum(turn_deg - (east - west) / 2.0, 0.0))
    lat = np.radians(lat)
    # The latitude at which the box's nearer meridian passes closest.
    closest = np.clip(np.arctan2(np.tan(lat), np.cos(aside)), *np.radians([south, north]))
    chord = np.sin((closest - lat) / 2.0) ** 2
    chord += np.cos(lat) * np.cos(closest) * np.sin(aside / 2.0) ** 2
    distance_m = np.degrees(2.0 * np.arcsin(np.sqrt(np.minimum(chord, 1.0)))) * METRES_PER_DEGREE
    return np.maximum(0.993 * distance_m - 1.0, 0.0)


def _expand(entry: str, origin: str) -> list[str]:
    """The files of a file, folder or pattern, in a fixed order."""
    path = Path(entry)
    try:
        if is_remote(entry) or path.is_file() or (path / "hdr.adf").is_file():
            return [entry]
        if path.is_dir():
            every = _matches(path, "**")
            found = [f for f in every if RASTER_NAME.fullmatch(f) or srtm_box(f)]
            # Zips count only where nothing is unpacked: else they are mostly the same data.
            zips = (f for f in every if f.lower().endswith(".zip") and zipped_rasters(f))
            files = list(filterfalse(MASK_NAME.fullmatch, found)) or list(zips)
            fault = "holds no .hgt, .hgt.zip, GeoTIFF or other known raster"
        else:
            # Folders that exist are meant as they are, even with brackets in their names.
            base = next(parent for parent in path.parents if parent.is_dir())
            found = _matches(base, str(path.relative_to(base)))
            found = list(filterfalse(_SIDECAR_NAME.fullmatch, found))
            files = list(filterfalse(MASK_NAME.fullmatch, found)) or found
            fault = "matches no file" if glob.has_magic(entry) else "does not exist"
    except OSError as error:
        files, fault = [], f"cannot be read ({error.strerror})"
    if not files:
        raise InputError(
            f"{origin}: {entry} {fault}. Check the path; a relative one starts at the "
            "scenario's folder."
        )
    return files


def _matches(folder: Path, pattern: str) -> list[str]:
    """Unlike `Path.glob`, it follows links to folders and passes over what is hidden."""
    found = (folder / name for name in glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    return sorted(str(file) for file in found if not file.is_dir())
