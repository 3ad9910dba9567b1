"""Sites found on the terrain: high points, and places that see those who are not served."""

import math

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Grid, Window
from radioshed.jit.compiled import kernel
from radioshed.job.job import Job
from radioshed.studies.optimize.demand import Demand
from radioshed.studies.optimize.sites import Candidate, ground_at, is_permitted
from radioshed.terrain.cleaning import level_patches

_MOST_CELLS = 1_500_000
_OBSERVERS = 600
_EARTH_RADIUS_M = 8.5e6
_REACH_SHARE = 0.5  # of the radius: how far outside the demand a site may stand


def prospect(
    job: Job, demand: Demand, weight: Floats, radius_m: float, mast_m: float, count: int
) -> list[Candidate]:
    """The highest point and the best view of each square; `weight` is that of the unserved."""
    window = demand.grid.window.grown(math.ceil(_REACH_SHARE * radius_m / demand.grid.resolution_m))
    ratio = max(
        math.sqrt(math.prod(window.shape) / _MOST_CELLS), min(100.0 / demand.grid.resolution_m, 1.0)
    )
    window = Window(*(math.floor(edge / ratio) for edge in window))
    grid = Grid(demand.grid.crs, ratio * demand.grid.resolution_m, window, demand.grid.centre_lon)
    row, column = np.mgrid[window.top : window.bottom, window.left : window.right]
    lon, lat = grid.lonlat_at(column.ravel() + 0.5, row.ravel() + 0.5)
    height_m, is_water = ground_at(job, lon, lat)
    height_m, is_usable = height_m.reshape(window.shape), ~is_water & ~np.isnan(height_m)
    # Lakes that no map holds are level. Ground that is level everywhere is no lake.
    if (is_level := level_patches(height_m, 0.0).ravel() & is_usable).sum() < 0.5 * is_usable.sum():
        is_usable &= ~is_level
    is_usable[is_usable] = is_permitted(job, lon[is_usable], lat[is_usable])

    draws = np.diff(np.floor(np.append(0.0, weight.cumsum()) * (_OBSERVERS / weight.sum()) + 0.5))
    at = np.flatnonzero(draws)
    down, across = [
        ((each[at] + 0.5) / ratio - first).astype(np.int64)
        for each, first in zip((demand.row, demand.column), window[:2], strict=True)
    ]
    heights_m = job.conditions.rx_height_m, mast_m
    view = _views(
        np.nan_to_num(height_m), down, across, draws[at], grid.resolution_m, radius_m, *heights_m
    ).ravel()
    usable = np.flatnonzero(is_usable & (view > 0.0))
    chosen, side = usable[:0], max(math.sqrt(2.0 * len(usable) / count), 1.0)
    for _ in range(4):  # squares at the edge are only partly usable, so their size is sought
        square = (row.ravel()[usable] // side) * 1e7 + column.ravel()[usable] // side
        best = [
            usable[_best_of_each(square, values[usable])] for values in (height_m.ravel(), view)
        ]
        if len(chosen := np.union1d(*best)) <= count:
            break
        side *= math.sqrt(len(chosen) / count) * 1.01
    chosen = np.sort(chosen[np.argsort(-view[chosen], kind="stable")[:count]])
    return [Candidate("", Site(round(float(lat[i]), 6), round(float(lon[i]), 6))) for i in chosen]


def _best_of_each(group: Floats, value: Floats) -> Integers:
    order = np.lexsort((-value, group))
    return order[np.unique(group[order], return_index=True)[1]]


@kernel
def _views(
    height_m: Floats,
    row: Integers,
    column: Integers,
    weight: Floats,
    cell_m: float,
    radius_m: float,
    rx_height_m: float,
    mast_m: float,
) -> Floats:
    """For a mast in each cell, the weight of the observers that it sees; the near count more."""
    view, seen_by = np.zeros(height_m.shape), np.full(height_m.shape, -1, np.int32)
    (rows, columns), steps = height_m.shape, int(radius_m / cell_m) + 1
    for observer in range(len(row)):
        top, left = min(max(row[observer], 0), rows - 1), min(max(column[observer], 0), columns - 1)
        eye_m, rays = height_m[top, left] + rx_height_m, 7 * steps
        view[top, left] += weight[observer]
        for ray in range(rays):
            down, across = (
                math.sin(2.0 * math.pi * ray / rays),
                math.cos(2.0 * math.pi * ray / rays),
            )
            horizon = -np.inf
            for step in range(1, steps + 1):
                i, k = int(top + 0.5 + step * down), int(left + 0.5 + step * across)
                if not (0 <= i < rows and 0 <= k < columns):
                    break
                away_m = step * cell_m
                rise_m = height_m[i, k] - eye_m - away_m * away_m / (2.0 * _EARTH_RADIUS_M)
                if rise_m + mast_m >= horizon * away_m and seen_by[i, k] != observer:
                    seen_by[i, k] = observer
                    view[i, k] += weight[observer] / (1.0 + (3.0 * away_m / radius_m) ** 2)
                horizon = max(horizon, rise_m / away_m)
    return view
