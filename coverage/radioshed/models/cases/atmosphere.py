"""Cases for gases (P.676), rain (P.838), cloud (P.840) and fixed links (P.530)."""

from dataclasses import asdict
from typing import Annotated, Literal

from pydantic import Field

from radioshed.errors import InputError
from radioshed.models.cases.records import Case, Positive, Results, solve_by_method, solve_checked
from radioshed.physics.constants import ZERO_CELSIUS_K
from radioshed.physics.fog import CloudEdition, cloud_loss_db
from radioshed.physics.gases import gas_attenuation
from radioshed.physics.multipath import multipath_outage_percent
from radioshed.physics.rain import rain_coefficients, rain_loss_db

NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Microwave = Annotated[float, Field(ge=1e3, le=1e6)]


def gas_case(inputs: Case, _: Case) -> Results:
    return solve_checked(_gases, inputs)


def rain_rate_case(inputs: Case, _: Case) -> Results:
    return solve_checked(_rain_rate, inputs)


def cloud_case(inputs: Case, record: Case) -> Results:
    """ITU-R P.840, in the edition that the record names; by default the latest."""
    edition = {"edition": record["edition"]} if "edition" in record else {}
    return solve_checked(_cloud, {**edition, **inputs})


def fixed_link_case(inputs: Case, record: Case) -> Results:
    return solve_by_method({"rain": _rain_path, "multipath": _multipath}, inputs, record)


def _gases(
    frequency_mhz: Annotated[float, Field(gt=0, le=1e6)],
    dry_pressure_hpa: Positive,
    temperature_k: Annotated[float, Field(ge=100, le=400)],
    water_vapour_density_g_per_m3: NotNegative,
) -> Results:
    found = gas_attenuation(
        frequency_mhz,
        temperature_c=temperature_k - ZERO_CELSIUS_K,
        dry_pressure_hpa=dry_pressure_hpa,
        water_vapour_g_per_m3=water_vapour_density_g_per_m3,
    )
    return asdict(found)


def _rain_rate(
    frequency_mhz: Microwave,
    rain_rate_mm_per_h: NotNegative,
    tilt_deg: float,
    elevation_deg: float = 0.0,
) -> Results:
    k, alpha = rain_coefficients(frequency_mhz, tilt_deg, elevation_deg)
    return {"k": k, "alpha": alpha, "specific_attenuation_db_per_km": k * rain_rate_mm_per_h**alpha}


def _cloud(
    frequency_mhz: Annotated[float, Field(ge=1, le=2e5)],
    elevation_deg: Annotated[float, Field(ge=5, le=90)],
    liquid_water_kg_per_m2: NotNegative,
    edition: CloudEdition = "P.840-9",
) -> Results:
    return {"attenuation_db": cloud_loss_db(**locals())}


def _rain_path(
    frequency_mhz: Microwave,
    distance_km: Positive,
    rain_rate_001_mm_per_h: NotNegative,
    time_percent: Annotated[float, Field(ge=0.001, le=1)],
    polarization: Literal["horizontal", "vertical"],
    elevation_deg: float = 0.0,
) -> Results:
    tilt_deg = 90.0 if polarization == "vertical" else 0.0
    coefficients = rain_coefficients(frequency_mhz, tilt_deg, elevation_deg)
    loss_db = rain_loss_db(
        distance_km, frequency_mhz, rain_rate_001_mm_per_h, time_percent, coefficients
    )
    return {"attenuation_db": loss_db}


def _multipath(
    frequency_mhz: Positive,
    distance_km: Positive,
    tx_altitude_m: float,
    rx_altitude_m: float,
    mean_terrain_m: float,
    log10_k: Annotated[float, Field(ge=-20, le=0)],
    dn75: NotNegative,
    fade_depth_db: NotNegative,
) -> Results:
    try:
        return {"worst_month_percent": multipath_outage_percent(**locals())}
    except (ValueError, OverflowError) as error:
        raise InputError(str(error)) from None
