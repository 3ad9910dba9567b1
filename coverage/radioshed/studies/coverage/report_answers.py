"""What a run found, in the words that head its report."""

from collections.abc import Mapping
from typing import Any

from radioshed.report.page import Answer, Verdict

Summary = Mapping[str, Any]


def answers_of(summary: Summary) -> list[Answer]:
    computed_km2, served_km2 = summary["computed_area_km2"], summary["served_area_km2"]
    if served_km2 is None:
        return [Answer("Area computed", _area(computed_km2), "No threshold of service is set.")]
    bound = "at least " if summary["truncated_by_radius"] else ""
    detail = f"{_share(served_km2, computed_km2)}of the {_area(computed_km2)} computed"
    if "noise_limited_area_km2" in summary and len(summary["transmitters"]) > 1:
        detail += f"; {_area(summary['noise_limited_area_km2'])} without interference"
    answers = [Answer("Served area", bound + _area(served_km2), detail)]

    if (served := summary.get("population_served")) is not None:
        total = summary["population_total"]
        detail = f"{_share(served, total)}of {total:,.0f} in the study area"
        if round(unknown := summary.get("population_not_computed") or 0):
            detail += f"; {unknown:,.0f} live where nothing was computed"
        answers.append(Answer("People served", f"{bound}{served:,.0f}", detail))
    if obligation := summary.get("obligation"):
        verdicts = [zone["verdict"] for zone in summary["zones"]]
        passed = f"{verdicts.count(Verdict.PASS):,} of {len(verdicts):,}"
        answers.append(
            Answer("Zones that pass", passed, obligation["description"], obligation["verdict"])
        )
    system = summary["service"]["system"] or "Noise-limited service"
    if summary["service"]["has_interference"] and not summary["service"]["system"]:
        system = "With interference"
    return [*answers, Answer("Threshold", threshold_text(summary), system)]


def threshold_text(summary: Summary) -> str:
    levels = sorted(round(each["threshold_dbuvm"], 1) for each in summary["service"]["thresholds"])
    return f"{' to '.join(f'{level:g}' for level in sorted({levels[0], levels[-1]}))} dBµV/m"


def _area(area_km2: float) -> str:
    return f"{area_km2:,.{0 if area_km2 >= 1000 else 1 if area_km2 >= 1 else 3}f} km²"


def _share(part: float, whole: float) -> str:
    """Never 100 % for less than the whole."""
    if not whole:
        return ""
    return f"{min(100.0 * part / whole, 99.9 if part < whole else 100.0):.1f} % "
