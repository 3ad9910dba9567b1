from typing import Annotated

import typer

from radioshed.cli.options import AsJson
from radioshed.errors import InputError


def calc(
    words: Annotated[list[str] | None, typer.Argument()] = None,
    as_json: AsJson = False,
    wants_help: Annotated[bool, typer.Option("--help")] = False,
) -> None:
    """Evaluate one formula: Fresnel zone, horizon, rain, noise, MUF and many more."""
    from radioshed import physics
    from radioshed.cli.formulas.calling import compute, conversion, read_arguments
    from radioshed.cli.formulas.formula import Formula, dashed
    from radioshed.cli.formulas.showing import show_help, show_results, show_topics
    from radioshed.cli.formulas.topics import SHORT_NAMES, TOPICS, names_under, nearest_commands

    if not words:
        show_topics(list(TOPICS), as_json)
        return
    command, values = dashed(words[0].lower()), words[1:]
    if command == "convert" and values:
        name, values = conversion(values)
        command = dashed(name)
    elif command in TOPICS:
        if values:
            under = ", ".join(map(dashed, names_under(command)))
            raise InputError(f"{command} is a topic. Name one of its formulas instead: {under}.")
        show_topics([command], as_json)
        return
    name = SHORT_NAMES.get(command, command.replace("-", "_"))
    if name not in physics.__all__:
        near = ", ".join(nearest_commands(command))
        cure = f"Did you mean {near}?" if near else "`radioshed calc` lists them."
        raise InputError(f"there is no formula {words[0]!r:.40}. {cure}")
    formula = Formula(name)
    if wants_help:
        show_help(formula)
        return
    try:
        arguments = read_arguments(formula, values)
        results = compute(formula, arguments)
    except InputError as error:
        raise InputError(f"{command}: {error} See: radioshed calc {command} --help") from None
    show_results(arguments, results, as_json)


# Each formula has options and a help of its own, so these reach `words` and `wants_help`.
calc.context_settings = {"ignore_unknown_options": True, "help_option_names": []}  # type: ignore[attr-defined]
