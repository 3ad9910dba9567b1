"""The tables of a run's report, which follow its map."""

import csv
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from radioshed.report.decisions import hash_tables
from radioshed.report.page import Bullets, PolarPattern, Section, Table, Verdict
from radioshed.report.page.blocks import PATTERN_RANGE_DB
from radioshed.report.page.content import Cell
from radioshed.stations.antennas.mounting import MountedAntenna
from radioshed.studies.coverage.description import raster_tags, receiver_place
from radioshed.studies.coverage.plan import Plan
from radioshed.studies.coverage.report_answers import Summary

_AZIMUTHS_DEG = np.arange(0.0, 360.0, 5.0)
_ELEVATIONS_DEG = np.array([0.0, *range(-1, -16, -1), 2, 4, 7, *range(10, 81, 10)])
_ZONE_COLUMNS = {
    "name": ("Zone", 0),
    "area_km2": ("Area, km²", 1),
    "served_area_km2": ("Served, km²", 1),
    "served_area_percent": ("Area served, %", 1),
    "served_area_at_most_percent": ("At most, %", 1),
    "not_computed_area_km2": ("Not computed, km²", 1),
    "population": ("People", 0),
    "population_served": ("People served", 0),
    "population_served_percent": ("People served, %", 1),
    "population_served_at_most_percent": ("At most, %", 1),
    "population_not_computed": ("People not computed", 0),
    "rsrp_median_dbm": ("Median RSRP, dBm", 1),
    "sinr_median_db": ("Median SINR, dB", 1),
    "throughput_median_mbit_per_s": ("Median Mbit/s", 1),
    "verdict": ("Verdict", 0),
}


def sections_of(plan: Plan, folder: Path, summary: Summary) -> list[Section]:
    sections = [
        Section("Stations", list(_stations(plan, summary))),
        Section("Threshold", list(_threshold(summary))),
        Section("Zones", list(_zones(summary.get("zones")))),
        Section("Licence contour", list(_licence_contour(plan, folder))),
        Section("Assumptions", [Bullets(summary["assumptions"])] if summary["assumptions"] else []),
        Section("Method", list(_method(plan, summary))),
        Section("Inputs", hash_tables(summary["input_hashes"])),
    ]
    return [section for section in sections if section.blocks]


def _stations(plan: Plan, summary: Summary) -> Iterator[str | Table]:
    patterns: dict[str, PolarPattern] = {"": PolarPattern([0.0] * len(_AZIMUTHS_DEG))}
    rows: list[list[Cell]] = []
    listed = zip(plan.transmitters, summary["transmitters"], strict=True)
    for station, row in sorted(listed, key=lambda pair: not pair[1]["model"]):  # the mapped first
        digest = station.antenna.digest if station.antenna else ""
        if station.antenna and digest not in patterns:
            patterns[digest] = _pattern(station.antenna)
        remarks = [row["antenna"], row["polarization"]]
        remarks += [f"SFN {row['sfn']}, delay {row['delay_us']:g} µs"] if row["sfn"] else []
        remarks += (
            [] if row["model"] else ["interferer" if row["role"] != "wanted" else "not mapped"]
        )
        height_m = row["height_m"] if row["height_m"] is not None else row["height_over_terrain_m"]
        rows.append(
            [
                *(row[key] for key in ("id", "name", "lat", "lon", "frequency_mhz")),
                *(
                    float(f"{1000.0 * row['erp_kw']:.4g}"),
                    height_m,
                    row["height_amsl_m"],
                    row["radius_km"],
                ),
                *("; ".join(remarks), patterns[digest]),
            ]
        )
    columns = ["Id", "Name", "Latitude", "Longitude", "MHz", "ERP, W", "Above ground, m"]
    columns += ["Above sea, m", "Radius, km", "Antenna", "Pattern"]
    yield Table(columns, rows, decimals=[0, 0, 5, 5, None, None, 0, 0, 1, 0, 0])
    yield (
        "Patterns are seen from above with north up, at the elevation of the main beam. "
        f"Their rings are {PATTERN_RANGE_DB / 3:g} dB apart."
    )


def _pattern(antenna: MountedAntenna) -> PolarPattern:
    gains_db = antenna.gain_db(_AZIMUTHS_DEG, _ELEVATIONS_DEG[:, None])
    return PolarPattern(gains_db[gains_db.max(axis=1).argmax()].tolist())


