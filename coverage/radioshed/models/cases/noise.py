"""Cases for ITU-R P.372: man-made and galactic noise, and the total with a given atmospheric."""

from dataclasses import asdict, astuple
from typing import Annotated

from pydantic import Field

from radioshed.errors import InputError
from radioshed.models.cases.records import Case, Results, solve_checked
from radioshed.physics.radio_noise import (
    Environment,
    combined_noise,
    galactic_noise,
    man_made_noise,
)

Decile = Annotated[float, Field(ge=0, le=30)]
_OF_THE_ATMOSPHERIC_MAPS = ("month", "hour_utc", "rx_lat", "rx_lon")


def noise_case(inputs: Case, _: Case) -> Results:
    idle = [key for key in _OF_THE_ATMOSPHERIC_MAPS if key in inputs]
    results = solve_checked(_noise, {k: v for k, v in inputs.items() if k not in idle})
    caution = (
        f"Without effect: {', '.join(idle)}. Atmospheric noise is not predicted; "
        "give atmospheric_db and its deciles for a total."
    )
    return results | {"cautions": [caution] if idle else []}


def _noise(
    frequency_mhz: Annotated[float, Field(ge=0.3, le=250)],
    environment: Environment,
    atmospheric_db: Annotated[float, Field(ge=-100, le=200)] | None = None,
    atmospheric_upper_decile_db: Decile | None = None,
    atmospheric_lower_decile_db: Decile | None = None,
) -> Results:
    levels = {
        "man_made": man_made_noise(frequency_mhz, environment),
        "galactic": galactic_noise(frequency_mhz),
    }
    atmospheric = atmospheric_db, atmospheric_upper_decile_db, atmospheric_lower_decile_db
    if given := [value for value in atmospheric if value is not None]:
        if len(given) < len(atmospheric):
            raise InputError(
                "a total needs atmospheric_db, atmospheric_upper_decile_db and "
                "atmospheric_lower_decile_db. Give all three, or none."
            )
        levels["total"] = combined_noise(*zip(given, *map(astuple, levels.values()), strict=True))
    return {
        f"{name}_{key.removeprefix('median_')}": value
        for name, level in levels.items()
        for key, value in asdict(level).items()
    }
