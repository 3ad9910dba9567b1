"""`compat`: may a new station go on air?"""

import functools
from typing import TYPE_CHECKING

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.losses.points import Polar
from radioshed.execution.clusters import scheduler_for
from radioshed.execution.scheduling import Scheduler
from radioshed.job.job import Study
from radioshed.job.summaries import Summary
from radioshed.report.page import Verdict
from radioshed.scenario.scenario import Scenario
from radioshed.studies.compat.erp_limits import (
    Allowance,
    Limit,
    allowed_rise_db,
    limits_by_azimuth,
    whole_limit,
)
from radioshed.studies.compat.examination import (
    Examination,
    Row,
    new_station,
    rounded,
    worst_verdict,
)
from radioshed.studies.compat.files import COMPAT_FILES, write_compat
from radioshed.studies.compat.point_file import written_reference_dbuvm
from radioshed.studies.compat.points import Trial, new_signal
from radioshed.studies.compat.session import Writer, carry_out
from radioshed.studies.compat.tiles import AZIMUTHS_DEG
from radioshed.studies.coverage.run import PathLike, as_scenario

if TYPE_CHECKING:
    from distributed import Client


def compat(
    scenario: Scenario | PathLike,
    new: str,
    out: PathLike | None = None,
    client: "Client | None" = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
) -> Summary:
    """Judge the scenario's station named `new` against the others, and against the border.

    Returns what `--json` prints. With `out`, layers, tables and a report are written there.
    Losses are kept in `store`: by default `out/.store`, or else in the user's cache folder.
    """
    scenario = as_scenario(scenario)
    with scheduler_for(scenario, workers, client) as scheduler:
        return compat_with(scheduler, scenario, new, out, store)


def compat_with(
    scheduler: Scheduler, scenario: Scenario, new: str, out: PathLike | None, store: PathLike | None
) -> Summary:
    work = functools.partial(_examine, new)
    return carry_out("compat", work, COMPAT_FILES, scenario, scheduler, out, store)


def _examine(name: str, study: Study) -> tuple[Summary, Writer]:
    new = new_station(study, name)
    mhz = new.frequency_mhz
    found = Examination(study, new, [mhz], is_detailed=True)
    victims = sorted(found.victim_rows(mhz), key=_worst_first)
    border = [found.border_row(neighbour, mhz) for neighbour in found.border.neighbours]
    own = found.trials[new.id]
    own_levels = _own_levels_dbuvm(found, own)
    listed = {row["name"] for row in victims}
    points = [
        row
        for trial in found.trials.values()
        if trial.station.name in listed
        for row in _point_rows(found, trial, trial.reference_dbuvm, found.usable_dbuvm(trial, mhz))
    ]
    summary = {
        "new": new.name,
        "frequency_mhz": mhz,
        "verdict": worst_verdict([*victims, *border]),
        "victims": victims,
        "new_as_victim": found.judge(own, mhz, *own_levels),
        "border": border,
        **_erp_limits(found, border),
        "test_points": points,
        "new_test_points": _point_rows(found, own, *own_levels),
    }
    return summary | found.description(), functools.partial(write_compat, found)


def _worst_first(row: Row) -> tuple[float, str]:
    return np.inf if row["excess_db"] is None else -row["excess_db"], row["name"]


def _own_levels_dbuvm(found: Examination, own: Trial) -> tuple[Floats, Floats]:
    """The new station's reference is its threshold: what it would need alone."""
    given_dbuvm = own.points.reference_dbuvm
    if not own.points.labels:
        return given_dbuvm, given_dbuvm
    threshold_dbuvm = found.around.rules.threshold_dbuvm(own.station.frequency_mhz)
    usable_dbuvm = own.receivers.trial().usable_field_dbuvm
    return np.where(np.isnan(given_dbuvm), threshold_dbuvm, given_dbuvm), usable_dbuvm


