"""The stations' input errors, collected so that the user sees them all at once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from radioshed.errors import InputError
from radioshed.execution.scheduling import Scheduler

_MOST_FAULTS_SHOWN = 20


class StationFaults(InputError):
    """Faults that a run can go on without, by leaving out their stations."""

    def __init__(self, message: str, by_origin: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.by_origin = by_origin or {}


class Faults:
    def __init__(self) -> None:
        self._lines: dict[str, None] = {}
        self._by_origin: dict[str, str] = {}

    @contextmanager
    def of(self, origin: str | None = None, names_its_place: bool = False) -> Iterator[None]:
        """Collect an error, as one of the station with this origin if that is given."""
        try:
            yield
        except InputError as error:
            line = f"{origin}: {error}" if origin and not names_its_place else str(error)
            self._lines[line] = None
            if origin:
                self._by_origin[origin] = line

    def raise_any(self) -> None:
        if self._lines:
            raise StationFaults(some_lines(self._lines), self._by_origin)


def some_lines(faults: Iterable[str]) -> str:
    lines = list(dict.fromkeys(faults))
    shown, more = lines[:_MOST_FAULTS_SHOWN], len(lines) - _MOST_FAULTS_SHOWN
    return "\n".join([*shown, f"... and {more} more."] if more > 0 else shown)


def map_or_refuse(
    scheduler: Scheduler, stage: str, work: Callable, origins: Sequence[str], calls: Iterable[tuple]
) -> list[Any]:
    """The results of one call for each origin, or one `InputError` with all their faults."""
    results = scheduler.map(stage, _result_or_fault, ((work, *call) for call in calls))
    faults = Faults()
    for origin, result in zip(origins, results, strict=True):
        with faults.of(origin):
            if isinstance(result, InputError):
                raise result
    faults.raise_any()
    return results


def _result_or_fault(work: Callable, *arguments: object) -> object:
    try:
        return work(*arguments)
    except InputError as error:
        return error
