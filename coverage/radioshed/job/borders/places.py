"""The places on a line and behind it at which one mast's field can be greatest."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.site.reach import FARTHEST_M
from radioshed.geo.geodesy import Site
from radioshed.geo.polar import Polar
from radioshed.geo.receivers import Points
from radioshed.job.borders.lines import Line
from radioshed.terrain.ground import Ground, Terrain
from radioshed.terrain.sampling import Lines
from radioshed.terrain.sampling import Points as PlanePoints

DEPTH_M = 100_000.0  # how far behind its nearest point a line is searched
_ON_THE_LINE_DEG = 0.5
_CELL_DEG, _CELL_RATIO = 1.0, 1.05  # over that ratio of distances, free space falls by 0.4 dB
_RADIALS_PER_CELL = 4
_EARTH_RADIUS_M = 8.5e6


class Places(NamedTuple):
    points: Points
    is_on_line: Booleans


def on_the_line(line: Line, site: Site) -> Places:
    """Its nearest point in each direction."""
    nearest = line.nearest_to(site)
    at, polar = line.points.near(site, FARTHEST_M)
    first = at[_least_of_each(np.floor(polar.azimuth_deg / _ON_THE_LINE_DEG), polar.distance_m)]
    return _joined(nearest, line.points.chosen(first), on_line=1 + len(first))


def with_high_ground(line: Line, site: Site, altitude_m: float, terrain: Terrain) -> Places:
    """Also, in each small cell on or behind the line, the place that the mast sees highest."""
    nearest = on_the_line(line, site).points
    near_m = max(float(nearest.seen_from(site).distance_m.min()), 1.0)
    far_m = search_radius_m(line, site)
    ground = Ground(terrain, site, far_m)

    def best_of(polar: Polar, height_m: Floats) -> Integers:
        band = np.floor(np.log(np.maximum(polar.distance_m / near_m, 1.0)) / math.log(_CELL_RATIO))
        rise_m = np.nan_to_num(height_m) - altitude_m - polar.distance_m**2 / (2 * _EARTH_RADIUS_M)
        cell = np.floor(polar.azimuth_deg / _CELL_DEG) * 1000.0 + band
        return _least_of_each(cell, -rise_m / polar.distance_m)

    at, polar = line.points.near(site, far_m)
    angle = np.radians(polar.azimuth_deg)
    plane = PlanePoints(polar.distance_m * np.sin(angle), polar.distance_m * np.cos(angle))
    parts = [nearest, line.points.chosen(at[best_of(polar, ground.at(*plane).height_m)])]
    # No direction without a point of the line leads behind it within that distance.
    cells_deg = np.unique(np.floor(polar.azimuth_deg / _CELL_DEG)) * _CELL_DEG
    within_deg = (np.arange(_RADIALS_PER_CELL) + 0.5) * (_CELL_DEG / _RADIALS_PER_CELL)
    step_m = max(terrain.step_m, far_m / 3000.0)
    count = math.floor(far_m / step_m) + 1
    for some_deg in np.array_split(cells_deg, 1 + len(cells_deg) // 30):
        azimuth_deg = (some_deg[:, None] + within_deg).ravel()
        fan = Lines(
            azimuth_deg, np.full(len(azimuth_deg), step_m), np.full(len(azimuth_deg), count)
        )
        is_beyond = (polar := Polar(*fan.polar())).distance_m > near_m
        polar = polar.chosen(is_beyond)
        lon, lat = site.along(*polar.chosen(best_of(polar, ground.along(fan).height_m[is_beyond])))
        parts.append(Points(lon, lat).chosen(line.holds(lon, lat)))
    return _joined(*parts, on_line=len(parts[0]) + len(parts[1]))


def search_radius_m(line: Line, site: Site) -> float:
    return min(float(line.nearest_to(site).seen_from(site).distance_m[0]) + DEPTH_M, FARTHEST_M)


def _least_of_each(group: Floats, value: Floats) -> Integers:
    """The index of each group's least value."""
    if not len(group):
        return np.empty(0, np.int64)
    order = np.argsort(group, kind="stable")
    group, value = group[order], value[order]
    starts = np.flatnonzero(np.diff(group, prepend=-1.0))
    least = np.repeat(np.minimum.reduceat(value, starts), np.diff(starts, append=len(group)))
    ties = np.flatnonzero(value == least)
    return order[ties[np.diff(group[ties], prepend=-1.0) != 0.0]]


def _joined(*parts: Points, on_line: int) -> Places:
    points = Points(*map(np.concatenate, zip(*(each.lonlat() for each in parts), strict=True)))
    return Places(points, np.arange(len(points)) < on_line)
