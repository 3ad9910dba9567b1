"""The one reader of users' polygon files: outlines, sea, ground constants and zones."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
import shapely.affinity

from radioshed.arrays import Floats
from radioshed.errors import InputError, suggestion
from radioshed.geo.geodesy import LONLAT, check_crs, crs_of, unproject
from radioshed.io.library_warnings import ignoring

EDGE_DEG, _EDGE_M = 0.01, 1000.0  # long edges are cut up, to keep their course in another CRS
_FARTHEST_M = 1e8
_POLYGON = 3
_COMPANIONS = {".shp": (".prj", ".dbf"), ".tab": (".map", ".dat")}


class Features(NamedTuple):
    """The features of a layer, in the order of its file."""

    polygons: np.ndarray  # valid, in degrees from -180 to 180; a feature may have several, or none
    owners: np.ndarray  # the index of each one's feature, ascending
    was_invalid: np.ndarray  # by feature, as are the fields
    fields: dict[str, np.ndarray]

    def field(self, name: str) -> np.ndarray | None:
        """By its exact name, or else in any case."""
        alike = (values for key, values in self.fields.items() if key.lower() == name.lower())
        return self.fields.get(name, next(alike, None))

    def no_field(self, name: str, path: str) -> InputError:
        cure = suggestion(name, self.fields) if self.fields else "It has none: add it."
        return InputError(f"{path}: has no field {name!r}. {cure}")


def file_parts(path: str) -> list[str]:
    """The file, and those beside it that hold its fields and its CRS."""
    file = Path(path)
    if file.is_dir():
        return sorted(str(part) for part in file.iterdir() if part.is_file())
    endings = _COMPANIONS.get(file.suffix.lower(), ())
    others = [file.with_suffix(end.upper() if file.suffix.isupper() else end) for end in endings]
    return [path, *(str(other) for other in others if other.exists())]


def read_features(path: str, layer: str | None = None, layer_key: str | None = None) -> Features:
    """`layer_key` is the scenario's key that chooses a layer, if there is one."""
    meta, shapes, columns = _read_layer(path, layer, layer_key)
    members, owners = shapely.get_parts(repaired(shapes), return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    is_area = (shapely.get_type_id(parts) == _POLYGON) & (shapely.area(parts) > 0.0)
    if not is_area.any():
        raise InputError(f"{path}: holds no polygons. Give areas, not lines or points.")
    if not meta["crs"]:
        raise InputError(f"{path}: names no CRS. Assign one in a GIS and save it again.")
    return Features(
        _in_degrees(parts[is_area], check_crs(meta["crs"], path), path),
        owners[member][is_area],
        ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes),
        dict(zip(meta["fields"], columns, strict=True)),
    )


def repaired(shapes: np.ndarray) -> np.ndarray:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def in_the_world(shape: shapely.Geometry) -> shapely.Geometry:
    """The same shape with longitudes from -180 to 180."""
    if shape.bounds[0] >= -180.0 and shape.bounds[2] <= 180.0:
        return shape
    turns = [shapely.affinity.translate(shape, shift_deg) for shift_deg in (-360.0, 0.0, 360.0)]
    return shapely.union_all(shapely.intersection(turns, shapely.box(-180.0, -90.0, 180.0, 90.0)))


def _read_layer(
    path: str, layer: str | None, layer_key: str | None
) -> tuple[dict, np.ndarray, list[np.ndarray]]:
    import pyogrio.raw
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        layers = [name for name, kind in pyogrio.list_layers(path) if kind]
        if not layers:
            raise InputError(f"{path}: holds no shapes. Give a file of polygons.")
        if layer not in layers and (layer or len(layers) > 1):
            names = ", ".join(layers)
            raise InputError(
                f"{path}: set {layer_key} to one of its layers: {names}."
                if layer_key
                else f"{path}: has several layers ({names}). Export the one that you mean."
            )
        with ignoring(RuntimeWarning):  # GDAL's remarks
            meta, _, wkb, columns = pyogrio.raw.read(path, layer=layer or layers[0], force_2d=True)
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: cannot be read as polygons ({error}). Check the file.") from None
    return meta, shapely.from_wkb(wkb, on_invalid="fix"), columns


def _in_degrees(polygons: np.ndarray, crs: str, path: str) -> np.ndarray:
    is_geographic = crs_of(crs).is_geographic
    misfit = InputError(f"{path}: its coordinates do not fit its CRS. Assign the true one.")
    if np.abs(shapely.total_bounds(polygons)[1::2]).max() > (
        90.0 if is_geographic else _FARTHEST_M
    ):
        raise misfit

    def convert(xy: Floats) -> Floats:
        lon, lat = unproject(crs, xy[:, 0], xy[:, 1])
        if not np.isfinite(lon).all():
            raise misfit
        return np.column_stack([lon if is_geographic else np.unwrap(lon, period=360.0), lat])

    polygons = shapely.segmentize(polygons, EDGE_DEG if is_geographic else _EDGE_M)
    if crs != LONLAT:
        polygons = np.array([shapely.transform(each, convert) for each in polygons])
    return np.array([in_the_world(each) for each in repaired(polygons)])
