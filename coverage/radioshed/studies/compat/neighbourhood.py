"""All that an examination computes: the new station, its victims and their interferers."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from radioshed.engine.losses.unwanted import Victims
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.polar import Polar
from radioshed.job import maps
from radioshed.job.filtered import warn_of_filtered_out
from radioshed.job.interferers import Interferer, Listener, as_interferer, find_interferers
from radioshed.job.job import Job
from radioshed.job.siting import asked_radius_m, configure, service_radii_m, site
from radioshed.studies.compat.candidates import anchors_mhz
from radioshed.studies.compat.point_file import GivenPoints, read_test_points
from radioshed.studies.compat.victims import Reaches, Victim, find_victims, reaches_of


@dataclass(frozen=True)
class Neighbourhood:
    plan: maps.MapPlan  # with the new station on each anchor, both wanted and unwanted
    # The new station on the frequencies at which losses are computed, toward each listener.
    anchors: dict[Listener, list[Interferer]]
    tunings: dict[float, Station]  # on every frequency that is tried
    reaches: Reaches
    victims: list[Victim]
    interferers: list[Interferer]  # the existing ones
    given: Mapping[str, GivenPoints]

    @property
    def new(self) -> Station:
        return self.own_anchors[0].station

    @property
    def own_anchors(self) -> list[Interferer]:
        """Toward the listeners of its own system."""
        return next(iter(self.anchors.values()))


def plan_neighbourhood(
    job: Job, new: MountedTransmitter, frequencies_mhz: Sequence[float], headroom_db: float
) -> Neighbourhood:
    """Victims are sought as if the new station were stronger by `headroom_db`.

    Raises `InputError` for all that can be known to be wrong before the long work.
    """
    given, anchors = read_test_points(job), _site_the_new(job, new, anchors_mhz(frequencies_mhz))
    tunings = {mhz: _tuned_to(anchors[0], mhz) for mhz in frequencies_mhz}
    reaches = reaches_of(job, list(tunings.values()))
    wide = reaches_of(job, list(tunings.values()), headroom_db) if headroom_db else reaches
    victims = _site_the_victims(job, find_victims(job, tunings, given, reaches, wide))
    stations = [victim.station for victim in victims]
    mapped = [station for station in stations if station.surroundings]
    grid, windows = _fit_grid(job, [*anchors, *mapped])

    radii_m = {s: _protected_radius_m(s, given) for s in (*stations, *tunings.values())}
    protected = [(station, radius_m) for station, radius_m in radii_m.items() if radius_m]
    warn_of_filtered_out(job, protected)
    interferers = find_interferers(job, protected, stations, without=new.id)
    lon, lat, radius_m = np.reshape(
        [(s.site.lon, s.site.lat, s.radius_m) for s in mapped], (-1, 3)
    ).T
    discs = Victims(*Polar.of(new.site, lon, lat), radius_m)
    unwanted = {}
    for listener in dict.fromkeys(Listener.of(job, s.carrier) for s in (anchors[0], *stations)):
        carriers = (s.carrier for s in mapped if Listener.of(job, s.carrier) == listener)
        farthest_m = {carrier: max(reaches[carrier].values()) for carrier in carriers}
        unwanted[listener] = [as_interferer(job, s, listener, farthest_m, discs) for s in anchors]

    wanted = {
        station: maps.wanted_sectors(job, station, grid, window)
        for station, window in zip([*anchors, *mapped], windows, strict=True)
    }
    footprints = maps.unwanted_footprints(
        job, grid, [*interferers, *itertools.chain(*unwanted.values())]
    )
    plan = maps.MapPlan(job, grid, wanted, footprints, {})
    return Neighbourhood(plan, unwanted, tunings, reaches, victims, interferers, given)


def _on(station: MountedTransmitter, mhz: float) -> MountedTransmitter:
    transmitter = station.transmitter.model_copy(update={"frequency_mhz": mhz})
    return replace(station, transmitter=transmitter)


def _tuned_to(anchor: Station, mhz: float) -> Station:
    tuned = _on(anchor, mhz).transmitter
    model = anchor.model.varied({"frequency_mhz": mhz}, origin=anchor.origin)
    return replace(anchor, transmitter=tuned, model=model)


def _site_the_new(job: Job, new: MountedTransmitter, anchors: Sequence[float]) -> list[Station]:
    """On each of these frequencies, with the greatest radius of any."""
    stations = configure(job, [_on(new, mhz) for mhz in anchors])
    radii_m = [max(service_radii_m(job, stations))] * len(stations)
    stations = site(job, stations, radii_m, maps.stored_bands(job))
    if not stations[0].is_on_terrain:
        raise InputError(
            f"{new.origin}: there is no terrain at the mast of the new station. "
            "Check its position, or add terrain."
        )
    return stations


def _site_the_victims(job: Job, victims: Sequence[Victim]) -> list[Victim]:
    stations = [victim.station for victim in victims]
    wanted = [s for s in stations if s.is_wanted and job.has_ground_at(s.site)]
    sited = site(job, wanted, service_radii_m(job, wanted), maps.stored_bands(job))
    of = dict(zip(wanted, sited, strict=True))
    return [replace(each, station=of.get(each.station, each.station)) for each in victims]


def _protected_radius_m(station: Station, given: Mapping[str, GivenPoints]) -> float:
    """Within which its interferers count."""
    if (points := given.get(station.name)) is None:
        return station.radius_m
    return max(station.radius_m, Polar.of(station.site, points.lon, points.lat).distance_m.max())


def _fit_grid(job: Job, stations: Sequence[Station]) -> tuple[Grid, list[Window]]:
    """In the CRS of a run of the whole scenario, so that the two share their losses."""
    if job.outline:
        lon, lat = job.outline.outline
        job.notes.assume("Services are protected also outside the scenario's area.")
    else:
        rims = [
            each.site.rim(asked_radius_m(job, each) or 0.0, 8)
            for each in job.transmitters
            if each.id == stations[0].id or (job.is_mapped(each) and job.has_ground_at(each.site))
        ]
        lon, lat = np.concatenate(rims, axis=1)
    grid = maps.grid_around(job, lon, lat)
    discs = maps.discs_of(stations, (station.radius_m for station in stations))
    windows = maps.disc_windows(job, grid, stations, discs)
    whole = functools.reduce(Window.union, windows)
    return grid.cut(whole.in_units_of(PATCH_PX).scaled(PATCH_PX)), windows
