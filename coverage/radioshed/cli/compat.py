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
from radioshed.report.columns import BORDER_COLUMNS


def compat(
    scenario: ScenarioFile,
    new: NewStation,
    out: OutFolder = None,
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Assess a new station: interference caused and received, and its field at the border."""
    described = load_scenario(scenario, overrides)
    from radioshed.studies.compat import wording

    summary = call("compat", described, new, out, where, workers=workers, store=store)
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    if summary.get("method") == "fcc":
        print_spacing(summary, out, verbose)
        return
    own = summary["new_as_victim"] | {"name": f"{summary['new']} (as victim)"}
    stations = [*summary["victims"], own]
    verdict = f"{summary['verdict']} ({wording.verdict_count(summary)})"
    print_table({"Verdict": verdict, "Highest ERP": ", ".join(wording.highest_erp(summary))})
    print()
    print_rows(wording.STATION_COLUMNS, [row for row in stations if row["test_points"]])
    print_rows(
        wording.DOUBT_COLUMNS, [r for r in summary["victims"] if r["verdict"] == "incomplete"]
    )
    print_rows(BORDER_COLUMNS, summary["border"])
    if verbose:  # toward the other azimuths, the search found no limit
        print_rows(
            wording.ERP_COLUMNS, [r for r in summary["highest_erp_by_azimuth"] if r["limited_by"]]
        )
    basis = wording.basis_lines(summary)
    answer = {
        "Remarks": wording.remarks(stations),
        "Missing tiles": wording.deciding_tiles(summary),
        "Rule": basis["Rule"],
        "Files": f"in {out}" if out else "",
    }
    details = basis | describe_work(summary, out)
    print_answer(summary, {key: text for key, text in answer.items() if text}, details, verbose)
