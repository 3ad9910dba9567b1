"""What an examination finds, as the rows of its tables. None stands for what is not known."""

from collections.abc import Sequence
from typing import NamedTuple

from radioshed.planning.obligations import Outcome


class StationVerdict(NamedTuple):
    """The levels are those of its worst test point."""

    name: str
    verdict: Outcome
    frequency_mhz: float
    lat: float
    lon: float
    distance_km: float | None
    test_points: int
    test_points_from: str
    failed_points: int = 0
    worst_point: str | None = None
    reference_dbuvm: float | None = None
    usable_dbuvm: float | None = None
    rise_db: float | None = None
    excess_db: float | None = None
    served_area_km2: float | None = None
    population_served: float | None = None
    lost_area_km2: float | None = None
    population_lost: float | None = None
    interferers_left_out: Sequence[str] = ()  # of the levels, and able to change the verdict
    remarks: Sequence[str] = ()
    deciding_tiles: Sequence[str] = ()
    worst_case_excess_db: float | None = None  # of the new station's field, over what always passes
    nearby_lost_km2: float | None = (
        None  # these two only if the new station stands inside its service
    )
    nearby_lost_people: float | None = None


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
    worst_case_excess_db: float | None  # the ERP must fall by this for a certain pass
