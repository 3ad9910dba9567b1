from radioshed.cli.examination import NewStation, OutFolder, describe_work, print_rows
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
from radioshed.cli.terminal import print_json, print_table, say_warnings


def compat(
    scenario: ScenarioFile,
    new: NewStation,
    out: OutFolder = None,
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Assess a new station: interference caused and received, and its field at the border."""
    described = load_scenario(scenario, overrides)
    from radioshed.studies.compat import wording

    summary = call("compat", described, new, out, where, workers=workers, store=store)
    say_warnings(summary["warnings"])
    if as_json:
        print_json(summary)
        return
    own = summary["new_as_victim"] | {"name": f"{summary['new']} (as victim)"}
    stations = [*summary["victims"], own]
    limited = [row for row in summary["highest_erp_by_azimuth"] if row["limited_by"]]
    highest = [", ".join(wording.highest_erp(summary))]
    if 0 < len(limited) < len(summary["highest_erp_by_azimuth"]):
        highest.append("Toward the azimuths that are not listed, the search found no limit.")
    for columns, rows in (
        (wording.STATION_COLUMNS, [row for row in stations if row["test_points"]]),
        (wording.BORDER_COLUMNS, summary["border"]),
        (wording.ERP_COLUMNS, limited),
    ):
        print_rows(wording.filled(columns, rows), rows)
    print_table(
        {
            "Verdict": f"{summary['verdict']}: {wording.verdict_count(summary)}",
            "Highest ERP": highest,
            "Remarks": wording.remarks(stations) or "none",
            **wording.basis_lines(summary),
            **describe_work(summary, out),
        }
    )
