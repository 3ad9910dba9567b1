"""The summaries of `compat` and `channels` in words and tables, for terminal and report alike."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context

from radioshed.notes import some_names
from radioshed.report.columns import Column
from radioshed.report.shares import Summary

STATION_COLUMNS = (
    Column("name", "Station"),
    Column("verdict", "Verdict"),
    Column("frequency_mhz", "MHz", 3),
    Column("distance_km", "km", 1),
    Column("test_points", "Points"),
    Column("failed_points", "Failed"),
    Column("usable_dbuvm", "Usable, dBµV/m", 1),
    Column("rise_db", "Rise, dB", 2),
    Column("lost_area_km2", "Lost, km²", 1),
    Column("population_lost", "People lost"),
    Column("nearby_lost_km2", "Lost nearby, km²", 2),
    Column("nearby_lost_people", "People lost nearby"),
)
DOUBT_COLUMNS = (
    Column("name", "Not decided"),
    Column("frequency_mhz", "MHz", 3),
    Column("distance_km", "km", 1),
    Column("worst_case_excess_db", "Worst case over the rule, dB", 1),
)
ERP_COLUMNS = (
    Column("azimuth_deg", "Azimuth, °"),
    Column("erp_dbw", "ERP, dBW", 2),
    Column("highest_erp_dbw", "Highest, dBW", 2),
    Column("change_db", "Change, dB", 2),
    Column("limited_by", "Limited by"),
)
CANDIDATE_COLUMNS = (
    Column("rank", "Rank"),
    Column("channel", "Channel"),
    Column("verdict", "Verdict"),
    Column("served_area_km2", "Served, km²", 1),
    Column("population_served", "People served"),
    Column("lost_area_km2", "Lost, km²", 1),
    Column("population_lost", "People lost"),
    Column("stations_failed", "Stations failed"),
    Column("stations_incomplete", "Incomplete"),
    Column("worst_case_excess_db", "Worst case, dB", 1),
    Column("neighbours_triggered", "Borders"),
    Column("worst_victim", "Worst victim"),
)


def basis_lines(summary: Summary) -> dict[str, str]:
    return {
        "Note" if key == "disclaimer" else key.capitalize(): text
        for key, text in summary["basis"].items()
        if text
    }


def verdict_count(summary: Summary) -> str:
    victims, border = summary["victims"], summary["border"]
    counts = Counter(row["verdict"] for row in victims)
    text = "no protected station is within its reach"
    if victims:
        text = "stations within reach: " + ", ".join(
            f"{counts[word]} {word}" for word in ("pass", "fail", "incomplete")
        )
    if unsure := sum(r["failed_points"] > 0 and r["verdict"] == "incomplete" for r in victims):
        text += f", of which {unsure} fail in some case"
    if not border:
        return text
    triggered = sum(row["verdict"] == "fail" for row in border)
    neighbours = f"neighbours to coordinate with: {triggered}"
    return f"{neighbours}; {text}" if triggered else f"{text}; {neighbours}"


def why_incomplete(candidate: Summary) -> str:
    """A clause to append; empty unless stations that could not be judged decide its verdict."""
    if candidate["verdict"] != "incomplete" or not candidate["stations_incomplete"]:
        return ""
    return (
        "; {stations_incomplete} of the {stations_reached} stations within reach could not be "
        "cleared. With {worst_case_excess_db:.1f} dB less power all would pass, and compat on "
        "this frequency names the terrain that would decide"
    ).format_map({**candidate, "worst_case_excess_db": candidate["worst_case_excess_db"] or 0.0})


def highest_erp(summary: Summary) -> tuple[str, str]:
    """The figure, and what it rests on."""
    limit = summary["highest_erp"]
    if limit["highest_erp_dbw"] is None:
        return "none", f"{limit['limited_by']!r} is over its reference without the new station"
    cause = (
        f"limited by {limit['limited_by']!r}" if limit["limited_by"] else "the search ends there"
    )
    doubt = "; from the available test points" * (limit["verdict"] == "incomplete")
    doubt += "; it passes whatever the missing input" * (
        summary["verdict"] == "incomplete" and not doubt
    )
    figure = f"{'' if limit['limited_by'] else 'at least '}{limit['highest_erp_dbw']:.2f} dBW"
    watts = Context(3, ROUND_FLOOR).create_decimal(10.0 ** (limit["highest_erp_dbw"] / 10.0))
    change = f"{watts.normalize():,f} W, {limit['change_db']:+.2f} dB with the same antenna"
    return figure, f"{change}, {cause}{doubt}"


def remarks(rows: Sequence[Summary]) -> list[str]:
    """Each said once, after the stations that it concerns."""
    names_of = defaultdict(list)
    for row in rows:
        for remark in row["remarks"]:
            names_of[remark].append(row["name"])
    return [f"{some_names(names)}: {remark}" for remark, names in names_of.items()]


def deciding_tiles(summary: Summary) -> str:
    """Empty if no verdict is open for want of terrain; those that most verdicts need come first."""
    rows = *summary["victims"], *summary["border"]
    counts = Counter(name for row in rows for name in row["deciding_tiles"])
    return ", ".join(sorted(counts, key=lambda name: (-counts[name], name)))


def interpolation(summary: Summary) -> str:
    found = summary["interpolation"]
    if not found["checked_at_mhz"]:
        return "None: the new station's losses were computed at every candidate."
    computed, checked = (
        ", ".join(f"{mhz:g}" for mhz in found[key]) for key in ("computed_at_mhz", "checked_at_mhz")
    )
    usual, greatest = (
        "unbounded" if found[key] is None else f"{found[key]:.2f} dB"
        for key in ("p95_db", "max_db")
    )
    return (
        f"The new station's losses were computed at {computed} MHz. Against "
        f"{found['fields_compared']:,} fields computed at {checked} MHz, the error is within "
        f"{usual} for 95 %, and {greatest} at most."
    )
