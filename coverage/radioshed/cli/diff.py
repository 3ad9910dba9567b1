from pathlib import Path
from typing import Annotated

import typer

from radioshed.cli.options import AsJson, Verbose, call
from radioshed.cli.summaries import Rows
from radioshed.cli.terminal import print_answer, print_json, say_warnings
from radioshed.cli.wording import files_row
from radioshed.errors import InputError

_MOST_SETTINGS_SHOWN = 12


def diff(
    dir_a: Annotated[Path, typer.Argument(help="The results before the change.")],
    dir_b: Annotated[Path, typer.Argument(help="The results after it.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write layers and a report here.")
    ] = None,
    population: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Count these people. Default: those of the runs."),
    ] = None,
    kind: Annotated[
        str | None, typer.Option(help="What --population holds: count, density or points.")
    ] = None,
    weight_field: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of people at each point.")
    ] = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Compare two runs: the change in dB, and area and people gained and lost."""
    if bool(population) != bool(kind) or (weight_field and not population):
        raise InputError(
            "--population and --kind go together. Give the file, and --kind count (people per "
            "cell), density (people per km²) or points (addresses)."
        )
    from radioshed.studies.diff.report import change_rows

    table = {"path": population, "kind": kind, "weight_field": weight_field} if population else None
    summary = call("diff", dir_a, dir_b, out, population=table)
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    rows: Rows = {side.upper(): "{name} ({folder})".format_map(summary[side]) for side in "ab"}
    if field := summary["field_change_db"]:
        rows["Field, B - A"] = (
            "{mean:+z.2f} dB on average, from {min:+z.2f} to {max:+z.2f}".format_map(field)
        )
    for label, area_km2, people in change_rows(summary):
        rows[label] = f"{area_km2:,.1f} km²" + ("" if people is None else f", {people:,.0f} people")
    changed = ["{key}: {a} -> {b}".format_map(each) for each in summary["changed_settings"]]
    if (more := len(changed) - _MOST_SETTINGS_SHOWN) > 0:
        changed[_MOST_SETTINGS_SHOWN:] = [f"and {more} more"]
    rows |= {"Changed settings": changed or "none"}
    print_answer(summary, rows | files_row(out, summary.get("files", ())), {}, verbose)
