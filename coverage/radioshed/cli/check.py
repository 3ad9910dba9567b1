from collections.abc import Mapping
from typing import Any

from radioshed.cli.options import AsJson, Overrides, ScenarioFile, call, load_scenario
from radioshed.cli.summaries import describe_job
from radioshed.cli.terminal import duration, print_json, print_table, say_warnings
from radioshed.cli.wording import counted, power

_MOST_STATIONS_SHOWN = 20


def check(scenario: ScenarioFile, overrides: Overrides = None, as_json: AsJson = False) -> None:
    """Validate a scenario and its terrain; say what was understood and what a run will cost."""
    described = load_scenario(scenario, overrides)
    job = call("check", described)
    say_warnings(job["warnings"])
    if as_json:
        print_json(job)
        return
    mapped_first = sorted(job["transmitters"], key=lambda row: not row["model"])
    stations = [_describe(row) for row in mapped_first[:_MOST_STATIONS_SHOWN]]
    if more := len(job["transmitters"]) - len(stations):
        stations.append(f"and {more} more; --json lists them all")
    cost = job["cost"]
    print_table(
        {
            "Scenario": f"{job['name']}: ready to run",
            "Stations": stations,
            "Inputs": counted(len(job["input_hashes"]), "file"),
            **describe_job(job),
            "Cost": [
                f"{cost['pixels']:,} pixels in {counted(cost['sectors'], 'sector')}: "
                f"roughly {duration(cost['cpu_s'])} on one core",
                f"{cost['memory_mb']:,} MB of memory on {counted(cost['threads'], 'core')}",
                f"{cost['store_mb']:,} MB of disk for the store, "
                f"and {cost['results_mb']:,} MB while the results are written",
            ],
        }
    )


def _describe(row: Mapping[str, Any]) -> str:
    radiation = f"{row['frequency_mhz']:g} MHz {row['polarization']}, {power(row['erp_kw'])} ERP"
    start = f"{row['name']}: {row['lat']:.5f}, {row['lon']:.5f}; {radiation}"
    if not row["model"]:
        return f"{start}; not mapped"
    return (
        f"{start}; {row['height_over_terrain_m']:.1f} m over ground at "
        f"{row['terrain_ground_m']:.1f} m; radius {row['radius_km']:g} km"
    )
