"""The summary of `optimize` in words, for terminal and report alike."""

import math

from radioshed.job.summaries import Summary
from radioshed.report.columns import Column
from radioshed.report.shares import area_words

SITE_COLUMNS = (
    Column("name", "New site"),
    Column("lat", "Latitude", 5),
    Column("lon", "Longitude", 5),
    Column("height_m", "Height, m", 0),
    Column("azimuths_deg", "Azimuths, °"),
    Column("cost", "Cost", 1),
    Column("population_gained", "Adds people", 0),
    Column("area_gained_km2", "Adds km²", 1),
)
CHANGE_COLUMNS = Column("name", "Changed station"), Column("change", "Change")
ZONE_COLUMNS = (
    Column("name", "Zone"),
    Column("people_before", "People before, %", 1),
    Column("people_after", "After, %", 1),
    Column("area_before", "Area before, %", 1),
    Column("area_after", "After, %", 1),
    Column("unserved", "People not served", 0),
    Column("verdict", "Verdict"),
)


def goal_words(summary: Summary) -> str:
    if summary["goal"] != "obligation":
        return f"most {summary['goal']}" + ", but see the warnings" * (not summary["goal_met"])
    return "the obligation is met" if summary["goal_met"] else "the plan does not meet it"


def plan_words(summary: Summary) -> str:
    sites, changed = summary["new_site_count"], len(summary["changed_stations"])
    words = f"{sites} new site{'s' * (sites != 1)}"
    if costs := [row["cost"] for row in summary["new_sites"] if row["cost"] is not None]:
        words += f" at a cost of {sum(costs):,.10g}"
    return words + f"; {changed} station{'s' * (changed != 1)} changed" * bool(changed)


def bound_words(summary: Summary) -> str:
    if not (bound := summary["bound"]):
        return ""
    plans = f"no plan from these {bound['candidates']:,} candidates"
    if bound["is_out_of_reach"]:
        return f"{plans} meets it with up to {bound['max_new_sites']} sites"
    if bound["least_sites"] is not None:
        return f"{plans} has fewer than {bound['least_sites']}"
    if bound["least_cost"] is not None:
        return f"{plans} costs less than {bound['least_cost']:,.10g}"
    if (more := bound["most_gain_beyond"]) is None:
        return ""
    if summary["goal"] == "population":
        return f"{plans} serves " + (f"over {more:,.0f} people more" if more >= 1 else "more")
    return f"{plans} serves " + (f"over {area_words(more)} more" if more >= 0.001 else "more")


def served_words(summary: Summary) -> dict[str, str]:
    before, after = summary["before"], summary["after"]
    words = {"Area served": " to ".join(area_words(e["served_area_km2"]) for e in (before, after))}
    if after["population_served"] is not None:
        people = (f"{each['population_served'] or 0:,.0f}" for each in (before, after))
        words = {"People served": " to ".join(people)} | words
    return words


def change_rows(summary: Summary) -> list[Summary]:
    def shown(value: object) -> str:
        return (
            "none" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
        )

    return [
        {
            "name": row["name"],
            "change": "; ".join(
                f"{key} {shown(was)} to {shown(row.get(key))}" for key, was in row["was"].items()
            ),
        }
        for row in summary["changed_stations"]
    ]


def zone_rows(summary: Summary) -> list[Summary]:
    after = summary["after"]["zones"] or []
    return [
        {
            "name": new["name"],
            "people_before": _at_least(old.get("population_served_percent")),
            "people_after": _at_least(new.get("population_served_percent")),
            "area_before": _at_least(old.get("served_area_percent")),
            "area_after": _at_least(new.get("served_area_percent")),
            "unserved": new.get("population") and new["population"] - new["population_served"],
            "verdict": new.get("verdict"),
        }
        for old, new in zip(summary["before"]["zones"] or [{}] * len(after), after, strict=True)
    ]


def _at_least(percent: float | None) -> float | None:
    """Rounded down, so that a zone that fails never shows its obligation."""
    return percent and math.floor(10.0 * percent + 1e-9) / 10.0
