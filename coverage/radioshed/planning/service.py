"""From a scenario's `[service]` table to its rules, with all that they assume."""

import dataclasses
from pathlib import Path
from typing import Any

from radioshed.errors import InputError
from radioshed.planning.budget import (
    Locations,
    given_terms,
    location_terms,
    system_terms,
    tuner_to_field_db,
)
from radioshed.planning.mobile import mobile_of
from radioshed.planning.numbers import FROM_SCENARIO, Numbers
from radioshed.planning.pairs import pairs_of, widths_of
from radioshed.planning.protection import antenna_of, protection_of
from radioshed.planning.rules import Band, ServiceRules
from radioshed.planning.symbols import net_bit_rate_mbit_per_s, timing_of
from radioshed.planning.system_files import (
    Row,
    System,
    built_in_system,
    name_fault,
    system_from_file,
    system_names,
)
from radioshed.planning.unchecked import unchecked_of
from radioshed.scenario.scenario import Scenario
from radioshed.scenario.service_table import ServiceTable
from radioshed.scenario.tables import ReceiverTable

__all__ = ["ServiceRules", "service_rules"]

_ALWAYS_IN_EFFECT = {"threshold_dbuvm", "contours_dbuvm", "system", "receiver", "ratios"}
_STATED_NUMBERS = (
    *("location_percent", "location_sigma_db", "interferer_time_percent", "load_percent"),
)


def service_rules(scenario: Scenario, system: str | None = None) -> ServiceRules | None:
    """None if the scenario gives no threshold in any form.

    With `system`, a name or a file, the rules for the stations of that system. The keys of
    `[service]` belong to `service.system`; any other has its own defaults.
    """
    rules = _described_rules(scenario)
    if system is None or (rules and rules.holds_for(system)):
        return rules
    service = ServiceTable(system=system, ratios=scenario.service.ratios)
    beside = scenario.model_copy(update={"service": service, "receiver": ReceiverTable()})
    # Where the system's threshold holds at two heights, one prediction serves both systems.
    height_m = (rules and rules.rx_height_m) or scenario.receiver.height_m
    other = _described_rules(beside, Row(prediction_height_m=height_m, checked=True))
    assert other is not None
    return dataclasses.replace(other, widths=(rules.widths if rules else {}) | other.widths)


def _system(scenario: Scenario, origin: str) -> tuple[System, str | None, tuple[str, ...]]:
    """With the scenario's own ratios; its name in pairs; and the file that it comes from."""
    given = scenario.service.system
    name: str | None
    if given is not None and given.lower().endswith(".toml"):
        path = Path(scenario.resolve(given))
        system = system_from_file(path, origin)
        name, files = (system.based_on or path.name).lower(), [str(path)]
    else:
        system, name, files = built_in_system(given, origin), given and given.lower(), []
    rows = []
    for index, ratios in enumerate(scenario.service.ratios or ()):
        place = scenario.origin("service", "ratios", index)
        if name is None:
            raise InputError(f"{place}: ratios have no effect without service.system. Add that.")
        wanted, unwanted = (Path(each).name.lower() for each in (ratios.wanted, ratios.unwanted))
        if fault := name_fault(wanted) or name_fault(unwanted):
            raise InputError(f"{place}: {fault}")
        if wanted == name:
            curves = {
                "steady_protection_db": ratios.protection_db,
                "overload_dbm": ratios.overload_dbm,
            }
            numbers: dict[str, Any] = {key: list(curve) for key, curve in curves.items() if curve}
            source = ratios.source or FROM_SCENARIO
            rows.append(Row(against=(unwanted,), source=source, checked=True, **numbers))
    return System(rows=tuple(rows)).over(system), name, tuple(files)


