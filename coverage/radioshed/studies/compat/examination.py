"""What `compat` and `channels` share: the work, and the judging of one frequency."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.geo.polar import Polar
from radioshed.job.gaps import LEFT_OUT
from radioshed.job.job import Job
from radioshed.job.people.sources import open_population
from radioshed.notes import some_names
from radioshed.planning.acceptance import Acceptance
from radioshed.report.page import Verdict
from radioshed.studies.compat.areas import count_areas
from radioshed.studies.compat.border import examine_border, read_countries
from radioshed.studies.compat.neighbourhood import plan_neighbourhood
from radioshed.studies.compat.records import BorderVerdict, StationVerdict, rounded
from radioshed.studies.compat.trial import Trial, lay_points
from radioshed.studies.compat.victims import Victim

_SAMPLES_PER_RADIUS = 48  # which leaves some 7,000 pixels or more within it
_WIDEST_STRIDE_PX = 16


def new_transmitter(job: Job, name: str) -> MountedTransmitter:
    if not (job.rules and job.has_interference):
        raise InputError(
            f"{job.scenario.origin('service')}: nothing says what interference is. Give "
            "service.system, or service.threshold_dbuvm and service.protection_ratio_db."
        )
    new = job.transmitter(name)
    job.rules.band(new.frequency_mhz)
    return new


class Examination:
    """A new station on one frequency in detail, or on many."""

    def __init__(
        self, job: Job, new: MountedTransmitter, frequencies_mhz: Sequence[float], is_detailed: bool
    ) -> None:
        assert job.rules is not None
        self.job, self.acceptance, self.headroom_db = job, Acceptance(job.scenario, job.rules), 0.0
        if is_detailed:
            self.headroom_db = self.acceptance.number("erp_headroom_db", new.frequency_mhz)
        population, countries = open_population(job), read_countries(job, new.site)
        self.has_people = population is not None
        self.around = around = plan_neighbourhood(job, new, frequencies_mhz, self.headroom_db)
        self.border = examine_border(around, self.acceptance, countries)
        widest_px = around.new.radius_m / around.plan.grid.resolution_m / _SAMPLES_PER_RADIUS
        stride_px = min(2 ** max(math.floor(math.log2(widest_px)), 0), _WIDEST_STRIDE_PX)
        self.stride_px = 1 if is_detailed else stride_px
        self.areas, self.station_counts = count_areas(
            around, population, self.stride_px, is_detailed
        )
        self.victims = sorted(around.victims, key=lambda victim: victim.station.name)
        stations = [victim.station for victim in self.victims] + [around.new] * is_detailed
        laid = [lay_points(around, each, self.areas.codes.get(each.id)) for each in stations]
        self.trial = Trial(around, laid)
        self._examined: dict[float, list[Victim]] = {mhz: [] for mhz in frequencies_mhz}
        for victim in self.victims:
            for mhz in victim.examined_mhz:
                self._examined[mhz].append(victim)
        self._unseen: dict[int, StationVerdict] = {}  # they are the same on every frequency

    def excess_db(self, id: int, reference_dbuvm: Floats, usable_dbuvm: Floats) -> Floats:
        """At one station's test points, from the levels at all."""
        rule, at = (
            self.acceptance.rule(self.trial.laid[id].station.frequency_mhz),
            self.trial.at[id],
        )
        return rule.excess_db(reference_dbuvm[at], usable_dbuvm[at])

    def victim_verdicts(self, mhz: float) -> dict[Victim, StationVerdict]:
        """Of all that are examined with the new station on this frequency."""
        trial, found = self.trial, {}
        levels_dbuvm, new = (trial.reference_dbuvm, trial.usable_dbuvm(mhz)), trial.new.at(mhz)
        for victim in self._examined[mhz]:
            station, at = victim.station, trial.at[victim.station.id]
            if station.id in self._unseen:
                found[victim] = self._unseen[station.id]
                continue
            is_reached = new.distance_m[at] <= self.around.reaches[station.frequency_mhz][mhz]
            is_unknown = np.isnan(new.steady_dbuvm[at][is_reached]).any()  # type: ignore[index]
            lacking = [self.around.new.id] * int(is_unknown)
            found[victim] = self.judge(station.id, mhz, *levels_dbuvm, lacking)
            if not (len(at) or station.surroundings):
                self._unseen[station.id] = found[victim]
        return found

    def judge(
        self,
        id: int,
        mhz: float,
        reference_dbuvm: Floats,
        usable_dbuvm: Floats,
        lacking: Iterable[int] = (),
    ) -> StationVerdict:
        (station, points, gaps), tally = self.trial.laid[id], self.areas.tallies.get((id, mhz))
        ids = *self.trial.left_out.get(id, ()), *(tally.left_out if tally else ()), *lacking
        left_out, remarks = sorted(self.job.names_of(ids)), list(gaps)
        if left_out:
            remarks.append(f"Left out because terrain is missing: {some_names(left_out)}.")
            self.job.notes.warn("interferers_left_out", LEFT_OUT, *left_out)
        excess_db = self.excess_db(id, reference_dbuvm, usable_dbuvm)
        failed = int(np.count_nonzero(excess_db > 0.0))
        verdict = Verdict.INCOMPLETE if remarks else Verdict.PASS
        label, (reference, usable, excess) = None, [math.nan] * 3
        if len(excess_db):
            worst = int(excess_db.argmax())
            label, at, excess = points.labels[worst], self.trial.at[id][worst], excess_db[worst]
            reference, usable = float(reference_dbuvm[at]), float(usable_dbuvm[at])
        return StationVerdict(
            station.name,
            str(Verdict.FAIL if failed and not left_out else verdict),
            station.frequency_mhz,
            station.site.lat,
            station.site.lon,
            rounded(self._seen(station.site.lon, station.site.lat)[1]),
            len(excess_db),
            "file" if station.name in self.around.given else "service edge",
            failed,
            label,
            rounded(reference),
            rounded(usable),
            rounded(usable - reference),
            rounded(excess),
            *self.amounts(tally.served if tally else None),
            *self.amounts(tally.lost if tally else None),
            left_out,
            remarks,
        )

    def amounts(self, km2_and_people: Floats | None) -> tuple[float | None, float | None]:
        km2, people = (math.nan, math.nan) if km2_and_people is None else km2_and_people
        return rounded(km2), rounded(people, 1) if self.has_people else None

    def border_verdicts(self, mhz: float) -> list[BorderVerdict]:
        found = []
        for neighbour in self.border.neighbours:
            country, fields_dbuvm = neighbour.country, neighbour.fields_dbuvm(mhz)
            trigger_dbuvm, unknown = self.acceptance.trigger_dbuvm(mhz), np.isnan(fields_dbuvm)
            at = int(np.where(unknown, -np.inf, fields_dbuvm).argmax())
            azimuth_deg, distance_km = self._seen(country.lon[at], country.lat[at])
            verdict = Verdict.INCOMPLETE if unknown.any() else Verdict.PASS
            found.append(
                BorderVerdict(
                    name=country.name,
                    verdict=str(Verdict.FAIL if fields_dbuvm[at] > trigger_dbuvm else verdict),
                    field_strength_dbuvm=rounded(fields_dbuvm[at]),
                    trigger_dbuvm=rounded(trigger_dbuvm),
                    excess_db=rounded(fields_dbuvm[at] - trigger_dbuvm),
                    lat=rounded(country.lat[at], 6),
                    lon=rounded(country.lon[at], 6),
                    azimuth_deg=rounded(azimuth_deg, 1),
                    distance_km=rounded(distance_km),
                    is_on_border=bool(country.is_on_border[at]),
                    points_not_computed=int(unknown.sum()),
                )
            )
        return found

    def _seen(self, lon: float, lat: float) -> tuple[float, float]:
        """Azimuth, and distance in km, from the new station."""
        polar = Polar.of(self.around.new.site, np.array([lon]), np.array([lat]))
        return polar.azimuth_deg[0], polar.distance_m[0] / 1000.0


def reported(verdicts: dict[Victim, StationVerdict], mhz: float) -> list[StationVerdict]:
    """Those that the new station reaches on this frequency, or fails though it does not."""
    return [row for of, row in verdicts.items() if mhz in of.reached_mhz or row.failed_points]
