"""Shapefiles in UTF-8: a set of files a layer, in the job's CRS."""

import errno
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from radioshed.report.formats import Source

_ENDINGS = ("shp", "shx", "dbf", "prj", "cpg")
_NAME_CHARACTERS, _TEXT_BYTES = 10, 254
_SHORT_NAMES = {
    "frequency_mhz": "freq_mhz",
    "polarization": "polariz",
    "azimuth_deg": "azim_deg",
    "terrain_ground_m": "terrain_m",
    "height_over_terrain_m": "h_terr_m",
    "height_amsl_m": "h_amsl_m",
    "exposure_distance_m": "exposure_m",
    "threshold_dbuvm": "thr_dbuvm",
    "level_dbuvm": "lev_dbuvm",
    "served_area_km2": "served_km2",
    "served_area_percent": "served_pct",
    "population_served": "pop_served",
    "population_served_percent": "pop_pct",
    "served_area_at_most_percent": "served_max",
    "population_served_at_most_percent": "pop_max",
    "population_not_computed": "pop_nodata",
    "not_computed_area_km2": "nodata_km2",
}


def file_names(layers: Sequence[str]) -> list[str]:
    return [f"{name}.{ending}" for name in layers for ending in _ENDINGS]


def short_names(columns: Iterable[str]) -> list[str]:
    """Distinct, and within the ten characters of a dBase field."""
    taken: list[str] = []
    for column in columns:
        name = _SHORT_NAMES.get(column) or column.replace("effective_height", "heff")
        endings = (f"_{number}" if number > 1 else "" for number in count(1))
        tried = (name[: _NAME_CHARACTERS - len(ending)] + ending for ending in endings)
        taken.append(next(each for each in tried if each not in taken))
    return taken


def write(source: Source, folder: Path) -> None:
    for name, layer in source.layers.items():
        path = folder / f"{name}.shp"
        about, _, shapes, columns = pyogrio.raw.read(layer.path, layer=name)
        try:
            pyogrio.raw.write(
                path,
                shapes,
                list(map(_fitted, columns)),
                short_names(about["fields"]),
                geometry_type=about["geometry_type"],
                crs=about["crs"],
                encoding="UTF-8",
                layer_options={"DBF_DATE_LAST_UPDATE": "1970-01-01"},
            )
            # GDAL can fail to write without saying so.
            found, _, read, _ = pyogrio.raw.read(path)
        except (DataSourceError, DataLayerError) as error:
            raise OSError(errno.EIO, f"{path.name} could not be written: {error}") from None
        is_whole = np.array_equal(_has_points(read), _has_points(shapes))
        if not (is_whole and found["crs"] and found["encoding"] == "UTF-8"):
            raise OSError(errno.EIO, f"{path.name} did not read back as it was written")


def _has_points(wkb: np.ndarray) -> np.ndarray:
    return shapely.get_num_coordinates(shapely.from_wkb(wkb)) > 0


def _fitted(cells: np.ndarray) -> np.ndarray:
    """Text cut to what a field holds, between characters; true and false as 1 and 0."""
    if cells.dtype == bool:
        return cells.astype("int32")
    if cells.dtype != object:
        return cells
    cut = (text and text.encode()[:_TEXT_BYTES].decode(errors="ignore") for text in cells)
    return np.array(list(cut), object)
