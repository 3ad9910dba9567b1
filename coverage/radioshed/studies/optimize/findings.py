"""The summary of a plan."""

import math
from typing import Any, NamedTuple

from radioshed.job.summaries import Summary, rounded, today
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.optimize.new_sites import NewSites
from radioshed.studies.optimize.outcomes import Outcome, figures_of
from radioshed.studies.optimize.task import Task

_GAINS = {"area_gained_km2": "served_area_km2", "population_gained": "population_served"}


class Steps(NamedTuple):
    before: Outcome
    after: Outcome
    stations: list[Transmitter]  # all of the plan; the new ones last
    new: NewSites | None
    curve: list[Summary]  # of the runs with no new site, with one, with two...
    over_the_border: list[str]


def findings_of(task: Task, steps: Steps) -> Summary:
    notes, run, curve = task.job.notes, steps.after.summary, list(map(figures_of, steps.curve))
    is_met = not task.score(steps.after.shares).minus_harm
    if task.settings.goal == "obligation":
        is_met = bool(run) and run["obligation"]["verdict"] == "pass"
    if steps.over_the_border:
        message = "Over a limit at the border: run radioshed border for each one's highest power."
        notes.warn("over_the_border", message, *steps.over_the_border)
    if task.is_late:
        message = "The time limit cut the search short. Raise optimize.time_limit_s."
        notes.warn("time_limit", message)
    own, sites = notes.as_json(), _sites(steps, curve)
    return {
        "goal": task.settings.goal,
        "goal_met": is_met and not steps.over_the_border,
        "new_site_count": len(sites),
        "new_sites": sites,
        "new_stations": [task.variants.entry(each) for each in steps.stations[len(task.given) :]],
        "changed_stations": [
            _change(task, old, new)
            for old, new in zip(task.given, steps.stations, strict=False)
            if old != new
        ],
        "before": figures_of(steps.before.summary),
        "after": figures_of(run),
        "curve": [
            {"new_sites": count, **{key: each[key] for key in _GAINS.values()}}
            for count, each in enumerate(curve)
        ],
        "bound": _bound(task, steps),
        "time_limit_reached": task.is_late,
        "date": today(),
        **{key: _merged(own[key], run.get(key, ())) for key in ("warnings", "assumptions")},
        "input_hashes": run.get("input_hashes", {}) | task.job.input_hashes,
    }


def _merged(first: list[Any], second: list[Any]) -> list[Any]:
    return [*first, *(each for each in second if each not in first)]


def _sites(steps: Steps, curve: list[Summary]) -> list[Summary]:
    """Each with what it adds to those before it."""
    rows = []
    for number, option in enumerate(steps.new.plan if steps.new else ()):
        assert steps.new is not None
        candidates, (without, including) = steps.new.candidates, curve[number : number + 2]
        place, sectors = (
            candidates.places[candidates.options[option].site],
            candidates.transmitters(option),
        )
        row = {"name": place.name, "lat": place.site.lat, "lon": place.site.lon}
        row |= {"height_m": sectors[0].height_m, "cost": place.cost}
        row["azimuths_deg"] = ", ".join(f"{s.azimuth_deg:g}" for s in sectors if s.antenna) or None
        for gain, key in _GAINS.items():
            row[gain] = (
                None if including[key] is None else rounded(including[key] - (without[key] or 0.0))
            )
        rows.append(row)
    return rows


def _change(task: Task, old: Transmitter, new: Transmitter) -> Summary:
    """The station's entry as it should be; `was` has the keys that differ, as they were."""
    before, after = task.variants.entry(old), task.variants.entry(new)
    keys = [key for key in after | before if getattr(old, key) != getattr(new, key)]
    return after | {"was": {key: getattr(old, key) for key in keys}}


def _bound(task: Task, steps: Steps) -> Summary | None:
    """What no plan from these candidates can beat."""
    if steps.new is None:
        return None
    candidates, solution = steps.new.candidates, steps.new.solution
    has_costs = candidates.places[0].cost is not None
    least = None if solution.least_cost in (None, math.inf) else solution.least_cost
    found: Summary = {
        "candidates": len({each.site for each in candidates.options}),
        "candidates_computed": candidates.computed_count,
        "max_new_sites": task.most_sites,
        "is_out_of_reach": solution.least_cost == math.inf,
        "least_sites": None if least is None or has_costs else int(least),
        "least_cost": least if has_costs else None,
        "most_gain_beyond": None,
    }
    if task.settings.goal != "obligation" and solution.most_value is not None:
        gap = solution.most_value - (steps.after.shares[-1] - steps.new.start_share)
        found["most_gain_beyond"] = rounded(max(gap, 0.0) * task.demand.totals[-1])
    # Members of a network help each other, which the solver does not see.
    if task.new and task.new.sectors[0].sfn and task.job.has_interference:
        found |= {"is_out_of_reach": False, "least_sites": None, "least_cost": None}
        found["most_gain_beyond"] = None
    return found
