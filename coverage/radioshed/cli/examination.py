"""The options and the tables that the commands of decisions share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.cli.terminal import plain
from radioshed.cli.wording import files_row
from radioshed.report.columns import Column, filled

NewStation = Annotated[
    str, typer.Option(metavar="NAME", help="The new station's name in the scenario.")
]
OutFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder for layers, tables and a report."),
]


def print_rows(columns: Sequence[Column], rows: Sequence[Mapping[str, Any]]) -> None:
    """Print rows under their headings, with numbers right-aligned, then a blank line."""
    cells = []
    for key, heading, decimals in filled(columns, rows):
        texts = [heading, *(_text(row[key], decimals) for row in rows)]
        is_text = any(isinstance(row[key], str) for row in rows)
        width = max(map(len, texts))
        cells.append([text.ljust(width) if is_text else text.rjust(width) for text in texts])
    for line in zip(*cells, strict=True):
        print("  ".join(line).rstrip())
    if cells:
        print()


def describe_work(summary: Mapping[str, Any], out: Path | None) -> dict[str, str | Sequence[str]]:
    counts = "{stations_computed} computed, {stations_reused} reused, of {stations_in_scenario}"
    return {
        "Stations": f"{counts.format_map(summary)}; kept in {summary['store']}",
        **files_row(out, summary["files"]),
    }


def _text(value: str | float | None, decimals: int) -> str:
    if value is None:
        return "-"
    return plain(value) if isinstance(value, str) else f"{value:z,.{decimals}f}"
