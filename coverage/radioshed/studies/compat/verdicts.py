"""`compat`: may a new station go on air?"""

from collections.abc import Sequence
from threading import Event

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.job.borders.verdicts import BorderVerdict
from radioshed.job.interferers import Listener
from radioshed.job.job import Job
from radioshed.job.summaries import Summary, rounded
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace, usual_store
from radioshed.planning.obligations import worst_of
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.studies.compat import erp_limits, files
from radioshed.studies.compat.basis import describe_basis
from radioshed.studies.compat.examination import Examination, Judged, new_transmitter, reported
from radioshed.studies.compat.fcc_results import fcc_compat, follows_the_fcc
from radioshed.studies.compat.point_file import written_reference_dbuvm
from radioshed.studies.compat.records import StationVerdict, TestPoint
from radioshed.studies.compat.tallies import AZIMUTHS_DEG


def compat(
    scenario: Scenario | PathLike,
    new: str,
    out: PathLike | None = None,
    client: Where = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Summary:
    """Judge a new station against the others, and against the border.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    new
        The name of one of its transmitters.
    out
        A folder for layers, tables and a report.
    client, workers, progress, cancel
        As for `run`.
    store
        Where losses are kept: by default `out/.store`, or else in the user's cache folder.

    Returns
    -------
    dict
        What `radioshed compat --json` prints.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    scenario, store = as_scenario(scenario), store or usual_store(out)
    with open_workspace(
        "compat", scenario, client, workers, progress, cancel, store=store, out=out
    ) as workspace:
        files.COMPAT.check_room(workspace)
        job = Job(scenario, workspace, protects_all_rows=True)
        station = new_transmitter(job, new)
        if follows_the_fcc(job):
            return fcc_compat(job, station)
        found = Examination(job, station, [station.frequency_mhz], is_detailed=True)
        return files.COMPAT.publish(found, _findings(found) | describe_basis(found))


def _findings(found: Examination) -> Summary:
    trial, new = found.trial, found.around.new
    assert found.job.services is not None
    mhz, verdicts = new.frequency_mhz, found.victim_verdicts(new.frequency_mhz)
    victims, border = sorted(reported(verdicts, mhz), key=_worst_first), found.border_verdicts(mhz)
    reference_dbuvm, usable_dbuvm = trial.reference_dbuvm.copy(), trial.usable_dbuvm(mhz)
    # The new station's reference is its threshold: what it would need alone.
    after, own = trial.margins(mhz, with_noise=True), trial.at[new.id]
    threshold_dbuvm = found.job.services.threshold_dbuvm(new.carrier)
    reference_dbuvm[own] = np.nan_to_num(
        trial.given_dbuvm[own], nan=threshold_dbuvm, neginf=-np.inf
    )
    usable_dbuvm[own] = after.usable_field_dbuvm[own]
    levels = reference_dbuvm, usable_dbuvm
    margin_db = np.where(np.isnan(trial.field_dbuvm), np.nan, after.margin_db)
    listed = [v.station.id for v, (row, _) in verdicts.items() if row in victims]
    return {
        "new": new.name,
        "frequency_mhz": mhz,
        "verdict": worst_of([row.verdict for row in victims] + [row.verdict for row in border]),
        "victims": [row._asdict() for row in victims],
        "new_as_victim": found.judge_the_new(*levels)._asdict(),
        "border": [row._asdict() for row in border],
        **_erp_limits(found, list(verdicts.values()), border),
        "test_points": [row for id in listed for row in _points(found, id, *levels, margin_db)],
        "new_test_points": _points(found, new.id, *levels, margin_db),
    }


def _worst_first(row: StationVerdict) -> tuple[float, str]:
    return np.inf if row.excess_db is None else -row.excess_db, row.name


def _points(
    found: Examination, id: int, reference_dbuvm: Floats, usable_dbuvm: Floats, margin_db: Floats
) -> list[Summary]:
    trial, excess_db = found.trial, found.excess_db(id, reference_dbuvm, usable_dbuvm)
    station, points = trial.laid[id][:2]
    return [
        TestPoint(
            station=station.name,
            point=label,
            lat=rounded(trial.points.lat[at], 7),
            lon=rounded(trial.points.lon[at], 7),
            reference_dbuvm=written_reference_dbuvm(reference_dbuvm[at]),
            usable_dbuvm=rounded(usable_dbuvm[at]),
            rise_db=rounded(float(usable_dbuvm[at]) - float(reference_dbuvm[at])),
            excess_db=rounded(excess),
            worst_existing_interferer=found.job.names_of([worst])[0] if worst else None,
            field_strength_dbuvm=rounded(trial.field_dbuvm[at]),
            margin_db=rounded(margin_db[at]),
        )._asdict()
        for label, at, excess in zip(points.labels, trial.at[id], excess_db, strict=True)
        for worst in [int(trial.before.worst_interferer[at])]
    ]


def _erp_limits(
    found: Examination, victims: Sequence[Judged], border: Sequence[BorderVerdict]
) -> Summary:
    """Those that pass in the worst case."""
    new, rows = found.around.new, [each.row for each in victims]
    fails = any(row.failed_points for row in rows) or any(row.verdict != "pass" for row in border)
    allowances = _allowances(found, passes_now=not fails)
    for row, findings in victims:
        allowances += [erp_limits.Allowance(row.name, *finding[1:]) for finding in findings]
    for seen in found.seen_at_the_border(new.frequency_mhz):
        azimuth_deg = seen.exposure.losses.directions.azimuth_deg
        allowances.append(erp_limits.Allowance(seen.exposure.line.name, azimuth_deg, seen.room_db))
    whole = erp_limits.whole_limit(new, allowances, found.headroom_db)
    by_azimuth = erp_limits.limits_by_azimuth(new, allowances, found.headroom_db)
    verdict = "incomplete" if found.trial.unknown_members else "pass"
    peak_dbw = max(limit.highest_dbw for limit in by_azimuth)
    return {
        "highest_erp": _limit_row(whole)
        | {"verdict": verdict if np.isfinite(whole.highest_dbw) else "fail"},
        "highest_erp_by_azimuth": [
            {"azimuth_deg": azimuth_deg, **_limit_row(limit)}
            | {"attenuation_db": rounded(peak_dbw - limit.highest_dbw)}
            for azimuth_deg, limit in zip(AZIMUTHS_DEG.tolist(), by_azimuth, strict=True)
        ],
    }


def _allowances(found: Examination, passes_now: bool) -> list[erp_limits.Allowance]:
    """Of each victim that has test points."""
    trial, new, mhz = found.trial, found.around.new, found.around.new.frequency_mhz
    victims = [each.station for each in found.victims if len(trial.at[each.station.id])]

    def passes(more_db: Floats) -> Booleans:
        usable_dbuvm, is_passed = trial.usable_dbuvm(mhz, more_db), np.ones(len(more_db), bool)
        for id in (victim.id for victim in victims):
            is_passed[trial.at[id]] = (
                found.excess_db(id, trial.reference_dbuvm, usable_dbuvm) <= 0.0
            )
        return is_passed

    network, takeover_db = (new.transmitter.sfn, new.carrier), None
    if network[0] and any((v.transmitter.sfn, v.carrier) == network for v in victims):
        field = trial.new[Listener.of(found.job, new.carrier)].at(mhz)
        takeover_db = np.nan_to_num(trial.field_dbuvm) - field.steady_dbuvm
    more_db = erp_limits.allowed_rise_db(passes, len(trial.points), passes_now, takeover_db)
    azimuth_deg = trial.points.seen_from(new.site).azimuth_deg
    return [
        erp_limits.Allowance(v.name, azimuth_deg[trial.at[v.id]], more_db[trial.at[v.id]])
        for v in victims
    ]


def _limit_row(limit: erp_limits.Limit) -> Summary:
    return {
        "erp_dbw": rounded(limit.present_dbw),
        "highest_erp_dbw": rounded(limit.highest_dbw),
        "change_db": rounded(limit.highest_dbw - limit.present_dbw),
        "limited_by": limit.limited_by,
    }
