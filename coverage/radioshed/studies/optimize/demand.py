"""The pixels that count toward a goal, with their people or area."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.receivers import Points
from radioshed.job.people.population import Population
from radioshed.job.people.zone_pixels import TILE_PX, parts_by_tile, weights_of


class Aim(NamedTuple):
    """An amount to serve: the people or the area of one zone, or of the whole region."""

    zone: int | None
    of_people: bool
    share: float  # that is needed; infinite for as much as can be had


@dataclass(frozen=True, eq=False)
class Demand:
    """Pixels in the order of their patches, so that neighbours have near numbers."""

    grid: Grid
    row: Integers
    column: Integers
    aims: Sequence[Aim]
    weights: csr_array  # [aim, pixel], as shares of each aim's whole
    totals: Floats  # those wholes, in people or km²

    def __len__(self) -> int:
        return len(self.row)

    @cached_property
    def points(self) -> Points:
        return Points(*self.grid.lonlat_at(self.column + 0.5, self.row + 0.5))

    def shares(self, is_served: Booleans) -> Floats:
        return self.weights @ is_served.astype(float)

    def numbers_of(self, row: Integers, column: Integers) -> Integers:
        """-1 for a pixel that does not count."""
        top, left, bottom, right = self.grid.window
        is_inside = (top <= row) & (row < bottom) & (left <= column) & (column < right)
        found = np.full(len(row), -1, np.int32)
        found[is_inside] = self._numbers[row[is_inside] - top, column[is_inside] - left]
        return found

    def numbers_on(self, window: Window) -> tuple[Integers, Integers]:
        """Its pixels in a window: their places there, row by row, and their own numbers."""
        whole, shared = np.full(window.shape, -1, np.int32), window.overlap(self.grid.window)
        if not shared.is_empty:
            whole[shared.slices_in(window)] = self._numbers[shared.slices_in(self.grid.window)]
        at = np.flatnonzero(whole >= 0)
        return at, whole.ravel()[at]

    def image(self, values: np.ndarray, elsewhere: float = 0) -> np.ndarray:
        whole = np.full(self.grid.window.shape, elsewhere, values.dtype)
        whole[self.row - self.grid.window.top, self.column - self.grid.window.left] = values
        return whole

    def sample(self, count: int) -> tuple["Demand", Integers]:
        """About so many pixels, drawn by weight, that stand for all; and their numbers."""
        if len(self) <= count:
            return self, np.arange(len(self))
        importance = self.weights.sum(axis=0)
        spacing = importance.sum() / count
        draws = np.diff(np.floor(np.append(0.0, importance.cumsum()) / spacing + 0.5))
        at = np.flatnonzero(draws)
        weights = csr_array(self.weights[:, at] * (draws[at] * spacing / importance[at]))
        return replace(self, row=self.row[at], column=self.column[at], weights=weights), at

    @cached_property
    def _numbers(self) -> Integers:
        return self.image(np.arange(len(self), dtype=np.int32), -1)


def demand_of(
    grid: Grid,
    shapes: Sequence[shapely.Geometry],
    aims: Sequence[Aim],
    population: Population | None,
) -> Demand:
    """An aim without a zone is for all the shapes together, or without any for the whole grid."""
    parts, terms = parts_by_tile(shapes, grid), [np.empty((4, 0))]

    def add(number: int, window: Window, amounts: Floats) -> None:
        row, column = np.nonzero(amounts > 0.0)
        place = row + window.top, column + window.left
        terms.append(np.array([np.full(len(row), number), *place, amounts[row, column]]))

    for window in parts if shapes else grid.window.tiles(TILE_PX):
        for part in parts.get(window, ()):
            own, (_, km2, people) = weights_of(part, grid, window, population)
            for number, aim in enumerate(aims):
                if aim.zone in (None, part.number):
                    add(number, own, people if aim.of_people else km2)
        if not shapes:
            cut = grid.cut(window)
            add(0, window, population.people_on(cut) if population else cut.pixel_areas_m2())
    *numbers, amount = np.hstack(terms)
    aim_of, row, column = np.array(numbers, np.int64)
    down, across = row - grid.window.top, column - grid.window.left
    patch = down // PATCH_PX * (grid.window.shape[1] // PATCH_PX + 1) + across // PATCH_PX
    order = (patch * PATCH_PX + down % PATCH_PX) * PATCH_PX + across % PATCH_PX
    _, first, pixel = np.unique(order, return_index=True, return_inverse=True)
    share = amount / (totals := np.bincount(aim_of, amount, len(aims)).astype(float))[aim_of]
    weights = csr_array((share, (aim_of, pixel)), (len(aims), len(first)))
    return Demand(grid, row[first], column[first], aims, weights, totals)
