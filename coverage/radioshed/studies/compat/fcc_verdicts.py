"""A new FM station against each other one: by spacing, and else by the overlap of contours."""

import itertools
from functools import cached_property
from typing import NamedTuple

from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.job.filtered import dropped
from radioshed.job.job import Job
from radioshed.planning import fcc_spacing
from radioshed.planning.fcc_spacing import (
    DOMESTIC,
    INTERMEDIATE,
    RELATIONS,
    SHORT_SPACED,
    USUAL_PROTECTED_DBUVM,
    StationClass,
    fm_rules,
    is_reserved,
    required_km,
)
from radioshed.report.page import Verdict
from radioshed.studies.compat.fcc_facilities import HIGHEST, LOWEST, SECONDARY, Contour, Facilities

_FARTHEST_KM = 400  # beyond every table, and beyond any two contours of 100 kW
_FARTHEST_INTERMEDIATE_KM = 100
_CHANNEL_MHZ = 0.2
_PUERTO_RICO = (-68.0, 17.0, -64.0, 19.0)  # with the Virgin Islands
_WOULD_DECIDE = (
    "the new station's station_class",
    "its station_class",
    "compat.contour_protected, which says whether it is protected as licensed or at its class "
    "maximum",
    "terrain to 16 km around both masts, or their effective_height_m",
)


class Spacing(NamedTuple):
    """The figures are those of the worst case that the inputs leave open."""

    name: str
    verdict: str
    frequency_mhz: float
    relation: str
    station_class: str  # all that it may have
    lat: float
    lon: float
    distance_km: int
    required_km: int | None
    spare_km: int | None
    caused_overlap_km2: float | None  # of its protected contour; None if none was needed
    received_overlap_km2: float | None
    reason: str
    remarks: list[str]


class _Case(NamedTuple):
    """One way to fill in what is not known. Its fields go with `_WOULD_DECIDE`."""

    new_class: str
    other_class: str
    is_as_licensed: bool
    bound: int


class Outcome(NamedTuple):
    verdict: Verdict
    reason: str
    required_km: int | None = None
    # The new station's interfering and protected contours, and the other's that each must miss.
    contours: tuple[tuple[Contour, Contour], ...] = ()
    overlaps_km2: tuple[float | None, ...] = (None, None)


