"""What a reader must be told of the stations that an assessment could not account for in full."""

from collections.abc import Iterable

from radioshed.engine.assess import Gaps
from radioshed.job.interferers import Interferer
from radioshed.job.job import Job

_FALLBACK = (
    "Where its path lacks terrain, an interferer that states its effective height has the field "
    "of p1546 over land."
)
_BOUNDED = (
    "Where a path lacks terrain, an interferer's field is zero in the best case, and that over "
    "the lowest possible ground in the worst case. Levels are those of the worst case. A verdict "
    "is given only if both cases agree."
)
_TRUNCATED = "The service continues beyond the radius, so the served area is a lower bound."


def note_gaps(job: Job, parts: Iterable[Gaps], interferers: Iterable[Interferer] = ()) -> Gaps:
    """Returns them joined."""
    gaps = Gaps.joined(parts)
    if gaps.truncated:
        job.notes.warn("truncated_by_radius", _TRUNCATED, *job.names_of(gaps.truncated))
    if gaps.bounded:
        job.notes.assume(_BOUNDED)
    if any(each.fallback for each in interferers):
        job.notes.assume(_FALLBACK)
    return gaps
