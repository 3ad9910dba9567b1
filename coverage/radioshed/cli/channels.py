from collections import Counter
from typing import Annotated

import typer

from radioshed.cli.examination import NewStation, OutFolder, describe_work, print_rows
from radioshed.cli.fcc_spacing import print_spacing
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
from radioshed.cli.terminal import print_answer, print_json, print_table, say_warnings

_MOST_SHOWN = 20


def channels(
    scenario: ScenarioFile,
    new: NewStation,
    candidates: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help="Channels or MHz, such as 21,24 or 98.1,99.4. Default: all."
        ),
    ] = None,
    raster: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The channel raster. Default: that of the station."),
    ] = None,
    out: OutFolder = None,
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Rank the frequencies for a new station by people served and interference caused."""
    described = load_scenario(scenario, overrides)
    from radioshed.studies.compat import wording

    tried = {"candidates": None if candidates is None else candidates.split(","), "raster": raster}
    summary = call("channels", described, new, out, where, workers=workers, store=store, **tried)
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    if summary.get("method") == "fcc":
        print_spacing(summary, out, verbose)
        return
    rows = summary["candidates"]
    counts = Counter(row["verdict"] for row in rows)
    tally = ", ".join(f"{counts[word]} {word}" for word in ("pass", "fail", "incomplete"))
    if len(rows) > _MOST_SHOWN:
        tally += f"; {'channels.csv' if out else '--json'} lists them all"
    best = f"{rows[0]['channel']}: {rows[0]['verdict']}{wording.why_incomplete(rows[0])}"
    print_table({"Best": best, "Candidates": tally})
    print()
    print_rows(wording.CANDIDATE_COLUMNS, rows[:_MOST_SHOWN])
    details = {"Ranking": summary["ranked_by"], "Interpolation": wording.interpolation(summary)}
    details |= wording.basis_lines(summary)
    answer = {"Files": f"in {out}"} if out else {}
    print_answer(summary, answer, details | describe_work(summary, out), verbose)
