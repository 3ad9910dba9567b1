"""What a run found, in the words that head its report."""

from radioshed.report.page import Answer, Verdict
from radioshed.report.shares import Summary, area_words, mobile_words, served_area, served_people


def answers_of(summary: Summary) -> list[Answer]:
    if summary["served_area_km2"] is None:
        computed = area_words(summary["computed_area_km2"])
        return [Answer("Area computed", computed, "No threshold of service is set.")]
    answers = [Answer("Served area", *served_area(summary))]
    if summary.get("population_served") is not None:
        answers.append(Answer("People served", *served_people(summary)))
    if medians := summary.get("mobile"):
        rate = f"{medians['throughput_median_mbit_per_s']:.1f} Mbit/s"
        answers.append(Answer("Median throughput", rate, mobile_words(medians)))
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
