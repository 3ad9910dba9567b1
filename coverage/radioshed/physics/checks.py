"""The range checks of the public formulas. NaN fails each of them."""

import math
from collections.abc import Collection

__all__: list[str] = []


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0.0 < value < math.inf:
            raise ValueError(f"{name} = {value:g}, but it must be above 0.")


def require_within(low: float, high: float, **values: float) -> None:
    """Both ends are allowed, if they are finite."""
    for name, value in values.items():
        if not (low <= value <= high and math.isfinite(value)):
            span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise ValueError(f"{name} = {value:g}, but it must be {span}.")


def require_not_negative(**values: float) -> None:
    require_within(0.0, math.inf, **values)


def require_finite(**values: float) -> None:
    for name, value in values.items():
        if not math.isfinite(value):
            raise ValueError(f"{name} = {value:g}, but it must be a finite number.")


def require_count(most: float = math.inf, **values: float) -> None:
    require_within(1, most, **values)
    for name, value in values.items():
        if value != int(value):
            raise ValueError(f"{name} = {value:g}, but it must be a whole number.")


def require_level(**values_db: float) -> None:
    """A level in decibels whose power fits a float."""
    require_within(-1000.0, 1000.0, **values_db)


def require_covered(name: str, value: float, span: tuple[float, float], method: str) -> None:
    """`require_within` for a range that belongs to one method among several."""
    if not span[0] <= value <= span[1]:
        raise ValueError(f"{name} = {value:g}, but {method} covers {span[0]:g} to {span[1]:g}.")


def require_choice(choices: Collection[str], **values: str) -> None:
    for name, value in values.items():
        if value not in choices:
            raise ValueError(f"{name} = {value!r}, but it must be one of: {', '.join(choices)}.")


def checked_share(**percent: float) -> float:
    """One percentage as a share, which is neither 0 nor 1."""
    ((name, value),) = percent.items()
    if not 0.0 < value / 100.0 < 1.0:
        raise ValueError(f"{name} = {value:g}, but it must lie above 0 and below 100.")
    return value / 100.0


def is_vertical(polarization: str) -> bool:
    require_choice(("horizontal", "vertical"), polarization=polarization)
    return polarization == "vertical"
