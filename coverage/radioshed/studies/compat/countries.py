"""The neighbouring countries of a border file, and the places in them at which to look."""

from typing import NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Booleans, Floats
from radioshed.engine.site.reach import FARTHEST_M
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.notes import Notes
from radioshed.terrain.vector_files import read_features

_ABROAD = "Abroad"
_NAME_FIELDS = ("country", "name_0", "admin", "cntr_name", "name")
_BORDER_STEP_M = 100.0
_PER_DEGREE = 2  # border points, as seen from the station
_BEYOND_M = np.geomspace(500.0, 100_000.0, 24)
_BEYOND_EVERY_DEG = 2


class Country(NamedTuple):
    name: str
    lon: Floats
    lat: Floats
    is_on_border: Booleans
    outline: shapely.Geometry  # in degrees


def neighbours_of(site: Site, path: str, name_field: str | None, notes: Notes) -> list[Country]:
    """Those within reach. The country around the station is its own."""
    shapes, mast = _shapes_around(site, path, name_field, notes), shapely.Point(0.0, 0.0)
    home = [name for name, shape in shapes.items() if shape.intersects(mast)]
    abroad = {name: shape for name, shape in shapes.items() if name not in home}
    if home and not abroad:
        notes.assume("The border file outlines the home country: all outside it is abroad.")
        abroad = {
            _ABROAD: mast.buffer(FARTHEST_M).difference(shapely.union_all([*shapes.values()]))
        }
    elif home:
        notes.assume(f"The new station stands in {home[0]!r}; the other names are neighbours.")
    else:
        notes.assume("The new station stands in no polygon of the border file: all are neighbours.")
    found = [_country(site, name, shape) for name, shape in abroad.items() if not shape.is_empty]
    if not found:
        message = f"The border file has no neighbour within {FARTHEST_M / 1000:g} km."
        notes.warn("no_border", message)
    return found


def _shapes_around(
    site: Site, path: str, name_field: str | None, notes: Notes
) -> dict[str, shapely.Geometry]:
    """By name, in the plane around the station, and cut to the greatest distance."""
    features = read_features(path)
    fields = {name.lower(): name for name in features.fields}
    if name_field is not None and features.field(name_field) is None:
        raise features.no_field(name_field, path)
    key = name_field or next((name for name in _NAME_FIELDS if name in fields), None)
    if key is None and len(features.was_invalid) > 1:
        raise InputError(
            f"{path}: has several features and no name for them. Set compat.border_name_field."
        )
    if key and not name_field:
        notes.assume(f"Countries are named by the field {fields[key]!r} of the border file.")
    names = features.field(key) if key else None
    disc, parts_of = shapely.Point(0.0, 0.0).buffer(FARTHEST_M), {}  # type: ignore[var-annotated]
    for owner, shape in zip(features.owners, features.polygons, strict=True):
        name = _ABROAD if names is None else "unnamed" if names[owner] is None else names[owner]
        for part in shapely.get_parts(shape):
            plane = shapely.transform(part, site.to_plane, interleaved=False)
            nearest_m = np.hypot(*shapely.get_coordinates(plane).T).min(initial=np.inf)
            if part.area and (
                nearest_m < FARTHEST_M or shapely.intersects_xy(part, site.lon, site.lat)
            ):
                valid = shapely.make_valid(plane, method="structure", keep_collapsed=False)
                parts_of.setdefault(str(name), []).append(valid)
    return {name: shapely.union_all(parts_of[name]).intersection(disc) for name in sorted(parts_of)}


def _country(site: Site, name: str, shape: shapely.Geometry) -> Country:
    """The nearest point of its border in each direction, and points behind those."""
    east_m, north_m = shapely.get_coordinates(shapely.segmentize(shape, _BORDER_STEP_M)).T
    nearest = shapely.get_coordinates(shapely.shortest_line(shape, shapely.Point(0.0, 0.0)))[0]
    east_m, north_m = np.append(east_m, nearest[0]), np.append(north_m, nearest[1])
    azimuth_deg, distance_m = (
        np.degrees(np.arctan2(east_m, north_m)) % 360.0,
        np.hypot(east_m, north_m),
    )
    order = np.argsort(distance_m, kind="stable")
    on_border, leading = (
        order[np.unique(np.floor(azimuth_deg[order] * per_degree), return_index=True)[1]]
        for per_degree in (_PER_DEGREE, 1.0 / _BEYOND_EVERY_DEG)
    )
    behind_deg = azimuth_deg[leading].repeat(len(_BEYOND_M))
    behind_m = (distance_m[leading, None] + _BEYOND_M).ravel()
    angle = np.radians(behind_deg)
    is_inside = shapely.contains_xy(shape, behind_m * np.sin(angle), behind_m * np.cos(angle))
    lon, lat = site.along(
        np.append(azimuth_deg[on_border], behind_deg[is_inside]),
        np.append(distance_m[on_border], behind_m[is_inside]),
    )
    outline = shapely.transform(shape.simplify(_BORDER_STEP_M), site.from_plane, interleaved=False)
    return Country(name, lon, lat, np.arange(len(lon)) < len(on_border), outline)
