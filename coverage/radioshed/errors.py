"""Errors that users can put right, and warnings that go into a result."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pydantic import ValidationError

Place = tuple[str | int, ...]
# By a key's first word. The nearest key to `power_w` is `erp_w`, which is another quantity.
_TRANSMITTER_CURES = {
    **dict.fromkeys(
        ("power", "gain", "feeder"),
        "Give the radiated power: erp_dbw is the transmitter's dBW, plus the antenna's gain in dBd "
        "(dBi less 2.15), less the feeder's loss. An antenna file's gain is never added.",
    ),
    "channel": "Give the channel's centre as frequency_mhz.",
}
_UNKNOWN = ("extra_forbidden", "unexpected_keyword_argument")
_MISSING = ("missing", "missing_argument")
# Pydantic names Python's types; these are the words of a user's file.
_KINDS = {
    "tuple_type": "a list, in [ ]",
    "dict_type": "a table",
    "model_type": "a table",
    "string_type": "text, in quotes",
    "float_type": "a number, without quotes or unit",
    "list_type": "a list, in [ ]",
    "finite_number": "a finite number",
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "a whole number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "true or false"),
    "float_parsing": "a number, without quotes or unit",
}


class InputError(ValueError):
    """An error that the user can correct in their own files or options.

    The message has one line for each error: where it is, what is wrong, and how to correct it.
    The command line prints it without a traceback, and exits with status 2.
    """


class RunFailure(RuntimeError):
    """A run cannot go on, through no known fault of its input, as when its cluster is lost."""


class Cancelled(Exception):
    """The work was stopped through its `cancel` event. No result was written."""


class Caution(NamedTuple):
    """A warning that comes with a result. It is not raised.

    Attributes
    ----------
    code
        A name that programs can test, such as "ignored_setting". Later releases keep it.
    message
        The explanation for people. Its wording may change.
    station
        The name of the station concerned, or None.
    """

    code: str
    message: str
    station: str | None = None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The cure for a name that is not known: the nearest one, or else all of them."""
    names = sorted(set(known))
    matches = (difflib.get_close_matches(form, names, n=1) for form in (word, word.lower()))
    nearest = next(filter(None, matches), None)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(names)}."


def explain_faults(
    error: "ValidationError",
    origin: Callable[[Place], str],
    known_keys: Callable[[Place], Iterable[str]],
) -> str:
    """One line for each fault that pydantic found: its place, its cause and its cure.

    `origin` names the file and line of a key; `known_keys` lists the keys of a table.
    """
    faults = error.errors()
    # A misspelt key is also reported as missing, which only repeats the news.
    misspelt = {fault["loc"][:-1] for fault in faults if fault["type"] in _UNKNOWN}
    lines = []
    for fault in faults:
        place = fault["loc"]
        if fault["type"] in _MISSING and place[:-1] in misspelt:
            continue
        lines.append(f"{origin(place)}: {_explain(fault, known_keys)}")
    return "\n".join(dict.fromkeys(lines))


def _explain(fault: Mapping[str, Any], known_keys: Callable[[Place], Iterable[str]]) -> str:
    place = fault["loc"]
    key = next((part for part in reversed(place) if isinstance(part, str) and part != "[key]"), "")
    if fault["type"] in _UNKNOWN:
        cure = _TRANSMITTER_CURES.get(key.partition("_")[0]) if place[0] == "transmitters" else None
        return f"unknown key {key!r}. {cure or suggestion(key, known_keys(place[:-1]))}"
    if fault["type"] in _MISSING:
        return f"{key} is missing. Add it."
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    given, table = fault["input"], ".".join(map(str, place))
    if fault["type"] == "tuple_type" and isinstance(given, dict):
        return f"{key} is one table, but it must be a list. Head each entry [[{table}]]."
    if fault["type"] == "model_type" and isinstance(given, list) and key == place[-1]:
        return f"{key} is a list, but it must be one table. Head it [{table}]."
    if kind := _KINDS.get(fault["type"]):
        return f"{key} = {given!r:.60}, but it must be {kind}."
    if fault["type"].endswith(("too_long", "too_short")):
        what, limits = "characters" if isinstance(given, str) else "values", fault["ctx"]
        if "max_length" in limits:
            return f"{key} has {len(given):,} {what}. Give at most {limits['max_length']:,}."
        has = f"has only {len(given)} {what}" if len(given) else "is empty"
        return f"{key} {has}. Give at least {limits['min_length']}."
    rule = fault["msg"].replace("Input should", "it must").replace(" should ", " must ")
    return f"{key} = {given!r:.60}, but {rule[0].lower()}{rule[1:]}."
