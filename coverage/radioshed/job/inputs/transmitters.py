"""The transmitters of a scenario and of its register, each with its antenna."""

import math
from collections import Counter
from collections.abc import Container, Sequence

from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.execution.faults import Faults
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.stations.antennas.mounting import mount, omnidirectional
from radioshed.stations.transmitter import TALLEST_MAST_M, Transmitter


def mount_transmitters(
    scenario: Scenario,
    of_the_register: Sequence[tuple[Transmitter, str]],
    has_interference: bool,
    failed: Container[str],
    notes: Notes,
) -> list[MountedTransmitter]:
    """Raises `InputError` with all their faults. Those whose origin `failed` get no antenna."""
    entries = [(t, scenario.origin("transmitters", i)) for i, t in enumerate(scenario.transmitters)]
    if tall := [t.name for t, _ in entries if (t.height_m or 0.0) > TALLEST_MAST_M]:
        message = (
            f"height_m is over {TALLEST_MAST_M:g} m above the ground. If it is above the sea, "
            "give it as height_amsl_m."
        )
        notes.warn("antenna_too_high", message, *tall)
    entries = _on_air(entries, of_the_register)
    if not entries:
        raise InputError(
            f"{scenario.origin()}: there is no transmitter. Add [[transmitters]] or [stations]."
        )
    mounted, faults = [], Faults()
    counts = Counter(transmitter.name for transmitter, _ in entries)
    for number, (whole, place) in enumerate(entries, start=1):
        origin = f"{place}: {whole.name!r}"
        with faults.of():
            if counts[whole.name] > 1:
                raise InputError(f"{origin} is the name of another transmitter. Rename one.")
        with faults.of(origin, names_its_place=True):
            part, is_sound = whole.component(scenario.receiver.polarization), origin not in failed
            antenna = mount(part, scenario.resolve, place) if is_sound else None
            other_db, other_antenna = -math.inf, None
            if whole.polarization == "mixed" and is_sound:  # the other part can only interfere
                is_level = part.polarization == "horizontal"
                other = whole.component("vertical" if is_level else "horizontal")
                other_db = 10.0 * math.log10(other.radiated_kw / part.radiated_kw)
                if has_interference and other.antenna != part.antenna:
                    antenna = antenna or omnidirectional()  # so that elevations are kept
                    other_antenna = mount(other, scenario.resolve, place) or omnidirectional()
            mounted.append(
                MountedTransmitter(number, part, origin, antenna, other_db, other_antenna)
            )
    faults.raise_any()
    if any(transmitter.polarization == "mixed" for transmitter, _ in entries):
        part_mapped = scenario.receiver.polarization or "stronger"
        notes.assume(f"Of mixed polarisation, the {part_mapped} part is mapped.")
        if has_interference:
            notes.assume(
                "Of mixed polarisation, the part that is received more strongly interferes, with "
                "its own ERP and pattern and the path loss of the mapped part."
            )
    return mounted


def _on_air(
    own: Sequence[tuple[Transmitter, str]], of_the_register: Sequence[tuple[Transmitter, str]]
) -> list[tuple[Transmitter, str]]:
    """Without those that are switched off, and the register's rows that an entry replaces."""
    replaced = {each.in_place_of: place for each, place in own if each.in_place_of}
    if absent := sorted(replaced.keys() - {each.name for each, _ in of_the_register}):
        raise InputError(
            f"{replaced[absent[0]]}: in_place_of = {absent[0]!r}, but no register gives a station "
            "of that name. Correct it, or remove it."
        )
    rows = (row for row in of_the_register if row[0].name not in replaced)
    return [(each, place) for each, place in (*own, *rows) if not each.switched_off]
