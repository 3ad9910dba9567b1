"""Stations from a job's transmitters: the model, radius, ground and coast of each.

Every function returns new values in the order given, and raises all its stations' faults at once.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from radioshed.engine.losses.tracing import Surroundings
from radioshed.engine.site.effective_heights import REACH_M, EffectiveHeights, effective_heights
from radioshed.engine.site.radius import FIRST_PROBE_M, farthest_served_m, settled_radius_m
from radioshed.engine.site.reach import service_bound_m
from radioshed.engine.site.standing import stand
from radioshed.engine.site.survey import Survey
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.execution.faults import Faults, map_or_refuse
from radioshed.geo.geodesy import Site
from radioshed.job.haat import with_haat
from radioshed.job.job import Job
from radioshed.job.surveyor import Surveyor
from radioshed.models.base import Model
from radioshed.terrain.coast import COAST_WIDTH_M, NearSea
from radioshed.terrain.polygons import Polygons
from radioshed.terrain.water import may_have_a_lake

NOT_ON_THE_TERRAIN = "Not mapped: there is no terrain at the mast."
MOST_SAMPLES_PER_RADIAL = 100_000
_GREATEST_AUTO_RADIUS_M = 1_000_000.0
_FAR_FROM_TERRAIN_M = 30.0  # twice the error of SRTM on a summit

ExtraBands = Callable[[Model], tuple[str, ...]]


def configure(job: Job, transmitters: Sequence[MountedTransmitter]) -> list[Station]:
    """Each with its model, which checks its settings. No terrain is read."""
    stations, faults = [], Faults()
    for each in transmitters:
        with faults.of(each.origin, names_its_place=True):
            model = job.conditions.model_of(each.transmitter, each.origin, None)
            if (height_m := job.rx_height_m(each.carrier)) != job.conditions.rx_height_m:
                model = model.varied({"rx_height_m": height_m}, origin=each.origin)
            if each.antenna and each.antenna.includes_ground and not model.applies_pattern:
                raise InputError(
                    f"{each.origin}: its antenna includes the ground's reflection, and so "
                    f"does {model.name}. Describe the antenna without ground, or use sky-wave."
                )
            stations.append(each.with_model(model))
    faults.raise_any()
    return stations


def place(job: Job, transmitters: Sequence[MountedTransmitter]) -> list[Station]:
    """Each with its model and, if there is terrain at its mast, its ground."""
    found = {s.id: s for s in transmitters if isinstance(s, Station) and s.is_on_terrain}
    others = configure(job, [each for each in transmitters if each.id not in found])
    near = [station for station in others if job.has_ground_at(station.site)]
    steps_m = [job.conditions.step_m(station.model, station.site) for station in near]
    standing = [replace(s, surroundings=None) for s in _stand(Surveyor(job), near, steps_m)[0]]
    found |= {station.id: station for station in (*others, *standing)}
    return [found[each.id] for each in transmitters]


def site(
    job: Job,
    stations: Sequence[Station],
    radii_m: Sequence[float],
    bands: ExtraBands = lambda _: (),
    *,
    outlines: Sequence[Polygons | None] | None = None,
    is_lenient: bool = False,
    toward: Site | None = None,
    rx_heights_m: Sequence[Sequence[float]] | None = None,
) -> list[Station]:
    """Each with its ground and its surroundings out to its radius, if it stands on the terrain.

    Unless `is_lenient`, missing terrain is an error: within the radius, or on the way to the
    station's outline. `rx_heights_m` are those of each one's receivers, if not the scenario's.
    """
    surveyor, conditions = Surveyor(job, toward), job.conditions
    radii_m = _within_limits(job, stations, radii_m)
    sited, surveys = _stand(surveyor, stations, radii_m, bands, is_lenient, outlines)
    if off := [station.name for station in sited if not station.is_on_terrain]:
        job.notes.warn("no_terrain", NOT_ON_THE_TERRAIN, *off)
    low = {
        i: (station.origin, station.surroundings)
        for i, station in enumerate(sited)
        if station.surroundings
        and (surveys[i].lowland_share or may_have_a_lake(station.site, radii_m[i] + COAST_WIDTH_M))
    }
    for i, around in zip(low, surveyor.with_coasts(list(low.values())), strict=True):
        sited[i] = replace(sited[i], surroundings=around)
    standing = [i for i, station in enumerate(sited) if station.is_on_terrain]
    for i in standing:
        station, heights_m = (
            sited[i],
            rx_heights_m[i] if rx_heights_m else [job.rx_height_m(sited[i].carrier)],
        )
        conditions.describe(station.model, station.transmitter, station.radius_m / 1e3, heights_m)
        describe_antenna(job, station)
    models = [sited[i].model for i in standing]
    job.notes.assume(*conditions.air.assumptions(models))
    sees_clutter = any(model.needs_terrain and conditions.reads_clutter(model) for model in models)
    job.terrain.describe([(sited[i].name, surveys[i]) for i in standing], models, sees_clutter)
    return sited


def asked_radius_m(job: Job, station: MountedTransmitter) -> float | None:
    """None for "auto"."""
    radius_km = station.transmitter.radius_km or job.scenario.area.radius_km
    return radius_km and 1000.0 * radius_km


def service_radii_m(job: Job, stations: Sequence[Station]) -> list[float]:
    """The radius that each asks for, or else the one found; also checks their positions."""
    asked_m, faults = [asked_radius_m(job, station) for station in stations], Faults()
    for station, radius_m in zip(stations, asked_m, strict=True):
        with faults.of(station.origin):
            job.terrain.check_site(station.site, radius_m or 0.0)
    faults.raise_any()
    automatic = [s for s, radius_m in zip(stations, asked_m, strict=True) if not radius_m]
    found_m = iter(_probe(job, automatic) if automatic else ())
    return _within_limits(job, stations, [radius_m or next(found_m) for radius_m in asked_m])


def effective_heights_of(job: Job, stations: Sequence[Station]) -> list[EffectiveHeights]:
    """Of stations on the terrain."""
    terrain = Surveyor(job).terrain
    calls = [(s.site, s.ground_m + s.model.tx_height_m, terrain(s, REACH_M)) for s in stations]
    origins = [station.origin for station in stations]
    return map_or_refuse(job.scheduler, "Effective heights", effective_heights, origins, calls)


def describe_antenna(job: Job, station: Station) -> None:
    if station.other_antenna and station.model.applies_pattern:
        message = f"{station.model.name} gives both polarisations the mapped one's pattern."
        job.notes.warn("ignored_setting", message, station.name)
    for antenna in filter(None, (station.antenna, station.other_antenna)):
        job.notes.assume(*antenna.assumptions)
        for caution in antenna.warnings:
            job.notes.warn(caution.code, caution.message, station.name)


def _within_limits(job: Job, stations: Sequence[Station], radii_m: Sequence[float]) -> list[float]:
    found_m, faults = [], Faults()
    for station, asked_m in zip(stations, radii_m, strict=True):
        model, radius_m = station.model, min(asked_m, station.longest_path_m)
        if radius_m < asked_m:
            message = f"{model.name} ends at {radius_m / 1e3:g} km: places beyond are not computed."
            job.notes.warn("model_range", message, station.name)
        with faults.of(station.origin):
            if (
                radius_m / (step_m := job.conditions.step_m(model, station.site))
                > MOST_SAMPLES_PER_RADIAL
            ):
                raise InputError(
                    f"a radius of {radius_m / 1000:g} km in steps of {step_m:g} m has over "
                    f"{MOST_SAMPLES_PER_RADIAL:,} samples. Check radius_km and profile_step_m."
                )
        found_m.append(radius_m)
    faults.raise_any()
    return found_m


def _stand(
    surveyor: Surveyor,
    stations: Sequence[Station],
    radii_m: Sequence[float],
    bands: ExtraBands = lambda _: (),
    is_lenient: bool = True,
    outlines: Sequence[Polygons | None] | None = None,
) -> tuple[list[Station], list[Survey]]:
    """Survey these radii, and set the antennas on the ground that was found."""
    job, faults, found = surveyor.job, Faults(), []
    terrains = [surveyor.terrain(*pair, is_lenient) for pair in zip(stations, radii_m, strict=True)]
    surveys = surveyor.surveys(stations, radii_m, terrains, outlines or [None] * len(stations))
    has_heights = job.scenario.terrain and job.scenario.terrain.path
    for each, survey, radius_m, terrain in zip(stations, surveys, radii_m, terrains, strict=True):
        with faults.of(each.origin, names_its_place=True):
            is_known = has_heights or math.isnan(survey.ground_m)
            station = stand(each, survey.ground_m if is_known else None)
            if station.is_on_terrain:
                _check_ground(job, station)
                station = with_haat(job, station, is_lenient or surveyor.toward is not None)
                model = job.conditions.prediction(station.model, each.antenna, bands(station.model))
                around = Surroundings(station.site, radius_m, terrain, None, model)
                station = replace(station, surroundings=around)
            found.append(station)
    faults.raise_any()
    return found, surveys


def _check_ground(job: Job, station: Station) -> None:
    stated_m = station.transmitter.ground_m
    if stated_m is not None and abs(stated_m - station.ground_m) > _FAR_FROM_TERRAIN_M:
        job.notes.warn(
            "ground_height",
            f"ground_m is over {_FAR_FROM_TERRAIN_M:g} m from the terrain's height. Check the "
            "position and the units; the transmitters layer shows both heights.",
            station.name,
        )


def _probe(job: Job, stations: Sequence[Station]) -> list[float]:
    """Sweep ever wider until each station's service has ended."""
    rules, origin = job.services, job.scenario.origin("area", "radius_km")
    if rules is None:
        raise InputError(
            f"{origin}: without service.threshold_dbuvm or service.system, the end of the "
            "service is unknown. Give one, or a number for area.radius_km."
        )
    if hopping := [station.model.name for station in stations if station.model.has_skip_zone]:
        raise InputError(
            f"{origin}: the service of {hopping[0]} can begin again beyond a gap, so its end "
            "cannot be found. Give a number for area.radius_km."
        )
    job.notes.assume(
        "The radius was chosen to include the whole service. Its end was found on 720 radials "
        "that went twice as far, or to the end of the terrain."
    )
    limits_m = [min(station.longest_path_m, _GREATEST_AUTO_RADIUS_M) for station in stations]
    radii_m, served_m = [FIRST_PROBE_M] * len(stations), [0.0] * len(stations)
    surveyor, from_m, probed_m = Surveyor(job), 0.0, FIRST_PROBE_M
    standing, _ = _stand(surveyor, stations, [min(each, probed_m) for each in limits_m])
    # At an altitude, service can begin far from the mast: beyond the ground that is higher.
    least_m = [
        min(service_bound_m(station, rules), limit_m) if station.model.rx_height_amsl_m else 0.0
        for station, limit_m in zip(standing, limits_m, strict=True)
    ]
    waiting = [i for i, station in enumerate(standing) if station.surroundings]
    while waiting:
        calls = []
        for i in waiting:
            station, radius_m = standing[i], min(limits_m[i], probed_m)
            assert station.surroundings is not None
            terrain, prediction = (
                surveyor.terrain(station, radius_m),
                station.surroundings.prediction,
            )
            # Coastal land carries further than inland, so the radius errs on the wide side.
            around = Surroundings(station.site, radius_m, terrain, NearSea.everywhere(), prediction)
            threshold_dbuvm = rules.threshold_dbuvm(station.carrier)
            loss_db = station.radiation.lossless_field_dbuvm - threshold_dbuvm
            calls.append((around, from_m, loss_db, job.store))
        origins, stage = [stations[i].origin for i in waiting], "Finding the radius"
        found_m = map_or_refuse(job.scheduler, stage, farthest_served_m, origins, calls)
        probed, waiting = waiting, []
        for i, farthest_m in zip(probed, found_m, strict=True):
            served_m[i] = max(served_m[i], farthest_m)
            settled_m = settled_radius_m(served_m[i], probed_m, limits_m[i])
            if settled_m and probed_m >= least_m[i]:
                radii_m[i] = settled_m
            else:
                waiting.append(i)
        from_m, probed_m = probed_m, 2.0 * probed_m
    return radii_m
