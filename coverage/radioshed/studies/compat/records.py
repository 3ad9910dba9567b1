"""What an examination finds, as the rows of its tables. None stands for what is not known."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from radioshed.report.page import Verdict


class StationVerdict(NamedTuple):
    """The levels are those of its worst test point."""

    name: str
    verdict: str
    frequency_mhz: float
    lat: float
    lon: float
    distance_km: float | None
    test_points: int
    test_points_from: str
    failed_points: int
    worst_point: str | None
    reference_dbuvm: float | None
    usable_dbuvm: float | None
    rise_db: float | None
    excess_db: float | None
    served_area_km2: float | None
    population_served: float | None
    lost_area_km2: float | None
    population_lost: float | None
    interferers_left_out: list[str]
    remarks: list[str]


class TestPoint(NamedTuple):
    station: str
    point: str
    lat: float | None
    lon: float | None
    reference_dbuvm: float
    usable_dbuvm: float | None
    rise_db: float | None
    excess_db: float | None
    worst_existing_interferer: str | None
    field_strength_dbuvm: float | None
    margin_db: float | None


class BorderVerdict(NamedTuple):
    """Of the place where the field is greatest."""

    name: str
    verdict: str
    field_strength_dbuvm: float | None
    trigger_dbuvm: float | None
    excess_db: float | None
    lat: float | None
    lon: float | None
    azimuth_deg: float | None
    distance_km: float | None
    is_on_border: bool
    points_not_computed: int


class Candidate(NamedTuple):
    channel: str
    frequency_mhz: float
    verdict: str
    served_area_km2: float | None
    population_served: float | None
    lost_area_km2: float | None
    population_lost: float | None
    noise_limited_area_km2: float | None
    stations_reached: int
    stations_failed: int
    stations_incomplete: int
    neighbours_triggered: int | None
    worst_victim: str | None
    excess_db: float | None


def worst_verdict(verdicts: Iterable[str]) -> str:
    found = set(verdicts)
    return str(next((v for v in (Verdict.FAIL, Verdict.INCOMPLETE) if v in found), Verdict.PASS))


def rounded(value: float, decimals: int = 3) -> float | None:
    """None for what JSON cannot hold."""
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None
