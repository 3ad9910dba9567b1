"""The arguments and options that several commands share."""

import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import radioshed
from radioshed.cli.terminal import progress_bar, say

if TYPE_CHECKING:
    from radioshed.scenario.scenario import Scenario

ScenarioFile = Annotated[Path, typer.Argument(help="The scenario, a TOML file.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the scenario, such as receiver.height_m=1.5; KEY= removes it. "
        "Repeatable.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Also print the assumptions and details of the run.")
]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, help="The number of local threads or processes. Default: one per core."
    ),
]
Where = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="threads, processes, or the address or file of a running Dask scheduler.",
    ),
]
StoreFolder = Annotated[
    Path | None,
    typer.Option(
        "--store",
        metavar="PATH",
        help="Where path losses are kept for reuse: a store or a result folder. Default for run: "
        "DIR/.store.",
    ),
]


def load_scenario(path: Path, overrides: list[str] | None) -> "Scenario":
    from radioshed.scenario.scenario import Scenario
    from radioshed.scenario.source import parse_override

    return Scenario.from_file(path, dict(map(parse_override, overrides or [])))


def call(name: str, *arguments: Any, **options: Any) -> Any:
    """A public function, with its progress shown and a tidy end on Ctrl-C or SIGTERM."""
    function = getattr(radioshed, name)
    from radioshed.execution.remote import RESUMABLE, RunFailure

    gc.freeze()  # all that was imported stays, so the garbage collector can skip it
    try:
        with _sigterm_as_ctrl_c(), progress_bar() as progress:
            return function(*arguments, **options, progress=progress)
    except KeyboardInterrupt:
        say(f"Stopped. {RESUMABLE}")
        raise typer.Exit(1) from None
    except RunFailure as failure:
        say(f"Error: {failure}")
        raise typer.Exit(1) from None


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
