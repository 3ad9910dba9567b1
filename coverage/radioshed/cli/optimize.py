from radioshed.cli.examination import OutFolder, print_rows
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
from radioshed.cli.wording import files_row

_MOST_SHOWN = 20


def optimize(
    scenario: ScenarioFile,
    out: OutFolder = None,
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Find the fewest new sites, or the best aims, powers and heights, for a goal."""
    from radioshed.studies.optimize import wording

    summary = call(
        "optimize", load_scenario(scenario, overrides), out, where, workers=workers, store=store
    )
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    plan = "; ".join(filter(None, (wording.plan_words(summary), wording.bound_words(summary))))
    print_table(
        {"Goal": wording.goal_words(summary), "Plan": plan, **wording.served_words(summary)}
    )
    print()
    for columns, rows in (
        (wording.SITE_COLUMNS, summary["new_sites"]),
        (wording.CHANGE_COLUMNS, wording.change_rows(summary)),
        (wording.ZONE_COLUMNS, wording.zone_rows(summary)),
    ):
        print_rows(columns, rows if verbose else rows[:_MOST_SHOWN])
        if not verbose and len(rows) > _MOST_SHOWN:
            print(f"and {len(rows) - _MOST_SHOWN} more: see the report, or use --verbose\n")
    print_answer(summary, files_row(out, summary["files"]), {}, verbose)
