from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.cli.options import AsJson
from radioshed.cli.point_options import Crs, Decimal, Encoding, Header, Separator, Sheet, reading_of
from radioshed.cli.terminal import print_json, print_table, progress_bar, say, say_warnings
from radioshed.cli.wording import power
from radioshed.errors import InputError

_MOST_SHOWN = 50
_Text = str | None


def stations(
    file: Annotated[Path, typer.Argument(help="The register: a table, or a layer of points.")],
    preset: Annotated[
        _Text, typer.Option(help="Such as ofcom-vhf, or your own .toml file.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="KEY=HEADER", help="Such as height_m=Mast. Repeatable."),
    ] = None,
    crs: Crs = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    separator: Separator = None,
    header: Header = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Another key of the stations table, such as units.erp=kW. Repeatable.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show a register's stations as they are understood, and how each column was read."""
    from radioshed.stations.registers.reading import checked_settings, read_account

    named = reading_of(columns, sheet, preset=preset, encoding=encoding, crs=crs, decimal=decimal)
    named |= {"separator": separator, "header": header}
    settings = _settings(overrides or [], {k: v for k, v in named.items() if v not in (None, {})})
    with progress_bar() as progress:
        register = read_account(file, checked_settings(file, settings), progress=progress)
    say_warnings(warning._asdict() for warning in register.warnings)
    rows = register.station_tables()
    sections = {
        "Columns": [f"{header}: {reading}" for header, reading in register.columns.items()],
        "Unused": [register.describe_unused()] if register.unused_columns else [],
        "Assumptions": register.assumptions,
        "Skipped": [f"{row.origin}: {row.cause}" for row in register.skipped],
    }
    if as_json:
        for heading, lines in sections.items():
            for line in lines:
                say(f"{heading}: {line}")
        print_json(rows)
        return
    total = f"{len(rows):,} in all"
    if len(rows) > _MOST_SHOWN:
        total += "; --json lists every one"
    print_table({"Stations": [*map(_describe, rows[:_MOST_SHOWN]), total], **sections})


def _settings(assignments: list[str], named: dict[str, Any]) -> dict[str, Any]:
    from radioshed.scenario.source import parse_override

    settings = dict(named)
    for key, value in map(parse_override, assignments):
        outer, _, inner = key.removeprefix("stations.").partition(".")
        is_taken = not isinstance(settings.setdefault(outer, {}), dict) if inner else outer in named
        if outer == "path" or is_taken:
            raise InputError(f"--set {key}: {outer} is given twice. Keep one.")
        settings[outer] = settings[outer] | {inner: value} if inner else value
    return settings


def _describe(row: Mapping[str, Any]) -> str:
    from radioshed.stations.registers.settings import as_list

    if row["polarization"] == "mixed":
        radiated = f"{power(row['erp_h_kw'])} ERP horizontal and {power(row['erp_v_kw'])} vertical"
    else:
        reference = "erp" if "erp_kw" in row else "emrp"
        radiated = f"{power(row[f'{reference}_kw'])} {reference.upper()} {row['polarization']}"
    height = (
        f"{row['height_m']:g} m above ground"
        if "height_m" in row
        else f"{row['height_amsl_m']:g} m above sea"
    )
    details = [
        f"{row['lat']:.5f}, {row['lon']:.5f}",
        f"{row['frequency_mhz']:g} MHz",
        radiated,
        height,
    ]
    if row.keys() & {"antenna", "antenna_h", "antenna_v"}:
        details.append("with a pattern")
    if row["azimuth_deg"]:
        details.append(f"azimuth {row['azimuth_deg']:g}°")
    if heights_m := as_list(row.get("effective_height_m", [])):
        ends = dict.fromkeys(f"{end:g}" for end in (min(heights_m), max(heights_m)))
        details.append(f"effective height {' to '.join(ends)} m")
    if "system" in row:
        details.append(row["system"])
    if row["role"] == "interferer":
        details.append("only interferes")
    if "sfn" in row:
        details.append(f"SFN {row['sfn']}")
    return f"{row['name']}: {'; '.join(details)}"
