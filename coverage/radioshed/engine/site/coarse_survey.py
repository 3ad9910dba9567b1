"""One look at the terrain that many stations share, in the place of a survey of each.

Most discs hold nothing to report: no gap, no sea, no land below it. That can be told from
patches of cells, whatever the number of stations. The other discs get their own survey.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.site.survey import HIGHEST_LOWLAND_M, Survey
from radioshed.engine.store import Store, key_of, remembered
from radioshed.errors import InputError
from radioshed.geo.discs import Discs
from radioshed.geo.geodesy import GEOD, Site, geocentric_m
from radioshed.geo.grid import Window
from radioshed.geo.mesh import Mesh
from radioshed.terrain.blocks import IS_SEA, WAS_BRIDGED, WAS_FILLED, Block, HeightLayer
from radioshed.terrain.ground import Terrain
from radioshed.terrain.layers import layers_of
from radioshed.terrain.sampling import LayerSampler, Points

_PATCH = 16  # cells
_WIDEST_M, _FARTHEST_LAT = 250_000.0, 80.0
_AROUND_THE_RIM = 1.05  # the polygon of a rim's few points then holds the whole disc
_ACROSS_A_DEGREE_M = 160_000.0


def neighbourhoods(discs: Discs, terrains: Sequence[Terrain]) -> list[tuple[Terrain, list[int]]]:
    """The discs that lie in one square degree and read the same files, if a look can help."""
    groups = defaultdict(list)
    for i, (terrain, lon, lat, radius_m) in enumerate(zip(terrains, *discs, strict=True)):
        has_heights_alone = any(terrain.files) and not (terrain.land_cover or terrain.ground_map)
        if has_heights_alone and radius_m <= _WIDEST_M and abs(lat) <= _FARTHEST_LAT:
            groups[terrain, math.floor(lon), math.floor(lat)].append(i)
    return [(key[0], members) for key, members in groups.items()]


def plain_surveys(terrain: Terrain, discs: Discs, store: Store | None) -> list[Survey | None]:
    """Of one neighbourhood. None for each disc that needs a survey of its own."""
    return [fields and Survey(**fields) for fields in _look(_surveys, terrain, discs, store)]


def without_sea(terrain: Terrain, discs: Discs, store: Store | None) -> list[bool | None]:
    """Of one neighbourhood. True for each disc that is known to hold no sea."""
    return _look(_lack_sea, terrain, discs, store)


def _look(look: Callable, terrain: Terrain, discs: Discs, store: Store | None) -> list[Any]:
    key = key_of(__name__, look.__name__, terrain.identity, np.array(discs).tolist())
    try:
        return remembered(store, key, lambda: look(_Neighbourhood(terrain, discs)))
    except InputError:  # their own surveys will tell which stations it concerns
        return [None] * len(discs.lon)


def _surveys(near: "_Neighbourhood") -> list[dict[str, Any] | None]:
    harmless = np.uint8(WAS_FILLED | WAS_BRIDGED if near.is_one_layer else 0)
    is_odd = near.meets(lambda block: np.isnan(block.values) | (block.flags & ~harmless > 0), True)
    is_low = near.meets(lambda block: block.values <= HIGHEST_LOWLAND_M, False)
    source, filled = near.source, near.filled_cells(~is_odd)
    reductions_m = [[source.layer.lattice.cell_m, source.lattice.cell_m]] * (source.factor > 1)
    return [
        None
        if is_odd[i]
        else {
            "ground_m": ground_m,
            "lowland_share": float(is_low[i]),  # only whether there is any matters
            "filled_cells": filled.get(i, []),
            "reductions_m": reductions_m,
        }
        for i, ground_m in enumerate(near.ground_m().tolist())
    ]


def _lack_sea(near: "_Neighbourhood") -> list[bool]:
    terrain = near.terrain
    gaps_count = not near.is_one_layer or terrain.missing == "sea" or terrain.sea is not None

    def may_be_sea(block: Block) -> Booleans:
        return (block.flags & IS_SEA > 0) | (np.isnan(block.values) & gaps_count)

    return (~near.meets(may_be_sea, gaps_count)).tolist()


class _Neighbourhood:
    """The blocks of a terrain's first layer that some discs, close together, may reach."""

    def __init__(self, terrain: Terrain, discs: Discs) -> None:
        self.terrain, self._discs = terrain, discs
        first, *others = layers_of(terrain.files)
        self.is_one_layer = not others
        self.source = HeightLayer(
            first, terrain.step_m, terrain.sea_rule, terrain.sea, terrain.counts_lakes
        )
        self._lattice, side = self.source.lattice, self.source.block_side
        self._site = Site(float(discs.lat[0]), float(discs.lon[0]))
        # Raises `InputError` near a pole or an edge of the CRS.
        self._sampler = LayerSampler(
            self.source, self._site, _ACROSS_A_DEGREE_M + discs.radius_m.max()
        )
        column, row = self._lattice.cell_at(*discs.rims(_AROUND_THE_RIM), self._site.lon)
        if not np.isfinite([column, row]).all():
            raise InputError("the terrain's CRS cannot show these discs")
        ends = np.stack([row.min(1) - 2, column.min(1) - 2, row.max(1) + 2, column.max(1) + 2], 1)
        self._windows = [
            Window(top * side, left * side, (top + 1) * side + 1, (left + 1) * side + 1)
            for top, left in sorted(
                {
                    (top, left)
                    for box in np.unique(ends // side, axis=0).astype(int).tolist()
                    for top in range(box[0], box[2] + 1)
                    for left in range(box[1], box[3] + 1)
                }
            )
        ]
        lonlat_of = self._lattice.lonlat_of
        diagonals_m = [
            GEOD.inv(*lonlat_of(column, row), *lonlat_of(column + 1, row + step))[2]
            for step in (-1, 1)
        ]
        self._margin_m = (_PATCH / 2 + 2) * float(np.max(diagonals_m))

    def meets(self, test: Callable[[Block], Booleans], where_absent: bool) -> Booleans:
        """Which discs may hold a cell that passes the test."""
        count, centres = self.source.block_side // _PATCH, []
        for window in self._windows:
            if (block := self.source.block(window)) is None:
                passes = np.full((count, count), where_absent)
            else:
                passes = test(block)[:-1, :-1].reshape(count, _PATCH, count, _PATCH).max((1, 3))
            centres.append(np.argwhere(passes) * _PATCH + window[:2] + (_PATCH - 1) / 2.0)
        row, column = np.concatenate(centres).T
        if not len(row):
            return np.zeros(len(self._discs.lon), bool)
        reach_m = self._discs.radius_m + self._margin_m
        chord_m, _ = _nearest(self._lattice.lonlat_of(column, row), self._discs[:2], reach_m.max())
        return chord_m <= reach_m

    def ground_m(self) -> Floats:
        """To the last bit what a station's own survey finds."""
        lon, lat, _ = self._discs
        zeros = np.zeros(len(lon))
        cells = _Cells(
            *self._lattice.cell_at(*GEOD.fwd(lon, lat, zeros, zeros)[:2], self._site.lon)
        )
        height_m = np.full(len(lon), np.nan)
        self._sampler.fill(cast(Points, cells), height_m, np.zeros(len(lon), np.uint8))
        return height_m

    def filled_cells(self, is_asked: Booleans) -> dict[int, list[list[float]]]:
        """Each void cell that was filled within these discs, given to one disc that holds it."""
        cells = [np.empty((0, 2))]
        for window in self._windows:
            if (block := self.source.block(window)) is not None:
                cells.append(np.argwhere(block.flags[:-1, :-1] & WAS_FILLED) + window[:2])
        row, column = np.concatenate(cells).T
        lonlat, found = np.column_stack(self._lattice.lonlat_of(column, row)), defaultdict(list)
        for radius_m in np.unique(self._discs.radius_m[is_asked]):
            if not len(lonlat):
                break
            members = np.flatnonzero(is_asked & (self._discs.radius_m == radius_m))
            chord_m, nearest = _nearest(self._discs.chosen(members)[:2], lonlat.T, radius_m)
            is_held = chord_m <= radius_m
            for i, cell in zip(members[nearest[is_held]], lonlat[is_held].round(7), strict=True):
                found[int(i)].append(cell.tolist())
            lonlat = lonlat[~is_held]
        return found


@dataclass
class _Cells:
    """Places whose columns and rows are known already."""

    column: Floats
    row: Floats

    def through(self, _: Mesh) -> tuple[Floats, Floats]:
        return self.column, self.row


def _nearest(among: Any, to: Any, within_m: float) -> tuple[Floats, np.ndarray]:
    """For each position, the chord to the nearest of the others, and its number."""
    from scipy.spatial import KDTree

    known, asked = geocentric_m(*among), geocentric_m(*to)
    if not np.isfinite(known).all():
        raise InputError("the terrain's CRS has no place for some cells")
    return KDTree(known).query(asked, distance_upper_bound=1.001 * within_m)
