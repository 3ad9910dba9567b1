"""The median RSRP, SINR and throughput of a mobile network, on the whole map and in each zone."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from radioshed.arrays import Floats
from radioshed.execution.scheduling import Scheduler
from radioshed.geo.grid import Grid, Window
from radioshed.io.tiles import TiledLayer
from radioshed.job.people.population import Population
from radioshed.job.people.zone_pixels import ZonePart, parts_by_tile, weights_of

KEYS = {
    "rsrp": "rsrp_median_dbm",
    "sinr": "sinr_median_db",
    "throughput": "throughput_median_mbit_per_s",
}
_STEP, _LEAST, _BINS = 0.1, -200.0, 12_000  # histograms add up, whatever the tiles


def medians(
    layers: Mapping[str, TiledLayer],
    grid: Grid,
    shapes: Sequence[shapely.Geometry],
    population: Population | None,
    scheduler: Scheduler,
) -> list[dict[str, float | None]]:
    """Of the map, then of each shape: by people if there are any, else by area, where computed."""
    parts = parts_by_tile(shapes, grid)
    calls = [(layers, grid, w, parts.get(w, []), population) for w in grid.window.tiles(512)]
    sums: dict[int, Floats] = {}
    for found in scheduler.map("Counting", _histograms, calls):
        for number, counts in found.items():
            sums[number] = sums.get(number, 0.0) + counts
    nothing = np.zeros((len(KEYS), 1))
    return [
        dict(zip(KEYS.values(), map(_median, sums.get(number, nothing)), strict=True))
        for number in range(-1, len(shapes))
    ]


def _histograms(
    layers: Mapping[str, TiledLayer],
    grid: Grid,
    window: Window,
    parts: Sequence[ZonePart],
    population: Population | None,
) -> dict[int, Floats]:
    values = np.concatenate([layers[name].read(window) for name in KEYS])
    if not (is_known := ~np.isnan(values[0])).any():
        return {}
    bins = np.clip(np.rint((np.nan_to_num(values) - _LEAST) / _STEP), 0, _BINS - 1).astype(int)
    whole = (
        population.people_on(grid.cut(window)) if population else grid.cut(window).pixel_areas_m2()
    )
    weighted = {-1: (window, whole)}
    for part in parts:
        own, (_, km2, people) = weights_of(part, grid, window, population)
        weighted[part.number] = own, people if population else km2
    return {
        number: np.array([np.bincount(each[at].ravel(), weights, _BINS) for each in bins])
        for number, (own, amounts) in weighted.items()
        for at in [own.slices_in(window)]
        for weights in [(np.nan_to_num(amounts) * is_known[at]).ravel()]
    }


def _median(counts: Floats) -> float | None:
    if not counts.any():
        return None
    return round(_LEAST + _STEP * int(np.searchsorted(counts.cumsum(), counts.sum() / 2.0)), 1)
