import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.cli.options import AsJson, Overrides, ScenarioFile, Verbose, call, load_scenario
from radioshed.cli.summaries import Rows
from radioshed.cli.terminal import print_answer, print_json, say_warnings
from radioshed.cli.wording import power

Link = Mapping[str, Any]
_LABEL_WIDTH = 40
_CAUSES = {"blending_loss_db": "blending with other mechanisms, limits"}
_LEVELS = {
    "elevation_deg": "elevation of the ray at the mast, °",
    "antenna_gain_db": "antenna toward it, dB from its maximum",
    "field_strength_dbuvm": "field strength, dBµV/m",
    "received_power_dbm": "received power, dBm",
    "threshold_dbuvm": "threshold, dBµV/m",
    "usable_field_dbuvm": "usable field, with interference, dBµV/m",
    "margin_db": "margin, dB",
    "snr_db": "signal-to-noise ratio, dB",
    "time_percent": "exceeded for % of the time",
    "location_percent": "and at % of locations",
}


def link(
    scenario: ScenarioFile,
    to: Annotated[
        str, typer.Option(metavar="LAT,LON", help="The receiver; in quotes if it has a space.")
    ],
    station: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="The transmitter; by default the strongest."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Models to set side by side.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the path: .png, .svg or .pdf.")] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Show one path: each cause of loss, the clearance, the field strength and the margin."""
    described = load_scenario(scenario, overrides)
    result = call("link", described, to, station=station, models=model or (), plot=plot)
    if as_json:
        say_warnings(result["warnings"])
        print_json(result)
        return
    models = result["models"]
    if result["availability"]:  # the share of time of one cause would pass for the availability
        models = [each | {"time_percent": None, "location_percent": None} for each in models]
    rows = _describe_path(result) | _describe_models(models) | _describe_availability(result)
    if (received := result["received_station"]) not in (None, result["transmitter"]["name"]):
        rows["Best channel"] = f"that of {received!r}, whose margin is shown"
    if worst := result["worst_interferer"]:
        rows["Interference"] = (
            f"worst from {worst!r}; without any, the margin is "
            f"{result['noise_limited_margin_db']:z.2f} dB"
        )
    print_answer(result, rows, {}, verbose)


def _describe_path(link: Link) -> Rows:
    place = (
        "{lat:.5f}, {lon:.5f}; {height_over_terrain_m:.1f} m over ground at "
        "{terrain_ground_m:.1f} m"
    )
    radiation = (
        f"{{frequency_mhz:g}} MHz {{polarization}}, {power(link['transmitter']['erp_kw'])} ERP"
    )
    rows: Rows = {
        "From": f"{{name}}: {place}; {radiation}".format_map(link["transmitter"]),
        "To": place.format_map(link["receiver"]),
        "Path": "{distance_km:.3f} km at azimuth {azimuth_deg:.1f}°".format_map(link),
    }
    if link["rays"] is not None:
        ray = "{name}: leaves at {elevation_deg:.1f}°, loss {loss_db:.1f} dB"
        rows["Rays"] = [ray.format_map(each) for each in link["rays"]] or "none arrives"
    if not (worst := link["clearance"]):
        return rows
    rows["Horizons"] = "none: there is a line of sight over bare ground"
    if link["horizons"]:
        rows["Horizons"] = (
            "bare ground {tx_distance_km:.2f} km from the transmitter at {tx_elevation_deg:+.2f}°; "
            "{rx_distance_km:.2f} km from the receiver at {rx_elevation_deg:+.2f}°"
        ).format_map(link["horizons"])
    sight = "line of sight" if worst["is_line_of_sight"] else "obstructed"
    rows["Clearance"] = (
        f"{sight}; worst at {{distance_km:.2f}} km: {{clearance_m:.1f}} m, which is "
        "{fresnel_clearance:.2f} of the first Fresnel zone's {fresnel_radius_m:.1f} m"
    ).format_map(worst)
    rows["To clear"] = [_describe_heights(each) for each in worst["clearing_heights"]]
    return rows


def _describe_availability(link: Link) -> Rows:
    if not (hop := link["availability"]):
        return {}
    percent = math.floor(link["availability_percent"] * 1e4 + 1e-6) / 1e4  # never rounded up
    lines = [
        f"{hop['bound'] or ''} {percent:.4f} % of the year".strip(),
        f"fade margin in clear air, with both antennas aimed: {hop['fade_margin_db']:z.2f} dB",
    ]
    if hop["rain_outage_percent"] is not None:
        side = {0.001: "under ", 1.0: "over "}.get(hop["rain_outage_percent"], "")  # P.530's range
        lines.append(f"outage by rain: {side}{hop['rain_outage_percent']:.3g} % of the year")
    if hop["multipath_worst_month_percent"] is not None:
        lines.append(
            "outage by multipath: {multipath_outage_percent:.3g} % of the year, "
            "{multipath_worst_month_percent:.3g} % of the worst month".format_map(hop)
        )
    aim = (
        "the transmitter at azimuth {tx_azimuth_deg:.2f}°, elevation {tx_elevation_deg:+.2f}°; "
        "the receiver at {rx_azimuth_deg:.2f}°, {rx_elevation_deg:+.2f}°"
    )
    return {"Availability": lines, "Aim": aim.format_map(hop)}


def _describe_heights(heights: Link) -> str:
    share = heights["fresnel_clearance"]
    aim = {0.0: "the direct ray", 1.0: "the whole zone"}.get(share, f"{share:g} of the zone")
    tx_m, rx_m = (math.ceil(10.0 * heights[key]) / 10.0 for key in ("tx_height_m", "rx_height_m"))
    return f"{aim}: the transmitter at {tx_m:.1f} m, or the receiver at {rx_m:.1f} m over ground"


def _in_words(key: str) -> str:
    return key.removesuffix("_loss_db").replace("_", " ") if key.endswith("_loss_db") else key


def _describe_models(models: Sequence[Link]) -> Rows:
    def line(label: str, cells: Sequence[str]) -> str:
        return label.ljust(_LABEL_WIDTH) + "".join(cell.rjust(13) for cell in cells)

    def figures(label: str, key: str, tables: Sequence[Link]) -> list[str]:
        values = [table.get(key) for table in tables]
        cells = ["-" if value is None else f"{value:z.2f}" for value in values]
        return [line(label, cells)] if any(value is not None for value in values) else []

    def group(name: str) -> list[str]:
        tables = [each[name] for each in models]
        keys = sorted({key: None for table in tables for key in table}, key=_CAUSES.__contains__)
        labels = [_CAUSES.get(key, _in_words(key)) for key in keys]
        return [row for pair in zip(labels, keys, strict=True) for row in figures(*pair, tables)]

    rows: Rows = {
        "Model": line("", [each["model"] for each in models]),
        "Losses, dB": group("losses") + figures("their sum: basic loss", "basic_loss_db", models),
    }
    if others := group("alternative_losses"):
        rows["Alternatives"] = ["the whole loss by one mechanism alone; not added:", *others]
    if details := group("details"):
        rows["Details"] = details
    rows["Levels"] = [row for key, label in _LEVELS.items() for row in figures(label, key, models)]
    return rows
