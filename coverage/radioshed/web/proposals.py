"""Studies for the page: each gives its answers, its report, and edits that a user may accept."""

from collections.abc import Mapping
from typing import Any

import radioshed
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import ERP_KW_FROM
from radioshed.studies.border.wording import verdict_count
from radioshed.studies.compat import wording
from radioshed.studies.coverage.presentation import REPORT
from radioshed.web.tasks import Bench

Json = dict[str, Any]

_MOST_CHANNELS = 8


def compat(scenario: Scenario, name: str, entry: Mapping[str, Any], bench: Bench) -> Json:
    found = radioshed.compat(scenario, name, bench.out, **options(bench))
    figure, basis = wording.highest_erp(found)
    limit, proposals = found["highest_erp"], []
    if entry and limit["highest_erp_dbw"] is not None and limit["limited_by"]:
        keys = dict.fromkeys(ERP_KW_FROM) | {"erp_dbw": limit["highest_erp_dbw"]}
        if entry.get("polarization") == "mixed":
            ratio = 10.0 ** (limit["change_db"] / 10.0)
            keys = {key: ratio * entry[key] for key in ("erp_h_kw", "erp_v_kw")}
        proposals.append({"label": f"ERP of {figure}", "edits": set_keys(name, keys)})
    answers = [
        answer("Effect on others", "", wording.verdict_count(found), found["verdict"]),
        answer("Highest ERP", figure, basis),
    ]
    return outcome(found, answers, proposals)


def channels(
    scenario: Scenario, name: str, entry: Mapping[str, Any], bench: Bench, **choice: Any
) -> Json:
    found = radioshed.channels(scenario, name, bench.out, **choice, **options(bench))
    ranked = found["candidates"]
    proposals = [
        {
            "label": row["channel"],
            "detail": f"{row['served_area_km2'] or 0.0:,.1f} km²; "
            f"others lose {row['lost_area_km2'] or 0.0:,.1f}",
            "verdict": row["verdict"],
            "edits": set_keys(name, {"frequency_mhz": row["frequency_mhz"]}) if entry else None,
        }
        for row in ranked[:_MOST_CHANNELS]
    ]
    passed = f"{sum(row['verdict'] == 'pass' for row in ranked)} of {len(ranked)}"
    return outcome(found, [answer("Candidates that pass", passed)], proposals)


def border(scenario: Scenario, bench: Bench) -> Json:
    found = radioshed.border(scenario, bench.out, **options(bench))
    return outcome(found, [answer("At the border", "", verdict_count(found), found["verdict"])], [])


def options(bench: Bench) -> Json:
    return {"store": bench.store, "progress": bench.progress, "cancel": bench.cancel}


def answer(label: str, value: str, detail: str = "", verdict: str | None = None) -> Json:
    return {"label": label, "value": value, "detail": detail, "verdict": verdict}


def set_keys(station: str, keys: Mapping[str, Any]) -> list[Json]:
    return [{"op": "set", "station": station, "place": [k], "value": v} for k, v in keys.items()]


def outcome(found: Mapping[str, Any], answers: list[Json], proposals: list[Json]) -> Json:
    report = {"file": REPORT} if REPORT in found["files"] else {}
    return {"answers": answers, "proposals": proposals, "warnings": found["warnings"], **report}
