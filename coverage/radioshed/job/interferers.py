"""Which of a job's stations interfere, out to what distance, and how their fields are found."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioshed.engine.fallback import Fallback
from radioshed.engine.field import Signal
from radioshed.engine.losses.unwanted import Victims
from radioshed.engine.losses.values import LossSource
from radioshed.engine.site.reach import (
    FARTHEST_M,
    HILLTOP_M,
    TOP_OF_HF_MHZ,
    interference_reach,
    interfering_models,
    negligible_db,
    service_bound_m,
)
from radioshed.engine.site.standing import lifted
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.geo.polar import Polar
from radioshed.job.job import Job
from radioshed.job.siting import asked_radius_m, describe_antenna, place
from radioshed.models.prediction import IS_BOUND, Prediction
from radioshed.planning.carriers import Carrier
from radioshed.terrain.water import SEA, classes_at

Protected = Iterable[tuple[MountedTransmitter, float]]  # each with the radius of its disc
Discs = Mapping[Carrier, np.ndarray]  # [id, longitude, latitude or radius; disc]
_SEA_LOOKS, _DUCTING_SEA_M = 50, 30_000.0


class Listener(NamedTuple):
    """What an interferer's losses need to know of the receivers that it disturbs."""

    height_m: float
    tropospheric_percent: float

    @classmethod
    def of(cls, job: Job, carrier: Carrier) -> "Listener":
        assert job.services is not None
        return cls(job.rx_height_m(carrier), job.services.rules(carrier).tropospheric_time_percent)


@dataclass(frozen=True, eq=False)
class Interferer:
    """A station toward one kind of listener."""

    station: Station
    reaches_m: Mapping[Carrier, float]  # by each wanted carrier that it disturbs
    victims: Victims  # those that its reach meets
    prediction: Prediction | None  # steady and tropospheric; None if the fallback does it all
    fallback: Fallback | None  # for the paths without terrain; without one, they get a bound

    @property
    def reach_m(self) -> float:
        return max(self.reaches_m.values(), default=0.0)

    def signal(self, losses: LossSource | None) -> Signal:
        radiation, bands = self.station.radiation, self.prediction.bands if self.prediction else ()
        return Signal(radiation, losses, self.reach_m, bands, self.reaches_m, self.fallback)


def find_interferers(
    job: Job, protected: Protected, sited: Iterable[Station], without: int | None = None
) -> list[Interferer]:
    """The stations that can disturb a protected disc, but for the one with the id `without`.

    Those that are `sited` already are not placed again.
    """
    assert job.services is not None
    known = {station.id: station for station in sited}
    sources = [known.get(each.id, each) for each in job.sound_transmitters if each.id != without]
    near, interferers = victims_near(job, sources, discs_by_carrier(protected)), []
    for station, seen in zip(place(job, list(near)), near.values(), strict=True):
        groups = defaultdict(dict)  # type: ignore[var-annotated]
        for carrier, victims in seen.items():
            groups[Listener.of(job, carrier)][carrier] = victims
        for listener, own in groups.items():
            found_m = reaches_m(job, station, list(own), may_cross_sea=_crosses_sea(station, own))
            if met := _met(found_m, own):
                interferers.append(as_interferer(job, station, listener, *met))
                describe_antenna(job, station)
                _note(job, interferers[-1])
    limit_km = job.scenario.area.interference_radius_km
    job.notes.assume(
        f"An interferer counts until its nuisance field over level land or sea, on a hill of "
        f"{HILLTOP_M:g} m, is {negligible_db(job.services.main):g} dB under the threshold"
        + (f", and at most to {limit_km:g} km." if limit_km else ".")
    )
    return interferers


def find_rivals(job: Job, off_terrain: Sequence[Station], protected: Protected) -> list[Interferer]:
    """Wanted stations off the terrain, as bounds on the discs that their service may meet."""
    assert job.services is not None
    discs, rivals = discs_by_carrier(protected), []
    for station in off_terrain:
        radius_m = asked_radius_m(job, station) or service_bound_m(station, job.services)
        seen = {carrier: _seen_from(station, own) for carrier, own in discs.items()}
        if met := _met(dict.fromkeys(seen, radius_m), seen):
            listener = Listener(job.conditions.rx_height_m, 50.0)
            rivals.append(as_interferer(job, station, listener, *met, may_fall_back=False))
    return rivals


def discs_by_carrier(protected: Protected) -> Discs:
    rows = defaultdict(list)
    for each, radius_m in protected:
        rows[each.carrier].append((each.id, each.site.lon, each.site.lat, radius_m))
    return {carrier: np.array(own).T for carrier, own in rows.items()}


def victims_near(
    job: Job, sources: Sequence[MountedTransmitter], discs: Discs
) -> dict[MountedTransmitter, dict[Carrier, Victims]]:
    """The discs on the carriers that each source can disturb, if it may reach any."""
    assert job.services is not None
    disturbed = {
        own: [carrier for carrier in discs if job.services.coupling(carrier, own)]
        for own in {each.carrier for each in sources}
    }
    near = {}
    for each in sources:
        seen = {carrier: _seen_from(each, discs[carrier]) for carrier in disturbed[each.carrier]}
        if any(victims.gap_m < farthest_reach_m(job, each) for victims in seen.values()):
            near[each] = seen
    return near


