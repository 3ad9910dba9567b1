"""The stations that a register's filter drops, though they could interfere."""

from radioshed.engine.site.reach import level_excess_db
from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.job.interferers import Protected, discs_by_carrier, victims_near
from radioshed.job.job import Job
from radioshed.job.siting import configure

_DROPPED = (
    "The register's filter drops stations that could interfere, so interference is understated. "
    "To map some rows and let the others interfere, write wanted in place of filter. The "
    "strongest come first."
)


def warn_of_filtered_out(job: Job, protected: Protected) -> None:
    """Each is taken to be of the service's system, and to radiate its full power every way."""
    assert job.services is not None
    dropped = [
        MountedTransmitter(0, each.component(None), repr(each.name), None, -float("inf"), None)
        for each in job.filtered_out
    ]
    excess_db = {}
    for each, seen in victims_near(job, dropped, discs_by_carrier(protected)).items():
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
