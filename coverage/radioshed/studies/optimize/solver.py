"""The best plan and a bound on it, by HiGHS.

A variable for each pixel would be too many. So the elements are pooled in blocks, and what a
block is served is held under cuts that are added as they are needed: Benders' decomposition, as
in Cordeau, Furini and Ljubić, European Journal of Operational Research 275 (2019). With `x` the
options, and the elements that some trial solution covers less than once called open:

    served(block) <= weight of its other elements + sum of x times the open weight that it covers

Every cut holds for every plan, so the bound is valid whenever the search stops.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import csr_array, eye_array, hstack, vstack

from radioshed.arrays import Floats, Integers
from radioshed.studies.optimize.covering import ROUNDING, Covering
from radioshed.studies.optimize.greedy import Options, exchanged, greedy, shaken, thinned

_BLOCKS = 48
_SCALE = 1e4  # of shares, so that the solver's tolerances are far under a person
_GAP = 1e-6
LEAST_GAIN = 1e-3  # of a zone: what a site must add to a plan that cannot meet the goal
_MOST_IDLE_ROUNDS, _LEAST_PROGRESS = 4, 1e-3
_INFEASIBLE = 2


class Solution(NamedTuple):
    plan: list[int]
    least_cost: float | None  # no plan that meets the needs costs less; infinite if there is none
    most_value: float | None  # no plan serves more; for a plan that does not meet them
    is_proven: bool  # else the time ran out


def solve(
    problem: Covering,
    options: Options,
    most: int,
    deadline_s: float,
    check: Callable[[], None] = lambda: None,
) -> Solution:
    """The cheapest plan of at most so many options that meets the needs, or else the best."""

    def is_late() -> bool:
        check()
        return time.monotonic() > deadline_s

    if problem.is_met([]):
        return Solution([], 0.0, None, True)
    master, least_cost, is_proven = _Master(problem, options, most, deadline_s, is_late), None, True
    if np.isfinite(problem.needs).all():
        least_cost = math.inf
        if problem.is_met(np.flatnonzero(options.may_be_allowed)):
            start = greedy(problem, options, len(problem.cost))
            start = thinned(problem, options, start, is_late) if problem.is_met(start) else []
            plan, least_cost, is_proven = master.cheapest(start if len(start) <= most else [])
            if plan:
                return Solution(plan, least_cost, None, is_proven)
    alike = replace(problem, cost=np.ones(len(problem.cost)))
    start = greedy(alike, options, most, least_gain=0.0 if least_cost is None else LEAST_GAIN)
    master.most = most if least_cost is None else len(start)
    plan, most_value, is_best = master.fullest(shaken(alike, options, start, is_late))
    for option in list(plan):  # the solver may add what gains nothing
        if (
            problem.value(rest := [e for e in plan if e != option])
            >= problem.value(plan) - ROUNDING
        ):
            plan = rest
    return Solution(plan, least_cost, most_value, is_proven and is_best)


class _Master:
    """Its variables are the options, and then what each block is served."""

    def __init__(
        self,
        problem: Covering,
        options: Options,
        most: int,
        deadline_s: float,
        is_late: Callable[[], bool],
    ) -> None:
        self._problem, self._options, self.most = problem, options, most
        self._deadline_s, self._is_late = deadline_s, is_late
        self._count, self._block = len(problem.cost), _blocks_of(problem)
        self._blocks = int(self._block.max(initial=-1)) + 1
        self._totals = np.bincount(self._block, problem.weight, self._blocks)
        aim_of = np.zeros(self._blocks, np.int64)
        aim_of[self._block] = problem.aim
        blocks, shape = self._count + np.arange(self._blocks), self._count + self._blocks
        self._aims = csr_array(
            (np.ones(self._blocks), (aim_of, blocks)), (len(problem.needs), shape)
        )
        every, sites = np.arange(self._count), int(problem.site.max(initial=0)) + 1
        self._sites = csr_array((np.ones(self._count), (problem.site, every)), (sites, shape))
        self._cuts, self._limits = csr_array((0, shape)), np.empty(0)
        self._idle = np.empty(0, np.int64)  # rounds since each cut was tight

    def cheapest(self, plan: list[int]) -> tuple[list[int], float, bool]:
        """Also the least cost. An empty plan stands for none."""
        problem = self._problem
        is_whole = bool((problem.cost == np.rint(problem.cost)).all())
        cost = np.append(problem.cost, np.zeros(self._blocks))

        def score(each: Sequence[int]) -> float:
            return float(problem.cost[list(each)].sum()) if problem.is_met(each) else math.inf

        def mended(each: list[int]) -> list[int]:
            each = exchanged(problem, self._options, each, self._is_late)
            return greedy(problem, self._options, self.most, each)

        needs = _SCALE * (problem.needs - ROUNDING), np.inf
        step = 1.0 if is_whole else _GAP * problem.cost.max()
        plan, bound, is_proven = self._search(cost, needs, plan, score, mended, step)
        return plan, math.ceil(bound - 1e-6) if is_whole and bound < math.inf else bound, is_proven

    def fullest(self, plan: list[int]) -> tuple[list[int], float, bool]:
        """Also the most that any plan serves."""
        problem = replace(self._problem, cost=np.ones(self._count))
        served = np.append(np.zeros(self._count), -np.ones(self._blocks))
        plan, bound, is_proven = self._search(
            served,
            (-np.inf, _SCALE * problem.needs),
            plan,
            lambda each: -_SCALE * problem.value(each),
            lambda each: exchanged(problem, self._options, each, self._is_late),
            _SCALE * _GAP,
        )
        return plan, min(-bound / _SCALE, float(self._totals.sum())), is_proven

    def _search(
        self,
        objective: Floats,
        needs: tuple,
        plan: list[int],
        score: Callable[[Sequence[int]], float],
        mended: Callable[[list[int]], list[int]],
        step: float,
    ) -> tuple[list[int], float, bool]:
        """First with options in fractions, which is quick and finds most cuts, and then whole."""
        best, bound, is_whole = score(plan), -np.inf if objective.min() < 0.0 else 0.0, False
        for start in ([], plan):
            self._cut(self._problem.counts(start) == 0.0, None)
        while best - bound > 0.999 * step and not self._is_late():
            found = self._solved(objective, needs, best - 0.999 * step, is_whole)
            if found.status == _INFEASIBLE:  # nothing is better than the best so far
                return plan, best, True
            reached = found.get("mip_dual_bound") if is_whole else found.fun
            has_progress = reached is not None and reached - bound > _LEAST_PROGRESS * abs(reached)
            bound = bound if reached is None else max(bound, min(reached, best))
            if found.x is None:
                break
            amounts = np.rint(found.x[: self._count]) if is_whole else found.x[: self._count]
            used = np.flatnonzero(amounts > 1e-9)
            if not is_whole:
                self._drop_idle_cuts(found.x)
            has_new_cuts = self._cut(
                self._problem.counts(used, amounts[used]) < 1.0 - 1e-9, found.x
            )
            if is_whole and all(map(self._options.allows, chosen := used.tolist())):
                for each in (chosen, mended(chosen)):
                    if score(each) < best:
                        plan, best = each, score(each)
                if not has_new_cuts and score(chosen) > reached + step:
                    self._forbid(used)  # it is short by less than the solver's tolerance
            is_whole |= not (has_new_cuts and has_progress)
        is_proven = best - bound <= 0.999 * step
        return plan, best if is_proven else bound, is_proven

    def _solved(
        self, objective: Floats, needs: tuple, cutoff: float, is_whole: bool
    ) -> OptimizeResult:
        is_option = np.arange(len(objective)) < self._count
        constraints = [
            LinearConstraint(self._cuts, -np.inf, self._limits),
            LinearConstraint(self._aims, *needs),
            LinearConstraint(self._sites, -np.inf, 1.0),
            LinearConstraint(
                csr_array(np.array([is_option, objective])), -np.inf, [self.most, cutoff]
            ),
        ]
        highest = np.append(self._options.may_be_allowed, _SCALE * self._totals)
        settings = {
            "time_limit": max(self._deadline_s - time.monotonic(), 0.01),
            "mip_rel_gap": _GAP,
        }
        return milp(
            objective,
            integrality=is_option * is_whole,
            bounds=Bounds(0.0, highest),
            constraints=constraints,
            options=settings,
        )

    def _cut(self, is_open: np.ndarray, solution: Floats | None) -> bool:
        """Add the cuts of these open elements that a solution breaks; whether there were any."""
        problem = self._problem
        gains = problem.sums(np.arange(self._count), is_open, self._block, self._blocks)
        limits = _SCALE * np.bincount(self._block, problem.weight * ~is_open, self._blocks)
        cuts = hstack([csr_array(-_SCALE * gains.T), eye_array(self._blocks)], format="csr")
        kept = np.flatnonzero(gains.any(axis=0) | (limits < _SCALE * self._totals))
        if solution is not None:
            kept = np.flatnonzero(cuts @ solution > limits + 1e-6)
        self._add(cuts[kept], limits[kept])
        return bool(len(kept))

    def _forbid(self, plan: Integers) -> None:
        row = np.append(-np.ones(self._count), np.zeros(self._blocks))
        row[plan] = 1.0
        self._add(csr_array(row[None]), np.array([len(plan) - 1.0]))

    def _add(self, cuts: csr_array, limits: Floats) -> None:
        self._cuts = vstack([self._cuts, cuts], format="csr")
        self._limits = np.append(self._limits, limits)
        self._idle = np.append(self._idle, np.zeros(len(limits), np.int64))

    def _drop_idle_cuts(self, solution: Floats) -> None:
        idle = np.where(self._cuts @ solution < self._limits - 1e-6, self._idle + 1, 0)
        kept = np.flatnonzero(idle <= _MOST_IDLE_ROUNDS)
        self._cuts, self._limits, self._idle = self._cuts[kept], self._limits[kept], idle[kept]


def _blocks_of(problem: Covering) -> Integers:
    """Runs of an aim's elements, which lie together, of about equal weight."""
    block, first = np.zeros(len(problem.aim), np.int64), 0
    per_aim = max(_BLOCKS // len(np.unique(problem.aim)), 1) if len(block) else 0
    for aim in np.unique(problem.aim):
        own = np.flatnonzero(problem.aim == aim)
        running = problem.weight[own].cumsum()
        numbers = (
            np.arange(len(own)) if len(own) <= per_aim else running / running[-1] * (per_aim - 1e-9)
        )
        block[own] = first + np.unique(numbers.astype(np.int64), return_inverse=True)[1]
        first = int(block[own].max()) + 1
    return block
