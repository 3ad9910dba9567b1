"""`channels`: on which frequency would a new station do most good and least harm?"""

from collections.abc import Mapping, Sequence
from threading import Event

import numpy as np

from radioshed.geo.receivers import Points
from radioshed.job.interferers import Listener, as_interferer
from radioshed.job.job import Job
from radioshed.job.summaries import Summary, rounded
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace, usual_store
from radioshed.planning.obligations import worst_of
from radioshed.progress import Progress
from radioshed.report.page import Verdict
from radioshed.scenario.scenario import Scenario
from radioshed.studies.compat import files
from radioshed.studies.compat.basis import describe_basis
from radioshed.studies.compat.candidates import TunableField, candidates_mhz, probes_mhz
from radioshed.studies.compat.examination import Examination, Judged, new_transmitter, reported
from radioshed.studies.compat.fcc_results import fcc_channels, follows_the_fcc
from radioshed.studies.compat.records import Candidate
from radioshed.studies.compat.tallies import AZIMUTHS_DEG, Tally
from radioshed.studies.compat.trial import new_fields_at
from radioshed.studies.compat.victims import Victim

_PROBED_SHARES = np.arange(1, 9) / 8.01  # of the new station's radius
_MOST_PROBED_POINTS = 300


def channels(
    scenario: Scenario | PathLike,
    new: str,
    out: PathLike | None = None,
    client: Where = None,
    *,
    candidates: Sequence[str | float] | None = None,
    raster: str | None = None,
    workers: int | None = None,
    store: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Summary:
    """Rank the frequencies for a new station.

    Parameters
    ----------
    scenario, new, out, client, workers, store, progress, cancel
        As for `compat`.
    candidates
        Channels ("21", "12B") or frequencies in MHz; by default all of `raster`.
    raster
        The channel raster; by default the one that fits the system and the station's frequency.

    Returns
    -------
    dict
        What `radioshed channels --json` prints.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    scenario, store = as_scenario(scenario), store or usual_store(out)
    with open_workspace(
        "channels", scenario, client, workers, progress, cancel, store=store, out=out
    ) as workspace:
        files.CHANNELS.check_room(workspace)
        job = Job(scenario, workspace, protects_all_rows=True)
        station = new_transmitter(job, new)
        assert job.services is not None
        rules = job.services.rules(station.carrier)
        labels = candidates_mhz(rules, station.frequency_mhz, candidates, raster, job.notes)
        if follows_the_fcc(job):
            return fcc_channels(job, station, labels)
        found = Examination(job, station, list(labels), is_detailed=False)
        return files.CHANNELS.publish(found, _rank(found, labels) | describe_basis(found))


def _rank(found: Examination, labels: Mapping[float, str]) -> Summary:
    verdicts = {mhz: found.victim_verdicts(mhz) for mhz in labels}
    rows = [_candidate(found, mhz, label, verdicts[mhz]) for mhz, label in labels.items()]

    def order(row: Candidate) -> tuple:
        gain = (row.served_area_km2 or 0.0) - (row.lost_area_km2 or 0.0)
        if found.has_people:
            gain = (row.population_served or 0.0) - (row.population_lost or 0.0)
        is_open = row.verdict != Verdict.PASS
        fails = row.stations_failed > 0, bool(row.neighbours_triggered)
        doubt_db = (row.worst_case_excess_db or 0.0) if is_open and not any(fails) else 0.0
        return *fails, is_open, doubt_db, -gain

    _note(found)
    return {
        "new": found.around.new.name,
        "ranked_by": "The order is: pass; incomplete, the nearest to a pass first; coordination "
        "needed; fail at a test point. Within each group, it is by "
        f"{'people' if found.has_people else 'area'} served minus that lost by others.",
        "candidates": [
            {"rank": n, **row._asdict()} for n, row in enumerate(sorted(rows, key=order), start=1)
        ],
        "victims": [
            {"new_frequency_mhz": mhz, **row._asdict()}
            for mhz, each in verdicts.items()
            for row in reported(each, mhz)
            if row.test_points
        ],
        "interpolation": _interpolation(found),
    }


def _candidate(
    found: Examination, mhz: float, label: str, verdicts: dict[Victim, Judged]
) -> Candidate:
    tallies, border = found.areas.tallies, found.border_verdicts(mhz)
    own, victims = tallies.get((found.around.new.id, mhz), Tally()), reported(verdicts, mhz)
    lost = sum((tallies.get((v.station.id, mhz), Tally()).lost for v in verdicts), np.zeros(2))
    judged = [(row.excess_db, row.name) for row in victims if row.excess_db is not None]
    excess_db, worst = max(judged, key=lambda pair: pair[0], default=(None, None))
    at_worst_db = [row.worst_case_excess_db for row in victims] + [row.excess_db for row in border]
    return Candidate(
        label,
        mhz,
        worst_of([row.verdict for row in victims] + [row.verdict for row in border]),
        *found.amounts(np.maximum(own.served - own.lost, 0.0)),
        *found.amounts(lost),
        noise_limited_area_km2=rounded(own.served[0]),
        stations_reached=len(victims),
        stations_failed=sum(
            row.failed_points > 0 or row.verdict == Verdict.FAIL for row in victims
        ),
        stations_incomplete=sum(row.verdict == Verdict.INCOMPLETE for row in victims),
        neighbours_triggered=sum(row.verdict == Verdict.FAIL for row in border) if border else None,
        worst_victim=worst,
        excess_db=excess_db,
        worst_case_excess_db=max((db for db in at_worst_db if db is not None), default=None),
    )


def _note(found: Examination) -> None:
    notes, new = found.job.notes, found.around.new
    notes.assume(
        f"The new station serves within {new.radius_m / 1000:g} km, and keeps "
        "its ERP and its pattern on every frequency."
    )
    if (side := found.stride_px) > 1:
        notes.assume(
            f"Areas and people are counted in squares of {side} by {side} pixels, each by the "
            "pixel in its middle; compat counts every pixel. Test points are the same in both."
        )
    if new.transmitter.sfn:
        notes.assume("The new station is a member of its SFN only on that network's frequency.")


def _interpolation(found: Examination) -> Summary:
    """Its error, against fields that are computed outright where it should be greatest."""
    around, job, tested = found.around, found.job, found.trial.points
    anchors_mhz = [each.station.frequency_mhz for each in around.own_anchors]
    probes, errors_db = probes_mhz(list(around.tunings), anchors_mhz), np.zeros(0)
    if probes:
        distances_m = around.new.radius_m * _PROBED_SHARES
        near = np.reshape(around.new.site.along(AZIMUTHS_DEG[:, None], distances_m), (2, -1))
        far = np.array(tested.lonlat())[:, :: 1 + len(tested) // _MOST_PROBED_POINTS]
        points = Points(*np.concatenate([near, far], axis=1))
        tunable = TunableField(new_fields_at(job, around.own_anchors, points))
        listener = Listener.of(job, around.new.carrier)
        probed = [as_interferer(job, around.tunings[mhz], listener) for mhz in probes]
        for mhz, exact in zip(probes, new_fields_at(job, probed, points), strict=True):
            with np.errstate(invalid="ignore"):  # no ray may arrive in either
                difference_db = np.subtract(tunable.at(mhz)[3:5], exact[3:5])  # type: ignore[arg-type]
            errors_db = np.append(errors_db, np.abs(difference_db))
        errors_db = errors_db[~np.isnan(errors_db)]
    at_95_db = np.percentile(errors_db, 95, method="higher") if len(errors_db) else 0.0
    return {
        "computed_at_mhz": anchors_mhz,
        "checked_at_mhz": probes,
        "fields_compared": len(errors_db),
        "p95_db": rounded(at_95_db),
        "max_db": rounded(errors_db.max(initial=0.0)),
    }
