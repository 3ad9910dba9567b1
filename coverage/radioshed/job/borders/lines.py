"""The neighbours in a border file, and the lines in them that have a limit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from radioshed.arrays import Booleans, Floats
from radioshed.engine.site.reach import FARTHEST_M
from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site, lonlat_of
from radioshed.geo.grid import middle_of
from radioshed.geo.receivers import Points
from radioshed.job.job import Job
from radioshed.notes import Notes
from radioshed.scenario.compat_table import BorderLineTable
from radioshed.terrain.vector_files import file_parts, read_features
from radioshed.terrain.water import SEA, SEA_SHORE, classes_at

_ABROAD = "Abroad"
_NAME_FIELDS = ("country", "name_0", "admin", "cntr_name", "name")
_STEP_M = 100.0
_TOLERANCE_M = 20.0  # of the outline from which a line inside a country is measured
_OUTLINE_ERROR_M = 2000.0  # a generalised outline can put a mast this far on the wrong side
_NOT_EXAMINED = (
    "Not examined at the border, because the border file puts it abroad. If it is yours, correct "
    'its position or the outline; if not, give it role = "interferer".'
)


@dataclass(frozen=True, eq=False)
class Line:
    """A neighbour's border or a line inside it. Its limit holds on it and behind it."""

    country: str
    limit: BorderLineTable | None  # None for the border with the system's own trigger
    centre: Site
    behind: shapely.Geometry  # in the plane around `centre`
    whole: shapely.Geometry  # the neighbour, and the home country, likewise
    home: shapely.Geometry

    @property
    def inside_km(self) -> float:
        return self.limit.inside_km if self.limit else 0.0

    @property
    def name(self) -> str:
        return self.country + f", {self.inside_km:g} km inside" * bool(self.inside_km)

    @cached_property
    def points(self) -> Points:
        east_m, north_m = shapely.get_coordinates(shapely.segmentize(self.behind, _STEP_M)).T
        return Points(*self.centre.from_plane(east_m, north_m))

    @property
    def outline(self) -> shapely.Geometry:
        """In degrees."""
        simple = self.behind.simplify(_STEP_M)
        return shapely.transform(simple, self.centre.from_plane, interleaved=False)

    def nearest_to(self, site: Site) -> Points:
        mast = shapely.Point(np.ravel(self.centre.to_plane(*lonlat_of([site]))))
        east_m, north_m = shapely.get_coordinates(shapely.shortest_line(self.behind, mast))[:1].T
        return Points(*self.centre.from_plane(east_m, north_m))

    def holds(self, lon: Floats, lat: Floats) -> Booleans:
        return shapely.contains_xy(self.behind, *self.centre.to_plane(lon, lat))


