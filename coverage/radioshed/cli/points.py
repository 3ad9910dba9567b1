from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.cli.options import (
    AsJson,
    Overrides,
    ScenarioFile,
    Verbose,
    Where,
    Workers,
    call,
    load_scenario,
)
from radioshed.cli.point_options import (
    TableFile,
    statistics_lines,
    table_options,
    with_table_options,
)
from radioshed.cli.terminal import print_answer, print_json, say_warnings


@with_table_options
def points(
    scenario: ScenarioFile,
    table: TableFile,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE.csv", help="The CSV file to write. A report is written beside it."
        ),
    ],
    model: Annotated[
        str, typer.Option(metavar="A,B,C", help="Models to compare. Default: the scenario's.")
    ] = "",
    workers: Workers = None,
    where: Where = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
    **options: Any,
) -> None:
    """Add the field to a table of points, and compare it with the table's measurements."""
    described = load_scenario(scenario, overrides)
    from radioshed.studies.points.samples import statistics_rows

    given = table_options(**options) | {"models": model.replace(",", " ").split()}
    summary = call("points", described, table, out, where, workers=workers, **given)
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    counts = f"{summary['points_computed']:,} of {summary['points']:,} computed"
    if (served := summary.get("points_served")) is not None:
        counts += f", {served:,} served ({summary['points_served_noise_limited']:,} noise-limited)"
    elif (served := summary.get("points_served_noise_limited")) is not None:
        counts += f", {served:,} served (noise-limited)"
    errors = {
        f"Errors of {name}": statistics_lines(statistics_rows(found))
        for name, found in summary.get("errors", {}).items()
    }
    editions = [found["model_edition"] for found in summary.get("errors", {}).values()]
    answer: dict[str, str | list[str]] = {
        "Scenario": summary["name"],
        "Model": editions or summary["model_edition"],
        "Points": counts,
        **errors,
        "Files": ", ".join(summary["files"]),
    }
    print_answer(summary, answer, {}, verbose)