def _described_rules(scenario: Scenario, *more_rows: Row) -> ServiceRules | None:
    service = scenario.service
    given = [key for key, value in service if value is not None and key not in _ALWAYS_IN_EFFECT]
    if service.threshold_dbuvm is None and not (service.system or service.receiver):
        if given:
            raise InputError(
                f"{scenario.origin('service', given[0])}: {given[0]} has no effect without a "
                "threshold. Add service.threshold_dbuvm, service.system or [service.receiver]."
            )
        return None
    origin = scenario.origin("service", "system" if service.system else "receiver")
    system, name, files = _system(scenario, origin)
    system = System(rows=more_rows).over(system)
    numbers = [Numbers(system, band, scenario) for band in system.bands or [""]]
    bands = [_band(each) for each in numbers]
    has_interference = bands[0].protection is not None
    tropospheric_percent = min(
        n["interferer_time_percent"] if has_interference else 50 for n in numbers
    )
    # Before the bit rate, on which no map rests.
    unchecked = unchecked_of(numbers)
    details = [_details(each, band) for each, band in zip(numbers, bands, strict=True)]
    if len({band.height_m for band in bands}) > 1:
        raise InputError(f"{origin}: the bands differ in height_m. Give them all the same.")
    _refuse_idle_keys(scenario, given, numbers)
    common = {k: v for k, v in details[0].items() if all(d.get(k) == v for d in details)}
    of_bands = {
        band.name: {key: value for key, value in detail.items() if key not in common}
        for band, detail in zip(bands, details, strict=True)
        if detail != common
    }
    return ServiceRules(
        origin=origin,
        title=system.title,
        built_in_system=name if name in system_names() else None,
        system=name,
        given_system=service.system and service.system.lower(),
        widths={name or "": widths_of(numbers)},
        bands=tuple(bands),
        receiver=service.receiver,
        rx_gain_dbi=scenario.receiver.gain_dbi,
        tropospheric_time_percent=float(tropospheric_percent),
        rasters=system.rasters,
        model=system.model,
        time_percent=numbers[0].peek("time_percent"),
        assumptions=_assumptions(system, numbers, bands[0]),
        unchecked=unchecked,
        files=files,
        description={"system": system.title or None, **common, "bands": of_bands},
    )


def _band(numbers: Numbers) -> Band:
    service = numbers.scenario.service
    has_interference = service.system is not None or service.protection_ratio_db is not None
    locations = _locations(numbers, has_interference)
    height_m, mobile = None, mobile_of(numbers)
    if service.threshold_dbuvm is not None:
        terms = given_terms(service.threshold_dbuvm)
    elif service.receiver:
        terms = [] if locations.is_in_field else location_terms(numbers, locations)
    else:
        terms, height_m = system_terms(numbers, locations)
        _check_conditions(numbers)
    band = Band(numbers.chosen["band"], *numbers.range_mhz, tuple(terms), height_m, locations)
    if not has_interference:
        return band
    protection = protection_of(numbers)
    members_add = protection.synchronised_db is None
    is_log_normal = members_add and numbers.choice("sfn_summation") == "k-lnm"
    return dataclasses.replace(
        band,
        protection=protection,
        mobile=mobile,
        pairs=pairs_of(numbers, protection),
        tuner_to_field_db=tuner_to_field_db(numbers, height_m),
        antenna=antenna_of(numbers),
        timing=timing_of(numbers),
        is_multiplied=numbers.choice("summation") == "simplified-multiplication",
        lnm_k=numbers["lnm_k"] if is_log_normal else None,
    )


def _locations(numbers: Numbers, has_interference: bool) -> Locations:
    scenario = numbers.scenario
    service, of_model = scenario.service, scenario.propagation.location_percent
    if of_model != 50.0 and (service.system or service.location_percent is not None):
        raise InputError(
            f"{scenario.origin('propagation', 'location_percent')}: location_percent = "
            f"{of_model:g}, but the threshold includes the location margin, which would count "
            "twice. Remove it, and set service.location_percent instead."
        )
    for key in ("building_percent", "clutter_percent"):
        percent = (scenario.receiver.model_extra or {}).get(key, 50)
        if percent != 50 and (service.system or service.location_percent is not None):
            raise InputError(
                f"{scenario.origin('receiver', key)}: {key} = {percent!r}, but the field must be "
                "the median: the threshold includes the location margin, which would count "
                "twice. Remove it, and set service.location_percent instead."
            )
    if has_interference and scenario.propagation.time_percent < 50.0:
        raise InputError(
            f"{scenario.origin('propagation', 'time_percent')}: time_percent = "
            f"{scenario.propagation.time_percent:g} would count a wanted field as service "
            "although it is rarely reached. Remove it; for interferers, set "
            "service.interferer_time_percent."
        )
    spread = (scenario.propagation.model_extra or {}).get("location_sigma_db")
    if spread is not None and not (type(spread) in (int, float) and 0 <= spread <= 30):
        raise InputError(
            f"{scenario.origin('propagation', 'location_sigma_db')}: location_sigma_db = "
            f"{spread!r}, but it must be a number from 0 to 30."
        )
    if spread is not None and service.location_sigma_db not in (None, spread):
        raise InputError(
            f"{scenario.origin('service', 'location_sigma_db')}: location_sigma_db has another "
            "value in [propagation]. Keep one."
        )
    if not has_interference and not (service.receiver and service.location_percent):
        return Locations()
    is_in_field = of_model != 50.0
    return Locations(
        of_model if is_in_field else float(numbers["location_percent"]),
        float(numbers["location_sigma_db"]),
        float(numbers.get("building_sigma_db", 0.0)),
        is_in_field,
    )


