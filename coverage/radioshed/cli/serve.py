from pathlib import Path
from typing import Annotated

import typer

from radioshed.cli.terminal import say


def serve(
    scenario: Annotated[
        Path | None, typer.Argument(help="The scenario to edit; by default the sample.")
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=65535, help="The port on 127.0.0.1; 0 chooses a free one."
        ),
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the address in a browser.")] = True,
    terrain: Annotated[
        str | None,
        typer.Option(
            metavar="PATH", help="Start a new scenario on this file or folder, or copernicus-glo30."
        ),
    ] = None,
    allow: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="A further file or folder that the planner may read."),
    ] = None,
) -> None:
    """Plan in a browser: place and drag stations, and see who is served."""
    from radioshed.web.server import serve as run_planner

    def announce(address: str) -> None:
        print(address, flush=True)
        say("The planner is at this address. Keep it to yourself. Ctrl+C stops the planner.")

    run_planner(
        scenario,
        port=port,
        browser=browser,
        terrain=terrain,
        allow=allow or (),
        on_address=announce,
    )
