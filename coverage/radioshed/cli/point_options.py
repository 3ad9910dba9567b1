"""The options with which `points` and `calibrate` read a table, and how they print errors."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.errors import InputError

TableFile = Annotated[Path, typer.Argument(help="A table, a GPX file or a layer of points.")]
Crs = Annotated[
    str | None, typer.Option(help="The CRS of eastings and northings, such as EPSG:27700.")
]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1250; default: guessed.")]
Sheet = Annotated[str | None, typer.Option(help="A sheet or layer, by name or number from 1.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, if it is ambiguous.")]
Separator = Annotated[
    str | None, typer.Option(help="Such as ';', tab or space. Default: detected.")
]
Header = Annotated[
    bool | None, typer.Option(help="Whether a row names the columns. Default: detected.")
]


def table_options(
    *,
    station: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="One station. Default: the strongest."),
    ] = None,
    measured: Annotated[
        str | None,
        typer.Option(
            metavar="HEADER", help="The column of measurements. Default: found by its unit."
        ),
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="dbuvm|dbm|loss-db", help="If their header names no unit.")
    ] = None,
    noise_floor: Annotated[
        float | None,
        typer.Option(
            metavar="LEVEL",
            help="Treat measurements at or below this level as noise; in their unit.",
        ),
    ] = None,
    average_m: Annotated[
        float | None,
        typer.Option(metavar="METRES", help="Compare local means in squares this wide."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="KEY=HEADER",
            help="The column of lat, lon, easting, northing, position, grid_reference or height. "
            "Repeatable.",
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="A column not to read. Repeatable.")
    ] = None,
    crs: Crs = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    separator: Separator = None,
    header: Header = None,
) -> dict[str, Any]:
    reading = reading_of(columns, sheet, crs=crs, encoding=encoding, decimal=decimal)
    reading |= {"ignore": ignore or (), "separator": separator, "header": header}
    treatment = {"station": station, "noise_floor": noise_floor, "average_m": average_m}
    return treatment | {"measured": measured, "unit": unit} | reading


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a signature, so that of `table_options` takes the place of the `**` in it."""
    *own, _ = inspect.signature(command).parameters.values()
    shared = inspect.signature(table_options).parameters.values()
    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    return command


def reading_of(columns: list[str] | None, sheet: str | None, **others: Any) -> dict[str, Any]:
    headers = {}
    for assignment in columns or []:
        key, _, header = assignment.partition("=")
        if not header:
            raise InputError(f"--column {assignment}: write KEY=HEADER, as in --column height=AGL.")
        headers[key.strip()] = header.strip()
    # A longer number is probably a sheet's name, such as a year.
    number = int(sheet) if sheet and sheet.isdecimal() and len(sheet) < 4 else None
    return {"columns": headers, "sheet": sheet if number is None else number, **others}


def statistics_lines(rows: Mapping[str, Mapping[str, Any]]) -> list[str]:
    width = max(map(len, rows))
    lines = [f"{'':{width}}  samples  bias, dB    SD, dB  RMSE, dB"]
    for heading, row in rows.items():
        figures = (row[key] for key in ("bias_db", "sd_db", "rmse_db"))
        cells = "".join(f"{'-' if db is None else format(db, 'z.1f'):>10}" for db in figures)
        lines.append(f"{heading:{width}}{row['count']:>9,}{cells}")
    return lines
