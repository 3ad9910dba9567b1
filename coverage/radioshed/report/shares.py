"""Areas and people that are served, in words that say what is open."""

import math
from collections.abc import Mapping
from typing import Any

Summary = Mapping[str, Any]


def area_words(area_km2: float) -> str:
    return f"{area_km2:,.{0 if area_km2 >= 1000 else 1 if area_km2 >= 1 else 3}f} km²"


def served_area(summary: Summary) -> tuple[str, str]:
    """The figure, and its share of the area that was asked for."""
    served_km2, open_km2 = summary["served_area_km2"], summary.get("not_computed_area_km2", 0.0)
    whole_km2 = summary["computed_area_km2"] + open_km2
    share = f"{_share(served_km2, open_km2, whole_km2)}of {area_words(whole_km2)}"
    if "noise_limited_area_km2" in summary and len(summary["transmitters"]) > 1:
        share += f"; {area_words(summary['noise_limited_area_km2'])} without interference"
    return _bound(summary, served_km2, open_km2) + area_words(served_km2), share


def served_people(summary: Summary) -> tuple[str, str]:
    served, total = summary["population_served"], summary["population_total"]
    unknown = summary.get("population_not_computed") or 0.0
    share = f"{_share(served, unknown, total)}of {total:,.0f} {summary['population_scope']}"
    return f"{_bound(summary, served, unknown)}{served:,.0f}", share


def mobile_words(medians: Summary) -> str:
    return "RSRP {rsrp_median_dbm:.1f} dBm and SINR {sinr_median_db:.1f} dB, by {by}".format_map(
        medians
    )


def _bound(summary: Summary, served: float, unknown: float) -> str:
    return "at least " * bool(summary["truncated_by_radius"] or unknown > 1e-4 * served)


def _share(part: float, unknown: float, whole: float) -> str:
    """Never 100 % for less than the whole. Bounds are rounded outward."""
    if not whole:
        return ""
    if unknown < 1e-4 * whole:
        return f"{min(100.0 * part / whole, 99.9 if part < whole else 100.0):.1f} % "
    least, most = math.floor(1e3 * part / whole), math.ceil(1e3 * (part + unknown) / whole - 1e-6)
    return f"at least {least / 10:.1f} % and at most {min(most, 1000) / 10:.1f} % "