def _check_conditions(numbers: Numbers) -> None:
    """The prediction must be the one for which the system's threshold is meant."""
    scenario = numbers.scenario
    is_indoors = "building_loss_db" in numbers.used or "indoor" in numbers.chosen.get(
        "reception", ""
    )
    if is_indoors and (scenario.receiver.model_extra or {}).get("building"):
        raise InputError(
            f"{scenario.origin('receiver', 'building')}: the threshold for indoor reception "
            "includes the building's loss, which would count twice. Remove receiver.building, or "
            'set service.reception = "portable-outdoor".'
        )
    propagation = scenario.propagation
    is_own_model = numbers.system.model and propagation.model in (None, numbers.system.model)
    follows = is_own_model and "time_percent" not in propagation.model_fields_set
    if numbers.get("time_percent") not in (None, propagation.time_percent) and not follows:
        raise InputError(
            f"{scenario.origin('propagation', 'time_percent')}: this system's threshold is for "
            f"{numbers['time_percent']:g} % of the time. Set propagation.time_percent to that, "
            "with a model that takes it, such as fcc or itm."
        )


def _refuse_idle_keys(scenario: Scenario, given: list[str], numbers: list[Numbers]) -> None:
    for key in given:
        if not any(key in each.consulted for each in numbers):
            if scenario.service.system or scenario.service.protection_ratio_db is not None:
                cure = "Remove it."
            else:
                cure = "Remove it, or add service.system or service.protection_ratio_db."
            raise InputError(
                f"{scenario.origin('service', key)}: {key} has no effect with the other keys "
                f"of [service]. {cure}"
            )


def _details(numbers: Numbers, band: Band) -> dict[str, Any]:
    bit_rate = net_bit_rate_mbit_per_s(numbers)
    ratios_db = band.protection and band.protection.ratios_db(0.0)
    details = {
        **{k: word for k, word in numbers.chosen.items() if k in numbers.consulted and k != "band"},
        **{key: numbers[key] for key in _STATED_NUMBERS if key in numbers.used},
        "receiver_height_m": band.height_m,
        "protection_ratio_db": round(ratios_db[0], 2) if ratios_db else None,
        "net_bit_rate_mbit_per_s": bit_rate and round(bit_rate, 2),
        "guard_interval_us": band.timing and round(band.timing.guard_us, 2),
    }
    if "bandwidth_mhz" in details:  # choices are kept as words
        details["bandwidth_mhz"] = float(details["bandwidth_mhz"])
    return {key: value for key, value in details.items() if value is not None}


def _assumptions(system: System, numbers: list[Numbers], band: Band) -> tuple[str, ...]:
    service = numbers[0].scenario.service
    defaults = [
        f"{key} = {_by_band(numbers, [each.chosen[key] for each in numbers])}"
        for key in numbers[0].by_default
        if any(key in each.consulted for each in numbers)
    ]
    defaults += [
        f"{key} = {_by_band(numbers, [f'{each[key]:g}' for each in numbers])}"
        for key in _STATED_NUMBERS
        if key in numbers[0].used and numbers[0].used[key].source != FROM_SCENARIO
    ]
    stated = [f"Defaults of [service]: {'; '.join(defaults)}."] if defaults else []
    if service.system and service.receiver:
        stated.append(f"The scenario's threshold replaces that of {system.title}.")
    receiver = service.receiver
    if receiver and not receiver.model_fields_set & {
        *("noise_environment", "atmospheric_noise_db", "antenna_temperature_k")
    }:
        stated.append("The receiving antenna's noise temperature is 290 K: no man-made noise.")
    if band.protection is None:
        return (*stated, "The service is noise-limited: no station interferes.")
    if not band.protection.steady and not band.protection.channel_mhz:
        stated.append("Only stations on the wanted frequency itself interfere.")
    if not band.antenna.front_to_back_db:
        stated.append("The receiving antenna has no directional discrimination.")
    if band.timing is None and band.protection.synchronised_db is None:
        stated.append("Without service.guard_interval_us, an SFN's members add at any delay.")
    return (*stated, *system.notes)


def _by_band(numbers: list[Numbers], words: list[str]) -> str:
    if len(set(words)) == 1:
        return words[0]
    names: dict[str, list[str]] = {}
    for word, each in zip(words, numbers, strict=True):
        names.setdefault(word, []).append(each.chosen["band"])
    return ", ".join(f"{word} in band {'/'.join(bands)}" for word, bands in names.items())
