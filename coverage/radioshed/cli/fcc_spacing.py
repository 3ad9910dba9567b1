"""What `compat` and `channels` print under the FCC's rules."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from radioshed.cli.examination import print_rows
from radioshed.cli.terminal import print_answer, print_table

_MOST_SHOWN = 20


def print_spacing(summary: Mapping[str, Any], out: Path | None, verbose: bool) -> None:
    from radioshed.studies.compat import fcc_wording

    tally = fcc_wording.tally(summary)
    if rows := summary.get("candidates"):
        head = {"Best": f"{rows[0]['channel']}: {rows[0]['verdict']}; {tally}"}
        columns: Any = fcc_wording.CANDIDATE_COLUMNS
    else:
        head = {"Verdict": f"{summary['verdict']}: {tally}"}
        columns, rows = fcc_wording.STATION_COLUMNS, summary["victims"]
    print_table(head | {"New station": fcc_wording.new_station(summary)})
    print()
    print_rows(columns, rows if verbose else rows[:_MOST_SHOWN])
    answer = {
        "Not shown": f"{len(rows) - _MOST_SHOWN} more rows; --verbose lists them"
        * (len(rows) > _MOST_SHOWN and not verbose),
        "Remarks": fcc_wording.remarks(summary)[: None if verbose else _MOST_SHOWN],
        "Scope": summary["basis"]["disclaimer"],
        "Files": f"in {out}" if out else "",
    }
    stated = {key: text for key, text in answer.items() if text}
    print_answer(summary, stated, {"Rule": summary["basis"]["rule"]}, verbose)