class FccExamination:
    def __init__(self, job: Job, new: MountedTransmitter) -> None:
        assert job.rules is not None
        self.job, self._rules, self.new = job, job.rules, Facilities(job, new, new.site)
        self._check_new()
        (band,) = self._rules.bands
        self._others = [
            (Facilities(job, each, new.site), distance_km)
            for each in (*job.transmitters, *dropped(job))
            if each is not new and band.low_mhz <= each.frequency_mhz <= band.high_mhz
            if (distance_km := fcc_spacing.distance_km(new.site, each.site)) <= _FARTHEST_KM
        ]
        names = job.scenario.compat.contour_protected if job.scenario.compat else None
        self._as_licensed = None if names is None else {job.transmitter(n).name for n in names}

    def _check_new(self) -> None:
        new, (west, south, east, north) = self.new.station, _PUERTO_RICO
        cure = 'Set propagation.model to another than "fcc" for a study of usable fields.'
        if self.new.country != DOMESTIC or self.new.stated_class == SECONDARY:
            raise InputError(
                f"{new.origin}: only a full-service station in the USA can be examined by the "
                f"FCC's spacing. {cure}"
            )
        if west <= new.site.lon <= east and south <= new.site.lat <= north:
            raise InputError(
                f"{new.origin}: Puerto Rico and the Virgin Islands have classes and contours of "
                f"their own, which are not in the tables. {cure}"
            )

    @property
    def new_classes(self) -> list[str]:
        return [name for name in self.new.classes if name != SECONDARY]

    @cached_property
    def class_verdict(self) -> Verdict:
        """Whether the new station keeps the limits of its class, at each HAAT that it can have."""
        limits = StationClass.named(self.new.stated_class or "C")
        holds = [limits.holds(self.new.station.transmitter.radiated_kw, m) for m in self.new.haat_m]
        return (Verdict.FAIL, Verdict.INCOMPLETE, Verdict.PASS)[sum(holds)]

    def at(self, mhz: float) -> list[tuple[Spacing, Facilities, Outcome]]:
        """Every station on a related channel, the worst first."""
        found = []
        for other, distance_km in self._others:
            relation = fcc_spacing.relation_of(mhz, other.station.frequency_mhz)
            is_far = relation == INTERMEDIATE and distance_km > _FARTHEST_INTERMEDIATE_KM
            if relation is None or is_far or other.stated_class == SECONDARY:
                continue
            row, worst = self._judge(mhz, other, distance_km, relation)
            if other.station.id:
                found.append((row, other, worst))
            elif row.verdict != Verdict.PASS:
                remarks = ["stations.filter leaves it out. If it exists, let it pass the filter."]
                row = row._replace(verdict=str(Verdict.INCOMPLETE), remarks=remarks)
                found.append((row, other, worst))
        return sorted(found, key=lambda each: (*severity(each[0]), each[0].name))

    def _judge(
        self, mhz: float, other: Facilities, distance_km: int, relation: int
    ) -> tuple[Spacing, Outcome]:
        station, names = other.station, self._as_licensed
        as_licensed = (False, True) if names is None else (station.name in names,)
        cases = itertools.product(self.new_classes, other.classes, as_licensed, (LOWEST, HIGHEST))
        outcomes = {
            case: self._outcome(mhz, other, distance_km, relation, case)
            for case in map(_Case._make, cases)
        }
        worst = max(outcomes.values(), key=_badness)
        caused_km2, received_km2 = (km2 and round(km2, 3) for km2 in worst.overlaps_km2)
        deciding = [what for at, what in enumerate(_WOULD_DECIDE) if _decides(outcomes, at)]
        return Spacing(
            station.name,
            str(Verdict.INCOMPLETE if deciding else worst.verdict),
            station.frequency_mhz,
            RELATIONS[relation],
            " or ".join(other.classes),
            station.site.lat,
            station.site.lon,
            distance_km,
            worst.required_km,
            None if worst.required_km is None else distance_km - worst.required_km,
            caused_km2,
            received_km2,
            reason=worst.reason + " in the worst case" * bool(deciding),
            remarks=[f"To decide, give {'; '.join(deciding)}."] * bool(deciding),
        ), worst

    def _outcome(
        self, mhz: float, other: Facilities, distance_km: int, relation: int, case: _Case
    ) -> Outcome:
        table, pair = other.country, (case.new_class, case.other_class)
        if case.other_class == SECONDARY:
            return Outcome(Verdict.PASS, "a secondary station")
        if table == DOMESTIC and is_reserved(mhz) and is_reserved(other.station.frequency_mhz):
            found = self._overlaps(mhz, other, relation, case._replace(is_as_licensed=True))
            return found._replace(reason=f"{found.reason} (73.509)")
        in_table = self.new.class_in(table, pair[0]), other.class_in(table, pair[1])
        least_km = required_km(table, *in_table, relation)
        if distance_km >= least_km:
            return Outcome(Verdict.PASS, "fully spaced (73.207)", least_km)
        if relation == INTERMEDIATE:
            return Outcome(Verdict.FAIL, "too near (73.207)", least_km)
        if table != DOMESTIC:
            found = self._overlaps(mhz, other, relation, case._replace(is_as_licensed=True))
            reason = f"too near (73.207), and {found.reason}"
            if found.verdict == Verdict.PASS:
                reason = f"too near (73.207); the agreement with {table.title()} is not examined"
                found = found._replace(verdict=Verdict.INCOMPLETE)
            return found._replace(reason=reason, required_km=least_km)
        if distance_km < (floor_km := required_km(SHORT_SPACED, *pair, relation)):
            return Outcome(Verdict.FAIL, f"nearer than {floor_km} km (73.215(e))", least_km)
        found = self._overlaps(mhz, other, relation, case)
        return found._replace(reason=f"short-spaced; {found.reason} (73.215)", required_km=least_km)

    def _overlaps(self, mhz: float, other: Facilities, relation: int, case: _Case) -> Outcome:
        """Neither station's interfering contour may meet the other's protected one."""
        protection, percent = self._rules.bands[0].protection, self._rules.tropospheric_time_percent
        assert protection is not None
        ratio_db = (protection.ratios_db(round(relation * _CHANNEL_MHZ, 1)) or (-100.0,) * 2)[1]
        own_dbuvm = protected_dbuvm(case.new_class, mhz)
        other_dbuvm = protected_dbuvm(case.other_class, other.station.frequency_mhz)
        of_new = case.bound, None
        of_other = case.bound, None if case.is_as_licensed else case.other_class
        contours = (
            (
                Contour(other_dbuvm - ratio_db, percent, *of_new),
                Contour(other_dbuvm, 50.0, *of_other),
            ),
            (Contour(own_dbuvm, 50.0, *of_new), Contour(own_dbuvm - ratio_db, percent, *of_other)),
        )
        km2 = tuple(self.new.shape(a).intersection(other.shape(b)).area / 1e6 for a, b in contours)
        if any(km2):
            return Outcome(Verdict.FAIL, "the contours overlap", None, contours, km2)
        return Outcome(Verdict.PASS, "the contours are apart", None, contours, km2)


def protected_dbuvm(station_class: str, mhz: float) -> float:
    if is_reserved(mhz) or station_class not in fm_rules()["classes"]:
        return USUAL_PROTECTED_DBUVM
    return StationClass.named(station_class).protected_dbuvm


def severity(row: Spacing) -> tuple[int, float]:
    """The worst has the least."""
    order = Verdict.FAIL, Verdict.INCOMPLETE, Verdict.PASS
    return order.index(Verdict(row.verdict)), _FARTHEST_KM if row.spare_km is None else row.spare_km


def _badness(outcome: Outcome) -> tuple[int, int, float]:
    order = Verdict.PASS, Verdict.INCOMPLETE, Verdict.FAIL
    overlap_km2 = sum(km2 or 0.0 for km2 in outcome.overlaps_km2)
    return order.index(outcome.verdict), outcome.required_km or 0, overlap_km2


def _decides(outcomes: dict[_Case, Outcome], field: int) -> bool:
    """Whether two cases that differ in this field alone have different verdicts."""
    seen: dict[tuple, Verdict] = {}
    return any(
        seen.setdefault((*case[:field], *case[field + 1 :]), outcome.verdict) != outcome.verdict
        for case, outcome in outcomes.items()
    )
