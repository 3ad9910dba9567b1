"""Thin commands over the Python API. Each imports what is heavy only when it runs."""

import atexit
import gc
import importlib
import logging
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

from radioshed.cli.terminal import StatusLines, say
from radioshed.errors import InputError
from radioshed.version import __version__

# Each is the function of that name in the module of that name.
COMMANDS = {
    "Make a map": ("serve", "init", "check", "run", "export", "store"),
    "Plan and compare": ("compat", "channels", "border", "optimize", "delays", "diff"),
    "Paths and measurements": ("link", "points", "calibrate", "loss", "calc"),
    "See how a file is read": ("stations", "antenna"),
}


def main() -> None:
    """Run one command, then end the process."""
    gc.set_threshold(200_000)  # the imports make many objects, and free none
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on Dask's cores
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # for consoles without µ
    statuses: list[int] = []
    atexit.register(
        _exit_without_cleanup, statuses
    )  # now, so that the libraries' handlers run before it
    statuses.append(run_command(sys.argv[1:]))
    sys.exit(statuses[0])


def run_command(words: list[str]) -> int:
    """The exit status: 0 when done, 2 when the input is at fault, and 1 for anything else."""
    log = logging.getLogger("radioshed")
    log.setLevel(logging.INFO)
    log.handlers = [StatusLines()]
    try:
        make_app(only=words[0] if words else None)(words, prog_name="radioshed")
    except SystemExit as ended:
        return int(ended.code or 0)
    except InputError as error:
        for line in str(error).splitlines():
            say(f"Error: {line}")
        return 2
    return 0


def make_app(only: str | None = None) -> typer.Typer:
    """With all commands, unless `only` names one: typer reads the options of each that it has."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_overview)
    groups = {name: group for group, names in COMMANDS.items() for name in names}
    for name in [only] if only in groups else groups:
        command = getattr(importlib.import_module(f"radioshed.cli.{name}"), name)
        settings = getattr(command, "context_settings", None)
        app.command(context_settings=settings, rich_help_panel=groups[name])(command)
    return app


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"radioshed {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Map where transmitters can be received. Start with: radioshed init DIR"""


def _exit_without_cleanup(statuses: list[int]) -> None:
    """Exit without the interpreter's slow cleanup of modules, once the command has ended."""
    if statuses:
        with suppress(OSError):  # the normal exit then reports the write error
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(statuses[0])
