"""The report and the map picture of a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from radioshed.studies.coverage.plan import Plan

REPORT, MAP_PICTURE = "report.html", "map.png"


def present(plan: Plan, folder: Path, summary: Mapping[str, Any]) -> None:
    """Its imports are slow, and needed for nothing else."""
    from radioshed.report.page import Report, write_report
    from radioshed.studies.coverage.report_answers import answers_of
    from radioshed.studies.coverage.report_map import map_of
    from radioshed.studies.coverage.report_sections import sections_of

    report = Report(
        title=summary["name"],
        subtitle="Predicted radio coverage",
        answers=answers_of(summary),
        warnings=plan.notes.warnings,
        inputs=list(summary["input_hashes"]),
        map=map_of(plan, folder, summary),
        sections=sections_of(plan, folder, summary),
    )
    write_report(folder / REPORT, report, folder / MAP_PICTURE)
