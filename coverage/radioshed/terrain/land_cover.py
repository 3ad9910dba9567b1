"""Land cover along paths: clutter, the kind of surroundings, and which water is sea."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Window
from radioshed.geo.zones import UNKNOWN_COVER
from radioshed.terrain.blocks import IS_BELOW_SEA, IS_SEA, Block
from radioshed.terrain.catalogue import Ranked
from radioshed.terrain.cells import CellLayer, CellSampler, cached_block
from radioshed.terrain.layers import layers_of
from radioshed.terrain.legend import (
    ALWAYS_SEA,
    GAP,
    HIGHEST_CLUTTER_M,
    SEA_IF_LOW,
    SEA_UNKNOWN,
    SEA_UNLESS_HIGH,
    UNLISTED,
    Legend,
)
from radioshed.terrain.sampling import Places

SEA_LEVEL_M = 1.0  # water this near to 0 m is at sea level
INLET_M = 150_000.0  # how far water is followed; WorldCover maps about 100 km of it offshore
_INLET_CELL_M = 1000.0


@dataclass(frozen=True)
class LandCover:
    """The files near a station, and their meaning."""

    files: Ranked
    legend: Legend
    nearest_clutter_m: float = 0.0  # to an antenna

    @property
    def identity(self) -> object:
        files = [[file.identity for file in rank] for rank in self.files]
        return files, self.legend.classes, self.nearest_clutter_m


class CoverSamples(NamedTuple):
    row: Integers  # of the legend
    clutter_m: Floats
    category: Integers  # a code of `radioshed.geo.zones`


class CoverReader:
    """Reads the land cover around a station. One thread's own."""

    def __init__(self, cover: LandCover, site: Site, radius_m: float, step_m: float) -> None:
        self._cover, self._around, self._step_m = cover, (site, radius_m), step_m
        self._legend, self._layers = cover.legend, layers_of(cover.files)
        keeps_zero = self._legend.marks_sea_with_zero
        self._cells = CellSampler(
            (CellLayer(layer, step_m, keeps_zero) for layer in self._layers), site, radius_m
        )
        self.columns = self._legend.columns

    def read(self, places: Places, wanted: Booleans | None = None) -> CoverSamples:
        values = self._cells.values(places, wanted)
        if self._legend.classes:
            row = self._legend.rows_of(values)
            return CoverSamples(row, self.columns.clutter_m.take(row), self.columns.cover.take(row))
        if (highest_m := np.fmax.reduce(values, initial=0.0)) > HIGHEST_CLUTTER_M:
            raise InputError(
                f"land_cover.path has a clutter height of {highest_m:.0f} m. Give heights above "
                "the ground; if the value marks no data, declare that in the file."
            )
        category = np.full(len(values), UNKNOWN_COVER, np.uint8)
        return CoverSamples(
            np.where(np.isnan(values), GAP, UNLISTED), np.fmax(values, 0.0), category
        )

    def find_sea(
        self, places: Places, cover: CoverSamples, height_m: Floats, flags: Integers, follows: bool
    ) -> Booleans:
        """Which samples are sea. Where the cover does not say, the terrain's `flags` stand.

        Water without a height, or over what may be a sea bed, is sea if it joins the open sea.
        That takes a wide look around, so without `follows` it is not.
        A mark for the open sea that lies on high ground becomes a gap in `cover`.
        """
        rule = self.columns.sea_rule.take(cover.row)
        if not rule.any():
            return np.zeros(len(rule), bool)
        by_heights = flags & IS_SEA > 0
        is_low = by_heights | ~(height_m > SEA_LEVEL_M)  # also without a height
        is_false_mark = (rule == SEA_UNLESS_HIGH) & ~is_low
        cover.row[is_false_mark], cover.category[is_false_mark] = GAP, UNKNOWN_COVER
        is_water = (rule == SEA_IF_LOW) & (by_heights | (np.abs(height_m) <= SEA_LEVEL_M))
        is_doubtful = (rule == SEA_IF_LOW) & (np.isnan(height_m) | (flags & IS_BELOW_SEA > 0))
        if follows and is_doubtful.any():
            is_water[is_doubtful] = self._inlets.values(places, is_doubtful)[is_doubtful] == 1.0
        is_sea = is_water | (rule == ALWAYS_SEA) | (rule == SEA_UNLESS_HIGH) & is_low
        return is_sea | (rule == SEA_UNKNOWN) & by_heights

    def lowest_clutter_m(self) -> float:
        """Of a raster of heights, above 0, in the blocks read so far; NaN if there is none."""
        if self._legend.classes:
            return np.nan
        blocks = [block.values for sampler in self._cells.samplers for _, block in sampler.loaded]
        lowest_m = [values[values > 0.0].min(initial=np.inf) for values in blocks]
        found_m = min(lowest_m, default=np.inf)
        return float(found_m) if np.isfinite(found_m) else np.nan

    def unlisted_classes(self) -> set[float]:
        """The values within the radius, in the blocks read so far, that the legend lacks."""
        found: set[float] = set()
        for sampler in self._cells.samplers if self._legend.classes else ():
            for window, block in sampler.loaded:
                is_new = self._legend.rows_of(block.values) == UNLISTED
                if is_new.any():
                    is_new &= ~np.isin(block.values, list(found))
                    is_within = sampler.locate(window, is_new)[1]
                    found.update(np.unique(block.values[is_new][is_within])[:50].tolist())
        return found

    @cached_property
    def _inlets(self) -> CellSampler:
        step_m, legend = max(self._step_m, _INLET_CELL_M), self._legend
        layers = self._layers if legend.has_inlets else ()
        sources = (_Inlets(layer, step_m, legend.marks_sea_with_zero, legend) for layer in layers)
        return CellSampler(sources, *self._around)


@dataclass(frozen=True)
class _Inlets(CellLayer):
    """1 on water that joins the open sea within `INLET_M`, and beside it; else 0."""

    legend: Legend = Legend(())  # noqa: RUF009

    @property
    def _reach(self) -> int:
        return max(round(INLET_M / self.lattice.cell_m), 1)

    def block(self, window: Window) -> Block | None:
        near = self.layer.within(window.grown(self._reach + 1).scaled(self.factor))
        if not near.placements:
            return None
        return cached_block(_Inlets(near, self.step_m, self.keeps_zero, self.legend), window)

    def read(self, window: Window) -> Floats:
        from scipy.ndimage import binary_dilation

        outer = window.grown(self._reach + 1)
        values = super().read(outer)
        rule = self.legend.columns.sea_rule[self.legend.rows_of(values)]
        joined = binary_dilation(rule > SEA_IF_LOW, iterations=self._reach, mask=rule == SEA_IF_LOW)
        # The shore cuts through cells whose centres are land.
        joined = binary_dilation(joined, np.ones((3, 3), bool))
        is_known = joined | ~np.isnan(values)
        return np.where(is_known, joined, np.nan).astype(np.float32)[window.slices_in(outer)]