def _threshold(summary: Summary) -> Iterator[str | Table]:
    if (service := summary["service"]) is None:
        return
    thresholds = service["thresholds"]
    first, last = thresholds[0], thresholds[-1]
    varies = len({each["threshold_dbuvm"] for each in thresholds}) > 1
    if service["system"]:
        yield f"The system is {service['system']}."
    if service["has_interference"] and any(row["sfn"] for row in summary["transmitters"]):
        yield (
            "The mapped field is that of the strongest station. Where the signals of an SFN add "
            "up, a place can be served although that field is under the threshold."
        )
    for each in (first, last) if varies else (first,):
        rows = [
            [line["label"], float(line["value"]), line["unit"], line["source"], line["checked"]]
            for line in each["budget"]
        ]
        caption = f"Budget at {each['frequency_mhz']:g} MHz"
        yield Table(["Term", "Value", "Unit", "Source", "Checked"], rows, caption, 2)
    if varies and len(thresholds) > 2:
        levels = [[each["frequency_mhz"], each["threshold_dbuvm"]] for each in thresholds]
        yield Table(["MHz", "Threshold, dBµV/m"], levels, "At each frequency", [None, 2])


def _zones(zones: list[Mapping[str, Any]] | None) -> Iterator[str | Table]:
    if not zones:
        return
    yield zones_table(zones)
    if any(zone.get("verdict") == Verdict.INCOMPLETE for zone in zones):
        yield (
            "Incomplete means that what was not computed could decide the verdict: a part of the "
            "zone, a station's service beyond its radius, or a station or people left out. "
            "The warnings name what is missing."
        )


def zones_table(zones: list[Mapping[str, Any]]) -> Table:
    """Those that fail come first, and those wholly off the map last."""

    def rank(zone: Mapping[str, Any]) -> tuple[bool, bool, bool]:
        is_off = zone.get("not_computed_area_km2", 0.0) >= (1.0 - 1e-6) * zone["area_km2"]
        return is_off, zone.get("verdict") != Verdict.FAIL, zone.get("verdict") == Verdict.PASS

    def cell(key: str, value: Any) -> Cell:
        if value is not None and key.endswith("_percent") and "at_most" not in key:
            # Rounded down, so that a zone that just fails does not seem to reach its target.
            return math.floor(10.0 * value + 1e-6) / 10.0
        return Verdict(value) if value and key == "verdict" else value

    def is_telling(key: str) -> bool:
        values = [zone[key] for zone in zones if zone.get(key) is not None]
        if "at_most" in key:
            return any(
                (zone.get(key) or 0.0) > (zone.get(key.replace("_at_most", "")) or 0.0) + 0.05
                for zone in zones
                if key in zone
            )
        return any(values) if "not_computed" in key else bool(values)

    keys = list(filter(is_telling, _ZONE_COLUMNS))
    columns, decimals = zip(*(_ZONE_COLUMNS[key] for key in keys), strict=True)
    rows = [[cell(key, zone.get(key)) for key in keys] for zone in sorted(zones, key=rank)]
    return Table(columns, rows, decimals=decimals)


def _licence_contour(plan: Plan, folder: Path) -> Iterator[str | Table]:
    if "licence_contour" not in plan.scenario.outputs.layers:
        return
    from radioshed.studies.coverage.licence_contour import TABLE

    numbers = ("azimuth_deg", "distance_km", "lat", "lon", "farthest_distance_km")
    with (folder / TABLE).open(encoding="utf-8-sig", newline="") as file:
        rows: list[list[Cell]] = [
            [row["station"], *(float(row[key]) for key in numbers), row["truncated"] == "true"]
            for row in csv.DictReader(file)
        ]
    columns = ["Station", "Azimuth, °", "Edge, km", "Latitude", "Longitude"]
    columns += ["Farthest service, km", "Truncated"]
    yield "A truncated edge ends with the radius, the area or the terrain, and is a lower bound."
    yield Table(columns, rows, decimals=[0, None, 1, 5, 5, 1, 0])


def _method(plan: Plan, summary: Summary) -> Iterator[Table]:
    tags, grid = raster_tags(plan), summary["grid"]
    facts = {
        "Model": f"{summary['model']}: {summary['model_edition']}",
        "Time": f"the field is exceeded for {tags['time_percent']} % of it",
        "Locations": f"the field is exceeded at {tags['location_percent']} % of them",
        "Receiver": receiver_place(tags),
        "Grid": "{width_px:,} × {height_px:,} pixels of {resolution_m:g} m, {crs}".format_map(grid),
        "Precision": tags["precision"],
    }
    if (check := summary.get("precision_check")) and check["pixels"]:
        facts["Precision"] += (
            ". Against a profile of its own at each of {pixels:,} pixels, the difference is "
            "{median_db:.2f} dB at the median, {p95_db:.2f} dB at the 95th and {p99_db:.2f} dB at "
            "the 99th percentile, with a mean of {mean_db:+z.2f} dB."
        ).format_map(check)
    for table in ("propagation", "atmosphere", "receiver", "service"):
        if settings := summary["scenario"].get(table):
            facts[f"[{table}]"] = "; ".join(f"{key} = {value}" for key, value in settings.items())
    facts["Software"] = ", ".join(
        f"{name} {number}" for name, number in summary["versions"].items()
    )
    yield Table(["Item", "As used"], list(facts.items()))
