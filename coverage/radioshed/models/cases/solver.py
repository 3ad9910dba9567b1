"""Which reader answers the cases of a model or method."""

import pkgutil
from collections.abc import Callable

from radioshed.errors import InputError, suggestion
from radioshed.models.cases.profiles import profile_case
from radioshed.models.cases.records import Case, Results
from radioshed.models.registry import MODELS

# The methods that have inputs of their own. Each reader takes the inputs and the whole record.
_READERS = {
    "fcc": "fcc:fcc_case",
    "ground-wave": "ground_wave:ground_wave_case",
    "itm": "itm:itm_case",
    "p368": "ground_wave:ground_wave_case",
    "p372": "noise:noise_case",
    "p526": "profiles:diffraction_case",
    "p530": "atmosphere:fixed_link_case",
    "p676": "atmosphere:gas_case",
    "p838": "atmosphere:rain_rate_case",
    "p840": "atmosphere:cloud_case",
    "p1546": "p1546:p1546_case",
    "p2108": "terminals:clutter_case",
    "p2109": "terminals:building_case",
}
_RECORD_KEYS = ("id", "tags", "method", "edition", "expected", "intermediate")


def case_solver(name: str, settings: Case | None = None) -> Callable[[Case], Results]:
    """The function that answers records for a model or method of this name.

    `settings` add to the inputs of each record, or replace them.
    """
    if name not in MODELS and name not in _READERS:
        known = suggestion(name, [*MODELS, *_READERS])
        raise InputError(f"there is no model or method {name!r}. {known}")

    def solve(record: Case) -> Results:
        inputs = record.get("inputs", {k: v for k, v in record.items() if k not in _RECORD_KEYS})
        if not isinstance(inputs, dict):
            raise InputError("inputs must be an object of keys and values.")
        inputs = {**inputs, **(settings or {})}
        if name in _READERS:
            result = pkgutil.resolve_name(f"{__package__}.{_READERS[name]}")(inputs, record)
        else:
            result = profile_case(name, inputs)
        return ({"id": record["id"]} if "id" in record else {}) | result

    return solve
