"""The report and the map picture of a run."""

from pathlib import Path
from typing import Any

from radioshed.job.map_plan import Plan
from radioshed.studies.coverage.result import MAP_PICTURE, REPORT


class Presentation:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    @property
    def files(self) -> list[str]:
        return [REPORT, MAP_PICTURE] if self._plan.scenario.report.write else []

    def finish(self, folder: Path, summary: dict[str, Any]) -> None:
        if not self.files:
            return
        from radioshed.report.page import Report, write_report
        from radioshed.studies.coverage.report_answers import answers_of
        from radioshed.studies.coverage.report_map import map_of
        from radioshed.studies.coverage.report_sections import sections_of

        report = Report(
            title=summary["name"],
            subtitle="Predicted radio coverage",
            answers=answers_of(summary),
            warnings=self._plan.notes.warnings,
            inputs=list(summary["input_hashes"]),
            map=map_of(self._plan, folder, summary),
            sections=sections_of(self._plan, folder, summary),
        )
        write_report(folder / REPORT, report, folder / MAP_PICTURE)
