"""The findings under the FCC's rules in words, for the terminal and the report alike."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from radioshed.report.columns import Column

STATION_COLUMNS = (
    Column("name", "Station"),
    Column("verdict", "Verdict"),
    Column("frequency_mhz", "MHz", 1),
    Column("station_class", "Class"),
    Column("distance_km", "km"),
    Column("required_km", "Required, km"),
    Column("caused_overlap_km2", "Caused, km²", 1),
    Column("received_overlap_km2", "Received, km²", 1),
    Column("reason", "Why"),
)
CANDIDATE_COLUMNS = (
    Column("channel", "Channel"),
    Column("frequency_mhz", "MHz", 1),
    Column("verdict", "Verdict"),
    Column("stations_failed", "Failed"),
    Column("stations_incomplete", "Incomplete"),
    Column("spare_km", "To spare, km"),
    Column("worst_victim", "Worst"),
)
_OF_ITS_CLASS = {
    "pass": "",
    "incomplete": "; without its HAAT, the new station may be over the limits of its class",
    "fail": "; the new station is over the limits of its class",
}


def tally(summary: Mapping[str, Any]) -> str:
    key, noun = ("candidates", "channels") if "candidates" in summary else ("victims", "stations")
    counts = Counter(row["verdict"] for row in summary[key])
    found = ", ".join(f"{counts[word]} {word}" for word in ("pass", "fail", "incomplete"))
    of_class = _OF_ITS_CLASS[summary["new_station"]["class_verdict"]]
    return f"of the {noun}, {found}{of_class}"


def new_station(summary: Mapping[str, Any]) -> str:
    new = summary["new_station"]
    height = "an unknown HAAT" if new["haat_m"] is None else f"a HAAT of {new['haat_m']:.0f} m"
    return f"class {new['station_class']}, {new['erp_kw']:.3g} kW at {height}"


def remarks(summary: Mapping[str, Any]) -> list[str]:
    lines = (f"{row['name']}: {line}" for row in summary["victims"] for line in row["remarks"])
    return list(dict.fromkeys(lines))
