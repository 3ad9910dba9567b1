"""What `compat` and `channels` share: the work, and the judging of one frequency."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import lonlat_of
from radioshed.geo.polar import Polar
from radioshed.job.borders.exposure import BorderWatch
from radioshed.job.borders.lines import read_lines
from radioshed.job.borders.verdicts import BorderVerdict, Seen, border_verdicts
from radioshed.job.job import Job
from radioshed.job.missing_tiles import missing_tiles
from radioshed.job.people.sources import open_population
from radioshed.job.summaries import rounded
from radioshed.notes import some_names
from radioshed.planning.acceptance import Acceptance
from radioshed.planning.obligations import Outcome, worst_of
from radioshed.planning.rooms import Room
from radioshed.planning.service_edge import radial_steps_m
from radioshed.studies.compat.areas import count_areas
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.ceiling import Ceiling, Unmapped
from radioshed.studies.compat.edges import lay_points
from radioshed.studies.compat.judging import Finding, judge_loss, judge_points
from radioshed.studies.compat.neighbourhood import plan_neighbourhood
from radioshed.studies.compat.records import StationVerdict
from radioshed.studies.compat.tallies import AZIMUTHS_DEG, Exposed, Tally
from radioshed.studies.compat.trial import Trial
from radioshed.studies.compat.victims import Victim

_SAMPLES_PER_RADIUS = 48  # which leaves some 7,000 pixels or more within it
_WIDEST_STRIDE_PX = 16
_MOST_DECIDING = 5
_IN_DOUBT = "Paths without terrain, or a ratio that is not known, could change its verdict."
_UNKNOWN_MEMBER = "It is in an SFN, and its own field lacks terrain: give its effective_height_m."


class Judged(NamedTuple):
    row: StationVerdict
    findings: list[Finding]  # beside those of its test points


def new_transmitter(job: Job, name: str) -> MountedTransmitter:
    if not (job.services and job.has_interference):
        raise InputError(
            f"{job.scenario.origin('service')}: interference is not defined. Give service.system, "
            "or service.threshold_dbuvm and service.protection_ratio_db."
        )
    new = job.transmitter(name)
    job.services.band(new.carrier)
    return new


class Examination:
    """A new station on one frequency in detail, or on many."""

    def __init__(
        self, job: Job, new: MountedTransmitter, frequencies_mhz: Sequence[float], is_detailed: bool
    ) -> None:
        self.job, self.acceptance = job, Acceptance(job.scenario, job.services)
        self.is_detailed, self.headroom_db = is_detailed, 0.0
        if is_detailed:
            self.headroom_db = self.acceptance.number("erp_headroom_db", new.carrier)
        population, lines = open_population(job), read_lines(job, [new.site])
        self.has_people = population is not None
        settings = job.scenario.compat
        if settings and settings.accepted_lost_people is not None and not self.has_people:
            origin = job.scenario.origin("compat", "accepted_lost_people")
            raise InputError(f"{origin}: accepted_lost_people needs [population]. Add it.")
        self.around = around = plan_neighbourhood(job, new, frequencies_mhz, self.headroom_db)
        self.border, anchors = BorderWatch(job, lines, self.acceptance), around.own_anchors
        exposures = [self.border.exposures(each.station) for each in anchors]
        self._exposures = [
            (
                own[0],
                TunableField(
                    [e.field(a.station.radiation) for e, a in zip(own, anchors, strict=True)]
                ),
            )
            for own in zip(*exposures, strict=True)
        ]
        widest_px = around.new.radius_m / around.plan.grid.resolution_m / _SAMPLES_PER_RADIUS
        stride_px = min(2 ** max(math.floor(math.log2(widest_px)), 0), _WIDEST_STRIDE_PX)
        self.stride_px = 1 if is_detailed else stride_px
        self.areas, self.station_counts = count_areas(
            around, self.acceptance, self.headroom_db, population, self.stride_px, is_detailed
        )
        self.victims = sorted(around.victims, key=lambda victim: victim.station.name)
        stations = [victim.station for victim in self.victims] + [around.new] * is_detailed
        laid = [lay_points(around, each, self.areas.codes.get(each.id)) for each in stations]
        self.trial = Trial(around, laid, self.acceptance)
        unmapped = (
            Unmapped(each.station, each.unmapped_from_m)
            for each in laid[: len(self.victims)]
            if each.unmapped_from_m is not None
        )
        self._surrounding = {each.station.id for each in laid if each.surrounds(new.site)}
        self._ceiling = Ceiling(around, unmapped)
        self._examined: dict[float, list[Victim]] = {mhz: [] for mhz in frequencies_mhz}
        for victim in self.victims:
            for mhz in victim.examined_mhz:
                self._examined[mhz].append(victim)
        self._places = {s.id: self._place_of(s) for s in stations}

    def excess_db(self, id: int, reference_dbuvm: Floats, usable_dbuvm: Floats) -> Floats:
        """At one station's test points, from the levels at all."""
        rule, at = self.acceptance.rule(self.trial.laid[id].station.carrier), self.trial.at[id]
        return rule.excess_db(reference_dbuvm[at], usable_dbuvm[at])

    def victim_verdicts(self, mhz: float) -> dict[Victim, Judged]:
        """Of all that are examined with the new station on this frequency."""
        levels_dbuvm = self.trial.reference_dbuvm, self.trial.usable_dbuvm(mhz)
        room = self.trial.room(mhz)
        return {
            each: self._judge(each.station, mhz, room, *levels_dbuvm)
            for each in self._examined[mhz]
        }

    def judge_the_new(self, reference_dbuvm: Floats, usable_dbuvm: Floats) -> StationVerdict:
        """Its reference is fixed, so the worst case is that with most interference."""
        new, trial = self.around.new, self.trial
        excess_db = self.excess_db(new.id, reference_dbuvm, usable_dbuvm)
        may_fail = self.excess_db(new.id, reference_dbuvm, trial.worst_usable_dbuvm()) > 0.0
        remarks = [*trial.laid[new.id].gaps, *[_IN_DOUBT] * int(may_fail.any())]
        outcome: Outcome = "fail"
        if not (excess_db > 0.0).any():
            outcome = "incomplete" if remarks else "pass"
        row = self._row(new, new.frequency_mhz, reference_dbuvm, usable_dbuvm)
        row = row._replace(
            verdict=outcome, remarks=remarks if outcome != "fail" else list(trial.laid[new.id].gaps)
        )
        blamed = Counter(trial.blamed[trial.at[new.id][may_fail]].tolist())
        return self._with_deciding(row, new, blamed, Counter()) if outcome == "incomplete" else row

    def _judge(
        self,
        station: Station,
        mhz: float,
        room: Room,
        reference_dbuvm: Floats,
        usable_dbuvm: Floats,
    ) -> Judged:
        laid, at = self.trial.laid[station.id], self.trial.at[station.id]
        tally, rule = (
            self.areas.tallies.get((station.id, mhz), Tally()),
            self.acceptance.rule(station.carrier),
        )
        row, room = (
            self._row(station, mhz, reference_dbuvm, usable_dbuvm),
            Room._make(e[at] for e in room),
        )
        fails = self.excess_db(station.id, reference_dbuvm, usable_dbuvm) > 0.0
        outcome, steps_room_db = judge_points(laid, fails, room, tally.room_db)
        findings, remarks, tiles = [], [], Counter[str]()
        if outcome == "incomplete" and (room.is_in_doubt.any() or len(steps_room_db)):
            remarks.append(_IN_DOUBT)
        if self.is_detailed:
            findings.append(self._doubtful_places(station, outcome, room, steps_room_db))
        outcomes: list[Outcome] = [outcome]
        if tally.is_around_the_new or station.id in self._surrounding:
            accepted = self.acceptance.accepted_loss(station.carrier)
            finding, lost = judge_loss(Exposed(*tally.exposed), accepted)
            km2, people = self.amounts(lost)
            row = row._replace(nearby_lost_km2=km2, nearby_lost_people=people)
            findings.append(finding)
            remarks += [_IN_DOUBT] * (finding.outcome == "incomplete" and not remarks)
        if laid.unmapped_from_m is not None:
            points, azimuth_deg, room_db = self._ceiling.room_db(station, mhz, rule)
            is_open = room_db < 0.0
            findings.append(
                Finding("incomplete" if is_open.any() else "pass", azimuth_deg, room_db)
            )
            remarks += list(laid.gaps) * int(
                is_open.any() or (outcome == "incomplete" and not remarks)
            )
            if self.is_detailed:
                tiles = missing_tiles(
                    self.job, self.around.new.site, *points.chosen(is_open).lonlat()
                )
        if station.id in self.trial.unknown_members:
            outcomes, remarks = ["incomplete"], [*remarks, _UNKNOWN_MEMBER]
        least_db = min(
            each.min(initial=np.inf)
            for each in (room.least_db, steps_room_db, *(f.room_db for f in findings))
        )
        verdict = worst_of([*outcomes, *(each.outcome for each in findings)])
        row = row._replace(
            verdict=verdict, remarks=remarks, worst_case_excess_db=rounded(-least_db)
        )
        if verdict == "incomplete" and self.is_detailed:
            blamed = Counter[int]()
            if _IN_DOUBT in remarks:
                blamed = self.areas.blamed[station.id] + Counter(self.trial.blamed[at].tolist())
                tiles += missing_tiles(
                    self.job, self.around.new.site, laid.points.lon, laid.points.lat
                )
            row = self._with_deciding(row, station, blamed, tiles)
        return Judged(row, findings)

    def _doubtful_places(
        self, station: Station, outcome: Outcome, room: Room, steps_room_db: Floats
    ) -> Finding:
        laid = self.trial.laid[station.id]
        lon, lat = laid.points.lon[room.is_in_doubt], laid.points.lat[room.is_in_doubt]
        if laid.doubtful_steps is not None:
            radial, step = np.nonzero(laid.doubtful_steps)
            middles_m, _ = radial_steps_m(station.radius_m, self.around.plan.grid.resolution_m)
            lon, lat = np.hstack(
                [(lon, lat), station.site.along(AZIMUTHS_DEG[radial], middles_m[step])]
            )
        azimuth_deg = Polar.of(self.around.new.site, lon, lat).azimuth_deg
        return Finding(
            outcome, azimuth_deg, np.append(room.least_db[room.is_in_doubt], steps_room_db)
        )

    def _with_deciding(
        self, row: StationVerdict, station: Station, blamed: Counter[int], tiles: Counter[str]
    ) -> StationVerdict:
        """The interferers that are blamed most often, and the terrain that all its paths lack."""
        ids = sorted((id for id in blamed if id), key=lambda id: (-blamed[id], id))[:_MOST_DECIDING]
        sources = [self.job.transmitters[id - 1] for id in ids]
        lon, lat = lonlat_of(each.site for each in sources)
        tiles = tiles + missing_tiles(self.job, station.site, lon, lat)
        names, remarks = [each.name for each in sources], list(row.remarks)
        if names:
            remarks.append(f"Most of that uncertainty comes from {some_names(names)}.")
        return row._replace(
            interferers_left_out=names, deciding_tiles=sorted(tiles), remarks=remarks
        )

    def _row(
        self, station: Station, mhz: float, reference_dbuvm: Floats, usable_dbuvm: Floats
    ) -> StationVerdict:
        """With the levels of its worst test point, and no verdict yet."""
        id, row = station.id, self._places[station.id]
        if tally := self.areas.tallies.get((id, mhz)):
            (km2, people), (lost_km2, lost_people) = map(self.amounts, (tally.served, tally.lost))
            row = row._replace(served_area_km2=km2, population_served=people)
            row = row._replace(lost_area_km2=lost_km2, population_lost=lost_people)
        if not len(self.trial.at[id]):
            return row
        excess_db = self.excess_db(id, reference_dbuvm, usable_dbuvm)
        at = self.trial.at[id][worst := int(excess_db.argmax())]
        reference, usable = float(reference_dbuvm[at]), float(usable_dbuvm[at])
        return row._replace(
            failed_points=int(np.count_nonzero(excess_db > 0.0)),
            worst_point=self.trial.laid[id].points.labels[worst],
            reference_dbuvm=rounded(reference),
            usable_dbuvm=rounded(usable),
            rise_db=rounded(usable - reference),
            excess_db=rounded(excess_db[worst]),
        )

    def _place_of(self, station: Station) -> StationVerdict:
        lon, lat = lonlat_of([station.site])
        return StationVerdict(
            name=station.name,
            verdict="pass",
            frequency_mhz=station.frequency_mhz,
            lat=station.site.lat,
            lon=station.site.lon,
            distance_km=rounded(Polar.of(self.around.new.site, lon, lat).distance_m[0] / 1000.0),
            test_points=len(self.trial.at[station.id]),
            test_points_from="file" if station.name in self.around.given else "service edge",
            interferers_left_out=[],
            remarks=[],
            deciding_tiles=[],
        )

    def amounts(self, km2_and_people: Floats) -> tuple[float | None, float | None]:
        km2, people = km2_and_people
        return rounded(km2), rounded(people, 1) if self.has_people else None

    def seen_at_the_border(self, mhz: float) -> list[Seen]:
        station = self.around.tunings[mhz]
        return [
            Seen(exposure, field.at(mhz), self.border.limit_dbuvm(exposure.line, station))
            for exposure, field in self._exposures
        ]

    def border_verdicts(self, mhz: float) -> list[BorderVerdict]:
        return border_verdicts(self.border, self.around.tunings[mhz], self.seen_at_the_border(mhz))


def reported(verdicts: dict[Victim, Judged], mhz: float) -> list[StationVerdict]:
    """Those that the new station reaches on this frequency, or that do not pass all the same."""
    return [
        row for of, (row, _) in verdicts.items() if mhz in of.reached_mhz or row.verdict != "pass"
    ]
