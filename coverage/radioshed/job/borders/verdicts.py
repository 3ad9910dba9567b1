"""One station's verdict on each line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.station import Station
from radioshed.job.borders.exposure import SCENARIO, TREATY, BorderWatch, Exposure, strongest_dbuvm
from radioshed.job.missing_tiles import missing_tiles
from radioshed.job.summaries import rounded
from radioshed.planning.fields import Field
from radioshed.planning.obligations import Outcome, worst_of


class BorderVerdict(NamedTuple):
    """Of the place where the field is greatest, by either method."""

    name: str
    verdict: Outcome
    field_strength_dbuvm: float | None
    trigger_dbuvm: float | None
    excess_db: float | None
    lat: float | None
    lon: float | None
    azimuth_deg: float | None
    distance_km: float | None
    is_on_border: bool
    points_not_computed: int  # that lack terrain, and may be over the limit
    inside_km: float
    p1546_dbuvm: float | None
    scenario_dbuvm: float | None
    deciding_tiles: list[str]


class Seen(NamedTuple):
    """An exposure with its field, and the limit."""

    exposure: Exposure
    field: Field
    limit_dbuvm: float

    @property
    def room_db(self) -> Floats:
        """By which the field may rise at each place, in the worst case."""
        return self.limit_dbuvm - strongest_dbuvm(self.field)


def seen_on_the_lines(watch: BorderWatch, station: Station) -> list[Seen]:
    return [
        Seen(each, each.field(station.radiation), watch.limit_dbuvm(each.line, station))
        for each in watch.exposures(station)
    ]


def border_verdicts(
    watch: BorderWatch, station: Station, seen: Sequence[Seen]
) -> list[BorderVerdict]:
    return [
        _verdict(watch, station, own)
        for line in watch.lines
        if (own := [each for each in seen if each.exposure.line is line])
    ]


def _verdict(watch: BorderWatch, station: Station, seen: Sequence[Seen]) -> BorderVerdict:
    outcomes, shown, greatest_dbuvm, tiles, open_count = list[Outcome](), [], {}, set[str](), 0
    for each in seen:
        level_dbuvm, is_bound = strongest_dbuvm(each.field), each.field.is_bound
        is_open = (level_dbuvm > each.limit_dbuvm) & (False if is_bound is None else is_bound)
        if fails := bool((level_dbuvm[~is_open] > each.limit_dbuvm).any()):
            level_dbuvm = np.where(is_open, -np.inf, level_dbuvm)  # a field says more than a bound
        outcomes.append("fail" if fails else "incomplete" if is_open.any() else "pass")
        at, open_count = int(level_dbuvm.argmax()), open_count + int(is_open.sum())
        greatest_dbuvm[each.exposure.method] = float(level_dbuvm[at])
        shown.append((fails, float(level_dbuvm[at]), each.exposure, at))
        if outcomes[-1] == "incomplete":
            open_points = each.exposure.places.points.chosen(is_open)
            tiles |= missing_tiles(watch.job, station.site, *open_points.lonlat()).keys()
    _, field_dbuvm, (line, _, (points, is_on_line), losses, *_), at = max(
        shown, key=lambda s: s[:2]
    )
    verdict, limit_dbuvm = worst_of(outcomes), seen[0].limit_dbuvm
    return BorderVerdict(
        name=line.name,
        verdict=verdict,
        field_strength_dbuvm=rounded(field_dbuvm),
        trigger_dbuvm=rounded(limit_dbuvm),
        excess_db=rounded(field_dbuvm - limit_dbuvm),
        lat=rounded(points.lat[at], 6),
        lon=rounded(points.lon[at], 6),
        azimuth_deg=rounded(losses.directions.azimuth_deg[at], 1),
        distance_km=rounded(losses.directions.distance_m[at] / 1000.0),
        is_on_border=bool(is_on_line[at]),
        points_not_computed=open_count,
        inside_km=line.inside_km,
        p1546_dbuvm=rounded(greatest_dbuvm.get(TREATY, np.nan)),
        scenario_dbuvm=rounded(greatest_dbuvm.get(SCENARIO, np.nan)),
        deciding_tiles=sorted(tiles) if verdict == "incomplete" else [],
    )


def place_rows(seen: Sequence[Seen]) -> list[dict[str, Any]]:
    """The field at each place that was examined."""
    return [
        {"name": line.name, "method": method, "lon": lon, "lat": lat, "is_on_border": is_on_line}
        | {"field_strength_dbuvm": rounded(dbuvm), "excess_db": rounded(dbuvm - limit_dbuvm)}
        for (line, method, places, *_), field, limit_dbuvm in seen
        for lon, lat, is_on_line, dbuvm in zip(
            *places.points.lonlat(), places.is_on_line, strongest_dbuvm(field), strict=True
        )
    ]