def read_lines(job: Job, sites: Sequence[Site]) -> list[Line]:
    """Those within reach. The country in which most of the sites lie is their own."""
    settings = job.scenario.compat
    if settings is None or settings.border is None:
        job.notes.assume("No border was examined: compat.border is not set.")
        return []
    path, (lon, lat) = job.scenario.resolve(settings.border), lonlat_of(sites)
    centre = Site(*middle_of(lon, lat)[::-1]) if len(sites) > 1 else sites[0]
    masts_m = centre.to_plane(lon, lat)
    reach_m = FARTHEST_M + float(np.hypot(*masts_m).max())
    shapes = _shapes_around(centre, reach_m, path, settings.border_name_field, job.notes)
    job.add_inputs(*file_parts(path))
    held = Counter({n: int(shapely.intersects_xy(s, *masts_m).sum()) for n, s in shapes.items()})
    own = [name for name, count in held.items() if count == max(held.values()) > len(sites) / 2]
    abroad = {name: shape for name, shape in shapes.items() if name not in own}
    disc = shapely.Point(0.0, 0.0).buffer(reach_m)
    home = shapely.union_all([shapes[name] for name in own])
    if own and not abroad:
        job.notes.assume("The border file outlines the home country: all outside it is abroad.")
        abroad = {_ABROAD: disc.difference(home)}
    elif own:
        job.notes.assume(f"The home country is {own[0]!r}; the other names are neighbours.")
    else:
        job.notes.assume("No polygon of the border file is the home country: all are neighbours.")
        home = disc.difference(shapely.union_all([*abroad.values()]))
    limits: list[BorderLineTable | None] = [*settings.border_lines]
    if not limits or settings.border_trigger_dbuvm is not None:
        limits.append(None)
    lines = []
    for limit in limits:
        inside_m = 1e3 * limit.inside_km if limit else 0.0
        near = inside_m and home.simplify(_TOLERANCE_M).buffer(inside_m)
        for name, whole in abroad.items():
            behind = whole.difference(near) if near else whole
            if near and whole is shapes.get(name):  # across the sea, it counts from the coast
                behind = behind.difference(_coast_of(whole, centre).buffer(inside_m))
            if not behind.is_empty:
                shapely.prepare(behind)
                lines.append(Line(name, limit, centre, behind, whole, home))
    if not lines:
        message = f"The border file has no neighbour within {FARTHEST_M / 1000:g} km."
        job.notes.warn("no_border", message)
    return sorted(lines, key=lambda line: (line.country, line.inside_km))


def at_home(
    job: Job, lines: Sequence[Line], stations: Sequence[MountedTransmitter]
) -> list[MountedTransmitter]:
    """Those that do not stand in a neighbour, or so near home that the outline may be at fault."""
    if not lines:
        return list(stations)
    lon, lat = lonlat_of(each.site for each in stations)
    masts, home = shapely.points(*lines[0].centre.to_plane(lon, lat)), lines[0].home
    is_abroad = np.any([shapely.intersects(line.whole, masts) for line in lines], axis=0)
    is_abroad &= ~shapely.dwithin(home, masts, _OUTLINE_ERROR_M)
    if names := [each.name for each, is_so in zip(stations, is_abroad, strict=True) if is_so]:
        job.notes.warn("abroad", _NOT_EXAMINED, *names)
    return [each for each, is_so in zip(stations, is_abroad, strict=True) if not is_so]


def _coast_of(shape: shapely.Geometry, centre: Site) -> shapely.Geometry:
    """The parts of an outline that the world's map has by the sea."""
    edges = []
    for ring in shapely.get_rings(shapely.get_parts(shape.simplify(_STEP_M))):
        corners = shapely.get_coordinates(shapely.segmentize(ring, _OUTLINE_ERROR_M))
        is_coast = np.isin(classes_at(*centre.from_plane(*corners.T)), (SEA_SHORE, SEA))
        edges += list(np.stack([corners[:-1], corners[1:]], axis=1)[is_coast[:-1] & is_coast[1:]])
    return shapely.line_merge(shapely.MultiLineString(edges))


def _shapes_around(
    site: Site, reach_m: float, path: str, name_field: str | None, notes: Notes
) -> dict[str, shapely.Geometry]:
    """By name, in the plane around the site, and cut to the greatest distance."""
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
    disc, parts_of = shapely.Point(0.0, 0.0).buffer(reach_m), {}  # type: ignore[var-annotated]
    for owner, shape in zip(features.owners, features.polygons, strict=True):
        name = _ABROAD if names is None else "unnamed" if names[owner] is None else names[owner]
        for part in shapely.get_parts(shape):
            plane = shapely.transform(part, site.to_plane, interleaved=False)
            nearest_m = np.hypot(*shapely.get_coordinates(plane).T).min(initial=np.inf)
            if part.area and (
                nearest_m < reach_m or shapely.intersects_xy(part, site.lon, site.lat)
            ):
                valid = shapely.make_valid(plane, method="structure", keep_collapsed=False)
                parts_of.setdefault(str(name), []).append(valid)
    return {name: shapely.union_all(parts_of[name]).intersection(disc) for name in sorted(parts_of)}
