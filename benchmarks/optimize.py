"""`optimize` against greedy choice among hilltops, and its cost.

    python benchmarks/optimize.py [quality] [candidates] [tuning]

Targets: never more sites than greedy choice, and fewer at least once; 1,000 candidates of 15 km at
100 m with three heights in 120 s on two cores and under 2 GB, in time linear in the candidates;
60 sectors tuned in 60 s.
"""

import resource
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

import radioshed
from radioshed.geo.geodesy import Site
from radioshed.job.workspace import open_workspace
from radioshed.studies.optimize.candidates import Candidates
from radioshed.studies.optimize.greedy import Options, ranked
from radioshed.studies.optimize.sites import Candidate, ground_at
from radioshed.studies.optimize.task import Task

SHARED = Path(__file__).parents[2] / "shared"
DISTRICTS = SHARED / "cases" / "lte-districts" / "scenario.toml"
LTE = {"frequency_mhz": 806, "eirp_dbm": 61, "polarization": "vertical"}
TV = {"frequency_mhz": 600, "erp_w": 20, "polarization": "horizontal"}


def districts(plan: dict[str, Any], **overrides: Any) -> radioshed.Scenario:
    keys = {f"optimize.{key}": value for key, value in plan.items()}
    return radioshed.Scenario.from_file(DISTRICTS, keys | overrides)


def television(zone: str, plan: dict[str, Any], **area: float) -> radioshed.Scenario:
    """A district without any station, and a bare threshold."""
    lte = radioshed.Scenario.from_file(DISTRICTS)
    tables = lte.tables()
    return radioshed.Scenario(
        terrain={"path": lte.resolve(tables["terrain"]["path"][0])},
        population=tables["population"]
        | {"path": list(map(lte.resolve, tables["population"]["path"]))},
        zones=tables["zones"]
        | {"path": lte.resolve(tables["zones"]["path"]), "filter": {"NAME_3": [zone]}},
        area={"radius_km": 15, "resolution_m": 200} | area,
        service={"threshold_dbuvm": 56},
        optimize={"goal": "obligation", "new_station": TV} | plan,
    )


def hilltops(task: Task, count: int) -> list[Candidate]:
    """The highest place of each square in the zones."""
    lon, lat = task.demand.grid.lonlat_at(*_all_pixels(task))
    is_inside = shapely.contains_xy(shapely.union_all([z.shape for z in task.zones]), lon, lat)
    (column, row), lon, lat = (
        (e[is_inside] for e in _all_pixels(task)),
        lon[is_inside],
        lat[is_inside],
    )
    side, order = np.sqrt(len(lon) / count), np.argsort(-ground_at(task.job, lon, lat)[0])
    square = (row // side * 1e6 + column // side)[order]
    return [
        Candidate("", Site(lat[i], lon[i])) for i in order[np.unique(square, return_index=True)[1]]
    ]


def _all_pixels(task: Task) -> tuple[np.ndarray, np.ndarray]:
    top, left, bottom, right = task.demand.grid.window
    row, column = np.mgrid[top:bottom, left:right] + 0.5
    return column.ravel(), row.ravel()


def greedy_sites(scenario: radioshed.Scenario, store: str) -> int | None:
    """Add the hilltop that serves most of what is lacking, until a run passes."""
    with open_workspace("optimize", scenario, store=store) as workspace:
        task = Task(scenario, workspace)
        outcome, radius_m = task.start(), 1000.0 * scenario.area.radius_km
        candidates = Candidates(task, hilltops(task, 200), radius_m)
        problem, plan = candidates.covering(outcome), []
        options = Options(len(problem.cost))
        while not task.is_met(outcome.shares):
            is_open = problem.counts(plan) == 0.0
            lacks = problem.needs - problem.served(~is_open)
            if problem.is_met(plan):  # only now is a run needed
                added = [each for option in plan for each in candidates.transmitters(option)]
                outcome = task.runs.of([*task.given, *added])
                is_open, lacks = ~outcome.is_served[candidates.pixels], task.lacks(outcome.shares)
                if task.is_met(outcome.shares):
                    break
            if (best := next(ranked(problem, options, plan, is_open, lacks), None)) is None:
                return None
            plan.append(best)
    return len(plan)


def quality() -> bool:
    problems = {
        "lte-districts": districts({"goal": "obligation", "new_station": LTE}),
        "television in Regen": television("Regen", {}),
        "television in Cham": television("Cham", {}),
    }
    pairs = []
    for name, scenario in problems.items():
        with TemporaryDirectory() as store:
            found, theirs = radioshed.optimize(scenario, store=store), greedy_sites(scenario, store)
        pairs.append((found["new_site_count"] if found["goal_met"] else np.inf, theirs or np.inf))
        bound = found["bound"]["least_sites"]
        print(
            f"{name}: {pairs[-1][0]} sites, bound {bound}; greedy choice {pairs[-1][1]}", flush=True
        )
    return all(ours <= theirs for ours, theirs in pairs) and any(a < b for a, b in pairs)


def timed(label: str, scenario: radioshed.Scenario, store: str) -> float:
    started = time.perf_counter(), time.process_time()
    found = radioshed.optimize(scenario, store=store, workers=2)
    wall_s, cpu_s = time.perf_counter() - started[0], time.process_time() - started[1]
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    count = found["bound"]["candidates"] if found["bound"] else len(found["changed_stations"])
    print(f"{label} ({count}): {wall_s:.0f} s, {cpu_s:.0f} s of CPU, {peak_gb:.1f} GB", flush=True)
    return wall_s if peak_gb < 2.0 else np.inf


def candidates() -> bool:
    plan = {"goal": "population", "max_new_sites": 5, "heights_m": [20, 30, 45], "time_limit_s": 15}
    for count in (250, 1150):  # some squares' highest place is also their best view
        with TemporaryDirectory() as store:
            sought = plan | {"candidate_count": count}
            wall_s = timed("Candidates", television("Cham", sought, resolution_m=100), store)
            timed(
                "A changed goal",
                television("Cham", sought | {"max_new_sites": 1}, resolution_m=100),
                store,
            )
    return wall_s <= 120.0


def tuning() -> bool:
    with TemporaryDirectory() as store:
        scenario = districts({"goal": "population", "vary": ["azimuth", "tilt"]})
        return timed("Sectors changed", scenario, store) <= 60.0


if __name__ == "__main__":
    parts = {each.__name__: each for each in (quality, candidates, tuning)}
    missed = [name for name in sys.argv[1:] or parts if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
