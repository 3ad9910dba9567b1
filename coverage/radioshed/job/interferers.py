"""Which of a job's stations interfere, out to what distance, and how their fields are found."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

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
)
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.geo.polar import Polar
from radioshed.job.job import Job
from radioshed.job.siting import describe_antenna, effective_heights_of, place
from radioshed.models.prediction import Prediction

Protected = Iterable[tuple[MountedTransmitter, float]]  # each with the radius of its disc


@dataclass(frozen=True, eq=False)
class Interferer:
    station: Station
    reaches_m: Mapping[float, float]  # by each wanted frequency that it disturbs
    victims: Victims  # those that its reach meets
    prediction: Prediction | None  # steady and tropospheric; None off the terrain
    fallback: Fallback | None  # for the paths without terrain

    @property
    def reach_m(self) -> float:
        return max(self.reaches_m.values(), default=0.0)

    @property
    def is_left_out(self) -> bool:
        return self.prediction is None and self.fallback is None

    def signal(self, losses: LossSource | None) -> Signal:
        radiation = self.station.radiation
        return Signal(radiation, losses, self.reach_m, (), self.reaches_m, self.fallback)


def find_interferers(
    job: Job, protected: Protected, sited: Iterable[Station], without: int | None = None
) -> list[Interferer]:
    """The stations that can disturb a protected disc, but for the one with the id `without`.

    Those that are `sited` already are not placed again.
    """
    rules, by_channel = job.rules, defaultdict(list)
    assert rules is not None
    for each, radius_m in protected:
        by_channel[each.frequency_mhz].append((each.id, each.site.lon, each.site.lat, radius_m))
    discs = {mhz: np.array(rows).T for mhz, rows in by_channel.items()}
    known = {station.id: station for station in sited}
    sources = [known.get(each.id, each) for each in job.sound_transmitters if each.id != without]
    disturbed = {
        mhz: [victim_mhz for victim_mhz in discs if rules.protection_db(victim_mhz, mhz)]
        for mhz in {each.frequency_mhz for each in sources}
    }
    near = {}
    for each in sources:
        seen = {mhz: _seen_from(each, discs[mhz]) for mhz in disturbed[each.frequency_mhz]}
        if any(victims.gap_m < farthest_reach_m(job, each) for victims in seen.values()):
            near[each] = seen
    found = []
    for station, seen in zip(place(job, list(near)), near.values(), strict=True):
        own_m = reaches_m(job, station, list(seen))
        if met_m := {mhz: reach_m for mhz, reach_m in own_m.items() if seen[mhz].gap_m < reach_m}:
            met = (seen[mhz].within(reach_m) for mhz, reach_m in met_m.items())
            found.append((station, met_m, Victims(*map(np.concatenate, zip(*met, strict=True)))))
            describe_antenna(job, station)
    limit_km = job.scenario.area.interference_radius_km
    job.notes.assume(
        f"An interferer counts until its nuisance field over level land or sea, on a hill of "
        f"{HILLTOP_M:g} m, is {negligible_db(rules):g} dB under the threshold"
        + (f", and at most to {limit_km:g} km." if limit_km else ".")
    )
    interferers = as_interferers(job, found)
    for interferer in interferers:
        _warn_of_range(job, interferer)
    return interferers


def as_interferers(
    job: Job, stations: Sequence[tuple[Station, Mapping[float, float], Victims]]
) -> list[Interferer]:
    """Each from its station, its reaches and its victims."""
    fallbacks = _fallbacks_of(job, [station for station, _, _ in stations])
    return [
        Interferer(*each, _unwanted_prediction(job, each[0]), fallback)
        for each, fallback in zip(stations, fallbacks, strict=True)
    ]


def farthest_reach_m(job: Job, station: MountedTransmitter) -> float:
    """A bound on a station's reach that needs neither its model nor its terrain."""
    limit_m = 1000.0 * (job.scenario.area.interference_radius_km or math.inf)
    return limit_m if station.frequency_mhz <= TOP_OF_HF_MHZ else min(limit_m, FARTHEST_M)


def reaches_m(
    job: Job, station: Station, wanted_mhz: Sequence[float], more_db: float = 0.0
) -> dict[float, float]:
    """How far a station counts as an interferer, for each of these wanted frequencies."""
    assert job.rules is not None
    model, percent = station.model, job.rules.tropospheric_time_percent
    may_cross_sea = bool(job.scenario.terrain) and station.is_on_terrain
    reach = interference_reach(
        station, job.rules, wanted_mhz, may_cross_sea=may_cross_sea, more_db=more_db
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
    return {mhz: min(reach_m, limit_m) for mhz, reach_m in reach.by_frequency_m.items()}


def _unwanted_prediction(job: Job, station: Station) -> Prediction | None:
    assert job.rules is not None
    if not station.is_on_terrain:
        return None
    steady, tropospheric = interfering_models(station.model, job.rules)
    job.notes.assume(*(line for line in tropospheric.assumptions() if "the default:" in line))
    return job.conditions.prediction(steady, station.antenna, tropospheric_model=tropospheric)


def _fallbacks_of(job: Job, stations: Sequence[Station]) -> list[Fallback | None]:
    """From the effective heights that a station states, or else that its terrain gives."""
    assert job.rules is not None
    terrain = job.scenario.terrain
    if terrain is None or terrain.missing == "sea":  # no path can lack terrain
        return [None] * len(stations)
    unstated = [s for s in stations if s.transmitter.effective_height_m is None and s.is_on_terrain]
    derived = dict(zip(unstated, effective_heights_of(job, unstated), strict=True))
    conditions = job.conditions.rx_height_m, job.rules.tropospheric_time_percent
    heights_m = (
        derived[s].filled_m if s in derived else s.transmitter.effective_height_m for s in stations
    )
    return [
        None if height_m is None else Fallback.of(station, height_m, *conditions)
        for station, height_m in zip(stations, heights_m, strict=True)
    ]


def _warn_of_range(job: Job, interferer: Interferer) -> None:
    """Its paths can be far longer than those of any wanted station."""
    if interferer.prediction:
        station, victims = interferer.station, interferer.victims
        longest_m = min(interferer.reach_m, victims.farthest_m)
        for caution in interferer.prediction.model.cautions(station.site.lat, longest_m / 1000.0):
            job.notes.warn(caution.code, caution.message, station.name)


def _seen_from(station: MountedTransmitter, discs: np.ndarray) -> Victims:
    _, lon, lat, radius_m = discs[:, discs[0] != station.id]
    return Victims(*Polar.of(station.site, lon, lat), radius_m)
