"""A job's summary as rows of a table for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from radioshed.notes import some_names
from radioshed.report.shares import mobile_words, served_area, served_people

Rows = dict[str, str | Sequence[str]]
_MOST_FAILURES_SHOWN = 20


def describe_answer(summary: Mapping[str, Any]) -> Rows:
    """What a run found."""
    if summary["served_area_km2"] is None:
        return {
            "Area": f"{summary['computed_area_km2']:,.1f} km² computed",
            **_describe_people(summary),
        }
    rows: Rows = {"Served area": ": ".join(served_area(summary))}
    if medians := summary.get("mobile"):
        rows["Medians"] = (
            f"{medians['throughput_median_mbit_per_s']:.1f} Mbit/s, {mobile_words(medians)}"
        )
    return rows | _describe_people(summary)


def _describe_people(summary: Mapping[str, Any]) -> Rows:
    rows: Rows = {}
    if summary.get("population_served") is not None:
        rows["People served"] = ": ".join(served_people(summary))
    elif (total := summary.get("population_total")) is not None:
        rows["Population"] = f"{total:,.0f} {summary['population_scope']}"
    if obligation := summary.get("obligation"):
        zones = "Zones: {zones_passed} pass, {zones_failed} fail, {zones_incomplete} incomplete"
        rows["Obligation"] = [
            "{verdict}: {description}".format_map(obligation),
            zones.format_map(obligation),
            *_describe_zones(summary["zones"]),
        ]
    return rows


def _describe_zones(zones: Sequence[Mapping[str, Any]]) -> list[str]:
    """Those that do not pass, by name."""
    names: dict[str, list[str]] = {"Fail": [], "Incomplete": [], "Off the map": []}
    for zone in zones:
        if zone["verdict"] != "pass":
            is_off = zone["served_area_percent"] is None
            names["Off the map" if is_off else zone["verdict"].capitalize()].append(zone["name"])
    lines = [f"{heading}: {some_names(found)}" for heading, found in names.items() if found]
    if names["Off the map"]:
        lines[-1] += "; zones.filter leaves out those that the licence does not cover"
    return lines


def describe_work(summary: Mapping[str, Any]) -> Rows:
    """What a run did, and how closely."""
    failed = summary["failed_stations"]
    counts = "{stations_computed} computed, {stations_reused} reused".format_map(summary)
    rows: Rows = {"Stations": f"{counts}, {len(failed)} failed" if failed else counts}
    if failed:
        rows["Failed"] = [station["cause"] for station in failed[:_MOST_FAILURES_SHOWN]]
    if errors := summary.get("precision_check"):
        rows["Precision"] = (
            "against exact profiles at {pixels:,} pixels: median {median_db:.2f} dB, 99 % within "
            "{p99_db:.2f} dB, mean {mean_db:+z.2f} dB"
        ).format_map(errors)
    return rows


def describe_basis(job: Mapping[str, Any]) -> Rows:
    """The little that a result must be read with."""
    rows: Rows = {"Model": f"{job['model']} ({job['model_edition']}), {_receiver(job)}"}
    if job["service"]:
        rows["Threshold"] = _describe_thresholds(job["service"])[0]
    return rows


def _receiver(job: Mapping[str, Any]) -> str:
    receiver = job["scenario"]["receiver"]
    if altitude_m := receiver.get("height_amsl_m"):
        return f"receiver {altitude_m:g} m above the sea"
    clutter_m = job["scenario"]["propagation"].get("assumed_clutter_m")
    among = (
        f" among assumed clutter of {clutter_m:g} m"
        if clutter_m and receiver["height_m"] < 10
        else ""
    )
    return f"receiver {receiver['height_m']:g} m above ground{among}"


def describe_job(job: Mapping[str, Any]) -> Rows:
    """The rows that `check` and `run` share."""
    grid, scenario = job["grid"], job["scenario"]
    crs = grid["crs"] if grid["crs_name"] == "unknown" else grid["crs_name"]
    codes = ", ".join(dict.fromkeys(warning["code"] for warning in job["warnings"]))
    return {
        **({"Threshold": _describe_thresholds(job["service"])} if job["service"] else {}),
        "Model": f"{job['model']} ({job['model_edition']}), {scenario['propagation']['precision']}",
        "Grid": "{width_px} x {height_px} pixels of {resolution_m:g} m, ".format_map(grid) + crs,
        "Assumptions": job["assumptions"] or "none",
        "Warnings": f"{len(job['warnings'])}: {codes}" if codes else "none",
    }


def _describe_thresholds(service: Mapping[str, Any]) -> list[str]:
    """The budget at the lowest frequency; the JSON has that of each."""
    first, last = service["thresholds"][0], service["thresholds"][-1]
    line = f"{first['threshold_dbuvm']:.4g} dBµV/m"
    is_given = len(first["budget"]) <= 2  # one term, and the sum
    if (
        is_given
        and all(step["checked"] for step in first["budget"])
        and first["threshold_dbuvm"] == last["threshold_dbuvm"]
    ):
        return [line]
    line += f" at {first['frequency_mhz']:g} MHz"
    if last is not first:
        line += f", to {last['threshold_dbuvm']:.4g} at {last['frequency_mhz']:g} MHz"
    return [line] + [
        "{value:9.2f} {unit:<7} {label}".format_map(step)
        + ("" if step["checked"] else " (unchecked)")
        for step in first["budget"]
    ]
