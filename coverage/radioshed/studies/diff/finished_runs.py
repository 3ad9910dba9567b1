"""What two runs have in common: their grid and their people; and the settings that differ."""

from collections.abc import Iterator, Mapping
from typing import Any

from radioshed.caches import file_hash
from radioshed.errors import InputError
from radioshed.geo.geodesy import crs_of
from radioshed.geo.grid import Grid
from radioshed.io.finished_runs import FinishedRun
from radioshed.job.people.population import Population
from radioshed.job.people.sources import read_population
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario

_WITHOUT_EFFECT = ("name", "outputs", "report", "cluster", "compute", "zones")


def common_grid(a: FinishedRun, b: FinishedRun) -> Grid:
    """The grid that holds both. Resampling a service area would invent gains and losses."""
    if a.grid.resolution_m != b.grid.resolution_m or crs_of(a.grid.crs) != crs_of(b.grid.crs):
        grids = (f"{run.grid.resolution_m:g} m in {crs_of(run.grid.crs).name}" for run in (a, b))
        raise InputError(
            f"{a.folder} and {b.folder} have different pixels: {' and '.join(grids)}. Run the "
            f"second again with --set area.resolution_m={a.grid.resolution_m:g} "
            f'--set "area.crs={a.grid.crs}".'
        )
    if a.grid.window.overlap(b.grid.window).is_empty:
        raise InputError(
            f"{a.folder} and {b.folder} do not overlap. Run both with the same area.bounds."
        )
    return a.grid.cut(a.grid.window.union(b.grid.window))


def people_of(
    a: FinishedRun, b: FinishedRun, given: Mapping[str, Any] | None, notes: Notes
) -> Population | None:
    """The population that is given, else the one that B was run with, else A's."""
    if given is not None:
        return read_population(Scenario(population=given), notes)
    for run in (b, a):
        if (source := run.summary.get("population_source")) is None:
            continue
        try:
            people = read_population(Scenario(population=source), notes)
        except InputError as error:
            notes.warn("no_population", f"{error} Or name the population with --population.")
            continue
        assert people is not None
        notes.assume(f"People are those of {run.folder}: {', '.join(source['path'])}.")
        if any(run.summary["input_hashes"].get(file) != file_hash(file) for file in people.files):
            notes.warn("population_changed", f"The population has changed since {run.folder} ran.")
        return people
    return None


def changed_settings(a: FinishedRun, b: FinishedRun) -> list[dict[str, Any]]:
    """The keys and input files that differ. A station that only one run has is a single entry."""
    was, now = (dict(_settings(run.summary)) for run in (a, b))
    stations = [{row["name"]: row for row in run.summary["transmitters"]} for run in (a, b)]
    for settings, own, other in zip((was, now), stations, stations[::-1], strict=True):
        for name, row in own.items():
            keys = {k: v for k, v in row.items() if k != "id"} if name in other else "present"
            settings |= _flattened(f"transmitters.{name}", keys)
    hashes = a.summary["input_hashes"], b.summary["input_hashes"]
    for settings, own, other in zip((was, now), hashes, hashes[::-1], strict=True):
        settings |= {f"input_hashes.{path}": own[path] for path in own if path in other}
    return [
        {"key": key, "a": was.get(key), "b": now.get(key)}
        for key in was | now
        if was.get(key) != now.get(key)
    ]


def _settings(summary: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, table in summary["scenario"].items():
        if name not in (*_WITHOUT_EFFECT, "transmitters"):
            yield from _flattened(name, table)


def _flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(f"{key}.{name}", inner)
    else:
        yield key, value
