"""Test points: where they lie, and their usable fields with and without the new station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.losses.points import Polar
from radioshed.engine.station import Station
from radioshed.job.interferers import (
    Interferer,
    Victims,
    fallbacks_of,
    unwanted_prediction,
)
from radioshed.models.base import Losses
from radioshed.planning.arrivals import Arrival, Emission
from radioshed.planning.interference import Assessment, Receivers
from radioshed.planning.service_edge import radial_steps_m, service_edge
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.point_file import Points
from radioshed.studies.compat.profiles import trace
from radioshed.studies.compat.signals import (
    Emitter,
    Interference,
    Places,
    Signal,
    bearing_deg,
    signal_between,
)
from radioshed.studies.compat.tiles import AZIMUTHS_DEG

_NO_POINTS = Points([], *np.empty((3, 0)))
_RIM_PX = 2.0
_BELOW_THE_SERVER_DB = 0.01


@dataclass
class Trial:
    """One station's test points, with the receivers on them."""

    station: Station
    points: Points
    gaps: list[str]  # why these points do not speak for all of its service
    left_out: set[str] = field(default_factory=set)
    receivers: Receivers = field(init=False)
    before: Assessment = field(init=False)
    field_dbuvm: Floats = field(init=False)  # its own; found only for a member of a network
    with_noise: bool = field(init=False)  # GE84's usable field is that of the interferers alone
    new_signals: list[Signal] = field(default_factory=list)  # at each anchor

    @property
    def reference_dbuvm(self) -> Floats:
        given_dbuvm = self.points.reference_dbuvm
        if not len(given_dbuvm):
            return given_dbuvm
        return np.where(np.isnan(given_dbuvm), self.before.usable_field_dbuvm, given_dbuvm)

    def usable_dbuvm(self, new: Emission, signal: Signal, more_db: Floats | float = 0.0) -> Floats:
        """With the new station. What it adds as a member of the network lowers the result."""
        signal = signal._replace(
            steady_dbuvm=signal.steady_dbuvm + more_db, rare_dbuvm=signal.rare_dbuvm + more_db
        )
        arrival = signal.unwanted(new, np.arange(len(self.points.lon)))
        after = self.receivers.trial(arrival, self.with_noise)
        return after.usable_field_dbuvm - (after.wanted_dbuvm - self.before.wanted_dbuvm)


def lay_points(around: Neighbourhood, station: Station, codes: Integers | None) -> Trial:
    """Those of the file, or else one on the service's edge every 10°."""
    if given := around.given.get(station.name):
        return Trial(station, given, [])
    if codes is None:
        gap = "It does not stand on the terrain, so its service is unknown"
        return Trial(station, _NO_POINTS, [f"{gap}: add terrain, or give its test points."])
    resolution_m = around.grid.resolution_m
    _, step_m = radial_steps_m(station.radius_m, resolution_m)
    edge = service_edge(codes, step_m)
    has_edge, gaps = edge.distance_m > 0.0, []
    at_rim = edge.is_cut & (edge.distance_m >= station.radius_m - _RIM_PX * resolution_m)
    if count := np.count_nonzero(at_rim):
        gaps.append(f"Its service passes its radius on {count} of 36 radials: raise radius_km.")
    if count := np.count_nonzero(edge.is_cut & ~at_rim):
        gaps.append(f"Its service passes the terrain's end on {count} of 36 radials: add terrain.")
    if not has_edge.any():
        gaps.append("It has no service edge in the baseline: check it, or give its test points.")
    azimuth_deg = AZIMUTHS_DEG[has_edge]
    lon, lat = station.site.along(azimuth_deg, edge.distance_m[has_edge] - step_m / 2.0)
    labels = [f"{deg:.0f}°" for deg in azimuth_deg]
    return Trial(station, Points(labels, lon, lat, np.full(len(lon), np.nan)), gaps)


def listen_at_points(around: Neighbourhood, trials: Sequence[Trial]) -> None:
    """Give each trial that has points its baseline, and the new station's signals."""
    trials = [trial for trial in trials if trial.points.labels]
    if not trials:
        return
    places = places_of(trials)
    ends = np.cumsum([0, *(len(trial.points.lon) for trial in trials)])
    sources = _with_members(around, trials)
    bands = _bands_where_needed(around, sources, trials, places)
    emitters = {id: Emitter.of(source) for id, source in sources.items()}
    new_signals = signals_of(around, around.new_interferers, places)
    for trial, (start, stop) in zip(trials, pairwise(ends), strict=True):
        own = np.arange(start, stop)
        _listen(around, trial, emitters, bands, places, own)
        trial.new_signals = [signal.chosen(own) for signal in new_signals]


