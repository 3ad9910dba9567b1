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
from radioshed.notes import Notes, some_names
from radioshed.scenario.compat_table import BorderLineTable
from radioshed.terrain.vector_files import read_features

_ABROAD = "Abroad"
_NAME_FIELDS = ("country", "name_0", "admin", "cntr_name", "name")
_STEP_M = 100.0
_TOLERANCE_M = 20.0  # of the outline from which a line inside a country is measured


@dataclass(frozen=True, eq=False)
class Line:
    """A neighbour's border or a line inside it. Its limit holds on it and behind it."""

    country: str
    limit: BorderLineTable | None  # None for the border with the system's own trigger
    centre: Site
    behind: shapely.Geometry  # in the plane around `centre`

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
    job.add_inputs(path)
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
        near = (
            limit and limit.inside_km and home.simplify(_TOLERANCE_M).buffer(1e3 * limit.inside_km)
        )
        for name, shape in abroad.items():
            if not (behind := shape.difference(near) if near else shape).is_empty:
                shapely.prepare(behind)
                lines.append(Line(name, limit, centre, behind))
    if not lines:
        message = f"The border file has no neighbour within {FARTHEST_M / 1000:g} km."
        job.notes.warn("no_border", message)
    return sorted(lines, key=lambda line: (line.country, line.inside_km))


def at_home(
    job: Job, lines: Sequence[Line], stations: Sequence[MountedTransmitter]
) -> list[MountedTransmitter]:
    """Those that do not stand in a neighbour."""
    lon, lat = lonlat_of(each.site for each in stations)
    is_abroad = np.any([line.holds(lon, lat) for line in lines] or [lon != lon], axis=0)
    if names := [each.name for each, is_so in zip(stations, is_abroad, strict=True) if is_so]:
        job.notes.assume(f"Not held to the border, since they stand abroad: {some_names(names)}.")
    return [each for each, is_so in zip(stations, is_abroad, strict=True) if not is_so]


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
