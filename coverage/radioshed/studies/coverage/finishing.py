"""What is made from a run's finished rasters and vectors, before the folder is published."""

from pathlib import Path
from typing import Any, Protocol

from radioshed.job.map_plan import Plan


class Finisher(Protocol):
    def __init__(self, plan: Plan) -> None:
        """Check its inputs, before the long work; raises `InputError`."""

    @property
    def files(self) -> list[str]:
        """The names of the files that it will add."""

    def finish(self, folder: Path, summary: dict[str, Any]) -> None:
        """Add its files to the folder, its figures to the summary and its notes to the plan."""


def finishers_of(plan: Plan) -> list[Finisher]:
    """In order: each may use the files and figures of those before it."""
    from radioshed.job.people.step import People
    from radioshed.studies.coverage.gis_files import GisFiles
    from radioshed.studies.coverage.presentation import Presentation
    from radioshed.studies.coverage.self_check import SelfCheck

    return [SelfCheck(plan), People(plan), GisFiles(plan), Presentation(plan)]
