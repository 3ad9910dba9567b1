"""The cases of `radioshed loss fcc`: a field at a distance, or the distance to a field."""

import math
from typing import Annotated, Literal

from pydantic import Field

from radioshed.errors import InputError
from radioshed.models.cases.records import Case, Positive, Results, solve_checked
from radioshed.models.fcc import curves

Height = Annotated[float, Field(ge=-9000, le=9000)]
Radials = Annotated[list[Height | None], Field(min_length=1, max_length=360)]


def fcc_case(inputs: Case, _: Case) -> Results:
    return solve_checked(_solve, inputs)


def _solve(
    band: Literal["fm", "low_vhf", "high_vhf", "uhf"] | None = None,
    frequency_mhz: Positive | None = None,
    time_percent: Literal[10, 50, 90] = 50,
    erp_kw: Positive = 1.0,
    haat_m: Height | None = None,
    radial_haat_m: Radials | None = None,
    distance_km: Positive | None = None,
    field_strength_dbuvm: Annotated[float, Field(ge=-200, le=200)] | None = None,
) -> Results:
    _check_one(haat_m=haat_m, radial_haat_m=radial_haat_m)
    if haat_m is None:
        if not (counted_m := [each for each in radial_haat_m or () if each is not None]):
            raise InputError("radial_haat_m leaves out every radial, so there is no HAAT.")
        haat_m = sum(counted_m) / len(counted_m)
        if distance_km is None and field_strength_dbuvm is None:
            return {"haat_m": haat_m}
    _check_one(band=band, frequency_mhz=frequency_mhz)
    _check_one(distance_km=distance_km, field_strength_dbuvm=field_strength_dbuvm)
    table = "low_vhf" if band == "fm" else band or curves.band_of(frequency_mhz or 0.0)
    if table is None:
        raise InputError(f"fcc has no curves for {frequency_mhz:g} MHz. Check the unit.")
    radiated_db, longest_km = 10.0 * math.log10(erp_kw), curves.LONGEST_KM[time_percent]
    if distance_km is None:
        level_dbuvm = (field_strength_dbuvm or 0.0) - radiated_db
        distance_km = float(curves.contour_km(table, time_percent, level_dbuvm, haat_m))
    else:
        at_1_kw_dbuvm = curves.field_dbuvm(table, time_percent, distance_km, haat_m)
        field_strength_dbuvm = radiated_db + float(at_1_kw_dbuvm)
    if distance_km > longest_km:
        raise InputError(
            f"the case lies beyond {longest_km:g} km, where the curves for {time_percent} % of "
            "the time end. Choose another model, such as p1546."
        )
    low_m, high_m = curves.HAAT_RANGE_M
    limited = f"fcc takes a HAAT outside {low_m:g} to {high_m:g} m as the nearer limit."
    return {
        "field_strength_dbuvm": field_strength_dbuvm,
        "distance_km": distance_km,
        "haat_m": haat_m,
        "cautions": [] if low_m <= haat_m <= high_m else [limited],
    }


def _check_one(**either: object) -> None:
    if sum(value is not None for value in either.values()) != 1:
        raise InputError(f"fcc needs either {' or '.join(either)}. Give one.")
