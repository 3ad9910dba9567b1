"""Each wanted station's distance to the edge of its own service, by azimuth."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats, Integers
from radioshed.engine.assess import assess
from radioshed.engine.field import Signal, field_dbuvm
from radioshed.engine.reception import by_channel
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.grid import Grid
from radioshed.geo.receivers import Pixels
from radioshed.io.codes import NOT_COMPUTED, class_codes
from radioshed.io.folder import GEOPACKAGE
from radioshed.io.polygon_layers import write_polygons
from radioshed.io.tables.writing import write_csv
from radioshed.job.stored_map import Tile
from radioshed.planning.service_edge import EDGE_RULE, ServiceEdge, radial_steps_m, service_edge
from radioshed.studies.coverage.plan import Plan

TABLE = "licence_contour.csv"
_USUAL_STEP_DEG = 10.0
_STRETCH_STEPS = 32
_COLUMNS = ("station", "azimuth_deg", "distance_km", "lat", "lon", "truncated")
_OTHER_EDGES = ("unbroken_distance_km", "farthest_distance_km", "noise_limited_distance_km")


class _OnTile(NamedTuple):
    """The steps of a station's radials that lie on one tile."""

    steps: Integers  # as flat indices into [radial, step]
    codes: Integers  # [2, step]: of its service, and of its noise-limited service


class Contours(NamedTuple):
    rows: list[tuple]  # of the table
    shapes: list[shapely.Geometry]  # in degrees
    columns: dict[str, Any]  # of the layer

    def write(self, folder: Path, grid: Grid) -> None:
        write_csv(folder / TABLE, [*_COLUMNS, *_OTHER_EDGES], self.rows)
        write_polygons(folder / GEOPACKAGE, grid, "licence_contour", self.shapes, self.columns)


class LicenceContour:
    def __init__(self, plan: Plan) -> None:
        if plan.job.services is None:
            raise InputError(
                f"{plan.scenario.origin('outputs', 'layers')}: a licence contour needs a service. "
                "Set service.threshold_dbuvm or system."
            )
        self._plan, self._rules = plan, plan.job.services
        step_deg = plan.scenario.outputs.licence_contour_step_deg or _USUAL_STEP_DEG
        self._azimuths_deg = np.linspace(0.0, 360.0, round(360.0 / step_deg), endpoint=False)
        if all(station.model.reads_haat for station in plan.mapped):
            plan.notes.assume("A licence contour is read from the curves, without interference.")
            return
        plan.notes.assume(
            "For its licence contour, a station serves where its own field reaches the threshold"
            + " and it, or its SFN, is received over the interference"
            * self._rules.has_interference
            + ".",
            EDGE_RULE,
        )

    def trace(self, tiles: Sequence[Tile]) -> Contours:
        plan, parts = self._plan, defaultdict(list)
        calls = [(tile, self._azimuths_deg) for tile in tiles]
        scheduler = plan.job.workspace.near_the_store
        for found in scheduler.map("Tracing contours", _codes_on_radials, calls):
            for station_id, part in found.items():
                parts[station_id].append(part)
        stations, edges, rows = [s for s in plan.mapped if s.id in parts], [], []
        for station in stations:
            distance_m, step_m = radial_steps_m(station.radius_m, plan.grid.resolution_m)
            joined = np.full((2, len(self._azimuths_deg), len(distance_m)), NOT_COMPUTED, np.uint8)
            for steps, codes in parts[station.id]:
                joined.reshape(2, -1)[:, steps] = codes
            edge, noise_limited = (service_edge(codes, step_m) for codes in joined)
            if by_rule := self._by_rule(station):
                edge = noise_limited = by_rule
            edges.append(edge)
            rows += self._rows(station, edge, noise_limited)
        columns = {
            "id": [station.id for station in stations],
            "name": np.array([station.name for station in stations], object),
            "threshold_dbuvm": [self._rules.threshold_dbuvm(s.carrier) for s in stations],
            "truncated": [bool(edge.is_cut.any()) for edge in edges],
        }
        if cut := [s.name for s, edge in zip(stations, edges, strict=True) if edge.is_cut.any()]:
            message = (
                "On the azimuths marked truncated, the licence contour ends with the radius or "
                "the computed area, and is a lower bound."
            )
            plan.notes.warn("licence_contour_truncated", message, *cut)
        return Contours(rows, list(map(self._polygon, stations, edges)), columns)

    def _by_rule(self, station: Station) -> ServiceEdge | None:
        """The contour of a model that defines one, which needs no pixels."""
        threshold_dbuvm = self._rules.threshold_dbuvm(station.carrier)
        radiation = station.transmitter.radiated_kw, station.radiation.gain_db
        found_km = station.model.contour_km(self._azimuths_deg, threshold_dbuvm, *radiation)
        if found_km is None:
            return None
        distance_m = np.minimum(1000.0 * found_km, station.longest_path_m)
        return ServiceEdge(distance_m, distance_m, distance_m, np.isinf(found_km))

    def _rows(self, station: Station, edge: ServiceEdge, noise_limited: ServiceEdge) -> list[tuple]:
        lon, lat = station.site.along(self._azimuths_deg, edge.distance_m)
        columns = (
            self._azimuths_deg.round(4),
            (edge.distance_m / 1000.0).round(3),
            lat.round(6),
            ((lon + 180.0) % 360.0 - 180.0).round(6),
            edge.is_cut,
            (edge.unbroken_m / 1000.0).round(3),
            (edge.farthest_m / 1000.0).round(3),
            (noise_limited.distance_m / 1000.0).round(3),
        )
        return [(station.name, *row) for row in zip(*(c.tolist() for c in columns), strict=True)]

    def _polygon(self, station: Station, edge: ServiceEdge) -> shapely.Geometry:
        """Between radials, the distance is linear in azimuth."""
        azimuth_deg = np.union1d(self._azimuths_deg.round(6), np.arange(360.0))
        distance_m = np.interp(azimuth_deg, self._azimuths_deg, edge.distance_m, period=360.0)
        ring = shapely.Polygon(np.column_stack(station.site.along(azimuth_deg, distance_m)))
        return shapely.make_valid(ring, method="structure", keep_collapsed=False)


