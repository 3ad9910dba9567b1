from pathlib import Path
from typing import Annotated

import typer

from radioshed.cli.options import AsJson
from radioshed.cli.terminal import print_json


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write; it is created if necessary.")],
    as_json: AsJson = False,
) -> None:
    """Write an example scenario, with comments and sample terrain."""
    from radioshed.scenario.example import init as write_example

    scenario = write_example(folder)
    if as_json:
        print_json({"scenario": str(scenario)})
    else:
        print(f'Wrote {scenario}. Next: radioshed run "{scenario}" --out coverage')
