"""Whether a share of people or of area is served, when some of it was not computed."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Outcome = Literal["pass", "incomplete", "fail"]
_FROM_THE_BEST: tuple[Outcome, ...] = ("pass", "incomplete", "fail")
_ROUNDING = 1e-9  # of the whole


class Split(NamedTuple):
    """People or area."""

    served: float
    unserved: float
    not_computed: float

    @property
    def total(self) -> float:
        return self.served + self.unserved + self.not_computed


def judge_share(split: Split, least_percent: float) -> Outcome:
    """Incomplete if what was not computed could decide it.

    >>> [judge_share(Split(90, 4, 6), percent) for percent in (90, 95, 97)]
    ['pass', 'incomplete', 'fail']
    """
    needed = (least_percent / 100.0 - _ROUNDING) * split.total
    if split.served >= needed:
        return "pass"
    return "incomplete" if split.served + split.not_computed >= needed else "fail"


def worst_of(outcomes: Iterable[Outcome]) -> Outcome:
    return max(outcomes, key=_FROM_THE_BEST.index, default="pass")
