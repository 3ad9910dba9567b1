"""The summaries of `compat` and `channels` under the FCC's rules for FM."""

from collections.abc import Mapping
from typing import Any

from radioshed.engine.station import MountedTransmitter
from radioshed.job.job import Job
from radioshed.job.summaries import Summary, today
from radioshed.planning.fcc_spacing import is_reserved
from radioshed.planning.obligations import worst_of
from radioshed.report.page import Verdict
from radioshed.studies.compat import fcc_files
from radioshed.studies.compat.fcc_verdicts import FccExamination, Spacing

_BASIS = {
    "rule": "A station passes at the distance of 47 CFR 73.207. Nearer, but not under that of "
    "73.215(e), and between reserved channels (73.509), it passes if neither station's F(50,10) "
    "interfering contour overlaps the other's F(50,50) protected contour.",
    "disclaimer": "Only the scenario's full-service FM stations are examined: not vacant "
    "allotments, television on channel 6, secondary stations, or the community's coverage.",
}


def follows_the_fcc(job: Job) -> bool:
    """Another model asks for the general examination, by usable field."""
    is_fcc_fm = job.rules is not None and job.rules.system == "fcc-fm"
    return is_fcc_fm and job.scenario.propagation.model in (None, "fcc")


def fcc_compat(job: Job, new: MountedTransmitter) -> Summary:
    found = FccExamination(job, new)
    judged = found.at(new.frequency_mhz)
    rows = [row for row, _, _ in judged]
    findings = {
        "frequency_mhz": new.frequency_mhz,
        "verdict": _verdict(found, rows),
        "victims": [row._asdict() for row in rows],
    }
    return fcc_files.publish(found, "compat", findings | _common(found), judged)


def fcc_channels(job: Job, new: MountedTransmitter, labels: Mapping[float, str]) -> Summary:
    found, candidates, victims = FccExamination(job, new), [], []
    for done, (mhz, label) in enumerate(labels.items()):
        job.scheduler.check_cancelled()
        job.scheduler.progress("Examining channels", done, len(labels))
        rows = [row for row, _, _ in found.at(mhz)]
        spares_km = [row.spare_km for row in rows if row.spare_km is not None]
        candidates.append(
            {
                "channel": label,
                "frequency_mhz": mhz,
                "verdict": _verdict(found, rows),
                "stations_reached": len(rows),
                "stations_failed": sum(row.verdict == Verdict.FAIL for row in rows),
                "stations_incomplete": sum(row.verdict == Verdict.INCOMPLETE for row in rows),
                "worst_victim": rows[0].name if rows else None,
                "spare_km": min(spares_km, default=None),
            }
        )
        victims += [{"new_frequency_mhz": mhz, **row._asdict()} for row in rows]

    def order(row: Summary) -> tuple[int, int, bool, float]:
        is_elsewhere = is_reserved(row["frequency_mhz"]) != is_reserved(new.frequency_mhz)
        spare_km = float("inf") if row["spare_km"] is None else row["spare_km"]
        return row["stations_failed"], row["stations_incomplete"], is_elsewhere, -spare_km

    findings = {
        "ranked_by": "The order is by the number of stations that fail, then of those that are "
        "incomplete. Next comes the station's own part of the band, reserved or not, by the "
        "spare distance.",
        "candidates": [
            {"rank": rank, **row} for rank, row in enumerate(sorted(candidates, key=order), start=1)
        ],
        "victims": victims,
    }
    return fcc_files.publish(found, "channels", findings | _common(found), [])


def _verdict(found: FccExamination, rows: list[Spacing]) -> str:
    verdicts: list[Any] = [str(found.class_verdict), *(row.verdict for row in rows)]
    return worst_of(verdicts)


def _common(found: FccExamination) -> Summary:
    job, new, notes = found.job, found.new, found.job.notes
    if antenna := new.station.antenna:
        notes.assume(*antenna.assumptions)
        notes.add(*antenna.warnings)
    if new.known_haat_m is None:
        notes.warn(
            "no_haat",
            "There is no HAAT, since terrain is missing within 16 km: it lies between "
            "{:.0f} and {:.0f} m. Add terrain, or give effective_height_m.".format(*new.haat_m),
            new.station.name,
        )
    if any(each.transmitter.station_class is None for each in job.transmitters):
        notes.assume("Without station_class, each class that ERP and HAAT allow is tried.")
    if any(each.transmitter.effective_height_m is not None for each in job.transmitters):
        notes.assume(
            "One effective_height_m is the mean of eight radials. Without terrain around the "
            "mast, every radial has that HAAT."
        )
    given = job.scenario.compat.model_fields_set if job.scenario.compat else set()
    if idle := sorted(f"compat.{key}" for key in given - {"contour_protected"}):
        notes.warn("ignored_setting", f"Without effect under the FCC's rules: {', '.join(idle)}.")
    return {
        "method": "fcc",
        "new": new.station.name,
        "new_station": {
            "name": new.station.name,
            "lat": new.station.site.lat,
            "lon": new.station.site.lon,
            "station_class": " or ".join(found.new_classes),
            "erp_kw": new.station.transmitter.radiated_kw,
            "haat_m": new.known_haat_m,
            "class_verdict": str(found.class_verdict),
        },
        "basis": _BASIS,
        "date": today(),
        "stations_in_scenario": len(job.transmitters),
        **notes.as_json(),
        "input_hashes": job.input_hashes,
    }
