"""One path from a transmitter to a point: what `radioshed link` reports."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.receivers import Points
from radioshed.io.tables.angles import parse_pair
from radioshed.job.job import Job
from radioshed.job.points import assess_points
from radioshed.job.siting import configure
from radioshed.job.surveyor import Surveyor
from radioshed.job.workspace import PathLike, as_scenario, open_workspace
from radioshed.models.altitude import is_in_the_ground, rx_height_at_m
from radioshed.models.cases.records import valid_json
from radioshed.models.paths import Paths
from radioshed.models.prediction import Prediction
from radioshed.models.registry import model_class
from radioshed.models.single_path import free_space_assumption
from radioshed.notes import Notes
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.studies.link.availability import describe_availability, in_clear_air, is_hop
from radioshed.studies.link.geometry import describe_geometry
from radioshed.studies.link.levels import describe_levels


def link(
    scenario: Scenario | PathLike,
    to: tuple[float, float] | str,
    *,
    station: str | None = None,
    models: Sequence[str] | str = (),
    plot: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> dict[str, Any]:
    """The losses, clearance, field, margin and availability on the path to one place.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    to
        The receiver's latitude and longitude.
    station
        The name of the transmitter; by default the strongest at that place.
    models
        Models to compute side by side, in place of the scenario's. The first gives the figures
        at the top level, and the picture.
    plot
        A `.png`, `.svg` or `.pdf` file for a picture of the path.
    progress, cancel
        As for `run`.

    Returns
    -------
    dict
        What `radioshed link --json` prints.

    Raises
    ------
    InputError
        For a fault of the input, or a path that lacks terrain.
    """
    point, scenario, notes = _as_point(to), as_scenario(scenario), Notes()
    names = models.split(",") if isinstance(models, str) else models
    scenarios = [_with_model(scenario, name) for name in dict.fromkeys(map(str.strip, names))]
    if plot:
        from radioshed.report.plot_files import plot_format

        plot_format(Path(plot))
    with open_workspace(
        "link", scenario, progress=progress, cancel=cancel, is_local=True
    ) as workspace:
        found: list[_Predicted] = []
        for each in scenarios or [scenario]:  # a model has its own step and need of the coast
            start = found[0].station.name if found else station
            found.append(_predict(Job(each, workspace), point, start, station is not None, notes))
        source, paths, levels, _, geometry = found[0]
        availability: dict[str, Any] = {"availability_percent": None, "availability": None}
        if is_hop(source, levels, geometry):
            first, clear_air = (scenarios or [scenario])[0], levels
            if dry := in_clear_air(first):
                again = _predict(
                    Job(dry, workspace), point, source.name, station is not None, Notes()
                )
                clear_air = again.levels
            availability = describe_availability(first, source, paths, clear_air, notes)
        _gather_notes(found, notes)
        result = valid_json(
            {
                **_describe_ends(source, point, paths),
                **levels,
                **availability,
                "models": [each.levels for each in found],
                **notes.as_json(),
                **geometry,
            }
        )
    if plot:
        from radioshed.report.link_plot import plot_link

        plot_link(result, Path(plot))
    return result


def _as_point(to: tuple[float, float] | str) -> Site:
    try:
        if isinstance(to, str):  # a lone comma parts the two, also in 52,13
            lon, lat = parse_pair(to.replace(",", ";") if to.count(",") == 1 else to)
        else:
            lat, lon = map(float, to)
    except (ValueError, TypeError):
        raise InputError(
            f"{to!r:.80} is not a position. Give the latitude and then the longitude in degrees, "
            "as in 49.4175,13.5508; south and west are negative."
        ) from None
    if not (abs(lat) <= 90.0 and abs(lon) <= 360.0):
        raise InputError(f"{to!r} is not on the earth. Give latitude, then longitude, in degrees.")
    return Site(lat, lon)


def _with_model(scenario: Scenario, name: str) -> Scenario:
    propagation = scenario.propagation.model_copy(update={"model": model_class(name).name})
    return scenario.model_copy(update={"propagation": propagation})


class _Predicted(NamedTuple):
    station: Station
    paths: Paths
    levels: dict[str, Any]
    notes: Notes
    geometry: dict[str, Any]


def _predict(job: Job, point: Site, name: str | None, is_alone: bool, notes: Notes) -> _Predicted:
    """The path from the named station, else from the strongest. `is_alone`: no other is wanted."""
    receiver = Points(np.array([point.lon]), np.array([point.lat]))
    wanted = [each for each in job.transmitters if job.is_mapped(each)] or job.transmitters
    if name is not None or len(wanted) == 1:
        start = wanted[0] if name is None else job.transmitter(name)
        _check_path(job, start, point, receiver)
        wanted = [start] if is_alone else wanted
    assessed = assess_points(job, receiver, wanted)
    found, stations = assessed.found, {each.name: each for each in assessed.stations}
    if name is None:
        if not found.best_server[0]:  # the nearest path says what is wrong
            nearest = min(wanted, key=lambda each: receiver.seen_from(each.site).distance_m[0])
            _check_path(job, nearest, point, receiver)
        (name,) = job.names_of(found.best_server.tolist())
        if len(job.transmitters) > 1:
            why = f"the strongest transmitter there ({len(stations)} compared)"
            notes.assume(
                f"The path starts at {name!r}, "
                f"{why if len(wanted) > 1 else 'the only wanted transmitter'}."
            )
    if found.lacks_terrain[0]:
        message = "The path from some station lacks terrain: a stronger one may have been missed."
        notes.warn("no_terrain", message)
    if name not in stations:  # with this model, its radius ends short of the point
        stations[name] = assess_points(job, receiver, [job.transmitter(name)], (), False).stations[
            0
        ]

    station, polar = stations[name], receiver.seen_from(stations[name].site)
    assert station.surroundings is not None  # the mast is on the path, which has terrain
    paths, _ = Tracer(station.surroundings).profiles(*polar)
    bands = {band: float(each[0]) for band, each in station.surroundings.prediction(paths).items()}
    if math.isnan(bands["basic_loss_db"]):
        raise ArithmeticError(f"{station.model.name} gave no loss for a valid path")
    if is_in_the_ground(paths)[0]:
        job.notes.warn("receiver_in_ground", "The ground there reaches the receiver's altitude.")
    levels = describe_levels(job, station, polar, bands, found)
    if job.rules:
        job.describe_service(bool(assessed.interferers))
    job.notes.add(*station.model.path_cautions(bands))
    geometry = describe_geometry(station.model, paths)
    if is_hop(station, levels, geometry):
        job.conditions.mark_used("rain_rate_mm_per_h")
    job.conditions.warn_of_ignored_settings()
    return _Predicted(station, paths, levels, job.notes, geometry)


def _check_path(job: Job, start: MountedTransmitter, point: Site, receiver: Points) -> None:
    """Refuse a path that is too long, or that lacks terrain."""
    (station,), polar = configure(job, [start]), receiver.seen_from(start.site)
    model, distance_m = station.model, float(polar.distance_m[0])
    path = f"{station.origin}: the path to {point.lat:g}, {point.lon:g}"
    cure = "Check the point (latitude first; south and west are negative)"
    if distance_m > station.longest_path_m:
        raise InputError(
            f"{path} is {distance_m / 1000:.1f} km long, but {model.name} covers up to "
            f"{model.distance_range_km[1]:g} km. {cure}, or choose another model."
        )
    try:
        job.terrain.check_site(station.site, distance_m)
    except InputError as error:
        raise InputError(f"{station.origin}: {error}") from None
    terrain = Surveyor(job, point).terrain(station, distance_m)
    around = Surroundings(station.site, distance_m, terrain, None, Prediction(model))
    if terrain.missing == "sea" or not Tracer(around).profiles(*polar)[1][0]:
        return
    try:
        Tracer(replace(around, terrain=replace(terrain, missing="error"))).profiles(*polar)
    except InputError as error:
        fault = str(error).partition(". Add terrain")[0]  # the rest is a map's cure
        raise InputError(
            f"{path} lacks terrain: {fault}. {cure}, add terrain to terrain.path, or set "
            'terrain.missing = "sea" if it is sea.'
        ) from None


def _gather_notes(found: Sequence[_Predicted], notes: Notes) -> None:
    """An assumption that only some of the models make starts with their names."""
    makers: dict[str, list[str]] = {}
    for each in found:
        model = each.station.model
        is_near = each.paths.distance_km[0] < model.distance_range_km[0]
        for line in each.notes.assumptions:
            if is_near or line != free_space_assumption(model):
                makers.setdefault(line, []).append(model.name)
        notes.add(*each.notes.warnings)
    for line, names in makers.items():
        is_plain = len(names) == len(found) or line.startswith(names[0])
        notes.assume(line if is_plain else f"{', '.join(names)}: {line}")


def _describe_ends(station: Station, point: Site, paths: Paths) -> dict[str, Any]:
    model, ground_m = station.model, paths.samples.height_m
    return {
        "transmitter": {
            "name": station.name,
            "lat": station.site.lat,
            "lon": station.site.lon,
            "terrain_ground_m": float(ground_m[0]),
            "height_over_terrain_m": model.tx_height_m,
            "frequency_mhz": station.frequency_mhz,
            "erp_kw": station.transmitter.radiated_kw,
            "polarization": model.polarization,
        },
        "receiver": {
            "lat": point.lat,
            "lon": point.lon,
            "terrain_ground_m": float(ground_m[-1]),
            "height_over_terrain_m": rx_height_at_m(model, float(ground_m[-1])),
        },
        "distance_km": float(paths.distance_km[0]),
        "azimuth_deg": float(paths.azimuth_deg[0]),
    }
