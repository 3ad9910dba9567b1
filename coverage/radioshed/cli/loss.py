import json
from typing import Annotated

import typer

from radioshed.cli.options import AsJson
from radioshed.cli.terminal import say


def loss(
    model: Annotated[str, typer.Argument(help="A model, such as p1812, or a part of one.")],
    cases: Annotated[
        str,
        typer.Argument(help="JSON lines or an ITU-R SG 3 profile file, plain or gzip; - is stdin."),
    ],
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Give every case this input, such as time_percent=50. Repeatable.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compute the loss of each path in a file, and print one line of JSON for each."""
    from radioshed.jit.compiled import announce_compiling
    from radioshed.models.cases.files import solve_file
    from radioshed.scenario.source import parse_override

    with announce_compiling():
        results = solve_file(model, cases, dict(map(parse_override, overrides or [])))
    for caution in dict.fromkeys(line for result in results for line in result.get("cautions", ())):
        say(f"Warning: {caution}")
    for result in results:
        print(json.dumps(result, allow_nan=False))
