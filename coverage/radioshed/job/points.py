"""Stations at points: each path on a profile of its own, assessed as the pixels of a map are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.assess import Assessment, assess
from radioshed.engine.field import Signal
from radioshed.engine.losses.points import bands_at_points
from radioshed.engine.losses.tracing import Surroundings
from radioshed.engine.losses.unwanted import rounded_up_m
from radioshed.engine.losses.values import Losses
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.execution.faults import map_or_refuse
from radioshed.geo.geodesy import Site
from radioshed.geo.receivers import Points
from radioshed.job.gaps import note_gaps
from radioshed.job.interferers import Interferer, find_interferers
from radioshed.job.job import Job
from radioshed.job.point_candidates import candidates
from radioshed.job.siting import site
from radioshed.job.surveyor import LEAST_RAY_M, Surveyor
from radioshed.models.prediction import Prediction
from radioshed.planning.mobile import Quality

DISTANCE = "distance_km"  # a band of every wanted station
_POINTS_PER_TASK = 5000
_PATHS_AT_ONCE = 4_000_000  # about 250 MB of losses
_CHORD_ALLOWANCE = 1.001


class PointAssessment(NamedTuple):
    stations: list[Station]  # the wanted ones that were tried
    found: Assessment
    interferers: list[Interferer]
    refusals: dict[int, str]  # why a model does not cover a point


def assess_points(
    job: Job,
    points: Points,
    wanted: Sequence[MountedTransmitter],
    bands: tuple[str, ...] = (),
    with_service: bool = True,
) -> PointAssessment:
    """With the strongest station's basic loss, `DISTANCE`, its model's layers, and these bands."""
    rows_of, refusals = candidates(job, points, wanted)
    radii_m = [
        max(float(points.chosen(rows).seen_from(station.site).distance_m.max()), LEAST_RAY_M)
        for station, rows in rows_of.items()
    ]
    heights_m = None
    if points.height_m is not None:
        heights_m = [np.unique(points.height_m[rows]).tolist() for rows in rows_of.values()]
    stations = site(
        job,
        list(rows_of),
        radii_m,
        lambda _: bands,
        is_lenient=True,
        toward=_only(points),
        rx_heights_m=heights_m,
    )
    interferers = []
    if with_service and job.has_interference:
        interferers = find_interferers(job, zip(stations, radii_m, strict=True), stations)
    rows = dict(zip(stations, rows_of.values(), strict=True))
    own = (name for station in stations for name in station.model.own_layers)
    names = list(dict.fromkeys(["basic_loss_db", DISTANCE, *bands, *own]))
    if with_service and job.services and job.services.rules(wanted[0].carrier).bands[0].mobile:
        names += Quality._fields
    paths = sum(map(len, rows.values())) + len(points) * len(interferers)
    size = max(len(points) * _PATHS_AT_ONCE // max(paths, 1), _POINTS_PER_TASK)
    parts = []
    for start in range(0, max(len(points), 1), size):
        some = points.chosen(slice(start, start + size))
        at = {s: each[(each >= start) & (each < start + size)] - start for s, each in rows.items()}
        signals = _wanted_signals(job, some, {s: each for s, each in at.items() if len(each)})
        unwanted = unwanted_signals(job, some, interferers, signals)
        service = job.services if with_service else None
        parts.append(assess(some, signals, unwanted, service, names))
    note_gaps(job, (part.gaps for part in parts), interferers)
    return PointAssessment(stations, Assessment.joined(parts), interferers, refusals)


def unwanted_signals(
    job: Job, points: Points, interferers: Sequence[Interferer], wanted: Sequence[Signal]
) -> list[Signal]:
    """Each traced to the points within its reach at which it can disturb another station."""
    asked = {}
    for each in (each for each in interferers if each.prediction):
        is_exposed = np.zeros(len(points), bool)
        for signal in wanted:
            is_other = signal.emission.id != each.station.id
            if is_other and signal.emission.carrier in each.reaches_m:
                assert isinstance(signal.losses, Losses)
                is_exposed[signal.losses.at] = True
        asked[each] = points.near(each.station.site, _CHORD_ALLOWANCE * each.reach_m, is_exposed)[0]
    traced = losses_at(job, points, [(i.station, i.prediction, at) for i, at in asked.items()])
    found = dict(zip(asked, traced, strict=True))
    return [each.signal(found.get(each)) for each in interferers]


def losses_at(
    job: Job,
    points: Points,
    asked: Sequence[tuple[Station, Prediction | None, Integers]],
    raises_receivers: bool = False,
) -> list[Losses]:
    """Of each station at some of the points, whatever its radius; NaN without a prediction."""
    polars = [points.chosen(at).seen_from(station.site) for station, _, at in asked]
    wider = {}
    for i, (station, prediction, at) in enumerate(asked):
        if prediction and len(at):
            radius_m = min(rounded_up_m(polars[i].distance_m.max()), station.longest_path_m)
            wider[i] = station, radius_m, prediction
    arounds = Surveyor(job, _only(points)).surroundings(list(wider.values()))
    around_of = {
        i: replace(around, raises_receivers=raises_receivers)
        for i, around in zip(wider, arounds, strict=True)
    }
    return _trace(job, points, [(s, around_of.get(i), at) for i, (s, _, at) in enumerate(asked)])


def _wanted_signals(job: Job, points: Points, rows: Mapping[Station, Integers]) -> list[Signal]:
    traced = _trace(job, points, [(s, s.surroundings, at) for s, at in rows.items()])
    signals = []
    for station, losses in zip(rows, traced, strict=True):
        bands = losses.bands | {DISTANCE: losses.directions.distance_m / 1000.0}
        losses = losses._replace(bands=bands)
        signals.append(Signal(station.radiation, losses, station.radius_m, tuple(bands)))
    return signals


def _trace(
    job: Job, points: Points, asked: Sequence[tuple[Station, Surroundings | None, Integers]]
) -> list[Losses]:
    """NaN where a station has no surroundings, and beyond them."""
    found, parts, calls = [], [], []
    store = job.store if job.workspace.store_folder else None  # memory is for what is small
    for number, (station, around, at) in enumerate(asked):
        own = points.chosen(at)
        polar = own.seen_from(station.site)
        names = around.prediction.bands if around else ("basic_loss_db", "elevation_deg")
        blank = {name: np.full(len(at), np.nan, np.float32) for name in names}
        found.append(Losses(at, polar, blank))
        if around:
            within = np.flatnonzero(polar.distance_m <= around.radius_m)
            for part in _batches(within, polar.azimuth_deg, own.height_m):
                parts.append((number, part))
                calls.append((around, polar.chosen(part), own.chosen(part).height_m, store))
    origins = [asked[number][0].origin for number, _ in parts]
    results = map_or_refuse(job.scheduler, "Computing", bands_at_points, origins, calls)
    for (number, part), bands in zip(parts, results, strict=True):
        for name, values in bands.items():
            found[number].bands[name][part] = values
    return found


def _batches(at: Integers, azimuth_deg: Floats, height_m: Floats | None) -> Iterator[Integers]:
    """Those of one height and direction together, since they share a model and terrain."""
    keys = [azimuth_deg[at]] if height_m is None else [azimuth_deg[at], height_m[at]]
    ordered = at[np.lexsort(keys)]
    return (ordered[i : i + _POINTS_PER_TASK] for i in range(0, len(at), _POINTS_PER_TASK))


def _only(points: Points) -> Site | None:
    return Site(float(points.lat[0]), float(points.lon[0])) if len(points) == 1 else None
