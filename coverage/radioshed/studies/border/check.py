"""`border`: a whole network against the border and the lines behind it."""

import math
from collections.abc import Sequence
from threading import Event

import numpy as np

from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.job.borders.exposure import BorderWatch
from radioshed.job.borders.lines import at_home, read_lines
from radioshed.job.borders.verdicts import border_verdicts, seen_on_the_lines
from radioshed.job.job import Job
from radioshed.job.siting import describe_antenna, place
from radioshed.job.summaries import Summary, rounded, summary_of, today
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.planning.acceptance import Acceptance
from radioshed.planning.obligations import worst_of
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.studies.border.files import FILES, write_files

_ROUNDING_DB = 0.002  # of fields in single precision


def border(
    scenario: Scenario | PathLike,
    out: PathLike | None = None,
    client: Where = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Summary:
    """Judge every wanted station against the limits of `[compat]` at the border and behind it.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    out
        A folder for the tables, a layer and a report.
    client, workers, store, progress, cancel
        As for `run`. Without `store`, nothing is kept.

    Returns
    -------
    dict
        What `radioshed border --json` prints: the `verdict`, and under `stations` each one's
        verdict and highest power.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    scenario = as_scenario(scenario)
    if scenario.compat is None or scenario.compat.border is None:
        raise InputError(
            f"{scenario.origin('compat')}: there is no border. Name a file of polygons in "
            "compat.border."
        )
    with open_workspace(
        "border", scenario, client, workers, progress, cancel, store=store, out=out
    ) as workspace:
        if workspace.folder:
            workspace.folder.check_free_to_write(FILES)
        watch, stations = _prepared(Job(scenario, workspace))
        rows, lines = [], []
        for done, station in enumerate(stations):
            workspace.scheduler.check_cancelled()
            workspace.scheduler.progress("Examining the border", done, len(stations))
            row, own = _judged(watch, station)
            rows.append(row)
            lines += own
        summary = summary_of("border", scenario, _findings(watch, rows, lines))
        summary["files"] = list(FILES) if workspace.folder else []
        if workspace.folder:
            write_files(watch, workspace.folder.staging, summary)
            workspace.folder.publish(summary)
    return summary


def _prepared(job: Job) -> tuple[BorderWatch, list[Station]]:
    wanted = [each for each in job.transmitters if each.is_wanted]
    lines = read_lines(job, [each.site for each in wanted]) if wanted else []
    if wanted and not lines:
        raise InputError(
            f"{job.scenario.origin('compat', 'border')}: it has no neighbour within reach of the "
            "stations. Check its CRS, and that longitudes come first."
        )
    if not (own := wanted and at_home(job, lines, wanted)):
        raise InputError(
            f"{job.scenario.origin()}: no wanted station stands in the home country. Check their "
            "positions and roles, and compat.border."
        )
    watch, stations = (
        BorderWatch(job, lines, Acceptance(job.scenario, job.services)),
        place(job, own),
    )
    for station in stations:
        describe_antenna(job, station)
        for line in lines:
            watch.limit_dbuvm(line, station)  # it may be refused
    if off := [each.name for each in stations if not each.is_on_terrain]:
        job.notes.warn(
            "no_terrain", "There is no terrain at the mast, so its field is an upper bound.", *off
        )
    return watch, stations


def _judged(watch: BorderWatch, station: Station) -> tuple[Summary, list[Summary]]:
    """Its row, and one for each line."""
    seen = seen_on_the_lines(watch, station)
    lines = border_verdicts(watch, station, seen)
    rooms_db = [(float(each.room_db.min()), each.exposure.line.name) for each in seen]
    room_db, limited_by = min(rooms_db, default=(math.inf, ""))
    erp_dbw = 10.0 * math.log10(station.transmitter.radiated_kw) + 30.0
    highest_dbw = float(np.floor(100.0 * (erp_dbw + room_db - _ROUNDING_DB)) / 100.0)
    row = {
        "name": station.name,
        "verdict": worst_of(line.verdict for line in lines),
        "lat": station.site.lat,
        "lon": station.site.lon,
        "frequency_mhz": station.frequency_mhz,
        "azimuth_deg": station.transmitter.azimuth_deg if station.antenna else None,
        "erp_dbw": rounded(erp_dbw),
        "highest_erp_dbw": rounded(highest_dbw),
        "highest_eirp_dbm": rounded(highest_dbw + 30.0 + DIPOLE_GAIN_DBI),
        "change_db": rounded(highest_dbw - erp_dbw),
        "limited_by": limited_by or None,
        "deciding_tiles": sorted({name for line in lines for name in line.deciding_tiles}),
    }
    return row, [{"station": station.name, **line._asdict()} for line in lines]


def _findings(watch: BorderWatch, rows: Sequence[Summary], lines: Sequence[Summary]) -> Summary:
    job = watch.job
    job.notes.assume("Each station is judged alone. Its highest power keeps its antenna and aim.")
    numbers = watch.acceptance.note(job.notes)
    return {
        "verdict": worst_of(row["verdict"] for row in rows),
        "stations": sorted(
            rows, key=lambda row: (row["change_db"] is None, row["change_db"] or 0.0)
        ),
        "lines": lines,
        "methods": list(watch.methods),
        "date": today(),
        "numbers": numbers,
        **job.notes.as_json(),
        "input_hashes": job.input_hashes,
    }
