"""The measurements of a Study Group 3 file as cases of one model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from radioshed.errors import InputError
from radioshed.geo.zones import INLAND, OPEN, SEA, WATER
from radioshed.models.cases.records import Case
from radioshed.models.cases.sg3_files import Row, Sg3File
from radioshed.models.profile import Profile
from radioshed.models.receiver_surroundings import COVER_OF
from radioshed.models.registry import MODELS, model_class
from radioshed.models.single_path import COORDINATES

_POLARIZATIONS = {1.0: "horizontal", 2.0: "vertical"}
_ENVIRONMENTS: dict[float, str] = {code: name for name, code in COVER_OF.items()}
_OTHER_END = {"tx_": "rx_", "rx_": "tx_"}
_MOST_EVEN_POINTS = 20_000
_SWAPPED = (
    "The profile starts at the receiver. As in the ITU's validation of P.1546, the columns "
    "headed Tx are taken to belong to its first point, so the terminals are swapped. If the "
    "heights are meant as headed, give them with --set tx_height_m and rx_height_m."
)


def sg3_cases(
    file: Sg3File, name: str, model: str, settings: Case
) -> Iterator[tuple[int, Case, dict[str, Any]]]:
    """The line of each measurement, its inputs, and what its result must also say."""
    if model not in MODELS:
        raise InputError(f"{name}: {model} takes no profile. Choose from: {', '.join(MODELS)}.")
    kind = model_class(model)
    known = {*kind.model_fields, *COORDINATES}
    points = file.points[::-1] if file.starts_at_receiver else file.points
    assumed: list[str] = []
    try:
        profile = _profile(points, file.starts_at_receiver, assumed)
    except InputError as error:
        raise InputError(f"{name}, profile: {error}") from None
    if kind.needs_even_steps:
        profile = _evenly_spaced(profile, model, assumed)
    common = {key: values.tolist() for key, values in vars(profile).items()}
    if kind.has_own_clutter_loss:
        common["rx_environment"] = _ENVIRONMENTS.get(points[-1].get("cover_code", 0.0))
    if "tx_clutter_m" in known:
        common |= _clutter_at_the_ends(points[0], points[-1])
    cautions = [_SWAPPED] if file.starts_at_receiver else []
    length_km = profile.distance_km[-1]
    if abs((stated_km := file.header.get("length_km", length_km)) - length_km) > 0.01 * length_km:
        cautions.append(f"The header says {stated_km:g} km; the profile's {length_km:g} km hold.")

    for number, (line, row) in enumerate(file.measurements.items(), start=1):
        offered = file.header | row
        if file.starts_at_receiver:
            offered = {_OTHER_END.get(k[:3], k[:3]) + k[3:]: v for k, v in offered.items()}
        inputs: dict[str, Any] = common | {k: v for k, v in offered.items() if k in known}
        said = {"assumptions": list(assumed), "cautions": list(cautions)}
        inputs |= _radiation(row, settings, said, f"{name}, line {line}") | dict(settings)
        if "time_percent" not in inputs:
            said["assumptions"].append("The file gives no share of time: it is 50 %.")
        conditions = {key: inputs.get(key) for key in ("frequency_mhz", "time_percent")}
        stated = {f"file_{key}": row.get(key) for key in ("basic_loss_db", "field_strength_dbuvm")}
        yield line, {"id": number, "inputs": inputs}, conditions | stated | said


def _profile(points: list[Row], is_reversed: bool, assumed: list[str]) -> Profile:
    if any("clutter_m" not in point for point in points):
        assumed.append("Where the file gives no ground cover height, the profile has no clutter.")
    if any("zone" not in point for point in points):
        assumed.append("Where the file gives no zone, water is sea and all else is inland.")
    distance_km = np.array([point["distance_km"] for point in points])
    return Profile(
        (distance_km - distance_km[:1]) * (-1.0 if is_reversed else 1.0) + 0.0,
        [point["height_m"] for point in points],
        [point.get("clutter_m", 0.0) for point in points],
        [p.get("zone", SEA if p.get("cover_code") == WATER else INLAND) for p in points],
    )


def _evenly_spaced(profile: Profile, model: str, assumed: list[str]) -> Profile:
    steps_km, length_km = np.diff(profile.distance_km), profile.distance_km[-1]
    if np.ptp(steps_km) <= 1e-6 * steps_km.min():
        return profile
    count = round(min(length_km / steps_km.min() + 1.0, _MOST_EVEN_POINTS))
    even_km = np.linspace(0.0, length_km, count)
    assumed.append(f"{model} needs even steps: heights are interpolated every {even_km[1]:.3g} km.")
    return Profile(even_km, np.interp(even_km, profile.distance_km, profile.height_m))


def _clutter_at_the_ends(at_tx: Row, at_rx: Row) -> dict[str, Any]:
    is_open = at_rx.get("cover_code") in (WATER, OPEN)  # where P.1546 has a fixed 10 m
    return {
        "tx_clutter_m": at_tx.get("clutter_m"),
        "rx_clutter_m": None if is_open else at_rx.get("clutter_m"),
    }


def _radiation(row: Row, settings: Case, said: dict[str, list[str]], origin: str) -> dict[str, Any]:
    """The polarisation and the power, as far as the row gives them."""
    code = row.get("polarization_code")
    polarization = settings.get("polarization", _POLARIZATIONS.get(code or 0.0))
    if polarization is None and code is not None:
        raise InputError(
            f"{origin}: the polarisation is {code:g}, but the models know only 1 (horizontal) "
            "and 2 (vertical). Choose one, as in --set polarization=vertical."
        )
    if polarization is None:
        said["assumptions"].append("The file gives no polarisation: the model's default holds.")
    erp_dbw = row.get("erp_dbw", row.get(f"erp_{polarization}_dbw"))
    if erp_dbw is not None and abs(erp_dbw) > 200.0:
        raise InputError(f"{origin}: the ERP is {erp_dbw:g} dBW. Give it in dBW, not in watts.")
    if erp_dbw is None and "erp_kw" not in settings:
        said["assumptions"].append("The file gives no ERP: the field is that of 1 kW.")
    if row.get("pattern_reduction_db"):
        said["cautions"].append("HRP_red is not applied: the field is that of the greatest ERP.")
    erp_kw = None if erp_dbw is None else 10.0 ** (erp_dbw / 10.0 - 3.0)
    return {"polarization": polarization, "erp_kw": erp_kw}
