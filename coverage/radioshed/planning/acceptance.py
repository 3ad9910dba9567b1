"""The rule by which a new station is accepted, and the field that triggers coordination."""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import toml_table
from radioshed.planning.numbers import FROM_SCENARIO, Entry
from radioshed.planning.rules import ServiceRules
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

    def __init__(self, scenario: Scenario, rules: ServiceRules) -> None:
        self._scenario, self._rules = scenario, rules
        self.used: dict[tuple[str, Entry], None] = {}

    def rule(self, wanted_mhz: float) -> Rule:
        usable = self._entry("accepted_usable_dbuvm", wanted_mhz) or Entry(
            self._rules.threshold_dbuvm(wanted_mhz), "the service's threshold", True
        )
        rise_db = self.number("accepted_rise_db", wanted_mhz)
        return Rule(self._use("accepted_usable_dbuvm", usable), rise_db)

    def trigger_dbuvm(self, frequency_mhz: float) -> float:
        """Where none is tabulated, the field whose nuisance on its own channel is the threshold."""
        entry = self._entry("border_trigger_dbuvm", frequency_mhz)
        if entry is None:
            ratios_db = self._rules.protection_db(frequency_mhz, frequency_mhz)
            assert ratios_db is not None
            level_dbuvm = self._rules.threshold_dbuvm(frequency_mhz) - ratios_db[1]
            entry = Entry(level_dbuvm, "the threshold less the co-channel protection ratio", False)
        return self._use("border_trigger_dbuvm", entry)

    def number(self, key: str, frequency_mhz: float) -> float:
        """One that the table has for every system."""
        entry = self._entry(key, frequency_mhz)
        assert entry is not None
        return self._use(key, entry)

    def _use(self, key: str, entry: Entry) -> float:
        self.used[key, entry] = None
        return float(entry.value)

    def _entry(self, key: str, frequency_mhz: float) -> Entry | None:
        if (given := getattr(self._scenario.compat, key, None)) is not None:
            return Entry(given, FROM_SCENARIO, True)
        system = self._rules.built_in_system
        for row in toml_table("compat")[key]:
            low_mhz, high_mhz = row.get("range_mhz", (0.0, np.inf))
            if system in row.get("systems", [system]) and low_mhz <= frequency_mhz <= high_mhz:
                return Entry(row["value"], row["source"], row["checked"])
        return None
