"""From the words typed to a formula's arguments, and on to its results."""

import math
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from itertools import takewhile
from typing import Any

from radioshed import physics
from radioshed.cli.formulas.formula import Argument, Formula, dashed
from radioshed.cli.formulas.units import read_quantity
from radioshed.cli.terminal import say
from radioshed.errors import InputError, suggestion

_LARGEST = 1e30  # products of a few values between its inverse and it cannot overflow
_CONVERSIONS = [
    ("convert_power", "dBW", "dbw"),
    ("convert_power", "dBµV", "dbuv"),
    ("convert_field", "dBµV/m", "dbuvm"),
    ("convert_field", "dBW/m²", "dbw_per_m2"),
    ("convert_field", "W/m²", "w_per_m2"),
]


def ground_argument() -> Argument:
    return Formula("named_ground").arguments[0]


def conversion(words: Sequence[str]) -> tuple[str, list[str]]:
    """The formula and the words for `convert 100 mW`, where the unit tells which is meant."""
    quantity = list(takewhile(lambda word: not word.startswith("--"), words))
    text = "".join(quantity)
    for name, unit, choice in _CONVERSIONS if re.search(r"[WwVvBb]", text) else ():
        with suppress(ValueError, OverflowError):
            return name, [repr(read_quantity(text, unit)), choice, *words[len(quantity) :]]
    raise InputError(
        f"{text!r:.40} is not a power, voltage or field. Write one such as 100mW, -30dBm, 2uV, "
        "60dBuV/m or 2W/m2. For the other conversions, see: radioshed calc convert"
    )


def read_arguments(formula: Formula, words: Sequence[str]) -> dict[str, Any]:
    """Every argument, defaults included. Values without a flag fill the required ones."""
    options = [*formula.arguments, *([ground_argument()] if formula.takes_ground else [])]
    given, bare = _flagged(options, words)
    if formula.takes_ground and "ground" in given:
        if {"permittivity", "conductivity_s_per_m"} <= given.keys():
            raise InputError("--ground would have no effect beside both constants. Leave it out.")
        ground = physics.named_ground(given.pop("ground"))
        if not ground.is_checked:
            say(f"Warning: this ground was not checked against its source: {ground.source}.")
        given = asdict(ground) | given
    free = [each for each in formula.arguments if each.is_required and each.name not in given]
    if len(bare) > len(free):
        raise InputError(
            f"{bare[len(free)]!r:.40} is one value too many. An option needs its flag."
        )
    given |= {each.name: _value(each, text) for each, text in zip(free, bare, strict=False)}
    if missing := [each.flag for each in free[len(bare) :]]:
        by_name = formula.takes_ground and "--permittivity" in missing
        cure = " The ground may be named instead, as in --ground sea." if by_name else ""
        raise InputError(f"give {', '.join(missing)}.{cure}")
    return {each.name: given.get(each.name, each.default) for each in formula.arguments}


def _flagged(options: Sequence[Argument], words: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    by_flag = {each.flag: each for each in options}
    given: dict[str, Any] = {}
    bare, waiting = [], iter(words)
    for word in waiting:
        if not word.startswith("--"):
            if given:
                raise InputError(
                    f"{word!r:.40} follows no flag. Put such values first, write a list with "
                    "commas, and a unit without a space: 2.4GHz."
                )
            bare.append(word)
            continue
        flag, equals, text = word.partition("=")
        if (argument := by_flag.get(dashed(flag))) is None:
            raise InputError(f"there is no option {flag!r:.40}. {suggestion(flag, by_flag)}")
        if argument.name in given:
            raise InputError(f"{flag} is given twice. Give it once; a list takes commas.")
        if argument.annotation is bool:
            if equals:
                raise InputError(f"{flag} takes no value. Give it alone, or leave it out.")
            given[argument.name] = True
            continue
        if not equals and (text := next(waiting, "--")).startswith("--"):
            raise InputError(f"{flag} needs a value after it.")
        given[argument.name] = _value(argument, text)
    return given, bare


def _value(argument: Argument, text: str) -> Any:
    try:
        if argument.choices:
            return _choice(argument.choices, text)
        if argument.is_list:
            return [_in_range(read_quantity(each, argument.unit)) for each in text.split(",")]
        number = _in_range(read_quantity(text, argument.unit))
        if argument.annotation is int and not number.is_integer():
            raise ValueError("it must be a whole number.")
        return int(number) if argument.annotation is int else number
    except OverflowError:
        raise InputError(f"{argument.flag} = {text!r:.40}, but that is too large.") from None
    except ValueError as error:
        raise InputError(f"{argument.flag} = {text!r:.40}, but {error}") from None


def _choice(choices: Sequence[str], text: str) -> str:
    def letters(word: str) -> str:
        return re.sub(r"[-_/]|per", "", word.lower().replace("µ", "u"))

    for choice in choices:
        if letters(choice) == letters(text):
            return choice
    raise ValueError(f"it must be one of: {', '.join(choices)}.")


def _in_range(number: float) -> float:
    if number and not math.isinf(number) and not 1.0 / _LARGEST <= abs(number) <= _LARGEST:
        raise ValueError(f"its size must be 0, or from {1.0 / _LARGEST:g} to {_LARGEST:g}.")
    return number


def compute(formula: Formula, arguments: dict[str, Any]) -> dict[str, Any]:
    """The results by name. None of them is NaN."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # numpy's word for overflow and 0 / 0
            found = formula.function(**arguments)
        results = vars(found) if is_dataclass(found) else {formula.name: found}
        if any(value != value for value in results.values()):
            raise ArithmeticError
    except (ArithmeticError, RuntimeWarning, ValueError) as error:
        if isinstance(error, ValueError) and not str(error).startswith("math domain"):
            raise InputError(with_flags(formula, str(error))) from None
        raise InputError("it has no answer for these values. Check them and their units.") from None
    return results


def with_flags(formula: Formula, text: str) -> str:
    """The text, with arguments spelt as on the command line. Ordinary words stay as they are."""
    for each in formula.arguments:
        name = each.name
        text = re.sub(rf"`{name}`|\b{name}\b" + ("" if "_" in name else "(?= = )"), each.flag, text)
    return text
