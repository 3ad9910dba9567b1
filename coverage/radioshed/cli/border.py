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
from radioshed.studies.border import wording

_MOST_SHOWN = 20


def border(
    scenario: ScenarioFile,
    out: OutFolder = None,
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Check every station against the limits at the border, and find its highest power."""
    summary = call(
        "border", load_scenario(scenario, overrides), out, where, workers=workers, store=store
    )
    if as_json:
        say_warnings(summary["warnings"])
        print_json(summary)
        return
    rows, count = summary["stations"], wording.verdict_count(summary)
    if not verbose and len(rows) > _MOST_SHOWN:
        rows, count = rows[:_MOST_SHOWN], f"{count}; the worst {_MOST_SHOWN} follow"
    print_table({"Verdict": f"{summary['verdict']} ({count})"})
    print()
    print_rows(wording.STATION_COLUMNS, rows)
    answer = {"Missing tiles": wording.deciding_tiles(summary), "Methods": summary["methods"]}
    answer |= files_row(out, summary["files"])
    print_answer(summary, {key: text for key, text in answer.items() if text}, {}, verbose)