def places_of(trials: Sequence[Trial]) -> Places:
    lon, lat = np.concatenate([(each.points.lon, each.points.lat) for each in trials], axis=1)
    return Places.at(lon, lat)


def signals_of(
    around: Neighbourhood, tunings: Sequence[Interferer], places: Places
) -> list[Signal]:
    """Of the new station, on each of these frequencies."""
    polar = places.seen_from(around.new.site)
    traced = trace(around, [(tuning, polar) for tuning in tunings])
    return [Emitter.of(t).signal(polar, bands) for t, bands in zip(tunings, traced, strict=True)]


def new_signal(around: Neighbourhood, trial: Trial, mhz: float) -> tuple[Emission, Signal]:
    emission = around.tunings[mhz].radiation().emission
    return emission, signal_between(around.anchors_mhz, trial.new_signals.__getitem__, mhz)


def _with_members(around: Neighbourhood, trials: Sequence[Trial]) -> dict[int, Interferer]:
    """The interferers, and the stations whose own field counts since they are in a network."""
    study, sources = around.study, {each.station.id: each for each in around.interferers}
    members = [
        t.station for t in trials if t.station.transmitter.sfn and t.station.id not in sources
    ]
    for station, fallback in zip(members, fallbacks_of(study, around.siting, members), strict=True):
        prediction = unwanted_prediction(study, station)
        sources[station.id] = Interferer(
            station, 0.0, Victims(*np.empty((3, 0))), prediction, fallback
        )
    return dict(sorted(sources.items(), key=lambda item: item[1].station.name))


def _bands_where_needed(
    around: Neighbourhood,
    sources: Mapping[int, Interferer],
    trials: Sequence[Trial],
    places: Places,
) -> dict[int, tuple[Integers, Losses]]:
    """By the id of each source on the terrain: the points that it reaches, and its bands there."""
    counts, asked, reached = [len(trial.points.lon) for trial in trials], [], {}
    for id, source in sources.items():
        if source.prediction:
            own_m = np.inf if source.station.transmitter.sfn else 0.0
            reaches_m = [
                own_m if t.station.id == id else source.reaches_m.get(t.station.frequency_mhz, 0.0)
                for t in trials
            ]
            polar = places.seen_from(source.station.site)
            reached[id] = at = np.flatnonzero(polar.distance_m <= np.repeat(reaches_m, counts))
            asked.append((source, Polar(*(values[at] for values in polar))))
    traced = zip(reached.items(), trace(around, asked), strict=True)
    return {id: (at, bands) for (id, at), bands in traced if bands}


def _listen(
    around: Neighbourhood,
    trial: Trial,
    emitters: Mapping[int, Emitter],
    bands: Mapping[int, tuple[Integers, Losses]],
    all_places: Places,
    own: Integers,
) -> None:
    station, places, mhz = trial.station, all_places.chosen(own), trial.station.frequency_mhz
    emission, every = station.radiation().emission, np.arange(len(own))

    def read(id: int, at: Integers) -> Losses | None:
        if id not in bands:
            return None
        reached, traced = bands[id]
        return {name: values[np.searchsorted(reached, own[at])] for name, values in traced.items()}

    interference = Interference(mhz, places, np.full(len(own), station.id), read)
    unwanted = interference.arrivals(list(emitters.values()))
    polar, field_dbuvm, wanted = places.seen_from(station.site), np.zeros(len(own)), []
    if emission.sfn:  # only in a network does the usable field depend on the wanted ones
        signal = emitters[station.id].signal(polar, read(station.id, every))
        if np.isnan(signal.steady_dbuvm).any():
            trial.left_out.add(station.name)
        field_dbuvm = np.nan_to_num(signal.steady_dbuvm, neginf=0.0)
        for arrival in unwanted.get(mhz, tuple)():
            if arrival.emission.sfn == emission.sfn and arrival.steady_dbuvm is not None:
                capped = np.fmin(
                    arrival.steady_dbuvm, field_dbuvm[arrival.at] - _BELOW_THE_SERVER_DB
                )
                wanted.append(arrival._replace(wanted_dbuvm=capped))
    bearing = bearing_deg(station.site, polar)
    wanted.append(Arrival(emission, every, field_dbuvm, None, None, bearing, polar.distance_m))
    wanted.sort(key=lambda arrival: arrival.emission.name)
    trial.receivers, trial.field_dbuvm = Receivers(around.rules, len(own)), field_dbuvm
    trial.receivers.tune(mhz, lambda: wanted)
    trial.receivers.listen(lambda: wanted, unwanted)
    trial.with_noise = not around.rules.band(mhz).is_multiplied
    trial.before = trial.receivers.trial(None, trial.with_noise)
    trial.left_out |= interference.left_out[station.id]
