"""The list of formulas, the help of one, and its results."""

import math
import re
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from radioshed import physics
from radioshed.cli.formulas.calling import ground_argument, with_flags
from radioshed.cli.formulas.formula import Argument, Formula, dashed
from radioshed.cli.formulas.topics import SHORT_NAMES, names_under
from radioshed.cli.formulas.units import unit_of
from radioshed.cli.terminal import print_json, print_table

USAGE = """\
radioshed calc TOPIC         lists one topic
radioshed calc NAME --help   explains one formula
radioshed calc NAME VALUES   computes it; add --json for a script

  radioshed calc fresnel --frequency-mhz 2.4GHz --tx-distance-km 3 --rx-distance-km 7
  radioshed calc fresnel 2.4GHz 3 7
  radioshed calc convert 100mW"""
_SHORT = {name: short for short, name in SHORT_NAMES.items()}


def show_topics(topics: Sequence[str], as_json: bool) -> None:
    listed = {topic: [Formula(name) for name in names_under(topic)] for topic in topics}
    if as_json:
        print_json(
            {topic: {f.command: f.summary for f in formulas} for topic, formulas in listed.items()}
        )
        return
    for topic, formulas in listed.items():
        print(f"{topic}:")
        print_table({f"  {_names(each):34}": with_flags(each, each.summary) for each in formulas})
        print()
    print(USAGE)


def _names(formula: Formula) -> str:
    short = _SHORT.get(formula.name)
    return f"{formula.command}, {short}" if short else formula.command


def show_help(formula: Formula) -> None:
    print(f"radioshed calc {_names(formula)}\n")
    _print_prose(formula, f"{formula.summary}\n\n{formula.details}")
    print("Arguments (the required ones, in this order, need no flags):")
    rows = {
        f"  {each.flag}": ". ".join(
            filter(None, (_described(each), formula.meanings.get(each.name)))
        )
        for each in formula.arguments
    }
    if formula.takes_ground:
        rows["  --ground"] = f"sets both constants: {', '.join(ground_argument().choices)}"
    print_table(rows | {"  --json": "print the result as JSON"})
    print("\nResults:")
    results = formula.results().items()
    print_table({f"  {key}": _joined(unit_of(key), note) or "-" for key, note in results})
    example = (f"--{dashed(key)} {_typed(value)}" for key, value in formula.example().items())
    print(f"\nExample:\n  radioshed calc {formula.command} {' '.join(example)}\n")
    _print_prose(formula, formula.background)
    print(f"In Python: radioshed.physics.{formula.name}")


def _print_prose(formula: Formula, text: str) -> None:
    text = re.sub(
        r"`(\w+)`",
        lambda found: f"`{dashed(found[1])}`" if found[1] in physics.__all__ else found[0],
        with_flags(formula, text),
    )
    width = min(shutil.get_terminal_size().columns, 100)
    for paragraph in text.replace("*", "").strip().split("\n\n"):
        print(textwrap.fill(paragraph, width, break_on_hyphens=False), end="\n\n")


def _described(argument: Argument) -> str:
    if argument.annotation is bool:
        return "a switch"
    kind = "whole number" if argument.annotation is int else ""
    return _joined(
        ", ".join(argument.choices) or argument.unit,
        "a list with commas" if argument.is_list else kind,
        "required" if argument.is_required else f"default {_typed(argument.default)}",
    )


def _joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def _typed(value: Any, digits: int = 10) -> str:
    """A value as it would be typed."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if isinstance(value, Sequence):
        return ",".join(_typed(each, digits) for each in value)
    return f"{value + 0:.{digits}g}"


def show_results(arguments: Mapping[str, Any], results: Mapping[str, Any], as_json: bool) -> None:
    """The arguments come too, so that defaults and converted units are seen."""
    if as_json:
        print_json(_for_json({**results, "inputs": arguments}))
        return
    width = max(map(len, [*arguments, *results]))
    for title, values, digits in (("Given", arguments, 10), ("Result", results, 5)):
        print(f"{title}:")
        for name, value in values.items():
            if value is not None:
                print(f"  {name:{width}}  {_typed(value, digits)} {unit_of(name)}".rstrip())


def _for_json(value: Any) -> Any:
    """JSON has no infinite numbers."""
    if isinstance(value, Mapping):
        return {key: _for_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_for_json, value))
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0.0 else "-Infinity"
    return value
