"""What a result's reader must be told."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from radioshed.errors import Caution

_MOST_NAMES_SHOWN = 5


@dataclass
class Notes:
    """Assumptions and warnings, each said once however many stations it concerns."""

    _assumptions: dict[str, None] = field(default_factory=dict)
    _warnings: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)

    def assume(self, *sentences: str) -> None:
        self._assumptions.update(dict.fromkeys(sentences))

    def warn(self, code: str, message: str, *stations: str) -> None:
        self._warnings.setdefault((code, message), {}).update(dict.fromkeys(stations))

    def add(self, *cautions: Caution) -> None:
        for code, message, station in cautions:
            self.warn(code, message, *([station] if station else []))

    @property
    def assumptions(self) -> list[str]:
        return list(self._assumptions)

    @property
    def warnings(self) -> list[Caution]:
        return [
            Caution(code, f"{message} Stations: {some_names(names)}.")
            if len(names) > 1
            else Caution(code, message, next(iter(names), None))
            for (code, message), names in self._warnings.items()
        ]

    def as_json(self) -> dict[str, list]:
        return {"warnings": [w._asdict() for w in self.warnings], "assumptions": self.assumptions}


def some_names(names: Iterable[str]) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    shown = ", ".join(map(repr, names[:_MOST_NAMES_SHOWN]))
    more = len(names) - _MOST_NAMES_SHOWN
    return f"{shown} and {more} more" if more > 0 else shown
