"""The rules of each system that a job's stations have."""

from collections.abc import Sequence
from dataclasses import replace

from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.execution.faults import Faults
from radioshed.planning.rules import ServiceRules
from radioshed.planning.service import service_rules
from radioshed.planning.services import Services, are_one_family
from radioshed.scenario.scenario import Scenario
from radioshed.scenario.service_table import ServiceTable

# The keys of `[service]` that describe the receiver or the licence, and so hold for its family.
_OF_THE_FAMILY = (
    *("threshold_dbuvm", "reception", "location_percent", "location_sigma_db", "ratios"),
    *("interferer_time_percent", "load_percent", "rsrp_dbm", "throughput_mbit_per_s"),
)


def with_systems(
    scenario: Scenario, main: ServiceRules, transmitters: Sequence[MountedTransmitter]
) -> tuple[Services, list[MountedTransmitter]]:
    """Each transmitter with its carrier. Without `service.system`, all are of one kind."""
    others: dict[tuple[str, float], ServiceRules] = {}
    kinds: dict[tuple[str | None, float | None], tuple[str, float]] = {(None, None): ("", 0.0)}
    found, faults = [], Faults()
    for each in transmitters:
        given = (each.transmitter.system, each.transmitter.bandwidth_mhz) if main.system else None
        if given and given not in kinds:
            kinds[given] = "", 0.0
            with faults.of(each.origin):
                kind, rules = _rules_of(scenario, main, *given)
                kinds[given] = kind
                others |= {kind: rules} if any(kind) else {}
        system, bandwidth_mhz = kinds[given or (None, None)]
        is_usual = not (system or bandwidth_mhz)
        found.append(
            each if is_usual else replace(each, system=system, bandwidth_mhz=bandwidth_mhz)
        )
    faults.raise_any()
    return Services(main, others), found


def _rules_of(
    scenario: Scenario, main: ServiceRules, system: str | None, bandwidth_mhz: float | None
) -> tuple[tuple[str, float], ServiceRules]:
    """The system and bandwidth as a `Carrier` has them, and their rules."""
    rules = main if main.holds_for(system) else service_rules(scenario, system) or main
    service, widths_mhz = scenario.service, {b.mobile.channel_mhz for b in rules.bands if b.mobile}
    has_own_width = bool(widths_mhz and bandwidth_mhz) and widths_mhz != {bandwidth_mhz}
    is_sibling = rules is not main and are_one_family(main.system, rules.system)
    kind = "" if rules is main else str(system), (bandwidth_mhz or 0.0) * has_own_width
    if not (has_own_width or is_sibling):
        return kind, rules
    changes = {}
    if rules is not main:
        kept = {key: getattr(service, key) for key in (_OF_THE_FAMILY if is_sibling else ())}
        service = ServiceTable(system=system).model_copy(update={"ratios": service.ratios} | kept)
        height_m = main.rx_height_m or scenario.receiver.height_m
        receiver = scenario.receiver.model_copy(update={"height_m": height_m})
        changes["receiver"] = receiver if is_sibling else type(receiver)()
    if has_own_width:
        service = service.model_copy(update={"bandwidth_mhz": bandwidth_mhz})
    try:
        own_rules = service_rules(scenario.model_copy(update={"service": service, **changes}))
    except InputError as error:
        raise InputError(f"its system cannot be set up. {error}") from None
    return kind, own_rules or main
