"""What `compat` and `channels` share: the work, the judging of one frequency, and its words."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.points import Polar
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.job.job import Study
from radioshed.job.people.population import open_population
from radioshed.notes import some_names
from radioshed.planning.acceptance import Acceptance
from radioshed.planning.service_edge import EDGE_RULE
from radioshed.report.page import Verdict
from radioshed.studies.compat.areas import count_areas
from radioshed.studies.compat.border import Neighbour, examine_border, read_countries
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.points import Trial, lay_points, listen_at_points, new_signal
from radioshed.studies.compat.victims import Victim
from radioshed.studies.coverage.findings import LEFT_OUT, WITHOUT_TERRAIN

Row = dict[str, Any]
DISCLAIMER = (
    "This is a planning study, not the examination that a treaty such as GE84, GE06 or GE75 "
    "prescribes: that uses the Plan's own stations, test points and propagation curves."
)
_SAMPLES_PER_RADIUS = 48
_WIDEST_STRIDE_PX = 16


class Examination:
    """A new station on one frequency in detail, or on many."""

    def __init__(
        self, study: Study, new: Station, frequencies_mhz: Sequence[float], is_detailed: bool
    ) -> None:
        assert study.rules is not None
        self.study, self.new, self.acceptance = study, new, Acceptance(study.scenario, study.rules)
        self.headroom_db = 0.0
        if is_detailed:
            self.headroom_db = self.acceptance.number("erp_headroom_db", new.frequency_mhz)
        population, countries = open_population(study), read_countries(study, new)
        self.has_people = population is not None
        self.around = around = Neighbourhood(study, new, frequencies_mhz, self.headroom_db)
        self.border = examine_border(around, self.acceptance, countries)
        self.stride_px = 1 if is_detailed else _stride_px(around)
        self.areas = count_areas(around, population, self.stride_px, is_detailed)
        stations = [victim.station for victim in around.victims] + around.anchors[
            : int(is_detailed)
        ]
        self.trials = {s.id: lay_points(around, s, self.areas.codes.get(s.id)) for s in stations}
        listen_at_points(around, list(self.trials.values()))
        self.examined: dict[float, list[Victim]] = {mhz: [] for mhz in frequencies_mhz}
        for victim in around.victims:
            for mhz in victim.examined_mhz:
                self.examined[mhz].append(victim)
        self._unseen_rows: dict[int, Row] = {}  # they are the same on every frequency

    def usable_dbuvm(self, trial: Trial, mhz: float, more_db: Floats | float = 0.0) -> Floats:
        """At a victim's test points, with the new station on this frequency."""
        if not trial.points.labels:
            return np.empty(0)
        return trial.usable_dbuvm(*new_signal(self.around, trial, mhz), more_db)

    def excess_db(self, trial: Trial, reference_dbuvm: Floats, usable_dbuvm: Floats) -> Floats:
        rule = self.acceptance.rule(trial.station.frequency_mhz)
        return rule.excess_db(reference_dbuvm, usable_dbuvm)

    def victim_rows(self, mhz: float) -> list[Row]:
        """Those that the new station reaches on this frequency, or fails though it does not."""
        rows = [(victim, self.victim_row(victim, mhz)) for victim in self.examined[mhz]]
        return [row for victim, row in rows if mhz in victim.reached_mhz or row["failed_points"]]

    def victim_row(self, victim: Victim, mhz: float) -> Row:
        id, lacking = victim.station.id, set()
        trial = self.trials[id]
        if not (trial.points.labels or victim.station.surroundings):
            if id not in self._unseen_rows:
                self._unseen_rows[id] = self.judge(trial, mhz, np.empty(0), np.empty(0))
            return self._unseen_rows[id]
        if trial.points.labels:
            signal = new_signal(self.around, trial, mhz)[1]
            reach_m = self.around.reaches[victim.station.frequency_mhz][mhz]
            if np.isnan(signal.steady_dbuvm[signal.distance_m <= reach_m]).any():
                lacking.add(self.new.name)
        return self.judge(trial, mhz, trial.reference_dbuvm, self.usable_dbuvm(trial, mhz), lacking)

    def judge(
        self,
        trial: Trial,
        mhz: float,
        reference_dbuvm: Floats,
        usable_dbuvm: Floats,
        lacking: Iterable[str] = (),
    ) -> Row:
        station, tally = trial.station, self.areas.tallies.get((trial.station.id, mhz))
        left_out = sorted({*trial.left_out, *(tally.left_out if tally else ()), *lacking})
        excess_db = self.excess_db(trial, reference_dbuvm, usable_dbuvm)
        failed, remarks = int(np.count_nonzero(excess_db > 0.0)), list(trial.gaps)
        if left_out:
            remarks.append(f"Left out for want of terrain: {some_names(left_out)}.")
            self.study.notes.warn("interferers_left_out", LEFT_OUT, *left_out)
        verdict = Verdict.INCOMPLETE if remarks else Verdict.PASS
        worst = int(excess_db.argmax()) if len(excess_db) else None
        at_worst = [
            math.nan if worst is None else float(values[worst])
            for values in (reference_dbuvm, usable_dbuvm, excess_db)
        ]
        return {
            "name": station.name,
            "verdict": str(Verdict.FAIL if failed and not left_out else verdict),
            "frequency_mhz": station.frequency_mhz,
            "lat": station.site.lat,
            "lon": station.site.lon,
            "distance_km": rounded(self._seen(station.site.lon, station.site.lat)[1]),
            "test_points": len(excess_db),
            "test_points_from": "file" if station.name in self.around.given else "service edge",
            "failed_points": failed,
            "worst_point": None if worst is None else trial.points.labels[worst],
            "reference_dbuvm": rounded(at_worst[0]),
            "usable_dbuvm": rounded(at_worst[1]),
            "rise_db": rounded(at_worst[1] - at_worst[0]),
            "excess_db": rounded(at_worst[2]),
            **self.amounts("served", tally.served if tally else None),
            **self.amounts("lost", tally.lost if tally else None),
            "interferers_left_out": left_out,
            "remarks": remarks,
        }

    def amounts(self, kind: str, km2_and_people: Floats | None) -> Row:
        km2, people = (math.nan, math.nan) if km2_and_people is None else km2_and_people
        return {
            f"{kind}_area_km2": rounded(km2),
            f"population_{kind}": rounded(people, 1) if self.has_people else None,
        }

    def border_row(self, neighbour: Neighbour, mhz: float) -> Row:
        country, fields_dbuvm = neighbour.country, neighbour.fields_dbuvm(mhz)
        trigger_dbuvm, unknown = self.acceptance.trigger_dbuvm(mhz), np.isnan(fields_dbuvm)
        at = int(np.where(unknown, -np.inf, fields_dbuvm).argmax())
        azimuth_deg, distance_km = self._seen(country.lon[at], country.lat[at])
        verdict = Verdict.INCOMPLETE if unknown.any() else Verdict.PASS
        return {
            "name": country.name,
            "verdict": str(Verdict.FAIL if fields_dbuvm[at] > trigger_dbuvm else verdict),
            "field_strength_dbuvm": rounded(fields_dbuvm[at]),
            "trigger_dbuvm": rounded(trigger_dbuvm),
            "excess_db": rounded(fields_dbuvm[at] - trigger_dbuvm),
            "lat": rounded(country.lat[at], 6),
            "lon": rounded(country.lon[at], 6),
            "azimuth_deg": rounded(azimuth_deg, 1),
            "distance_km": rounded(distance_km),
            "is_on_border": bool(country.is_on_border[at]),
            "points_not_computed": int(unknown.sum()),
        }

    def description(self) -> Row:
        """What every verdict rests on; call it last, when the numbers have been used."""
        study, around, mhz = self.study, self.around, self.around.anchors_mhz[0]
        rule, band, model = (
            self.acceptance.rule(mhz),
            around.rules.band(mhz),
            around.anchors[0].configured,
        )
        has_references = any(not np.isnan(p.reference_dbuvm).all() for p in around.given.values())
        self._note()
        return {
            "basis": {
                "rule": "A test point passes if its usable field is at most "
                f"{rule.usable_dbuvm:.4g} dBµV/m, or rises by at most {rule.rise_db:g} dB."
                + (" That level changes with the threshold." if self._level_varies() else ""),
                "baseline": f"the scenario without {self.new.name!r}"
                + (", or the reference usable fields of the test points' file" * has_references),
                "model": f"{model.name} ({model.edition}); interferers at 50 % and "
                f"{max(around.rules.rare_time_percent, model.time_range_percent[0]):g} % of time",
                "summation": "simplified multiplication, of the interferers alone"
                if band.is_multiplied
                else "power sum of the threshold and the nuisance fields",
                "border": self.border.method or None,
                "disclaimer": DISCLAIMER,
            },
            "numbers": [{"key": key, **entry._asdict()} for key, entry in self.acceptance.used],
            "stations_in_scenario": len(study.stations),
            "stations_computed": self.areas.stations_computed,
            "stations_reused": self.areas.stations_reused,
            "grid": {"crs": around.grid.crs, "resolution_m": around.grid.resolution_m},
            **study.notes.as_json(),
            "input_hashes": study.input_hashes,
        }

    def _level_varies(self) -> bool:
        return sum(key == "accepted_usable_dbuvm" for key, _ in self.acceptance.used) > 1

    def _note(self) -> None:
        study, notes = self.study, self.study.notes
        study.describe_service()
        study.conditions.warn_of_ignored_settings()
        notes.assume(f"Test points lie every 10° on a service's edge. {EDGE_RULE}")
        if any(each.fallback for each in (*self.around.interferers, *self.around.new_interferers)):
            notes.assume(WITHOUT_TERRAIN)
        if any(s.transmitter.role == "interferer" for s in study.stations if s.id != self.new.id):
            notes.assume(
                'A station with role = "interferer" is protected only at given test points.'
            )
        if any(victim.station.transmitter.sfn for victim in self.around.victims):
            notes.assume(
                "A member of an SFN is judged on the part of the network's service in which it is "
                "the strongest, so some of its test points lie between members."
            )
        if not self.has_people:
            notes.assume("People are not counted: there is no [population].")
        if keys := dict.fromkeys(key for key, entry in self.acceptance.used if not entry.checked):
            notes.warn(
                "unchecked_numbers",
                "The verdicts rest on numbers that were not checked against their sources: "
                f"{', '.join(f'compat.{key}' for key in keys)}. Check them, or give your own.",
            )

    def _seen(self, lon: float, lat: float) -> tuple[float, float]:
        """Azimuth, and distance in km, from the new station."""
        polar = Polar.of(self.new.site, np.array([lon]), np.array([lat]))
        return polar.azimuth_deg[0], polar.distance_m[0] / 1000.0


