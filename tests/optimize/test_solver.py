"""The choice of sites against brute force."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from radioshed.studies.optimize.covering import Covering, Sets
from radioshed.studies.optimize.greedy import Options, greedy
from radioshed.studies.optimize.solver import _Master, solve


class Case:
    """Ten options on eight sites, of which one option is barred."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        count = int(random.choice([20, 150]))
        self.covers = random.random((10, count)) < random.uniform(0.1, 0.45, (10, 1))
        self.site, self.aim = np.array([0, 0, 1, 1, *range(2, 8)]), np.arange(count) * 2 // count
        self.cost = random.uniform(1, 4, 10) if seed % 2 else np.ones(10)
        self.weight, self.barred = random.exponential(2 / count, count), int(random.integers(10))
        self.needs = random.uniform(0.5, 0.95, 2) * np.bincount(self.aim, self.weight)
        allowed = [option for option in range(10) if option != self.barred]
        plans = (list(p) for size in range(9) for p in itertools.combinations(allowed, size))
        self.plans = [plan for plan in plans if len(set(self.site[plan])) == len(plan)]

    def served(self, plan):
        return np.bincount(self.aim, self.weight * self.covers[plan].any(axis=0))

    def problem(self, needs):
        sets = Sets.of(np.arange(len(self.aim)), self.covers)
        return Covering(sets, self.site, self.cost, self.aim, self.weight, needs)

    def options(self):
        return Options(10, lambda option: option != self.barred)


def test_the_cheapest_plan_is_that_of_brute_force_also_where_greedy_choice_fails():
    greedy_failures = infeasible = 0
    for case in map(Case, range(30)):
        problem, most = case.problem(case.needs), 5
        good = [p for p in case.plans if len(p) <= most and (case.served(p) >= case.needs).all()]
        least = min((case.cost[plan].sum() for plan in good), default=math.inf)
        found = solve(problem, case.options(), most, math.inf)
        assert found.is_proven and found.least_cost == approx(least)
        assert sorted(found.plan) in (good or case.plans)
        # The solver alone, since the start that it is given is mostly the best already.
        alone = _Master(problem, case.options(), most, math.inf, lambda: False).cheapest([])
        assert alone[1] == approx(least)
        if good:
            assert case.cost[found.plan].sum() == approx(least) == case.cost[alone[0]].sum()
            greedy_failures += case.cost[greedy(problem, case.options(), 10)].sum() > least + 1e-6
        infeasible += not good
    assert greedy_failures >= 3 and infeasible >= 1


def test_the_fullest_plan_is_that_of_brute_force_also_where_greedy_choice_fails():
    greedy_failures = 0
    for case in map(Case, range(0, 60, 2)):
        problem = case.problem(np.full(2, np.inf))
        best = max(case.served(plan).sum() for plan in case.plans if len(plan) <= 3)
        found = solve(problem, case.options(), 3, math.inf)
        assert sorted(found.plan) in case.plans and len(found.plan) <= 3 and found.is_proven
        assert case.served(found.plan).sum() == approx(best) == approx(found.most_value)
        greedy_failures += case.served(greedy(problem, case.options(), 3)).sum() < best - 1e-6
    assert greedy_failures >= 3


@pytest.mark.parametrize("seed", range(4))
def test_without_time_there_is_still_a_plan_and_a_true_bound(seed):
    case = Case(seed)
    found = solve(case.problem(0.6 * case.needs), case.options(), 8, -math.inf)
    good = [plan for plan in case.plans if (case.served(plan) >= 0.6 * case.needs).all()]
    assert sorted(found.plan) in good and not found.is_proven
    assert found.least_cost <= min(case.cost[plan].sum() for plan in good)
