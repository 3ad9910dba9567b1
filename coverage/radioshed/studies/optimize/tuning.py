"""The aim, power and height of existing stations, changed one station at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.job.siting import configure
from radioshed.stations.transmitter import ERP_KW_FROM, Transmitter
from radioshed.studies.optimize.network import Focus, Network, Source, network_of
from radioshed.studies.optimize.new_station import turned
from radioshed.studies.optimize.outcomes import Outcome
from radioshed.studies.optimize.task import Score, Task

_SEARCHED_PIXELS = 8000  # a change that they favour is then tried on all
_MOST_SWEEPS, _MOST_ATTEMPTS = 4, 3
_AZIMUTH_STEPS_DEG, _TILT_STEP_DEG, _POWER_STEP_DB = (15.0, 5.0), 1.0, 1.0
_IN_DECIBELS = "erp_dbw", "eirp_dbm"


class Setting(NamedTuple):
    turn_deg: float  # from the given azimuth
    tilt_deg: float
    more_db: float
    height_m: float | None  # None for the given one


def varied_names(task: Task) -> list[str]:
    """Raises `InputError` for a name that is unknown, or if no station can be varied."""
    job, settings = task.job, task.settings
    named = [job.transmitter(name) for name in settings.stations]
    found = [each for each in named or task.existing if job.is_mapped(each)]
    if not {"power", "height"} & set(settings.vary):
        found = [each for each in found if each.antenna]
    origin = job.scenario.origin("optimize", "vary")
    if settings.vary and not found:
        raise InputError(
            f"{origin}: there is no station to vary. It must be wanted, and have an antenna if "
            "only its aim may change."
        )
    is_aimed = {"azimuth", "tilt"} & set(settings.vary)
    if is_aimed and (model := configure(job, found[:1])[0].model).applies_pattern:
        raise InputError(f"{origin}: with {model.name}, only power and height can vary.")
    return [each.name for each in found] if settings.vary else []


def tuned(task: Task, names: Sequence[str], before: Outcome) -> tuple[list[Transmitter], Outcome]:
    """All the stations, and their run. One that falls short of the search is searched again."""
    tuning, was_met = Tuning(task, names, before.shares), task.is_met(before.shares)
    for attempt in range(_MOST_ATTEMPTS):
        tuning.improve()
        if was_met:
            tuning.lower()
        expected, outcome = tuning.shares(), task.runs.of(stations := tuning.transmitters())
        is_short = task.is_met(expected) and not task.is_met(outcome.shares)
        is_harmed = task.score(outcome.shares).minus_harm < min(
            task.score(expected).minus_harm, 0.0
        )
        if not (is_short or is_harmed):
            return stations, outcome
        tuning.offset += np.minimum(outcome.shares - expected, 0.0) * 2**attempt
        tuning.reset()
    is_unharmed = not task.score(outcome.shares).minus_harm
    return (stations, outcome) if is_unharmed or tuning.is_forced else (task.given, before)


class Tuning:
    """Every height is a station of its own in the network, at the greatest power allowed."""

    def __init__(self, task: Task, varied: Sequence[str], shares: Floats) -> None:
        """`shares` are those of a run of the stations as they are given."""
        self._task, settings = task, task.settings
        self._given = {each.name: each for each in task.given if each.name in set(varied)}
        at_home = task.held_to_the_border([e for e in task.existing if e.name in self._given])
        self._at_home, self.is_forced = {each.name for each in at_home}, False
        self._top_db = max(settings.power_range_db[1], 0.0) * ("power" in settings.vary)
        self._heights_m = sorted(settings.heights_m) if "height" in settings.vary else []
        stations = [_stronger(t, self._top_db) if t.name in self._given else t for t in task.given]
        stations += [
            _at_height(_stronger(each, self._top_db), height_m).model_copy(
                update={"name": _name(name, height_m)}
            )
            for name, each in self._given.items()
            for height_m in self._heights_m
        ]
        self._whole = network_of(task.job_with(stations), task.demand, stations == task.given)
        self._small = self._whole.sample(_SEARCHED_PIXELS)
        names = [each.name for each in task.given if each.name in self._whole.sources]
        self._on_air = {
            id(n): {name: n.sources[name] for name in names} for n in (self._whole, self._small)
        }
        self.settings: dict[str, Setting] = {}
        for name in sorted(self._given.keys() & names):
            if self._whole.stations[name].surroundings:
                self._set(name, self._as_given(name))
        self.offset = np.zeros(len(shares))  # what a run gives more than the network in memory
        self.offset = shares - self.shares()

    def shares(self) -> Floats:
        return self._whole.shares(self._on_air[id(self._whole)].values()) + self.offset

    def transmitters(self) -> list[Transmitter]:
        return [
            self._transmitter(t.name) if t.name in self.settings else t for t in self._task.given
        ]

    def reset(self) -> None:
        for name in list(self.settings):
            self._set(name, self._as_given(name))

    def improve(self) -> None:
        """First toward the border's limits, then toward the goal."""
        task, deadline_s, shares = self._task, self._task.deadline_s(), self.shares()
        waiting = set(self.settings)
        for sweep in range(_MOST_SWEEPS):
            changed = set[str]()
            for done, name in enumerate(sorted(waiting)):
                task.workspace.scheduler.progress(f"Tuning, round {sweep + 1}", done, len(waiting))
                if task.has_passed(deadline_s):
                    return
                now, best = self.settings[name], self._best_for(name, shares)
                if best != now:
                    is_forced = self._excess_db(name, best) < self._excess_db(name, now)
                    self._set(name, best)
                    self.is_forced |= is_forced
                    if task.score(after := self.shares()).beats(task.score(shares)) or is_forced:
                        shares, changed = after, changed | {name}
                    else:
                        self._set(name, now)
            waiting = {
                name for name in self.settings if any(self._overlap(name, e) for e in changed)
            }

    def lower(self) -> None:
        """The lowest masts, and then powers, that meet the obligation. They share what is spare."""
        task, deadline_s = self._task, self._task.deadline_s()
        rounds = [("height_m", 1.0)] * bool(self._heights_m)
        rounds += [("more_db", 0.3), ("more_db", 1.0)] * ("power" in task.settings.vary)
        for key, share in rounds:
            for done, name in enumerate(sorted(self.settings)):
                task.workspace.scheduler.progress("Lowering", done, len(self.settings))
                if task.has_passed(deadline_s):
                    return
                now, lower = self.settings[name], self._lower_ones(name, key, share)
                focus = self._focus(self._whole, name) if lower else None
                for setting in lower if focus else ():
                    assert focus is not None
                    is_within = self._excess_db(name, setting) <= self._excess_db(name, now)
                    if is_within and task.is_met(
                        focus.shares(self._source(self._whole, name, setting)) + self.offset
                    ):
                        self._set(name, setting)
                        break

    def _lower_ones(self, name: str, key: str, share: float) -> list[Setting]:
        """The lowest first."""
        now, least_db = self.settings[name], self._task.settings.power_range_db[0]
        if key == "more_db":
            return [
                now._replace(more_db=db)
                for db in self._powers_db()
                if share * least_db <= db < now.more_db
            ]
        height_m = self._station(name, now).model.tx_height_m
        return [each for each in self._heights(name, now) if (each.height_m or height_m) < height_m]

    def _best_for(self, name: str, shares: Floats) -> Setting:
        focus, task = self._focus(self._small, name), self._task
        best, known = self.settings[name], dict[Setting, tuple[float, Score]]()

        def judged(setting: Setting) -> tuple[float, Score]:
            if setting not in known:
                found = focus.shares(self._source(self._small, name, setting)) + offset
                known[setting] = self._excess_db(name, setting), task.score(found)
            return known[setting]

        # The sample's own error is taken out, so that a zone near its obligation is seen rightly.
        offset = shares - focus.shares(self._source(self._small, name, best))
        for moves in self._moves(name):
            for setting in list(moves(best)):
                (excess_db, score), (best_excess_db, best_score) = judged(setting), judged(best)
                if excess_db < best_excess_db or (
                    excess_db == best_excess_db and score.beats(best_score)
                ):
                    best = setting
        return best

    def _moves(self, name: str) -> Iterator[Callable[[Setting], list[Setting]]]:
        """Each gives settings that differ in one thing, the nearest first."""
        settings, antenna = self._task.settings, self._whole.stations[name].antenna
        limit_deg = settings.azimuth_range_deg
        if antenna and "azimuth" in settings.vary:
            coarse, fine = _AZIMUTH_STEPS_DEG
            turns = sorted(np.arange(-180.0, 180.0, coarse).tolist(), key=abs)
            yield lambda now: [now._replace(turn_deg=deg) for deg in turns if abs(deg) <= limit_deg]
            yield lambda now: [
                now._replace(turn_deg=min(max(now.turn_deg + deg, -limit_deg), limit_deg))
                for deg in (-fine, fine)
            ]
        if antenna and antenna.shape.peak_tilt_deg is not None and "tilt" in settings.vary:
            tilts = _steps(settings.tilt_range_deg, _TILT_STEP_DEG)
            yield lambda now: [
                now._replace(tilt_deg=deg)
                for deg in sorted(tilts, key=lambda d: abs(d - now.tilt_deg))
            ]
        if "power" in settings.vary:
            yield lambda now: [
                now._replace(more_db=db)
                for db in sorted(self._powers_db(), key=lambda db: abs(db - now.more_db))
            ]
        yield lambda now: self._heights(name, now)

    def _powers_db(self) -> list[float]:
        return _steps(self._task.settings.power_range_db, _POWER_STEP_DB)

    def _heights(self, name: str, now: Setting) -> list[Setting]:
        return [
            now._replace(height_m=m)
            for m in self._heights_m
            if _name(name, m) in self._whole.sources
        ]

    def _focus(self, network: Network, name: str) -> Focus:
        others = [each for key, each in self._on_air[id(network)].items() if key != name]
        now = self.settings[name]
        own = [self._source(network, name, each) for each in (now, *self._heights(name, now))]
        return Focus(network, others, max(own, key=lambda e: len(e.losses.at) if e.losses else 0))

    def _overlap(self, name: str, other: str) -> bool:
        first, second = (self._whole.stations[each] for each in (name, other))
        apart_m = np.hypot(
            *first.site.to_plane(np.array(second.site.lon), np.array(second.site.lat))
        )
        return bool(apart_m < first.radius_m + second.radius_m)

    def _as_given(self, name: str) -> Setting:
        antenna = self._whole.stations[name].antenna
        return Setting(0.0, antenna.aim.tilt_deg if antenna else 0.0, 0.0, None)

    def _set(self, name: str, setting: Setting) -> None:
        self.settings[name] = setting
        for network in (self._whole, self._small):
            self._on_air[id(network)][name] = self._source(network, name, setting)

    def _source(self, network: Network, name: str, setting: Setting) -> Source:
        source = network.sources[_name(name, setting.height_m)]
        return source.radiating(self._station(name, setting).radiation)

    def _station(self, name: str, setting: Setting) -> Station:
        station = self._whole.stations[_name(name, setting.height_m)]
        transmitter = _stronger(station.transmitter, setting.more_db - self._top_db)
        own, other = (
            turned(each, *setting[:2]) for each in (station.antenna, station.other_antenna)
        )
        return replace(station, transmitter=transmitter, antenna=own, other_antenna=other)

    def _excess_db(self, name: str, setting: Setting) -> float:
        return self._task.excess_db(self._station(name, setting)) if name in self._at_home else 0.0

    def _transmitter(self, name: str) -> Transmitter:
        setting, given = self.settings[name], self._given[name]
        changes = (
            {"azimuth_deg": (given.azimuth_deg + setting.turn_deg) % 360.0}
            if setting.turn_deg
            else {}
        )
        if setting.tilt_deg != self._as_given(name).tilt_deg:
            changes["tilt_deg"] = setting.tilt_deg
        found = _stronger(given.model_copy(update=changes), setting.more_db)
        return found if setting.height_m is None else _at_height(found, setting.height_m)


