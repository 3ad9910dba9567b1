"""How far a surface model lies above the ground, judged from the land cover.

The ground is lowered by that much, so that clutter counts once and a receiver stands under it.
"""

from dataclasses import dataclass, replace

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import toml_table
from radioshed.geo.grid import Window
from radioshed.terrain.blocks import Block
from radioshed.terrain.cells import CellLayer, cached_block
from radioshed.terrain.land_cover import LandCover
from radioshed.terrain.layers import Layer, layers_of
from radioshed.terrain.legend import Legend

FINE_CELL_M = 9.0  # wider cells cannot show a single house or tree
BLUR_M = 100.0, 300.0  # the least and the most
_BLUR_CELLS = 3.0  # of the surface model


@dataclass(frozen=True)
class CanopyLayer(CellLayer):
    """The clutter that a surface model holds, blurred as in that model.

    With the sharp edges of classes, every wood would lie in a pit with a rim.
    """

    legend: Legend = Legend(())  # noqa: RUF009
    is_whole: bool = False  # the model holds all of the clutter's height
    blur_m: float = 0.0

    @property
    def is_interpolated(self) -> bool:  # type: ignore[override]
        return self.blur_m > 0.0

    @property
    def _reach(self) -> int:
        return int(self.blur_m / 2.0 / self.lattice.cell_m)

    def block(self, window: Window) -> Block | None:
        near = self.layer.within(window.grown(self._reach).scaled(self.factor))
        return cached_block(replace(self, layer=near), window) if near.placements else None

    def read(self, window: Window) -> Floats:
        from scipy.ndimage import uniform_filter

        outer, legend = window.grown(self._reach), self.legend
        values = super().read(outer)
        if legend.classes:
            shares = 1.0 if self.is_whole else legend.columns.surface_share
            held_m = (legend.columns.clutter_m * shares)[legend.rows_of(values)]
        else:
            share = 1.0 if self.is_whole else toml_table("land_cover")["surface"]["of_heights"]
            held_m = share * np.fmax(values, 0.0)
        held_m = np.where(np.isnan(values), np.nan, uniform_filter(held_m, 2 * self._reach + 1))
        return held_m[window.slices_in(outer)].astype(np.float32)


def canopy_layers(cover: LandCover, surface: Layer, step_m: float) -> list[CanopyLayer]:
    """One for each layer of the land cover."""
    legend, cell_m = cover.legend, surface.lattice.cell_m
    is_fine, blur_m = cell_m < FINE_CELL_M, float(np.clip(_BLUR_CELLS * cell_m, *BLUR_M))
    found = []
    for layer in layers_of(cover.files):
        is_sharp = is_fine and not legend.classes and layer.lattice.cell_m < FINE_CELL_M
        found.append(
            CanopyLayer(layer, step_m, False, legend, is_fine, 0.0 if is_sharp else blur_m)
        )
    return found