def as_interferer(
    job: Job,
    station: Station,
    listener: Listener,
    reaches_m: Mapping[Carrier, float] | None = None,
    victims: Victims | None = None,
    may_fall_back: bool = True,
) -> Interferer:
    """A station that states its effective height has P.1546 where terrain is missing."""
    terrain, stated_m = job.scenario.terrain, station.transmitter.effective_height_m
    may_lack_terrain = terrain is not None and terrain.missing != "sea"
    fallback = prediction = None
    if may_lack_terrain and may_fall_back and stated_m is not None:
        fallback = Fallback.of(station, stated_m, *listener)
    if station.is_on_terrain or not fallback:
        model = lifted(station).model
        if listener.height_m != job.rx_height_m(station.carrier):
            model = model.varied({"rx_height_m": listener.height_m}, origin=station.origin)
        steady, tropospheric = interfering_models(model, listener.tropospheric_percent)
        job.notes.assume(*(line for line in tropospheric.assumptions() if "the default:" in line))
        extras = (IS_BOUND,) * (may_lack_terrain and not fallback)
        prediction = job.conditions.prediction(steady, station.antenna, extras, tropospheric)
    victims = victims or Victims(*np.empty((3, 0)))
    return Interferer(station, reaches_m or {}, victims, prediction, fallback)


def farthest_reach_m(job: Job, station: MountedTransmitter) -> float:
    """A bound on a station's reach that needs neither its model nor its terrain."""
    limit_m = 1000.0 * (job.scenario.area.interference_radius_km or math.inf)
    return limit_m if station.frequency_mhz <= TOP_OF_HF_MHZ else min(limit_m, FARTHEST_M)


def reaches_m(
    job: Job,
    station: Station,
    wanted: Sequence[Carrier],
    more_db: float = 0.0,
    may_cross_sea: bool = True,
) -> dict[Carrier, float]:
    """How far a station counts as an interferer, for each of these carriers of one listener."""
    assert job.services is not None
    model, percent = station.model, Listener.of(job, wanted[0]).tropospheric_percent
    may_cross_sea &= bool(job.scenario.terrain)
    reach = interference_reach(
        station, job.services, wanted, may_cross_sea=may_cross_sea, more_db=more_db
    )
    limit_m = 1000.0 * (job.scenario.area.interference_radius_km or math.inf)
    if reach.cut_at_m and reach.cut_at_m < min(limit_m, FARTHEST_M):
        message = (
            f"{model.name} ends at {reach.cut_at_m / 1e3:g} km: interference is cut off there."
        )
        job.notes.warn("model_range", message, station.name)
    if percent < model.time_range_percent[0] and station.frequency_mhz >= TOP_OF_HF_MHZ:
        job.notes.warn(
            "no_rare_fields",
            f"{model.name} gives medians, so interference at {percent:g} % of time is understated.",
        )
    return {each: min(reach_m, limit_m) for each, reach_m in reach.by_carrier_m.items()}


def _met(
    reaches_m: Mapping[Carrier, float], seen: Mapping[Carrier, Victims]
) -> tuple[dict[Carrier, float], Victims] | None:
    """The reaches that meet a disc, and those discs."""
    met_m = {each: reach_m for each, reach_m in reaches_m.items() if seen[each].gap_m < reach_m}
    met = [seen[each].within(reach_m) for each, reach_m in met_m.items()]
    return (met_m, Victims(*map(np.concatenate, zip(*met, strict=True)))) if met else None


def _crosses_sea(station: Station, seen: Mapping[Carrier, Victims]) -> bool:
    """On the terrain, the user's data may hold sea anywhere. Off it, the world's map decides."""
    if station.is_on_terrain:
        return True
    azimuth_deg, distance_m, _ = map(np.concatenate, zip(*seen.values(), strict=True))
    first = np.unique(np.rint(azimuth_deg), return_index=True)[1]
    along_m = np.outer(distance_m[first], np.linspace(0.0, 1.0, _SEA_LOOKS))
    is_sea = classes_at(*station.site.along(azimuth_deg[first, None], along_m)) == SEA
    return bool((is_sea.mean(axis=1) * distance_m[first] > _DUCTING_SEA_M).any())


def _note(job: Job, interferer: Interferer) -> None:
    station = interferer.station
    if interferer.prediction:  # its paths can be far longer than those of any wanted station
        longest_m = min(interferer.reach_m, interferer.victims.farthest_m)
        for caution in interferer.prediction.model.cautions(station.site.lat, longest_m / 1000.0):
            job.notes.warn(caution.code, caution.message, station.name)
    for carrier in interferer.reaches_m:
        note_pair(job, carrier, station)


def note_pair(job: Job, wanted: Carrier, station: Station) -> None:
    """What the ratios against a station of another system rest on."""
    assert job.services is not None
    rules, coupling = job.services.rules(wanted), job.services.coupling(wanted, station.carrier)
    if wanted.system == station.system or coupling is None:
        return
    other = job.services.rules(station.carrier)
    if coupling.is_bound:
        job.notes.warn(
            "no_ratio",
            f"The tables have no ratio for {rules.title} against {other.title} at this offset, so "
            "a result is undecided where the worst case would change it. Give one in "
            "[[service.ratios]].",
            station.name,
        )
    if unchecked := rules.unchecked_ratios(
        wanted.frequency_mhz, station.frequency_mhz, other.system
    ):
        job.notes.warn(
            "unchecked_numbers",
            f"These ratios were not checked against a source: {'; '.join(unchecked)}. Check them, "
            "or give your own in [[service.ratios]].",
        )


def _seen_from(station: MountedTransmitter, discs: np.ndarray) -> Victims:
    _, lon, lat, radius_m = discs[:, discs[0] != station.id]
    return Victims(*Polar.of(station.site, lon, lat), radius_m)
