"""A victim's verdict from the best and the worst case. See `docs/compatibility.md`."""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.planning.obligations import Outcome
from radioshed.planning.rooms import Room
from radioshed.studies.compat.edges import StationPoints
from radioshed.studies.compat.tallies import Exposed


class Finding(NamedTuple):
    """Of one part of the examination of a victim."""

    outcome: Outcome
    # Where the new station's field may rise by `room_db` and still pass in every case.
    azimuth_deg: Floats
    room_db: Floats


def judge_points(
    laid: StationPoints, fails: Booleans, room: Room, steps_room_db: Floats | None
) -> tuple[Outcome, Floats]:
    """`fails` is for the best baseline. Also returns the room on the edge's doubtful steps.

    An edge that is in doubt fails only if it does so wherever it lies, and passes likewise.
    """
    may_fail = np.where(room.is_in_doubt, room.least_db < 0.0, fails)
    must_fail = fails & (~room.is_in_doubt | (room.most_db < 0.0))
    steps, least_db = laid.doubtful_steps, np.empty(0)
    if steps is not None and laid.is_sure is not None:
        must_fail &= laid.is_sure
        if steps.any():
            rooms_db = (
                np.full((2, *steps.shape), np.nan) if steps_room_db is None else steps_room_db
            )
            least_db = np.nan_to_num(rooms_db[0][steps], nan=-np.inf)
            must_fail &= ~(steps & ~(rooms_db[1] < 0.0)).any(axis=1)[laid.radials]
    if must_fail.any():
        return "fail", least_db
    return "incomplete" if may_fail.any() or (least_db < 0.0).any() else "pass", least_db


def judge_loss(exposed: Exposed, accepted: Floats) -> tuple[Finding, Floats]:
    """Around a new station inside the service; also the km² and people that it may take."""
    amounts = np.array([exposed.km2, exposed.people])

    def is_too_much(is_lost: Booleans) -> bool:
        """Where nothing is accepted, a pixel counts also if it stands for no area."""
        return bool((amounts @ is_lost > accepted).any() or (is_lost.any() and not accepted[0]))

    may_be_lost = exposed.least_room_db < 0.0
    outcome: Outcome = "incomplete" if is_too_much(may_be_lost) else "pass"
    if is_too_much(exposed.most_room_db < 0.0):
        outcome = "fail"
    order = np.argsort(exposed.least_room_db, kind="stable")
    is_given_up = (amounts[:, order].cumsum(axis=1) <= accepted[:, None]).all(axis=0)
    kept = order[~is_given_up] if accepted[0] else order
    finding = Finding(outcome, exposed.azimuth_deg[kept], exposed.least_room_db[kept])
    return finding, amounts @ may_be_lost
