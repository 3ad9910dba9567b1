"""What a reader must be told of the stations that an assessment could not account for in full."""

from collections.abc import Iterable

from radioshed.engine.assess import Gaps
from radioshed.job.interferers import Interferer
from radioshed.job.job import Job

LEFT_OUT = (
    "Interference is understated: paths from these stations lack terrain, and they have no "
    "effective height for p1546. Add terrain, or give effective_height_m."
)
WITHOUT_TERRAIN = (
    "Where an interferer's path lacks terrain, its field is that of p1546 over land, from its "
    "effective height."
)
_TRUNCATED = "The service goes on beyond the radius, so the served area is a lower bound."


def note_gaps(job: Job, parts: Iterable[Gaps], interferers: Iterable[Interferer] = ()) -> Gaps:
    """Returns them all, with those of the interferers that are left out everywhere."""
    wholly = frozenset(each.station.id for each in interferers if each.is_left_out)
    gaps = Gaps.joined([Gaps(left_out=wholly), *parts])
    if gaps.truncated:
        job.notes.warn("truncated_by_radius", _TRUNCATED, *job.names_of(gaps.truncated))
    if gaps.left_out:
        job.notes.warn("interferers_left_out", LEFT_OUT, *job.names_of(gaps.left_out))
    if gaps.without_terrain:
        job.notes.assume(WITHOUT_TERRAIN)
    return gaps