def new_station(study: Study, name: str) -> Station:
    """Also numbers the stations by name, so that their order changes nothing."""
    if not (study.rules and study.rules.has_interference):
        raise InputError(
            f"{study.scenario.origin('service')}: nothing says what interference is. Give "
            "service.system, or service.threshold_dbuvm and service.protection_ratio_db."
        )
    study.stations.sort(key=lambda station: station.name)
    for number, station in enumerate(study.stations, start=1):
        station.id = number
    new = study.station(name)
    study.rules.band(new.frequency_mhz)
    return new


def worst_verdict(rows: Iterable[Mapping[str, Any]]) -> str:
    verdicts = {row["verdict"] for row in rows}
    return str(next((v for v in (Verdict.FAIL, Verdict.INCOMPLETE) if v in verdicts), Verdict.PASS))


def rounded(value: float, decimals: int = 3) -> float | None:
    """None for what JSON cannot hold."""
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None


def _stride_px(around: Neighbourhood) -> int:
    """A power of two that leaves some 7,000 pixels or more within the new station's radius."""
    widest_px = around.anchors[0].radius_m / around.grid.resolution_m / _SAMPLES_PER_RADIUS
    return min(2 ** max(math.floor(math.log2(widest_px)), 0), _WIDEST_STRIDE_PX)