def _codes_on_radials(tile: Tile, azimuths_deg: Floats) -> dict[int, _OnTile]:
    rules, found = tile.service, {}
    assert rules is not None
    for carrier, signals in by_channel(s for s in tile.wanted if not s.is_bounded).items():
        on_tile = [_steps_on(tile.grid, signal, azimuths_deg) for signal in signals]
        pixels = Pixels(tile.grid, np.unique(np.concatenate([numbers for _, numbers in on_tile])))
        assessed = assess(pixels, signals, tile.unwanted, rules)
        channel = assessed.margins
        for signal, (steps, numbers) in zip(signals, on_tile, strict=True):
            own, at = signal.emission, pixels.receiver_of_pixel[numbers]
            level_dbuvm = np.full(len(pixels), np.nan)
            for losses in signal.losses_at(pixels):
                level_dbuvm[losses.at] = field_dbuvm(signal.radiation, losses)
            is_served = reaches = level_dbuvm[at] >= rules.threshold_dbuvm(carrier)
            if channel:
                network = [s.emission.id for s in signals if own.sfn and s.emission.sfn == own.sfn]
                is_tuned = np.isin(channel.server[at], [own.id, *network])
                is_served = reaches & is_tuned & (channel.margin_db[at] >= 0.0)
            is_known = ~np.isnan(level_dbuvm[at])
            is_decided = np.stack([is_known & ~(reaches & assessed.is_open[at]), is_known])
            codes = class_codes(np.stack([is_served, reaches]), is_decided)
            found[own.id] = _OnTile(steps, codes)
    return found


def _steps_on(grid: Grid, source: Signal, azimuths_deg: Floats) -> tuple[Integers, Integers]:
    """The steps on a tile, as in `_OnTile`, and the numbers of their pixels there."""
    distance_m, step_m = radial_steps_m(source.reach_m, grid.resolution_m)
    site, (top, left, bottom, right) = source.radiation.site, grid.window
    low, high = np.array([[left], [top]]), np.array([[right], [bottom]])

    # Geodesics are dear, so only those stretches of a radial that come near are followed.
    ends_m = np.arange(0, len(distance_m) + _STRETCH_STEPS, _STRETCH_STEPS) * step_m
    ends = np.array(grid.pixel_at(*site.along(azimuths_deg[:, None], ends_m)))
    with np.errstate(invalid="ignore"):
        starts, slack = ends[..., :-1], 2.0 * np.abs(np.diff(ends)).sum(axis=0)
        is_far = ((starts + slack < low[..., None]) | (starts - slack > high[..., None])).any(
            axis=0
        )
    radial, step = np.nonzero(~is_far.repeat(_STRETCH_STEPS, axis=1)[:, : len(distance_m)])

    pixels = np.array(grid.pixel_at(*site.along(azimuths_deg[radial], distance_m[step])))
    is_here = ((low <= pixels) & (pixels < high)).all(axis=0)
    column, row = np.floor(pixels[:, is_here]).astype(np.int64) - low
    return (radial * len(distance_m) + step)[is_here].astype(np.int32), row * (
        right - left
    ) + column
