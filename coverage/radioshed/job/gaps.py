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
    "Where a path lacks terrain, an interferer's field lies between none and that over the lowest "
    "ground that the world's relief allows. Levels are those of the worst case, and a verdict "
    "stands only if it holds in both."
)
_TRUNCATED = "The service goes on beyond the radius, so the served area is a lower bound."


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
