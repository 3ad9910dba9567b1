"""One or several models at the points of a table, with all that their reader must be told."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from radioshed.arrays import Integers
from radioshed.errors import InputError
from radioshed.io.ownership import check_replaceable
from radioshed.job.job import Job
from radioshed.job.workspace import Workspace
from radioshed.models.calibration_file import Calibration
from radioshed.models.registry import model_class
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.studies.points.fields import PointFields, fields_at
from radioshed.studies.points.point_table import PointTable, some_faults


@dataclass(frozen=True)
class Comparison:
    points: PointTable
    notes: Notes
    fields: list[PointFields]  # one for each model; the first is the main one

    @property
    def input_hashes(self) -> dict[str, str]:
        return {k: v for fields in self.fields for k, v in fields.job.input_hashes.items()}

    def compared_rows(self) -> Integers:
        """Those with a measurement and with a field by every model."""
        assert self.points.measured is not None
        is_measured = ~np.isnan(self.points.measured.values)
        is_known = np.all([np.isfinite(f.found.field_dbuvm) for f in self.fields], axis=0)
        rows = np.flatnonzero(is_measured & is_known)
        if 0 < len(rows) < is_measured.sum():
            self.notes.warn(
                "not_compared",
                f"Of {is_measured.sum():,} measurements, {len(rows):,} are compared: those for "
                f"which {'every' if len(self.fields) > 1 else 'the'} model gives a signal.",
            )
        return rows

    def gather_notes(self) -> None:
        """Take over the notes of each model's job, once all of its settings have been used."""
        for fields in self.fields:
            job = fields.job
            job.conditions.warn_of_ignored_settings()
            self.notes.assume(*job.notes.assumptions)
            self.notes.add(*job.notes.warnings)


def compare(
    jobs: Sequence[Job],
    points: PointTable,
    notes: Notes,
    station_name: str | None,
    bands: tuple[str, ...],
    with_service: bool = True,
) -> Comparison:
    """Raises `InputError` if a model covers none of the points."""
    found = []
    for job in jobs:
        job.add_inputs(*points.table.files)
        fields = fields_at(job, points, station_name, bands, with_service)
        faults = some_faults(points.table, fields.reasons)
        if len(fields.reasons) == len(points):
            raise InputError(f"No point can be computed. {faults}")
        if fields.reasons:
            count = f"{len(fields.reasons):,} of {len(points):,} points"
            notes.warn("not_computed", f"Not computed by {fields.model_name}: {count}. {faults}")
        found.append(fields)
    return Comparison(points, notes, found)


def jobs_of(scenario: Scenario, models: Sequence[str], workspace: Workspace) -> list[Job]:
    """One for each model. Among several, a calibration goes to its own model alone."""
    names, file = list(dict.fromkeys(models)), scenario.propagation.calibration
    calibrated = file and Calibration.from_file(Path(scenario.resolve(file))).model
    jobs = []
    for name in names:
        model_class(name)
        own_file = None if calibrated in names and calibrated != name else file
        jobs.append(Job(with_propagation(scenario, model=name, calibration=own_file), workspace))
    return jobs or [Job(scenario, workspace)]


def with_propagation(scenario: Scenario, **keys: Any) -> Scenario:
    return scenario.model_copy(update={"propagation": scenario.propagation.model_copy(update=keys)})


def check_writable(out: Path, suffix: str, inputs: Iterable[str], command: str) -> None:
    """Refuse, before the work, a file that is an input or the user's, or that cannot be made."""
    try:
        if out.exists() and any(Path(name).exists() and out.samefile(name) for name in inputs):
            raise InputError(f"{out}: is an input, and would be overwritten. Name another file.")
        folder = next(parent for parent in out.absolute().parents if parent.exists())
        is_writable = folder.is_dir() and os.access(folder, os.W_OK) and not out.is_dir()
    except (OSError, StopIteration):
        is_writable = False
    if not is_writable:
        raise InputError(f"{out}: cannot be written. Name a file in a folder that you can write.")
    if out.suffix.lower() != suffix:
        raise InputError(f"{out}: the name must end in {suffix}. Change --out.")
    check_replaceable(out, command)
