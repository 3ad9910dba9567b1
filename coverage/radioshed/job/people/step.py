"""The step of a run that counts people, tallies zones and traces licence contours."""

from pathlib import Path
from typing import Any

from radioshed.job.map_plan import Plan
from radioshed.studies.coverage.finishing import Finisher


class People:
    """Imports and does only what the scenario asks for."""

    def __init__(self, plan: Plan) -> None:
        scenario = plan.scenario
        self._steps: list[Finisher] = []
        if scenario.population or scenario.zones:
            from radioshed.job.people.census import Census

            self._steps.append(Census(plan))
        if "licence_contour" in scenario.outputs.layers:
            from radioshed.job.people.licence_contour import LicenceContour

            self._steps.append(LicenceContour(plan))

    @property
    def files(self) -> list[str]:
        return [name for step in self._steps for name in step.files]

    def finish(self, folder: Path, summary: dict[str, Any]) -> None:
        for step in self._steps:
            step.finish(folder, summary)