def _point_rows(
    found: Examination, trial: Trial, reference_dbuvm: Floats, usable_dbuvm: Floats
) -> list[Row]:
    points, excess_db = trial.points, found.excess_db(trial, reference_dbuvm, usable_dbuvm)
    stations = found.study.stations  # numbered from 1
    return [
        {
            "station": trial.station.name,
            "point": label,
            "lat": rounded(points.lat[i], 7),
            "lon": rounded(points.lon[i], 7),
            "reference_dbuvm": written_reference_dbuvm(reference_dbuvm[i]),
            "usable_dbuvm": rounded(usable_dbuvm[i]),
            "rise_db": rounded(float(usable_dbuvm[i]) - float(reference_dbuvm[i])),
            "excess_db": rounded(excess_db[i]),
            "worst_existing_interferer": stations[worst - 1].name if worst else None,
        }
        for i, label in enumerate(points.labels)
        for worst in [int(trial.before.worst_interferer[i])]
    ]


def _erp_limits(found: Examination, border: list[Row]) -> Row:
    new, mhz = found.new, found.new.frequency_mhz
    trials = [found.trials[victim.station.id] for victim in found.around.victims]
    rows = [found.victim_row(victim, mhz) for victim in found.around.victims]
    passes_now = not any(row["failed_points"] for row in rows) and all(
        row["verdict"] != Verdict.FAIL for row in border
    )
    allowances = [_allowance(found, trial, passes_now) for trial in trials if trial.points.labels]
    for neighbour in found.border.neighbours:
        country, fields_dbuvm = neighbour.country, neighbour.fields_dbuvm(mhz)
        more_db = np.nan_to_num(found.acceptance.trigger_dbuvm(mhz) - fields_dbuvm, nan=np.inf)
        azimuth_deg = Polar.of(new.site, country.lon, country.lat).azimuth_deg
        allowances.append(Allowance(country.name, azimuth_deg, more_db))
    whole = whole_limit(new, allowances, found.headroom_db)
    has_gaps = any(row["remarks"] for row in rows) or any(r["points_not_computed"] for r in border)
    by_azimuth = limits_by_azimuth(new, allowances, found.headroom_db)
    verdict = Verdict.INCOMPLETE if has_gaps else Verdict.PASS
    peak_dbw = max(limit.highest_dbw for limit in by_azimuth)
    return {
        "highest_erp": _limit_row(whole)
        | {"verdict": str(verdict if np.isfinite(whole.highest_dbw) else Verdict.FAIL)},
        "highest_erp_by_azimuth": [
            {"azimuth_deg": azimuth_deg, **_limit_row(limit)}
            | {"attenuation_db": rounded(peak_dbw - limit.highest_dbw)}
            for azimuth_deg, limit in zip(AZIMUTHS_DEG.tolist(), by_azimuth, strict=True)
        ],
    }


def _allowance(found: Examination, trial: Trial, passes_now: bool) -> Allowance:
    new, victim, mhz = found.new, trial.station, found.new.frequency_mhz

    def passes(more_db: Floats) -> Booleans:
        usable_dbuvm = found.usable_dbuvm(trial, mhz, more_db)
        return found.excess_db(trial, trial.reference_dbuvm, usable_dbuvm) <= 0.0

    takeover_db = None
    if (sfn := new.transmitter.sfn) and (sfn, mhz) == (
        victim.transmitter.sfn,
        victim.frequency_mhz,
    ):
        takeover_db = trial.field_dbuvm - new_signal(found.around, trial, mhz)[1].steady_dbuvm
    azimuth_deg = Polar.of(new.site, trial.points.lon, trial.points.lat).azimuth_deg
    more_db = allowed_rise_db(passes, len(azimuth_deg), passes_now, takeover_db)
    return Allowance(victim.name, azimuth_deg, more_db)


def _limit_row(limit: Limit) -> Row:
    return {
        "erp_dbw": rounded(limit.present_dbw),
        "highest_erp_dbw": rounded(limit.highest_dbw),
        "change_db": rounded(limit.highest_dbw - limit.present_dbw),
        "limited_by": limit.limited_by,
    }