def _name(name: str, height_m: float | None) -> str:
    return name if height_m is None else f"{name} at {height_m:g} m"


def _steps(ends: Sequence[float], step: float) -> list[float]:
    """The ends, and the whole steps between them."""
    low, high = ends
    return sorted({low, high, *(step * np.arange(np.ceil(low / step), high / step) + 0.0).tolist()})


def _at_height(transmitter: Transmitter, height_m: float) -> Transmitter:
    """A stated effective height goes up and down with the antenna."""
    changes = {"height_m": height_m, "height_amsl_m": None}
    if (
        stated_m := transmitter.effective_height_m
    ) is not None and transmitter.height_m is not None:
        moved_m = np.add(stated_m, height_m - transmitter.height_m).tolist()
        changes["effective_height_m"] = tuple(moved_m) if isinstance(moved_m, list) else moved_m  # type: ignore[assignment]
    return transmitter.model_copy(update=changes)


def _stronger(transmitter: Transmitter, more_db: float) -> Transmitter:
    """In the key that gives its power."""
    changes = {}
    for key in (*ERP_KW_FROM, "erp_h_kw", "erp_v_kw") if more_db else ():
        if (value := getattr(transmitter, key)) is not None:
            per_decade_db = 20.0 if key == "cymomotive_force_v" else 10.0
            scaled = (
                value + more_db
                if key in _IN_DECIBELS
                else value * 10.0 ** (more_db / per_decade_db)
            )
            changes[key] = float(f"{scaled:.9g}")
    return transmitter.model_copy(update=changes)
