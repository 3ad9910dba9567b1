"""One path from a transmitter to a point: what `radioshed link` reports."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from radioshed.engine.losses.points import Polar, bands_at, site_for_places
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.rays import Ray
from radioshed.io.tables.angles import parse_pair
from radioshed.jit.compiled import announce_compiling
from radioshed.job.job import Study
from radioshed.models.cases.records import valid_json
from radioshed.models.paths import Paths
from radioshed.models.prediction import Prediction
from radioshed.models.registry import model_class
from radioshed.models.single_path import free_space_assumption
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.run import as_scenario
from radioshed.studies.link.geometry import describe_geometry
from radioshed.studies.link.levels import describe_levels

_LEAST_SURVEY_M = 100.0
_MOST_OUTSIDERS = 10


def link(
    scenario: Scenario | str | os.PathLike[str],
    to: tuple[float, float] | str,
    *,
    station: str | None = None,
    models: Sequence[str] | str = (),
    plot: str | os.PathLike[str] | None = None,
) -> dict[str, Any]:
    """The losses, clearance, field and margin on the path to a latitude and longitude.

    The path starts at the transmitter named `station`, by default the strongest at that point.
    `models` replaces the scenario's model with one or several; the first gives the figures at
    the top level, and the picture written to `plot`. Raises `InputError`.
    """
    point, scenario, notes = _as_point(to), as_scenario(scenario), Notes()
    names = models.split(",") if isinstance(models, str) else models
    scenarios = [_with_model(scenario, name) for name in dict.fromkeys(map(str.strip, names))]
    scenarios = scenarios or [scenario]
    if plot:
        from radioshed.report.plot_files import plot_format

        plot_format(Path(plot))
    with announce_compiling():
        name = _strongest(Study(scenarios[0]), point, notes) if station is None else station
        # A study each: a model has its own step and its own need of the coast.
        found = [_predict(Study(each), name, point) for each in scenarios]
        _gather_notes(found, notes)
        source, paths, levels, _ = found[0]
        result = valid_json(
            {
                **_describe_ends(source, point, paths),
                **levels,
                "models": [each.levels for each in found],
                **notes.as_json(),
                **describe_geometry(source.configured, paths),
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
            f"{to!r:.80} is no point. Give the latitude and then the longitude in degrees, as in "
            "49.4175,13.5508; south and west are negative."
        ) from None
    if not (abs(lat) <= 90.0 and abs(lon) <= 360.0):
        raise InputError(f"{to!r} is not on the earth. Give latitude, then longitude, in degrees.")
    return Site(lat, lon)


def _with_model(scenario: Scenario, name: str) -> Scenario:
    propagation = scenario.propagation.model_copy(update={"model": model_class(name).name})
    return scenario.model_copy(update={"propagation": propagation})


def _polar(station: Station, point: Site) -> Polar:
    return Polar.of(station.site, np.array([point.lon]), np.array([point.lat]))


def _ray(place: Polar) -> Ray:
    return Ray(float(place.azimuth_deg[0]), max(float(place.distance_m[0]), _LEAST_SURVEY_M))


def _site(study: Study, station: Station, place: Polar) -> None:
    ray = _ray(place)
    site_for_places(study, [station], [ray.length_m], ray=ray)


def _strongest(study: Study, point: Site, notes: Notes) -> str:
    """Of the stations whose radius reaches the point, and the likeliest of the others."""
    wanted = [s for s in study.stations if s.transmitter.role == "wanted"] or study.stations
    if len(wanted) == 1:
        if len(study.stations) > 1:
            notes.assume(f"The path starts at {wanted[0].name!r}, the only wanted transmitter.")
        return wanted[0].name
    places = {s.id: _polar(s, point) for s in wanted}
    away_m = {number: float(place.distance_m[0]) for number, place in places.items()}
    wanted.sort(key=lambda s: away_m[s.id] ** 2 / s.transmitter.radiated_kw)
    compared = [
        s
        for rank, s in enumerate(wanted)
        if rank < _MOST_OUTSIDERS
        or away_m[s.id] <= 1000.0 * (s.transmitter.radius_km or study.scenario.area.radius_km or 0)
    ]
    fields_dbuvm = {}
    for each in compared:
        try:
            _check_path(study, each, point)
        except _NoPathError:
            continue
        _site(study, each, places[each.id])
        if each.surroundings:
            bands = bands_at(each.surroundings, places[each.id])
            fields_dbuvm[each.name] = each.radiation().field_dbuvm(
                bands["basic_loss_db"], places[each.id].azimuth_deg, bands["elevation_deg"]
            )[0]
    if not fields_dbuvm:
        return wanted[0].name  # whose path will say what is wrong
    if left_out := [s.name for s in compared if s.name not in fields_dbuvm]:
        message = "Not compared: the path lacks terrain, or is too long for the model."
        notes.warn("no_terrain", message, *left_out)
    name = min(fields_dbuvm, key=lambda name: (-fields_dbuvm[name], name))
    among = f"{len(fields_dbuvm)} compared"
    if len(compared) < len(wanted):
        among += f": all within their radius, and the {_MOST_OUTSIDERS} strongest in free space"
    notes.assume(f"The path starts at {name!r}, the strongest transmitter there ({among}).")
    return name


class _NoPathError(InputError):
    """The point is beyond the model or the terrain."""


def _check_path(study: Study, station: Station, point: Site) -> None:
    """Refuse a path that is too long, or that lacks terrain."""
    model = study.conditions.model_of(station.transmitter, station.origin, None)
    place, greatest_km = _polar(station, point), model.distance_range_km[1]
    distance_m = float(place.distance_m[0])
    start = f"{station.origin}: the path to {point.lat:g}, {point.lon:g}"
    cure = "Check the point (latitude first; south and west are negative)"
    if distance_m > 1000.0 * greatest_km:
        raise _NoPathError(
            f"{start} is {distance_m / 1000:.1f} km long, but {model.name} covers up to "
            f"{greatest_km:g} km. {cure}, or choose another model."
        )
    try:
        study.terrain.check_site(station.site, distance_m)
    except InputError as error:
        raise _NoPathError(f"{station.origin}: {error}") from None
    terrain = study.terrain.around(
        station.site, distance_m, study.conditions.step_m(model), _ray(place)
    )
    around = Surroundings(station.site, distance_m, terrain, None, Prediction(model))
    if terrain.missing == "sea" or not Tracer(_missing(around, "skip")).profiles(*place)[1][0]:
        return
    try:
        Tracer(_missing(around, "error")).profiles(*place)
    except InputError as error:
        fault = str(error).partition(". Add terrain")[0]  # the rest is a map's cure
        raise _NoPathError(
            f"{start} lacks terrain: {fault}. {cure}, add terrain to terrain.path, or set "
            'terrain.missing = "sea" if it is.'
        ) from None


def _missing(around: Surroundings, rule: Any) -> Surroundings:
    return replace(around, terrain=replace(around.terrain, missing=rule))


class _Predicted(NamedTuple):
    station: Station
    paths: Paths
    levels: dict[str, Any]
    notes: Notes


def _predict(study: Study, name: str, point: Site) -> _Predicted:
    station = study.station(name)
    place = _polar(station, point)
    _check_path(study, station, point)
    _site(study, station, place)
    assert station.surroundings is not None  # the mast is on the path, which has terrain
    paths, _ = Tracer(station.surroundings).profiles(*place)
    bands = {band: float(each[0]) for band, each in station.surroundings.prediction(paths).items()}
    model = station.configured
    if math.isnan(bands["basic_loss_db"]):
        raise ArithmeticError(f"{model.name} gave no loss for a sound path")
    levels = describe_levels(study, station, float(place.azimuth_deg[0]), bands)
    study.notes.add(*model.path_cautions(bands))
    study.conditions.warn_of_ignored_settings()
    return _Predicted(station, paths, levels, study.notes)


def _gather_notes(found: Sequence[_Predicted], notes: Notes) -> None:
    """An assumption that only some of the models make starts with their names."""
    makers: dict[str, list[str]] = {}
    for each in found:
        model = each.station.configured
        is_near = each.paths.distance_km[0] < model.distance_range_km[0]
        for line in each.notes.assumptions:
            if is_near or line != free_space_assumption(model):
                makers.setdefault(line, []).append(model.name)
        notes.add(*each.notes.warnings)
    for line, names in makers.items():
        is_plain = len(names) == len(found) or line.startswith(names[0])
        notes.assume(line if is_plain else f"{', '.join(names)}: {line}")


def _describe_ends(station: Station, point: Site, paths: Paths) -> dict[str, Any]:
    model, ground_m = station.configured, paths.samples.height_m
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
            "height_over_terrain_m": model.rx_height_m,
        },
        "distance_km": float(paths.distance_km[0]),
        "azimuth_deg": float(paths.azimuth_deg[0]),
    }
