"""The strongest field at each point of a table, on a profile of its own."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.losses.points import Polar, site_for_places
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.station import Radiation, Station
from radioshed.errors import InputError
from radioshed.job.inputs.conditions import varied
from radioshed.job.interferers import FARTHEST_M
from radioshed.job.job import Study
from radioshed.job.siting import Siting
from radioshed.models.base import Losses
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.studies.points.point_table import PointTable

_AUTO_RADIUS_M = 200_000.0
_NEAREST_STATIONS = 3
_MOST_SAMPLES_PER_PATH = 99_000
_MOST_EXACT_HEIGHTS = 1000
_POINTS_PER_TASK = 5000
_TASKS_AT_ONCE = 500  # few results wait to be merged, yet a cluster is worth starting
_OFF_THE_TERRAIN = "lies off the terrain. Check the position, or add terrain."
_PATH_WITHOUT_TERRAIN = "its path lacks terrain. Add terrain, or set terrain.missing."
_OUT_OF_RANGE = "is beyond the model's range of distance. Check the position."
_STRAY = f"is over {FARTHEST_M / 1000:g} km away. Check the position, or raise radius_km to it."


@dataclass
class PointFields:
    """One value a row, for its strongest station; NaN where `reasons` says why there is none."""

    study: Study
    stations: list[Station]
    server: Integers  # an index of `stations`, or -1
    bands: Losses  # `field_dbuvm`, `distance_km`, `basic_loss_db` and those that were asked for
    height_m: Floats
    margin_db: Floats  # the greatest over the stations, against noise alone
    reasons: dict[int, str]

    @property
    def model_name(self) -> str:
        return ", ".join(sorted({station.configured.name for station in self.stations}))

    @property
    def edition(self) -> str:
        edition_of = self.study.conditions.edition_of
        return "; ".join(sorted({edition_of(station.configured) for station in self.stations}))

    def of_server(self, values: Sequence[float]) -> Floats:
        """Each row's value, from one for each station."""
        return np.array([*values, np.nan])[self.server]


def fields_at(
    study: Study, points: PointTable, station_name: str | None, extras: tuple[str, ...]
) -> PointFields:
    """Of the named station, or else of the strongest wanted one; ties go to the first by name."""
    reasons, height_m = dict(points.faults), _heights_m(study, points)
    is_open = np.ones(len(points), bool)
    is_open[list(reasons)] = False
    study.conditions.is_rx_height_used = bool(np.isnan(points.height_m[is_open]).any())
    terrain = study.scenario.terrain
    if terrain and terrain.missing != "sea":
        rows: Integers = np.flatnonzero(is_open)
        rows = rows[study.terrain.distance_km(points.lon[rows], points.lat[rows]) > 0.0]
        reasons |= dict.fromkeys(rows.tolist(), _OFF_THE_TERRAIN)
        is_open[rows] = False
    stations = _sources(study, station_name)
    Siting(study).configure(stations)
    reached = _rows_by_station(study, stations, points, is_open)
    work = []
    for station, rows in zip(stations, reached, strict=True):
        rows, places = _within_range(study, station, points, rows, height_m, reasons)
        if len(rows):
            work.append((station, rows, places))
    radii_m = [float(places.distance_m.max()) for _, _, places in work]
    site_for_places(study, [station for station, _, _ in work], radii_m, lambda _: extras)

    names = "field_dbuvm", "distance_km", "basic_loss_db", *extras
    bands = {name: np.full(len(points), np.nan) for name in names}
    server, margin_db = np.full(len(points), -1), np.full(len(points), np.nan)
    stations = [station for station, _, _ in work]
    found = PointFields(study, stations, server, bands, height_m, margin_db, reasons)
    is_in_doubt = _trace(found, work) & (server >= 0)
    if is_in_doubt.any():
        margin_db[is_in_doubt & (margin_db < 0.0)] = np.nan  # only "served" is certain
        study.notes.warn(
            "no_terrain",
            f"At {is_in_doubt.sum():,} points the path from some station lacks terrain, so a "
            "stronger field may have been missed. Add terrain, or set terrain.missing.",
        )
    for at in np.flatnonzero(server < 0).tolist():
        reasons.setdefault(at, _PATH_WITHOUT_TERRAIN)
    found.reasons = {at: reason for at, reason in reasons.items() if server[at] < 0}
    return found


