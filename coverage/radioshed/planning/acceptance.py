"""The rule by which a new station is accepted, and the field that triggers coordination."""

from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import toml_table
from radioshed.errors import InputError
from radioshed.notes import Notes
from radioshed.planning.carriers import Carrier
from radioshed.planning.numbers import FROM_SCENARIO, Entry
from radioshed.planning.services import Services
from radioshed.scenario.scenario import Scenario


class Rule(NamedTuple):
    usable_dbuvm: float
    rise_db: float

    def excess_db(self, reference_dbuvm: Floats, usable_dbuvm: Floats) -> Floats:
        """By how much a usable field passes what is accepted: a test point fails above 0.

        >>> Rule(54.0, 0.5).excess_db(np.array([40.0, 60.0]), np.array([53.0, 61.0]))
        array([-1. ,  0.5])
        """
        return usable_dbuvm - np.maximum(self.usable_dbuvm, reference_dbuvm + self.rise_db)


class Acceptance:
    """Looks up the numbers of `[compat]`, and remembers which it gave."""

    def __init__(self, scenario: Scenario, services: Services | None) -> None:
        self._scenario, self._services = scenario, services
        self.used: dict[tuple[str, Entry], None] = {}

    def rule(self, wanted: Carrier) -> Rule:
        assert self._services is not None
        usable = self._entry("accepted_usable_dbuvm", wanted) or Entry(
            self._services.threshold_dbuvm(wanted), "the service's threshold", True
        )
        rise_db = self.number("accepted_rise_db", wanted)
        return Rule(self._use("accepted_usable_dbuvm", usable), rise_db)

    def accepted_loss(self, wanted: Carrier) -> Floats:
        """In km² and in people, around a station that stands inside its victim's service."""
        km2 = np.inf
        people = self._entry("accepted_lost_people", wanted)
        if people is None or getattr(self._scenario.compat, "accepted_lost_km2", None) is not None:
            km2 = self.number("accepted_lost_km2", wanted)
        return np.array([km2, self._use("accepted_lost_people", people) if people else np.inf])

    def trigger_dbuvm(self, carrier: Carrier) -> float:
        """Where none is tabulated, the field whose nuisance on its own channel is the threshold."""
        entry = self._entry("border_trigger_dbuvm", carrier)
        if entry is None:
            if not (self._services and (own := self._services.coupling(carrier, carrier))):
                raise InputError(
                    f"{self._scenario.origin('compat')}: the border has no limit. Give "
                    "compat.border_trigger_dbuvm or [[compat.border_lines]]."
                )
            level_dbuvm = self._services.threshold_dbuvm(carrier) - own.tropospheric_db
            entry = Entry(level_dbuvm, "the threshold less the co-channel protection ratio", False)
        return self._use("border_trigger_dbuvm", entry)

    def number(self, key: str, carrier: Carrier) -> float:
        """One that the table has for every system."""
        entry = self._entry(key, carrier)
        assert entry is not None
        return self._use(key, entry)

    def note(self, notes: Notes) -> list[dict[str, Any]]:
        """Warn of the unchecked numbers among those that were used; returns them all as rows."""
        if keys := dict.fromkeys(key for key, entry in self.used if not entry.checked):
            notes.warn(
                "unchecked_numbers",
                "The verdicts use numbers that were not checked against their sources: "
                f"{', '.join(f'compat.{key}' for key in keys)}. Check them, or give your own.",
            )
        return [{"key": key, **entry._asdict()} for key, entry in self.used]

    def _use(self, key: str, entry: Entry) -> float:
        self.used[key, entry] = None
        return float(entry.value)

    def _entry(self, key: str, carrier: Carrier) -> Entry | None:
        if (given := getattr(self._scenario.compat, key, None)) is not None:
            return Entry(given, FROM_SCENARIO, True)
        system = self._services and self._services.rules(carrier).built_in_system
        for row in toml_table("compat").get(key, ()):
            low_mhz, high_mhz = row.get("range_mhz", (0.0, np.inf))
            if (
                system in row.get("systems", [system])
                and low_mhz <= carrier.frequency_mhz <= high_mhz
            ):
                return Entry(row["value"], row["source"], row["checked"])
        return None
