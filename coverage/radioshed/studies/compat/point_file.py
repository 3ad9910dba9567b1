"""Test points and reference usable fields from a user's table."""

from collections import defaultdict
from itertools import compress
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.site.reach import FARTHEST_M, TOP_OF_HF_MHZ
from radioshed.errors import InputError, suggestion
from radioshed.geo.polar import Polar
from radioshed.io.layers import NO_SIGNAL_DB
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.reading import read_table
from radioshed.job.job import Job

_REFERENCE = "reference_dbuvm"
_PLAUSIBLE_DBUVM = (-100.0, 200.0)


class GivenPoints(NamedTuple):
    labels: list[str]
    lon: Floats
    lat: Floats
    reference_dbuvm: Floats  # NaN where the baseline is the reference


def written_reference_dbuvm(reference_dbuvm: float) -> float:
    """A blank would be read as the baseline of a later day, so "no interferer" has a number."""
    is_free = reference_dbuvm < _PLAUSIBLE_DBUVM[0]
    return -NO_SIGNAL_DB if is_free else round(float(reference_dbuvm), 3)


def read_test_points(job: Job) -> dict[str, GivenPoints]:
    """By the name of the station that they protect; empty if the scenario names no file."""
    settings = job.scenario.compat
    if settings is None or settings.test_points is None:
        return {}
    table = read_table(job.scenario.resolve(settings.test_points))
    owners = table.cells(table.column("station"))
    positions = read_positions(table, crs=settings.test_points_crs)
    faults, reference_dbuvm = dict(positions.faults), np.full(len(owners), np.nan)
    if (column := table.find(_REFERENCE)) is not None:
        numbers = read_numbers(table, column)
        reference_dbuvm, faults = numbers.values, faults | numbers.faults
        job.notes.assume(*numbers.assumptions)
        low, high = _PLAUSIBLE_DBUVM
        is_free = reference_dbuvm == -NO_SIGNAL_DB
        reference_dbuvm[is_free] = -np.inf
        is_odd = ~is_free & ((reference_dbuvm < low) | (reference_dbuvm > high))
        for row in np.flatnonzero(is_odd).tolist():
            faults[row] = f"{_REFERENCE} must be from {low:g} to {high:g}. Check its unit."
    else:
        message = f"The test points have no column {_REFERENCE}: the baseline is their reference."
        job.notes.warn("no_reference", message)
    stations, rows_of = {station.name: station for station in job.transmitters}, defaultdict(list)
    for row, name in enumerate(owners):
        rows_of[name].append(row)
    for name, rows in rows_of.items():
        if name not in stations:
            fault = f"the scenario has no station {name!r}. {suggestion(name, sorted(stations))}"
            faults |= dict.fromkeys(rows, fault)
        elif stations[name].frequency_mhz > TOP_OF_HF_MHZ:
            polar = Polar.of(stations[name].site, positions.lon[rows], positions.lat[rows])
            fault = f"lies over {FARTHEST_M / 1000:g} km from {name!r}. Check its position."
            faults |= dict.fromkeys(compress(rows, polar.distance_m > FARTHEST_M), fault)
    if faults:
        raise InputError(table.explain(faults))
    job.add_inputs(*table.files)
    job.notes.assume(*table.assumptions, *positions.assumptions)
    column = table.find("point")
    labels = [
        (column is not None and cells[column]) or f"{table.row_word} {number}"
        for cells, number in zip(table.rows, table.row_numbers, strict=True)
    ]
    return {
        name: GivenPoints(
            [labels[row] for row in rows],
            *(values[rows] for values in (positions.lon, positions.lat, reference_dbuvm)),
        )
        for name, rows in rows_of.items()
    }
