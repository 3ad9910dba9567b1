"""The stations that a register's filter drops, though they could interfere."""

import math

from radioshed.engine.site.reach import level_excess_db
from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.job.interferers import Protected, discs_by_carrier, victims_near
from radioshed.job.job import Job
from radioshed.job.siting import configure

_DROPPED = (
    "The register's filter, within_km or frequency_range_mhz drops stations that could interfere, "
    "so interference is understated. Widen it. To map some rows and let the others interfere, "
    "write wanted in place of filter. The strongest come first."
)


def dropped(job: Job) -> list[MountedTransmitter]:
    """Each has the id 0, the service's system, and its full power every way."""
    return [
        MountedTransmitter(0, each.component(None), repr(each.name), None, -math.inf, None)
        for each in job.filtered_out
    ]


def warn_of_filtered_out(job: Job, protected: Protected) -> None:
    assert job.services is not None
    excess_db = {}
    for each, seen in victims_near(job, dropped(job), discs_by_carrier(protected)).items():
        try:
            (station,) = configure(job, [each])
        except InputError:  # a row that the user has left out need not be sound
            continue
        excess_db[each.name] = max(
            level_excess_db(station, job.services, carrier, max(victims.gap_m, 0.0))
            for carrier, victims in seen.items()
        )
    if names := [name for name, db in excess_db.items() if db >= 0.0]:
        names.sort(key=lambda name: (-excess_db[name], name))
        job.notes.warn("filtered_interferers", _DROPPED, *names)
