"""The planning numbers of one band, once a scenario's choices are made."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from radioshed.errors import InputError, suggestion
from radioshed.planning.system_files import CHOICES, RATIOS, Row, System, bare
from radioshed.scenario.scenario import Scenario

FROM_SCENARIO = "the scenario"
_GIVEN_NUMBERS = (
    *("location_percent", "location_sigma_db", "protection_ratio_db"),
    *("interferer_time_percent", "guard_interval_us", "load_percent", "rsrp_dbm"),
)


class Entry(NamedTuple):
    value: Any
    source: str
    checked: bool


class Numbers:
    """Looks numbers up, and remembers which: a result rests on those alone."""

    def __init__(self, system: System, band: str, scenario: Scenario) -> None:
        self.scenario, self.system = scenario, system
        self.chosen = {"band": band}
        self.by_default: list[str] = []
        self.used: dict[str, Entry] = {}
        self.consulted: set[str] = set()  # the choices that made a difference
        self._choose()
        self.range_mhz = system.bands.get(band, (0.0, math.inf))
        self._entries: dict[str, Entry] = {}
        self._rests_on: dict[str, set[str]] = {}
        for row in system.rows:
            for key in () if row.against else row.numbers:
                self._rests_on.setdefault(key, set()).update([*row.when, row.by or "band"])
        self._rank: dict[str, int] = {}
        rows = [row for row in self._rows() if not row.against]
        # Twice, because a row's ratios are corrected by a C/N that a later row may give.
        for rank, row in 2 * list(enumerate(rows)):
            for key, entry in self.entries_of(row).items():
                if rank >= self._rank.get(key, 0):
                    self._entries[key], self._rank[key] = entry, rank
        self.tabulated = {key: entry.value for key, entry in self._entries.items()}
        spread_db = (scenario.propagation.model_extra or {}).get("location_sigma_db")
        if type(spread_db) in (int, float):
            self._entries["location_sigma_db"] = Entry(spread_db, FROM_SCENARIO, True)
        for key in _GIVEN_NUMBERS:
            if (value := getattr(scenario.service, key)) is not None:
                self._entries[key] = Entry(value, FROM_SCENARIO, True)

    def give(self, key: str, entry: Entry) -> None:
        """Replace a number by one that follows from others."""
        self._entries[key] = entry

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Any:
        return self.entry(key).value

    def get(self, key: str, otherwise: Any = None) -> Any:
        self.consulted |= self._rests_on.get(key, set())
        return self.entry(key).value if key in self else otherwise

    def peek(self, key: str, otherwise: Any = None) -> Any:
        """A number on which the result need not rest."""
        return self._entries[key].value if key in self else otherwise

    def pair_rows(self) -> list[Row]:
        return [row for row in self._rows() if row.against]

    def entries_of(self, row: Row) -> dict[str, Entry]:
        """A row's numbers for the choices made, with its ratios corrected for the variant."""
        entries, correction_db = {}, self._correction_db(row)
        for key, given in row.numbers.items():
            value = given.get(self.chosen[row.by]) if row.by else given
            if value is None:
                continue
            if key in RATIOS and isinstance(value, list):
                value = [(offset, round(db + correction_db, 6)) for offset, db in value]
            elif key in RATIOS:
                value = round(value + correction_db, 6)
            entries[key] = Entry(value, row.stated_source, bool(row.checked))
        return entries

    def _correction_db(self, row: Row) -> float:
        """ITU-R BT.1368-13 table 50 and BT.2033-2 table 10: the difference in required C/N."""
        if (measured_db := row.measured_at_carrier_to_noise_db) is None:
            return 0.0
        difference_db = self.peek("carrier_to_noise_db", measured_db) - measured_db
        return self.peek("variant_correction_db", difference_db)

    def entry(self, key: str) -> Entry:
        if key not in self:
            raise InputError(
                f"{self.scenario.origin('service', 'system')}: {self.system.title} has no {key} "
                f"for {self._named(self.chosen)}. Choose otherwise, or add it in a system file."
            )
        self.used[key] = self._entries[key]
        self.consulted |= {key, *self._rests_on.get(key, ())}
        return self.used[key]

    def latest(self, *keys: str) -> str:
        """Of several ways to give one thing, the one that the last row uses."""
        return max(keys, key=lambda key: self._rank.get(key, -1))

    def choice(self, key: str) -> str:
        self.consulted.add(key)
        return self.chosen[key]

    def _rows(self) -> list[Row]:
        return [
            row
            for row in self.system.rows
            if all(self.chosen.get(key) in words for key, words in row.when.items())
        ]

    def _choose(self) -> None:
        self._take_given()
        for key, words in self.system.choices.items():
            if key not in self.chosen:
                rows = self._rows()
                preferred = [row.defaults[key] for row in reversed(rows) if key in row.defaults]
                limits = [row.allows[key] for row in rows if key in row.allows]
                allowed = (w for w in (*preferred, *words) if all(w in each for each in limits))
                self.chosen[key] = next(allowed, words[0])
                self.by_default.append(key)
        for row in self._rows():
            for key, words in row.allows.items():
                if self.chosen[key] not in words:
                    given = self._named({name: self.chosen[name] for name in row.when})
                    raise InputError(
                        f"{self.scenario.origin('service', key)}: {key} = {self.chosen[key]!r} "
                        f"does not go with {given}. Choose from: {', '.join(words)}."
                    )

    def _take_given(self) -> None:
        for key in CHOICES:
            if (value := getattr(self.scenario.service, key)) is None:
                continue
            origin = self.scenario.origin("service", key)
            if key not in self.system.choices:
                cure = f"{self.system.title} has no such choice. Remove it."
                raise InputError(
                    f"{origin}: {key} has no effect: "
                    + (cure if self.system.title else "it needs service.system. Add that.")
                )
            meanings = {word: {key: word} for word in self.system.choices[key]}
            meanings |= self.system.aliases if key == "variant" else {}
            word = value if isinstance(value, str) else f"{value:g}"
            found = [meaning for name, meaning in meanings.items() if bare(name) == bare(word)]
            if not found:
                raise InputError(
                    f"{origin}: {self.system.title} has no {key} {word!r}. "
                    + suggestion(word, self.system.choices[key])
                )
            for name, meant in found[0].items():
                if self.chosen.setdefault(name, meant) != meant:
                    raise InputError(
                        f"{origin}: the variant already means {name} = {self.chosen[name]}. "
                        f"Remove {key}."
                    )

    @staticmethod
    def _named(choices: Mapping[str, str]) -> str:
        return ", ".join(f"{key} = {word!r}" for key, word in choices.items() if word)
