from pathlib import Path
from typing import Annotated

import typer

from radioshed.cli.options import (
    AsJson,
    Overrides,
    ScenarioFile,
    StoreFolder,
    Verbose,
    Where,
    Workers,
    call,
    load_scenario,
)
from radioshed.cli.summaries import describe_answer, describe_basis, describe_job, describe_work
from radioshed.cli.terminal import print_answer, print_json, say_warnings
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
    verbose: Verbose = False,
) -> None:
    """Compute the coverage and write its rasters, vectors and summary."""
    described = load_scenario(scenario, overrides)
    options = {"workers": workers, "store": store, "keep_going": keep_going}
    result = call("run", described, out, where, **options)
    summary = result.summary
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    work = describe_work(summary)
    answer = {"Scenario": summary["name"], **describe_answer(summary), **describe_basis(summary)}
    answer |= {key: lines for key, lines in work.items() if summary["failed_stations"]}
    details = {**work, **describe_job(summary), **files_row(out, summary["files"])}
    print_answer(summary, answer | {"Files": f"in {out}"}, details, verbose)
