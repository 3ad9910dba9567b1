"""Good plans, quickly: greedy choice, and then exchanges of one site at a time."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.studies.optimize.covering import ROUNDING, Covering

_MOST_SHAKES, _WORDS_TO_SHAKE = 60, 40_000_000  # some seconds
_AT_ONCE = 64  # options whose gains are renewed together


class Options:
    """Which options may be used. The test is dear, so it is made only for those that are chosen."""

    def __init__(self, count: int, test: Callable[[int], bool] = lambda _: True) -> None:
        self.may_be_allowed, self._test, self._tested = np.ones(count, bool), test, set[int]()

    def allows(self, option: int) -> bool:
        if option not in self._tested:
            self._tested.add(option)
            self.may_be_allowed[option] &= self._test(option)
        return bool(self.may_be_allowed[option])

    def without(self, problem: Covering, plan: Sequence[int]) -> "Options":
        """Those of other sites than the plan's."""
        found = Options(len(self.may_be_allowed), self.allows)
        found.may_be_allowed = np.isin(np.arange(len(problem.cost)), _free(problem, self, plan))
        return found


def ranked(
    problem: Covering, options: Options, plan: Sequence[int], is_open: Booleans, lacks: Floats
) -> Iterator[int]:
    """The allowed options of other sites that add anything: most for their cost first."""
    free = _free(problem, options, plan)
    gains = problem.gains(free, is_open, lacks)
    for at in np.argsort(-gains / _price(problem)[free], kind="stable").tolist():
        if gains[at] > ROUNDING and options.allows(int(free[at])):
            yield int(free[at])


def greedy(
    problem: Covering,
    options: Options,
    most: int,
    start: Sequence[int] = (),
    least_gain: float = 0.0,
) -> list[int]:
    """A gain can only shrink, so it is renewed only while it leads."""
    plan, price = list(start), _price(problem)
    hopes = np.full(len(price), np.inf)
    while len(plan) < most:
        is_open = problem.counts(plan) == 0.0
        lacks, is_fresh = problem.needs - problem.served(~is_open), np.zeros(len(price), bool)
        while len(free := _free(problem, options, plan)):
            order = free[np.argsort(-hopes[free], kind="stable")]
            if not is_fresh[best := int(order[0])]:
                stale = order[~is_fresh[order]]
                stale = stale if np.isinf(hopes[best]) else stale[:_AT_ONCE]
                hopes[stale] = problem.gains(stale, is_open, lacks) / price[stale]
                is_fresh[stale] = True
            elif hopes[best] * price[best] <= max(least_gain, ROUNDING):
                return plan
            elif options.allows(best):
                plan.append(best)
                break
        else:
            return plan
    return plan


def exchanged(
    problem: Covering, options: Options, plan: Sequence[int], is_late: Callable[[], bool]
) -> list[int]:
    """Replace one option after another while that serves more, at no greater cost."""
    plan, value, unchanged, at = list(plan), problem.value(plan), 0, 0
    budget = float(problem.cost[plan].sum()) + ROUNDING
    while unchanged < len(plan) and value < problem.needs.sum() - ROUNDING and not is_late():
        rest = plan[:at] + plan[at + 1 :]
        is_open, free = problem.counts(rest) == 0.0, _free(problem, options, rest)
        free = free[problem.cost[free] <= budget - problem.cost[rest].sum()]
        gains = problem.gains(free, is_open, problem.needs - problem.served(~is_open))
        better = free[np.argsort(-gains, kind="stable")][
            : np.count_nonzero(gains > value - problem.value(rest) + ROUNDING)
        ]
        unchanged += 1
        if (best := next(filter(options.allows, better.tolist()), None)) is not None:
            plan[at], unchanged = best, 0
            value = problem.value(plan)
        at = (at + 1) % len(plan)
    return plan


def shaken(
    problem: Covering, options: Options, plan: Sequence[int], is_late: Callable[[], bool]
) -> list[int]:
    """Exchanges, restarted with a few sites drawn anew. The draws are the same in every run."""
    plan = exchanged(problem, options, plan, is_late)
    draws, value = np.random.default_rng(len(plan)), problem.value(plan)
    budget = problem.cost[plan].sum() + ROUNDING
    words = max(len(plan) * len(problem.sets.words), 1)
    for _ in range(min(_MOST_SHAKES, _WORDS_TO_SHAKE // words) if len(plan) > 1 else 0):
        if problem.is_met(plan) or is_late():
            break
        trial = draws.permutation(plan).tolist()[draws.integers(2, 5) :]
        free = _free(problem, options, plan)
        if len(free) and options.allows(drawn := int(draws.choice(free))):
            trial.append(drawn)
        trial = exchanged(problem, options, greedy(problem, options, len(plan), trial), is_late)
        if (found := problem.value(trial)) > value + ROUNDING and problem.cost[
            trial
        ].sum() <= budget:
            plan, value = trial, found
    return plan


def thinned(
    problem: Covering, options: Options, plan: Sequence[int], is_late: Callable[[], bool]
) -> list[int]:
    """Of a plan that meets the needs: drop a site while other choices can make up for it."""
    plan = list(plan)
    while plan and not is_late():
        rest = max((plan[:at] + plan[at + 1 :] for at in range(len(plan))), key=problem.value)
        if not problem.is_met(rest := shaken(problem, options, rest, is_late)):
            break
        plan = rest
    return plan


def in_order_of_gain(problem: Covering, plan: Sequence[int]) -> list[int]:
    ordered: list[int] = []
    while rest := [option for option in plan if option not in ordered]:
        is_open = problem.counts(ordered) == 0.0
        gains = problem.gains(np.array(rest), is_open, problem.needs - problem.served(~is_open))
        ordered.append(rest[int(gains.argmax())])
    return ordered


def _free(problem: Covering, options: Options, plan: Sequence[int]) -> Integers:
    return np.flatnonzero(options.may_be_allowed & ~np.isin(problem.site, problem.site[list(plan)]))


def _price(problem: Covering) -> Floats:
    return np.maximum(problem.cost, 1e-6 * problem.cost.max(initial=0.0) or 1.0)
