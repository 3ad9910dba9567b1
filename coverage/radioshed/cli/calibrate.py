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
def calibrate(
    scenario: ScenarioFile,
    table: TableFile,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE.toml",
            help="The calibration file. It is written only if it reduces the error.",
        ),
    ],
    group: Annotated[
        str | None, typer.Option(metavar="HEADER", help="Cross-validate by this column's groups.")
    ] = None,
    block_km: Annotated[
        float | None,
        typer.Option(
            metavar="KM", help="Or test on squares this wide. Default: at least 5 across the data."
        ),
    ] = None,
    workers: Workers = None,
    where: Where = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
    **options: Any,
) -> None:
    """Fit a correction of the model to measurements, and cross-validate it."""
    described = load_scenario(scenario, overrides)
    given = table_options(**options) | {"group": group, "block_km": block_km}
    summary = call("calibrate", described, table, out, where, workers=workers, **given)
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    left_out = summary["left_out"]
    rows = {"before": left_out["before"], "after, left out": left_out["after"]}
    if noisy := left_out.get("with_noise_floor"):
        rows["before, with noise floor"] = noisy["before"]
        rows["after, left out, with noise floor"] = noisy["after"]
    rows["after, on the fitted samples"] = summary["on_the_fitted_samples"]
    answer: dict[str, str | list[str]] = {
        "Verdict": f"Written to {out}. Name it as [propagation] calibration."
        if summary["is_accepted"]
        else f"The correction was rejected, and no file was written. {summary['objection']}",
        "Model": summary["model"],
        "Added loss": summary["formula"],
        "Judged on": left_out["method"],
        "Errors": statistics_lines(rows),
    }
    print_answer(summary, answer, {}, verbose)
