"""What the tables of a scenario have in common."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    WrapValidator,
)

Number = Annotated[float, Field(strict=True)]  # neither `true` nor "12" passes for a number
Positive = Annotated[float, Field(strict=True, gt=0)]


def either(choices: str) -> WrapValidator:
    """For a union: one fault that names the `choices`, where pydantic has one for each type."""

    def validate(value: Any, check: Callable[[Any], Any], info: ValidationInfo) -> Any:
        try:
            return check(value)
        except ValidationError as error:
            own = (each["ctx"]["error"] for each in error.errors() if each["type"] == "value_error")
            cause = f"{info.field_name} = {value!r:.60}, but it must be {choices}."
            raise ValueError(next(own, cause)) from None

    return WrapValidator(validate)


def _as_text(value: Any) -> Any:
    if isinstance(value, str) and re.search("[\b\t\n\f\r]", value):
        raise ValueError(
            f"{value!r:.80} holds a control character, as a backslash makes one between double "
            "quotes. Use / in paths."
        )
    return str(value) if hasattr(value, "__fspath__") else value


FileName = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
FileNames = Annotated[
    tuple[FileName, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
]
CrsName = Annotated[str, BeforeValidator(lambda v: f"EPSG:{v}" if type(v) is int else v)]


class Table(BaseModel):
    """A table of settings: unchangeable, finite, and without unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
