"""Cases of `radioshed loss ground-wave`: one ground, a list of segments, or a profile."""

import math
from typing import Annotated, Any, cast

import numpy as np
from pydantic import Field

from radioshed.errors import InputError
from radioshed.models.cases.profiles import as_results, profile_case
from radioshed.models.cases.records import Case, Positive, Results, solve_checked
from radioshed.models.ground_wave.grounds import LEAST_CONDUCTIVITY_S_PER_M, LEAST_PERMITTIVITY
from radioshed.models.ground_wave.model import GroundWave
from radioshed.models.paths import Paths
from radioshed.models.receiver_losses import with_receiver_losses
from radioshed.models.single_path import as_path_loss, ignored_settings
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.physics.ground import GroundConstants
from radioshed.physics.ground_wave import FARTHEST_KM

_MONOPOLE_GAIN_DBI = 4.77  # as the Recommendation's program rounds it
_SEGMENT_KEYS = ("segment_km", "segment_permittivity", "segment_conductivity_s_per_m")
_GROUND_KEYS = {"ground", "sea_conductivity_s_per_m", *GroundConstants._fields}


def ground_wave_case(inputs: Case, _: Case) -> Results:
    """As in ITU-R P.368, `tx_height_m` raises a short monopole that radiates `tx_power_w`."""
    settings = {"raised_antenna": True} | {k: v for k, v in inputs.items() if v is not None}
    power: Case = {key: settings.pop(key) for key in ("tx_power_w", "erp_kw") if key in settings}
    erp_kw = solve_checked(_power, power)["erp_kw"]
    if segments := {key: settings.pop(key) for key in _SEGMENT_KEYS if key in settings}:
        if missing := [key for key in _SEGMENT_KEYS if key not in segments]:
            raise InputError(f"{missing[0]} is missing. Give one value for each segment.")
        results = _mixed_path(settings, erp_kw, **solve_checked(_segments, segments))
    else:
        results = profile_case(GroundWave.name, settings | {"erp_kw": erp_kw})
    results.pop("elevation_deg", None)
    aperture_db = _MONOPOLE_GAIN_DBI - 20.0 * math.log10(float(settings["frequency_mhz"])) - 77.2
    return results | {"received_power_dbm": results["field_strength_dbuvm"] + aperture_db}


def _power(tx_power_w: Positive | None = None, erp_kw: Positive | None = None) -> Results:
    if tx_power_w and erp_kw:
        raise InputError("tx_power_w and erp_kw each give the power. Keep one.")
    over_dipole = 10.0 ** ((_MONOPOLE_GAIN_DBI - DIPOLE_GAIN_DBI) / 10.0)
    return {"erp_kw": erp_kw or (tx_power_w or 1000.0) / 1000.0 * over_dipole}


def _segments(
    segment_km: Annotated[list[Positive], Field(min_length=1)],
    segment_permittivity: list[Annotated[float, Field(ge=LEAST_PERMITTIVITY, le=100)]],
    segment_conductivity_s_per_m: list[
        Annotated[float, Field(ge=LEAST_CONDUCTIVITY_S_PER_M, le=1e8)]
    ],
) -> Results:
    if not len(segment_km) == len(segment_permittivity) == len(segment_conductivity_s_per_m):
        raise InputError(
            f"{', '.join(_SEGMENT_KEYS)} differ in length. Give one value for each segment."
        )
    if sum(segment_km) > FARTHEST_KM:
        raise InputError(
            f"segment_km adds up to {sum(segment_km):g}, but ground-wave covers up to "
            f"{FARTHEST_KM:g} km. Check that lengths are in km."
        )
    grounds = list(map(GroundConstants, segment_permittivity, segment_conductivity_s_per_m))
    return {"segment_km": segment_km, "grounds": grounds}


def _mixed_path(
    settings: dict[str, Any], erp_kw: float, segment_km: list[float], grounds: list[GroundConstants]
) -> Results:
    if unused := settings.keys() & _GROUND_KEYS:
        raise InputError(f"the segments give every ground. Remove {', '.join(sorted(unused))}.")
    model = GroundWave.configured(settings, lambda _: GroundWave.name)
    # A point on either side of each boundary puts the change of ground exactly there.
    distance_km = np.append(0.0, np.cumsum(segment_km).repeat(2)[:-1])
    paths = Paths.profiles(
        distance_km,
        np.zeros(len(distance_km)),
        None,
        None,
        point_counts=np.array([len(distance_km)]),
        tx_height_m=model.tx_height_m,
        rx_height_m=model.rx_height_m,
        tx_lat=0.0,
        azimuth_deg=np.zeros(1),
    )
    ground = np.arange(len(grounds), dtype=np.int64).repeat(2)
    losses = with_receiver_losses(
        model, paths, lambda at, over: cast(GroundWave, at).losses_over(over, grounds, ground)
    )
    # Marked as given, the model's own grounds are not stated as assumptions.
    stated = model.model_copy(update={key: getattr(model, key) for key in _GROUND_KEYS})
    warnings = [*model.cautions(0.0, distance_km[-1]), *ignored_settings(model, settings)]
    return as_results(as_path_loss(model, losses, erp_kw, stated.assumptions(), warnings))
