"""The plan of new sites: solved without their own interference, and then mended with it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.site.reach import edge_bound_m
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import middle_of
from radioshed.job.siting import asked_radius_m, place
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.optimize.candidates import Candidates
from radioshed.studies.optimize.greedy import Options, greedy, in_order_of_gain, ranked, shaken
from radioshed.studies.optimize.network import network_of
from radioshed.studies.optimize.outcomes import Outcome
from radioshed.studies.optimize.prospecting import prospect
from radioshed.studies.optimize.sites import Candidate
from radioshed.studies.optimize.solver import LEAST_GAIN, Solution, solve
from radioshed.studies.optimize.task import Task

_MOST_ROUNDS, _MOST_RESERVES = 10, 2
_RIVALS, _ADDITIONS = 3, 4  # that are tried in each round
_TOLERANCE = 1e-4  # of a whole: a plan that serves this near its promise is not mended

Judge = Callable[[Sequence[int]], Floats]  # the share of each aim that a plan serves


class NewSites(NamedTuple):
    candidates: Candidates
    plan: list[int]  # the option that adds most comes first
    outcome: Outcome
    solution: Solution
    start_share: float  # of the last aim, without new sites


def plan_new_sites(
    task: Task, standing: Sequence[Transmitter], start: Outcome, places: Sequence[Candidate]
) -> NewSites | None:
    """None if nobody is left to serve."""
    assert task.new is not None
    is_lacking = task.counts & (task.lacks(start.shares) > 0.0)
    weight = (is_lacking @ task.demand.weights) * ~start.is_served
    if not weight.any() or not task.most_sites:
        return None
    radius_m, settings = _radius_m(task), task.settings
    asked = radius_m, task.new.heights_m[-1], settings.candidate_count
    if not (places := places or prospect(task.job, task.demand, weight, *asked)):
        raise InputError(
            f"{task.job.scenario.origin('optimize')}: no dry, permitted place on the terrain sees "
            "the unserved places. Check within, excluded and the terrain, or give candidates."
        )
    return _Search(task, standing, start, Candidates(task, places, radius_m)).best()


def _radius_m(task: Task) -> float:
    """The one that is asked for, or else where the service of a tall mast must end."""
    assert task.new is not None and task.job.services is not None
    if asked_m := asked_radius_m(task.job, task.stand_ins[0]):
        return asked_m
    centre = Site(*middle_of(*task.demand.points.lonlat())[::-1])
    job = task.job_of_only(task.new.at("New site", centre, task.new.heights_m[-1]))
    edge_m = max(edge_bound_m(each, task.job.services) for each in place(job, job.transmitters))
    across_m = math.hypot(*task.demand.grid.window.shape) * task.demand.grid.resolution_m
    radius_km = math.ceil(min(edge_m, across_m) / 1000.0)
    task.job.notes.assume(f"New stations are mapped out to {radius_km} km: radius_km is not set.")
    return 1000.0 * radius_km


class _Search:
    def __init__(
        self, task: Task, standing: Sequence[Transmitter], start: Outcome, candidates: Candidates
    ) -> None:
        self._task, self._standing, self._start = task, list(standing), start
        self._candidates, self._problem = candidates, candidates.covering(start)
        self._options = Options(len(self._problem.cost), candidates.keeps_the_border)
        self._reserves = 0  # plans with a reserve that were sought

    def best(self) -> NewSites:
        task, problem, scheduler = self._task, self._problem, self._task.workspace.scheduler
        scheduler.progress("Choosing sites", 0, 1)
        limits = task.most_sites, task.deadline_s(), scheduler.check_cancelled
        solution = solve(problem, self._options, *limits)
        scheduler.progress("Choosing sites", 1, 1)
        task.is_late |= not solution.is_proven
        plan = sorted(solution.plan)
        best = list[int](), self._start
        tried: list[list[int]] = []
        while plan not in tried and len(tried) < _MOST_ROUNDS:
            tried.append(plan)
            outcome = self._run(plan)
            if self._is_better(plan, outcome.shares, best[0], best[1].shares):
                best = plan, outcome
            plan = sorted(self._with_reserve(plan, outcome) or self._mended(plan, outcome))
        return NewSites(
            self._candidates,
            self._ordered(best[0]),
            best[1],
            solution,
            float(self._start.shares[-1]),
        )

    def _ordered(self, plan: Sequence[int]) -> list[int]:
        """By the people that each adds, or else by the area."""
        demand, problem = self._task.demand, self._problem
        of_people = np.array([aim.of_people for aim in demand.aims])
        amounts = demand.totals * (of_people if of_people[problem.aim].any() else 1.0)
        weight, needs = problem.weight * amounts[problem.aim], np.full(len(amounts), np.inf)
        return in_order_of_gain(replace(problem, weight=weight, needs=needs), plan)

    def _run(self, plan: Sequence[int]) -> Outcome:
        added = [each for option in plan for each in self._candidates.transmitters(option)]
        return self._task.runs.of([*self._standing, *added]) if plan else self._start

    def _is_better(
        self, plan: Sequence[int], shares: Floats, other: Sequence[int], its: Floats
    ) -> bool:
        task = self._task
        if task.is_met(shares) != task.is_met(its):
            return task.is_met(shares)
        if task.score(shares).beats(task.score(its)):
            return True
        if (
            task.score(its) > task.score(shares)
            and len(plan) >= len(other)
            and not task.is_met(its)
        ):
            return False  # or small losses could add up
        return not task.score(its).beats(task.score(shares)) and self._size(plan) < self._size(
            other
        )

    def _size(self, plan: Sequence[int]) -> tuple[float, int, float]:
        height_m = sum(self._candidates.options[each].height_m for each in plan)
        return round(float(self._problem.cost[list(plan)].sum()), 9), len(plan), height_m

    def _with_reserve(self, plan: list[int], outcome: Outcome) -> list[int]:
        """For no more, a plan that also makes up for what this one's run fell short by; or none."""
        task, problem = self._task, self._problem
        if (
            task.is_met(outcome.shares)
            or not problem.is_met(plan)
            or self._reserves == _MOST_RESERVES
        ):
            return []
        lacks, self._reserves = task.lacks(outcome.shares), self._reserves + 1
        served = problem.served(problem.counts(plan) > 0.0)
        wider = replace(
            problem, needs=np.maximum(served + lacks, problem.needs) * (problem.needs > 0.0)
        )
        deadline_s = task.deadline_s()
        found = shaken(wider, self._options, plan, lambda: task.has_passed(deadline_s))
        return found if wider.is_met(found) and sorted(found) != plan else []

    def _mended(self, plan: list[int], outcome: Outcome) -> list[int]:
        """One pass: each site is dropped or replaced if that is better; then sites are added."""
        task, problem = self._task, self._problem
        is_open = ~outcome.is_served[self._candidates.pixels]
        gained = task.score(outcome.shares).served - task.score(self._start.shares).served
        is_unharmed = not task.score(outcome.shares).minus_harm
        is_as_promised = is_unharmed and gained >= problem.value(plan) - _TOLERANCE
        if task.is_met(outcome.shares):
            rivals, additions = {each: self._lower_ones(each) for each in plan}, []
        elif is_as_promised and not problem.is_met(plan):
            return plan
        else:
            lacks = np.where(task.counts, task.lacks(outcome.shares), 0.0)
            rivals = {each: self._rivals(plan, each, is_open, lacks) for each in plan}
            additions = self._additions(plan, is_open, lacks)
        pool = sorted({*plan, *additions, *(each for own in rivals.values() for each in own)})
        if pool == plan and (is_as_promised or not plan):
            return plan
        raw = self._judge(pool)
        offset = outcome.shares - raw(plan)
        shares = outcome.shares
        for slot in list(plan):
            rest = [each for each in plan if each != slot]
            for trial in (
                rest,
                *([*rest, each] for each in self._free(rest, [*rivals[slot], *additions])),
            ):
                if self._is_better(trial, found := raw(trial) + offset, plan, shares):
                    plan, shares = trial, found
        while len(plan) < task.most_sites and not task.is_met(shares):
            trials = [(each, raw([*plan, each]) + offset) for each in self._free(plan, pool)]
            gains = [
                self._gain(found, shares) / max(problem.cost[each], 1e-9) for each, found in trials
            ]
            if max(gains, default=0.0) <= 0.0:
                break
            added, shares = trials[int(np.argmax(gains))]
            plan = [*plan, added]
        return plan

    def _gain(self, shares: Floats, before: Floats) -> float:
        """0 for one that is not worth a site."""
        task = self._task
        if not task.score(shares).beats(task.score(before)):
            return 0.0
        gain = float(sum(task.score(shares)) - sum(task.score(before)))
        is_worth_it = task.settings.goal != "obligation" or task.is_met(shares) or gain > LEAST_GAIN
        return gain * is_worth_it

    def _free(self, plan: Sequence[int], options: Sequence[int]) -> list[int]:
        taken = {self._problem.site[each] for each in plan}
        return [each for each in dict.fromkeys(options) if self._problem.site[each] not in taken]

    def _lower_ones(self, option: int) -> list[int]:
        options = self._candidates.options
        own = options[option]
        return [
            each
            for each in np.flatnonzero(self._problem.site == own.site).tolist()
            if options[each].turn_deg == own.turn_deg
            and options[each].height_m < own.height_m
            and self._options.allows(each)
        ]

    def _rivals(self, plan: list[int], option: int, is_open: Booleans, lacks: Floats) -> list[int]:
        """The best of other sites in its place, and the same site with a lower mast."""
        problem, rest = self._problem, [each for each in plan if each != option]
        is_its_own = (problem.counts([option]) > 0.0) & (problem.counts(rest) == 0.0) & ~is_open
        best = ranked(
            problem, self._options, plan, is_open | is_its_own, lacks + problem.served(is_its_own)
        )
        return [*islice(self._one_of_each_site(best), _RIVALS), *self._lower_ones(option)[-1:]]

    def _additions(self, plan: list[int], is_open: Booleans, lacks: Floats) -> list[int]:
        """The best next sites: some that compete, and some that follow each other."""
        problem = self._problem
        best = self._one_of_each_site(ranked(problem, self._options, plan, is_open, lacks))
        rest = replace(problem, weight=problem.weight * is_open, needs=np.maximum(lacks, 0.0))
        most = min(max(self._task.most_sites - len(plan), 1), max(len(plan), _ADDITIONS))
        return [
            *islice(best, _ADDITIONS),
            *greedy(rest, self._options.without(problem, plan), most),
        ]

    def _one_of_each_site(self, options: Iterator[int]) -> Iterator[int]:
        seen = set()
        for each in options:
            if (site := self._problem.site[each]) not in seen:
                seen.add(site)
                yield each

    def _judge(self, pool: Sequence[int]) -> Judge:
        task, problem = self._task, self._problem
        if not task.job.has_interference:
            return lambda plan: problem.served(problem.counts(plan) > 0.0)
        trials = {each: self._candidates.transmitters(each, is_a_trial=True) for each in pool}
        job = task.job_with([*self._standing, *(each for own in trials.values() for each in own)])
        network = network_of(job, task.demand, shares_a_run=False)

        def shares(plan: Sequence[int]) -> Floats:
            task.workspace.scheduler.check_cancelled()
            on_air = [*self._standing, *(each for option in plan for each in trials[option])]
            return network.shares(
                network.sources[e.name] for e in on_air if e.name in network.sources
            )

        return shares