def _sources(study: Study, station_name: str | None) -> list[Station]:
    if station_name is not None:
        study.notes.assume(f"Only the field of {station_name!r} is computed.")
        return [study.station(station_name)]
    wanted = [station for station in study.stations if station.transmitter.role == "wanted"]
    if not wanted:
        raise InputError(f"{study.scenario.origin()}: no station is wanted. Name one with --from.")
    return sorted(wanted, key=lambda station: station.name)


def _heights_m(study: Study, points: PointTable) -> Floats:
    """Each height costs a model of its own, so a great many are rounded."""
    height_m = points.height_m
    if len(np.unique(height_m)) > _MOST_EXACT_HEIGHTS:
        study.notes.assume(
            f"There are over {_MOST_EXACT_HEIGHTS:,} different heights: each is rounded to three "
            "significant digits."
        )
        height_m = np.array([float(f"{each:.3g}") for each in height_m.tolist()])
    return np.where(np.isnan(height_m), study.conditions.rx_height_m, height_m)


def _on_the_sphere(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _rows_by_station(
    study: Study, stations: Sequence[Station], points: PointTable, is_open: Booleans
) -> list[Integers]:
    """As on a map, the points within each radius; a point within none goes to the nearest few."""
    rows = np.flatnonzero(is_open)
    if len(stations) == 1:
        return [rows]
    from scipy.spatial import KDTree

    study.notes.assume(
        "The best server is sought among the stations whose radius reaches a point "
        f'({_AUTO_RADIUS_M / 1000:g} km for "auto"), or else among the {_NEAREST_STATIONS} nearest.'
    )
    siting, places = Siting(study), _on_the_sphere(points.lon[rows], points.lat[rows])
    masts = _on_the_sphere(*np.array([(s.site.lon, s.site.lat) for s in stations]).T)
    reached, is_reached = [], np.zeros(len(rows), bool)
    for station, mast in zip(stations, masts, strict=True):
        radius_m = siting.asked_radius_m(station) or _AUTO_RADIUS_M
        arc = min(1.01 * radius_m / 1000.0 / EARTH_RADIUS_KM, np.pi)  # it only spares geodesics
        near = np.flatnonzero(places @ mast >= np.cos(arc))
        polar = Polar.of(station.site, points.lon[rows[near]], points.lat[rows[near]])
        reached.append(near[polar.distance_m <= radius_m])
        is_reached[reached[-1]] = True
    others = np.flatnonzero(~is_reached)
    _, nearest = KDTree(masts).query(places[others], min(_NEAREST_STATIONS, len(stations)))
    return [
        rows[np.concatenate([near, others[(nearest == number).any(axis=1)]])]
        for number, near in enumerate(reached)
    ]


def _within_range(
    study: Study,
    station: Station,
    points: PointTable,
    rows: Integers,
    height_m: Floats,
    reasons: dict[int, str],
) -> tuple[Integers, Polar]:
    """The rows that the station's model covers, those of one height and direction together."""
    model = station.configured
    places = Polar.of(station.site, points.lon[rows], points.lat[rows])
    longest_m = _MOST_SAMPLES_PER_PATH * study.conditions.step_m(model)
    is_kept = places.distance_m <= min(1000.0 * model.distance_range_km[1], longest_m)
    reasons |= dict.fromkeys(rows[~is_kept].tolist(), _OUT_OF_RANGE)
    if model.uses_coast:  # the search for it would take minutes, for one stray position
        is_stray = places.distance_m > max(FARTHEST_M, Siting(study).asked_radius_m(station) or 0.0)
        reasons |= dict.fromkeys(rows[is_kept & is_stray].tolist(), _STRAY)
        is_kept &= ~is_stray
    for each_m in set(height_m[rows].tolist()) - {model.rx_height_m}:
        try:
            varied(model, {"rx_height_m": each_m})
        except InputError as error:
            is_refused = height_m[rows] == each_m
            reasons |= dict.fromkeys(rows[is_refused].tolist(), " ".join(str(error).splitlines()))
            is_kept &= ~is_refused
    kept = np.flatnonzero(is_kept)
    kept = kept[np.lexsort((places.azimuth_deg[kept], height_m[rows[kept]]))]
    return rows[kept], Polar(places.azimuth_deg[kept], places.distance_m[kept])


def _trace(found: PointFields, work: Sequence[tuple[Station, Integers, Polar]]) -> Booleans:
    """Fill in the fields. Returns the rows at which some path lacks terrain."""
    study, is_broken = found.study, np.zeros(len(found.server), bool)

    def tasks() -> Iterator[tuple[int, Integers, tuple]]:
        for number, (station, rows, places) in enumerate(work):
            if (around := station.surroundings) is None:
                is_broken[rows] = True
                continue
            for each_m in found.height_m[rows[[0, -1]]].tolist():
                model = varied(station.configured, {"rx_height_m": each_m})
                study.conditions.describe_calibration(model, station.name, around.radius_m / 1e3)
            for start in range(0, len(rows), _POINTS_PER_TASK):
                part = slice(start, start + _POINTS_PER_TASK)
                some = Polar(places.azimuth_deg[part], places.distance_m[part])
                call = around, station.radiation(), some, found.height_m[rows[part]]
                yield number, rows[part], call

    rules = study.rules
    thresholds = [rules.threshold_dbuvm(s.frequency_mhz) if rules else np.nan for s, _, _ in work]
    waiting = tasks()
    while batch := list(itertools.islice(waiting, _TASKS_AT_ONCE)):
        results = study.scheduler.map("Computing", _bands_at, (call for _, _, call in batch))
        for (number, rows, _), bands in zip(batch, results, strict=True):
            field_dbuvm, best_dbuvm = bands["field_dbuvm"], found.bands["field_dbuvm"][rows]
            found.margin_db[rows] = np.fmax(found.margin_db[rows], field_dbuvm - thresholds[number])
            is_broken[rows] |= np.isnan(field_dbuvm)
            wins = ~np.isnan(field_dbuvm) & ~(field_dbuvm <= best_dbuvm)
            found.server[rows[wins]] = number
            for name, values in found.bands.items():
                values[rows[wins]] = bands[name][wins]
            _note_cautions(study, found.stations[number], bands)
    return is_broken


def _note_cautions(study: Study, station: Station, bands: Losses) -> None:
    """What the model says of single paths, asked once for each combination of its flags."""
    model = station.configured
    if flags := [bands[name] for name in model.own_layers if name.endswith("_flags")]:
        known = np.flatnonzero(~np.isnan(bands["basic_loss_db"]))
        for at in known[np.unique(np.array(flags)[:, known], axis=1, return_index=True)[1]]:
            for caution in model.path_cautions({name: each[at] for name, each in bands.items()}):
                study.notes.warn(caution.code, f"At some points: {caution.message}", station.name)


def _bands_at(
    around: Surroundings, radiation: Radiation, places: Polar, height_m: Floats
) -> Losses:
    tracer, parts = Tracer(around), []
    starts = np.flatnonzero(np.diff(height_m, prepend=np.inf)).tolist()
    for start, stop in itertools.pairwise([*starts, len(height_m)]):
        model = varied(around.prediction.model, {"rx_height_m": float(height_m[start])})
        tracer = tracer.with_prediction(replace(around.prediction, model=model))
        parts.append(tracer.exact(places.azimuth_deg[start:stop], places.distance_m[start:stop]))
    bands = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    elevation_deg = np.nan_to_num(bands["elevation_deg"])
    field_dbuvm = radiation.field_dbuvm(bands["basic_loss_db"], places.azimuth_deg, elevation_deg)
    return bands | {"field_dbuvm": field_dbuvm, "distance_km": places.distance_m / 1000.0}
