"""`channels`: on which frequency would a new station do most good and least harm?"""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from radioshed.execution.clusters import scheduler_for
from radioshed.execution.scheduling import Scheduler
from radioshed.job.job import Study
from radioshed.job.summaries import Summary
from radioshed.report.page import Verdict
from radioshed.scenario.scenario import Scenario
from radioshed.studies.compat.candidates import candidates_mhz, probes_mhz
from radioshed.studies.compat.examination import (
    Examination,
    Row,
    new_station,
    rounded,
    worst_verdict,
)
from radioshed.studies.compat.files import CHANNELS_FILES, write_channels
from radioshed.studies.compat.points import signals_of
from radioshed.studies.compat.session import Writer, carry_out
from radioshed.studies.compat.signals import Places, signal_between
from radioshed.studies.compat.tiles import AZIMUTHS_DEG, Tally
from radioshed.studies.coverage.findings import LEFT_OUT
from radioshed.studies.coverage.run import PathLike, as_scenario

if TYPE_CHECKING:
    from distributed import Client

_PROBED_SHARES = np.arange(1, 9) / 8.01  # of the new station's radius
_MOST_PROBED_POINTS = 300


def channels(
    scenario: Scenario | PathLike,
    new: str,
    out: PathLike | None = None,
    client: "Client | None" = None,
    *,
    candidates: Sequence[str | float] | None = None,
    raster: str | None = None,
    workers: int | None = None,
    store: PathLike | None = None,
) -> Summary:
    """Rank frequencies for the scenario's station named `new`; otherwise like `compat`.

    `candidates` are channels ("21", "12B") or frequencies in MHz; by default all of `raster`,
    which by default is the one that fits the system and the station's frequency.
    """
    scenario = as_scenario(scenario)
    with scheduler_for(scenario, workers, client) as scheduler:
        return channels_with(scheduler, scenario, new, out, store, candidates, raster)


def channels_with(
    scheduler: Scheduler,
    scenario: Scenario,
    new: str,
    out: PathLike | None,
    store: PathLike | None,
    candidates: Sequence[str | float] | None,
    raster: str | None,
) -> Summary:
    work = functools.partial(_rank, new, candidates, raster)
    return carry_out("channels", work, CHANNELS_FILES, scenario, scheduler, out, store)


def _rank(
    name: str, given: Sequence[str | float] | None, raster: str | None, study: Study
) -> tuple[Summary, Writer]:
    new = new_station(study, name)
    assert study.rules is not None
    labels = candidates_mhz(study.rules, new.frequency_mhz, given, raster, study.notes)
    found = Examination(study, new, list(labels), is_detailed=False)
    victims = {mhz: found.victim_rows(mhz) for mhz in labels}
    rows = [_row(found, mhz, label, victims[mhz]) for mhz, label in labels.items()]
    measure = "population_{}" if found.has_people else "{}_area_km2"

    def order(row: Row) -> tuple:
        gain = row[measure.format("served")] - row[measure.format("lost")]
        is_open = row["verdict"] != Verdict.PASS
        return row["stations_failed"] > 0, bool(row["neighbours_triggered"]), is_open, -gain

    _note(found)
    summary = {
        "new": new.name,
        "ranked_by": "Those that pass come first, then those not shown to fail, then those that "
        "trigger coordination, then those that fail a test point. Within each group: by "
        f"{'people' if found.has_people else 'area'} served less that lost by others.",
        "candidates": [
            {"rank": n, **row} for n, row in enumerate(sorted(rows, key=order), start=1)
        ],
        "victims": [
            {"new_frequency_mhz": mhz, **row}
            for mhz, each in victims.items()
            for row in each
            if row["test_points"]
        ],
        "interpolation": _interpolation(found),
    }
    return summary | found.description(), functools.partial(write_channels, found)


def _row(found: Examination, mhz: float, label: str, victims: list[Row]) -> Row:
    tallies, own = found.areas.tallies, found.areas.tallies.get((found.new.id, mhz), Tally())
    border = [found.border_row(neighbour, mhz) for neighbour in found.border.neighbours]
    ids = [victim.station.id for victim in found.examined[mhz]]
    lost = sum((tallies[id, mhz].lost for id in ids if (id, mhz) in tallies), np.zeros(2))
    judged = [row for row in victims if row["excess_db"] is not None]
    worst = max(judged, key=lambda row: row["excess_db"], default={})
    verdicts = [*victims, *border]
    if own.left_out:  # what it serves is then overstated
        verdicts.append({"verdict": Verdict.INCOMPLETE})
        found.study.notes.warn("interferers_left_out", LEFT_OUT, *sorted(own.left_out))
    return {
        "channel": label,
        "frequency_mhz": mhz,
        "verdict": worst_verdict(verdicts),
        **found.amounts("served", np.maximum(own.served - own.lost, 0.0)),
        **found.amounts("lost", lost),
        "noise_limited_area_km2": rounded(own.served[0]),
        "stations_reached": len(victims),
        "stations_failed": sum(row["failed_points"] > 0 for row in victims),
        "stations_incomplete": sum(row["verdict"] == Verdict.INCOMPLETE for row in victims),
        "neighbours_triggered": sum(r["verdict"] == Verdict.FAIL for r in border)
        if border
        else None,
        "worst_victim": worst.get("name"),
        "excess_db": worst.get("excess_db"),
    }


def _note(found: Examination) -> None:
    notes, new = found.study.notes, found.new
    notes.assume(
        f"The new station serves within {found.around.anchors[0].radius_m / 1000:g} km, and keeps "
        "its ERP and its pattern on every frequency."
    )
    if (side := found.stride_px) > 1:
        notes.assume(
            f"Areas and people are counted in squares of {side} by {side} pixels, each by the "
            "pixel in its middle; compat counts every pixel. Test points are the same in both."
        )
    if new.transmitter.sfn:
        notes.assume("The new station is a member of its SFN only on that network's frequency.")


def _interpolation(found: Examination) -> Row:
    """Its error, against fields that are computed outright where it should be greatest."""
    around = found.around
    probes = probes_mhz(around.frequencies_mhz, around.anchors_mhz)
    errors_db = np.zeros(0)
    if probes:
        distances_m = around.anchors[0].radius_m * _PROBED_SHARES
        near = np.reshape(around.new.site.along(AZIMUTHS_DEG[:, None], distances_m), (2, -1))
        far = [np.array([t.points.lon, t.points.lat]) for t in found.trials.values()]
        points = np.concatenate([np.empty((2, 0)), *far], axis=1)
        points = points[:, :: 1 + points.shape[1] // _MOST_PROBED_POINTS]
        places = Places.at(*np.concatenate([near, points], axis=1))
        anchors = signals_of(around, around.new_interferers, places)
        probed = around.as_interferers([around.tunings[mhz] for mhz in probes])
        for mhz, exact in zip(probes, signals_of(around, probed, places), strict=True):
            between = signal_between(around.anchors_mhz, anchors.__getitem__, mhz)
            with np.errstate(invalid="ignore"):  # no ray may arrive in either
                errors_db = np.append(errors_db, np.abs(np.subtract(between[:2], exact[:2])))
        errors_db = errors_db[~np.isnan(errors_db)]
    at_95_db = np.percentile(errors_db, 95, method="higher") if len(errors_db) else 0.0
    return {
        "computed_at_mhz": around.anchors_mhz,
        "checked_at_mhz": probes,
        "fields_compared": len(errors_db),
        "p95_db": rounded(at_95_db),
        "max_db": rounded(errors_db.max(initial=0.0)),
    }
