"""One model's assessment at the rows of a table, and why a row has none."""

from dataclasses import dataclass

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.assess import Assessment
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.geo.receivers import Points
from radioshed.job.job import Job
from radioshed.job.points import assess_points
from radioshed.studies.points.point_table import PointTable

_MOST_EXACT_HEIGHTS = 1000
_OFF_THE_TERRAIN = "lies off the terrain. Check the position, or add terrain."
_PATH_WITHOUT_TERRAIN = "its path lacks terrain. Add terrain, or set terrain.missing."


@dataclass(frozen=True)
class PointFields:
    """One value a row; NaN where `reasons` says why there is none."""

    job: Job
    stations: list[Station]
    found: Assessment
    height_m: Floats
    reasons: dict[int, str]
    has_interferers: bool
    threshold_height_m: float | None  # of the receiver, if the threshold belongs to one

    @property
    def model_name(self) -> str:
        return ", ".join(sorted({station.model.name for station in self.stations}))

    @property
    def edition(self) -> str:
        edition_of = self.job.conditions.edition_of
        return "; ".join(sorted({edition_of(station.model) for station in self.stations}))

    def stated_db(self, margin_db: Floats) -> Floats:
        """NaN where a margin is not certain, or the threshold holds for another height."""
        height_m = self.threshold_height_m
        applies = self.height_m == height_m if height_m else True
        return np.where(self.found.is_decided(margin_db) & applies, margin_db, np.nan)


def fields_at(
    job: Job,
    table: PointTable,
    station_name: str | None,
    bands: tuple[str, ...],
    with_service: bool,
) -> PointFields:
    """Of the named station, or else of all that are wanted."""
    wanted = _wanted(job, station_name)
    reasons, carrier = dict(table.faults), wanted[0].carrier
    height_m = _heights_m(job, table, job.rx_height_m(carrier))
    rows: Integers = np.setdiff1d(np.arange(len(table)), list(reasons))
    if job.scenario.terrain and job.scenario.terrain.missing != "sea":
        is_off = job.terrain.distance_km(table.lon[rows], table.lat[rows]) > 0.0
        reasons |= dict.fromkeys(rows[is_off].tolist(), _OFF_THE_TERRAIN)
        rows = rows[~is_off]
    points = Points(
        table.lon, table.lat, None if job.conditions.rx_altitude_m else height_m
    ).chosen(rows)
    assessed = assess_points(job, points, wanted, bands, with_service)
    found = assessed.found.spread(rows, len(table))
    reasons |= {int(rows[at]): cause for at, cause in assessed.refusals.items()}
    unserved = np.flatnonzero(np.isnan(found.field_dbuvm)).tolist()
    reasons = {at: reasons.get(at, _PATH_WITHOUT_TERRAIN) for at in unserved}
    if in_doubt := np.count_nonzero(found.lacks_terrain & ~np.isnan(found.field_dbuvm)):
        job.notes.warn(
            "no_terrain",
            f"At {in_doubt:,} points the path from some station lacks terrain, so a "
            "stronger field may have been missed. Add terrain, or set terrain.missing.",
        )
    for station in assessed.stations:
        _note_cautions(job, station, found)
    stated_m = job.services.rules(carrier).rx_height_m if job.services else None
    return PointFields(
        job, assessed.stations, found, height_m, reasons, bool(assessed.interferers), stated_m
    )


def _wanted(job: Job, station_name: str | None) -> list[MountedTransmitter]:
    if station_name is not None:
        job.notes.assume(f"Only the field of {station_name!r} is wanted.")
        return [job.transmitter(station_name)]
    if not (wanted := [each for each in job.transmitters if job.is_mapped(each)]):
        raise InputError(f"{job.scenario.origin()}: no station is wanted. Name one with --from.")
    return wanted


def _heights_m(job: Job, points: PointTable, usual_m: float) -> Floats:
    """Each height costs a model of its own, so a great many are rounded."""
    height_m = points.height_m
    if job.conditions.rx_altitude_m and not np.isnan(height_m).all():
        raise InputError(
            f"{job.scenario.origin('receiver', 'height_amsl_m')}: the receiver is at an altitude, "
            "but the table gives heights above the ground. Remove its column of heights, or "
            "height_amsl_m."
        )
    if len(np.unique(height_m)) > _MOST_EXACT_HEIGHTS:
        job.notes.assume(
            f"There are over {_MOST_EXACT_HEIGHTS:,} different heights: each is rounded to three "
            "significant digits."
        )
        height_m = np.array([float(f"{each:.3g}") for each in height_m.tolist()])
    return np.where(np.isnan(height_m), usual_m, height_m)


def _note_cautions(job: Job, station: Station, found: Assessment) -> None:
    """What the model says of single paths, asked once for each combination of its flags."""
    if names := station.model.flag_layers:
        own = np.flatnonzero(found.best_server == station.id)
        flags = np.array([found.bands[name][own] for name in names])
        for at in own[np.unique(flags, axis=1, return_index=True)[1]]:
            for caution in station.model.path_cautions({n: b[at] for n, b in found.bands.items()}):
                job.notes.warn(caution.code, f"At some points: {caution.message}", station.name)
