"""A picture of one path, from the result of `link`."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from radioshed.arrays import Floats
from radioshed.geo.zones import SEA
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.report.plot_files import save_plot

Link = Mapping[str, Any]

_LAND, _OUTLINE, _SEA, _CLUTTER = "#dccdb0", "#6f5b3e", "#8fc1e3", "#4f9153"
_RAY, _BENT, _GRID, _INK = "#0b6aa8", "#c8401e", "#7d7d7d", "#222222"
_MOST_RAYS = 6


def plot_link(link: Link, path: Path) -> None:
    """Draw the profile with its ray and Fresnel zone or, for the sky wave, its hops."""
    save_plot(link_figure(link), path)


def link_figure(link: Link) -> Figure:
    figure = Figure(figsize=(11.0, 5.6), layout="constrained")
    axes = figure.add_subplot()
    (_draw_hops if link["rays"] else _draw_profile)(axes, link)
    source, end = link["transmitter"], link["receiver"]
    name = "".join(letter for letter in source["name"][:60] if letter.isprintable())
    figure.suptitle(
        f"{name} to {end['lat']:.5f}, {end['lon']:.5f}: {link['distance_km']:.2f} km "
        f"at {source['frequency_mhz']:g} MHz",
        parse_math=False,
        fontweight="bold",
    )
    levels = [_levels(each) for each in link["models"]]
    rows = ["      ".join(levels[start : start + 2]) for start in range(0, len(levels), 2)]
    axes.set_title("\n".join(rows), fontsize=10)
    axes.set_xlabel("Distance from the transmitter, km")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _levels(found: Link) -> str:
    if found["field_strength_dbuvm"] is None:
        return f"{found['model']}: no signal"
    margin = "" if found["margin_db"] is None else f", margin {found['margin_db']:+.1f} dB"
    line = "{model}: loss {basic_loss_db:.1f} dB, {field_strength_dbuvm:.1f} dBµV/m"
    return line.format_map(found) + margin


def _draw_profile(axes: Axes, link: Link) -> None:
    """Heights are raised by the earth's bulge, so that rays are straight and levels are arcs."""
    profile = {name: np.array(values) for name, values in link["profile"].items()}
    along_km, length_km = profile["distance_km"], link["distance_km"]
    bulge_m = 500.0 * along_km * (length_km - along_km) / link["effective_earth_radius_km"]
    ground_m = profile["height_m"] + bulge_m
    top_m = ground_m + profile["clutter_m"]
    masts_m = [link[end]["height_over_terrain_m"] for end in ("transmitter", "receiver")]
    antennas_m = ground_m[[0, -1]] + masts_m

    shown_m = [ground_m, top_m, antennas_m]
    if link["clearance"]:
        shown_m.append(_draw_ray(axes, link, antennas_m))
        _draw_edges(axes, link, top_m, antennas_m)
    elif link["models"][0]["field_strength_dbuvm"] is not None:
        axes.plot(along_km, ground_m, color=_BENT, linewidth=2.2, zorder=5, label="Ground wave")
    low_m, high_m = min(ground_m.min(), antennas_m[1]), np.concatenate(shown_m).max()
    span_m = max(high_m - low_m, 10.0)
    low_m, high_m = low_m - 0.08 * span_m, high_m + 0.08 * span_m
    axes.set(xlim=(-0.012 * length_km, 1.012 * length_km), ylim=(low_m, high_m))

    k_factor = link["effective_earth_radius_km"] / EARTH_RADIUS_KM
    fill = partial(axes.fill_between, along_km, ground_m, linewidth=0, zorder=2)
    fill(low_m, color=_LAND, label=f"Terrain on the earth's bulge, k = {k_factor:.2f}")
    if (is_sea := profile["zone"] == SEA).any():
        fill(low_m, where=is_sea, color=_SEA, label="Sea")
    if profile["clutter_m"].any():
        fill(top_m, color=_CLUTTER, label="Clutter")
    axes.plot(along_km, ground_m, color=_OUTLINE, linewidth=0.8, zorder=3)
    axes.vlines([0.0, length_km], ground_m[[0, -1]], antennas_m, _INK, linewidth=2, zorder=6)
    axes.plot([0.0, length_km], antennas_m, "o", color=_INK, markersize=5, zorder=6)

    levels_m = np.array(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low_m, high_m))
    axes.set_yticks(levels_m[(levels_m >= low_m) & (levels_m <= high_m)])
    for level_m in levels_m:
        axes.plot(along_km, level_m + bulge_m, color=_GRID, linewidth=0.5, alpha=0.45, zorder=2.5)
    axes.set_ylabel("Height above sea level, m (along the grey arcs)")


