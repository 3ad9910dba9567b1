"""What the readers of cases share."""

import json
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import ConfigDict, Field, ValidationError, validate_call

from radioshed.errors import InputError, explain_faults, suggestion

Case = Mapping[str, Any]
Results = dict[str, Any]
Positive = Annotated[float, Field(gt=0, le=1e9)]


def solve_checked(function: Callable[..., Results], inputs: Case) -> Results:
    """Call a function with a case's inputs, once they fit its annotations."""
    config = ConfigDict(strict=True, allow_inf_nan=False)
    try:
        return validate_call(config=config)(function)(**inputs)
    except ValidationError as error:
        keys = function.__annotations__.keys() - {"return"}
        raise InputError(explain_faults(error, lambda _: "inputs", lambda _: keys)) from None


def solve_by_method(methods: dict[str, Callable[..., Results]], inputs: Case, record: Case) -> Any:
    """Solve with the function that the record's `method` names; by default the first."""
    method = str(record.get("method", next(iter(methods))))
    if method not in methods:
        raise InputError(f"there is no method {method!r}. {suggestion(method, methods)}")
    return solve_checked(methods[method], inputs)


def valid_json(result: Case) -> Results:
    """The same result with None for NaN and infinity, which JSON lacks."""
    return json.loads(json.dumps(result, default=str), parse_constant=lambda _: None)
