from pathlib import Path
from typing import Annotated

import typer

from radioshed.cli.options import (
    AsJson,
    Overrides,
    ScenarioFile,
    StoreFolder,
    Where,
    Workers,
    call,
    load_scenario,
)
from radioshed.cli.summaries import describe_answer, describe_job, describe_work
from radioshed.cli.terminal import print_json, print_table, say_warnings
from radioshed.cli.wording import files_row


def run(
    scenario: ScenarioFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="Leave out stations that fail, and list them.")
    ] = False,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compute the coverage and write its rasters, vectors and summary."""
    described = load_scenario(scenario, overrides)
    options = {"workers": workers, "store": store, "keep_going": keep_going}
    result = call("run", described, out, where, **options)
    summary = result.summary
    say_warnings(summary["warnings"])
    if as_json:
        print_json(summary)
        return
    print_table(
        {
            "Scenario": summary["name"],
            **describe_answer(summary),
            **describe_work(summary),
            **describe_job(summary),
            **files_row(out, summary["files"]),
        }
    )
