from collections.abc import Mapping
from typing import Annotated, Any

import typer

from radioshed.cli.options import (
    AsJson,
    Overrides,
    ScenarioFile,
    StoreFolder,
    Verbose,
    Where,
    Workers,
    call,
    load_scenario,
)
from radioshed.cli.terminal import print_answer, print_json, print_table, say_warnings


def delays(
    scenario: ScenarioFile,
    sfn: Annotated[
        str | None, typer.Option(metavar="NAME", help="The network to adjust. Default: each.")
    ] = None,
    workers: Workers = None,
    where: Where = None,
    store: StoreFolder = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Search for the delays with which a single-frequency network serves most people."""
    described = load_scenario(scenario, overrides)
    result = call("delays", described, sfn, where, workers=workers, store=store)
    if as_json:
        say_warnings(result["warnings"])
        print_json(result)
        return
    for network in result["networks"]:
        stations = network["stations"]
        is_changed = network["after"] != network["before"]
        title = "{sfn}, {frequency_mhz:g} MHz, guard interval {guard_interval_us:g} µs"
        line = "{delay_us:7g}  (was {delay_before_us:g})  {name}"
        print_table(
            {
                "Network": title.format_map(network),
                "delay_us": [line.format_map(station) for station in stations],
                "Served before": _served(network["before"]),
                "Served after": _served(network["after"])
                if is_changed
                else "no better delays found",
                "Sample": f"{network['sampled_pixels']:,} pixels",
            }
        )
        print()
    print_answer(result, {}, {}, verbose)


def _served(figures: Mapping[str, Any]) -> str:
    people = figures["population_served"]
    area = f"{figures['served_area_km2']:,.1f} km²"
    return area if people is None else f"{people:,.0f} people, {area}"
