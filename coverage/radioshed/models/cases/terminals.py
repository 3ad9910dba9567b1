"""Cases of `radioshed loss` for clutter loss (P.2108) and building entry loss (P.2109)."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

from radioshed.data.tables import default
from radioshed.errors import InputError
from radioshed.models.cases.records import Case, Positive, Results, solve_by_method, solve_checked
from radioshed.physics.building_entry import building_entry_loss_db
from radioshed.physics.clutter import (
    earth_space_clutter_loss_db,
    height_gain_clutter_loss_db,
    terrestrial_clutter_loss_db,
)

_STREET_WIDTH_M = default("street_width_m", "p2108_defaults")


def clutter_case(inputs: Case, record: Case) -> Results:
    """ITU-R P.2108-1, by the record's `method` or else by the keys that it has."""
    methods: dict[str, Callable[..., Results]] = {
        "height_gain": _height_gain,
        "terrestrial": _terrestrial,
        "earth_space": _earth_space,
    }
    implied = "earth_space" if "elevation_deg" in inputs else "height_gain"
    implied = "terrestrial" if "distance_km" in inputs else implied
    with _range_as_input_error():
        return solve_by_method(methods, inputs, {"method": implied, **record})


def building_case(inputs: Case, _: Case) -> Results:
    """ITU-R P.2109-2."""
    with _range_as_input_error():
        return solve_checked(_building_entry, inputs)


@contextmanager
def _range_as_input_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


def _height_gain(
    frequency_mhz: float,
    antenna_height_m: Positive,
    clutter_m: Positive,
    clutter_type: Literal[
        "water_sea", "open_rural", "suburban", "urban", "trees_forest", "dense_urban"
    ],
    street_width_m: Positive = _STREET_WIDTH_M,
) -> Results:
    is_open = clutter_type in ("water_sea", "open_rural")
    terminal = frequency_mhz, antenna_height_m, clutter_m
    loss_db = height_gain_clutter_loss_db(
        *terminal, surroundings="open" if is_open else "obstructed", street_width_m=street_width_m
    )
    return {"clutter_loss_db": loss_db}


def _terrestrial(frequency_mhz: float, distance_km: float, location_percent: float) -> Results:
    loss_db = terrestrial_clutter_loss_db(
        frequency_mhz, distance_km, location_percent=location_percent
    )
    return {"clutter_loss_db": loss_db}


def _earth_space(frequency_mhz: float, elevation_deg: float, location_percent: float) -> Results:
    loss_db = earth_space_clutter_loss_db(
        frequency_mhz, elevation_deg, location_percent=location_percent
    )
    return {"clutter_loss_db": loss_db}


def _building_entry(
    frequency_mhz: float,
    building_type: Literal["traditional", "thermally_efficient", "thermally-efficient"],
    probability_percent: float,
    elevation_deg: float = 0.0,
) -> Results:
    loss_db = building_entry_loss_db(
        frequency_mhz,
        building="traditional" if building_type == "traditional" else "thermally-efficient",
        probability_percent=probability_percent,
        elevation_deg=elevation_deg,
    )
    return {"entry_loss_db": loss_db}