def _draw_ray(axes: Axes, link: Link, antennas_m: Floats) -> Floats:
    """Returns the upper edge of the first Fresnel zone."""
    onward = 0.5 - 0.5 * np.cos(np.linspace(0.0, np.pi, 201))  # closer where the zone is rounder
    length_km, worst = link["distance_km"], link["clearance"]
    along_km, ray_m = onward * length_km, np.interp(onward, [0.0, 1.0], antennas_m)
    wavelength_m = SPEED_OF_LIGHT_M_PER_US / link["transmitter"]["frequency_mhz"]
    radius_m = np.sqrt(1000.0 * wavelength_m * length_km * onward * (1.0 - onward))
    line = partial(axes.plot, along_km, color=_RAY, zorder=4)
    line(ray_m, linewidth=1.4, label="Direct ray")
    zone = partial(axes.fill_between, color=_RAY, alpha=0.14, linewidth=0, zorder=3)
    zone(along_km, ray_m - radius_m, ray_m + radius_m, label="First Fresnel zone")
    line(ray_m - 0.6 * radius_m, "--", linewidth=0.8, label="0.6 of the zone")
    at_km = worst["distance_km"]
    at_m = np.interp(at_km, along_km, ray_m)
    label = "Worst clearance: {clearance_m:.1f} m, {fresnel_clearance:.2f} radii".format_map(worst)
    heights_m = [at_m, at_m - worst["clearance_m"]]
    axes.plot([at_km] * 2, heights_m, ":_", color=_INK, linewidth=1.3, zorder=6, label=label)
    return ray_m + radius_m


def _draw_edges(axes: Axes, link: Link, top_m: Floats, antennas_m: Floats) -> None:
    if not (edges_km := link["edges_km"]):
        return
    edges_m = np.interp(edges_km, link["profile"]["distance_km"], top_m)
    label = f"Edges of {link['model']}"
    axes.plot(
        edges_km,
        edges_m,
        "v",
        color=_BENT,
        markeredgecolor="white",
        markersize=9,
        zorder=7,
        label=label,
    )
    if link["clearance"]["is_line_of_sight"]:
        return
    # A taut string over all that stands in the way: the shortest path of a diffracted wave.
    along_km = link["profile"]["distance_km"]
    heights_m = [antennas_m[0], *top_m[1:-1], antennas_m[1]]
    string: list[tuple[float, float]] = []
    for x, y in zip(along_km, heights_m, strict=True):
        while len(string) > 1 and _is_below(string[-1], string[-2], (x, y)):
            string.pop()
        string.append((x, y))
    label = "Shortest way over the terrain"
    axes.plot(*np.transpose(string), color=_BENT, linewidth=1.2, zorder=5, label=label)


def _is_below(
    point: tuple[float, float], start: tuple[float, float], end: tuple[float, float]
) -> bool:
    return (point[1] - start[1]) * (end[0] - start[0]) <= (end[1] - start[1]) * (
        point[0] - start[0]
    )


def _draw_hops(axes: Axes, link: Link) -> None:
    """A section through the earth, with the chord of the path level."""
    length_km, rays = link["distance_km"], link["rays"][:_MOST_RAYS]

    def section(along_km: Any, height_km: Any) -> tuple[Floats, Floats]:
        turn = (np.asarray(along_km) - length_km / 2.0) / EARTH_RADIUS_KM
        radius_km = EARTH_RADIUS_KM + np.asarray(height_km)
        chord_km = EARTH_RADIUS_KM * np.cos(length_km / 2.0 / EARTH_RADIUS_KM)
        return radius_km * np.sin(turn), radius_km * np.cos(turn) - chord_km

    along_km = np.array(link["profile"]["distance_km"])
    highest_km = max(max(ray["height_km"]) for ray in rays)
    x_km, ground_km = section(along_km, 0.0)
    floor_km = -0.05 * (highest_km + ground_km.max())
    axes.fill_between(x_km, floor_km, ground_km, color=_LAND, linewidth=0)
    is_sea = np.array(link["profile"]["zone"]) == SEA
    axes.fill_between(x_km, floor_km, ground_km, where=is_sea, color=_SEA, linewidth=0)
    axes.plot(x_km, ground_km, color=_OUTLINE, linewidth=0.8)
    for level_km in MaxNLocator(4, steps=[1, 5, 10]).tick_values(0.0, highest_km)[1:]:
        arc = section(along_km, level_km)
        axes.plot(*arc, color=_GRID, linewidth=0.5, alpha=0.6)
        axes.text(arc[0][0], arc[1][0], f"{level_km:g} km ", color=_GRID, ha="right", va="center")
    for rank, ray in enumerate(rays):
        label = "{name}: {elevation_deg:.1f}°, loss {loss_db:.1f} dB".format_map(ray)
        course = section(ray["distance_km"], ray["height_km"])
        axes.plot(*course, linewidth=1.0 if rank else 2.4, label=label, zorder=3 if rank else 4)
    axes.plot(x_km[[0, -1]], ground_km[[0, -1]], "o", color=_INK, markersize=5, zorder=5)
    ticks_km = np.array(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0.0, length_km))
    ticks_km = ticks_km[ticks_km <= length_km]
    axes.set_xticks(section(ticks_km, 0.0)[0], [f"{tick:g}" for tick in ticks_km])
    axes.set_yticks([])
    axes.set_ylim(bottom=floor_km)
    axes.spines["left"].set_visible(False)
