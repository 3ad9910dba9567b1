"""Finished tiles in memory, and windows read from tiles wherever they are kept."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from radioshed.geo.grid import Window
from radioshed.io.geotiff import TileFolder
from radioshed.io.layers import RasterLayer


@dataclass(frozen=True)
class MemoryTiles:
    """Like a `TileFolder`, for a job that writes no file."""

    _images: dict[tuple[str, Window], np.ndarray] = field(default_factory=dict)

    def save(self, layer: str, window: Window, values: np.ndarray) -> None:
        self._images[layer, window] = values

    def load(self, layer: str, window: Window, dtype: str) -> np.ndarray:
        return self._images[layer, window].reshape(-1, *window.shape)

    def copied_to(self, folder: TileFolder) -> TileFolder:
        for (layer, window), values in self._images.items():
            folder.save(layer, window, values)
        return folder


Tiles = TileFolder | MemoryTiles


class TiledLayer(NamedTuple):
    tiles: Tiles
    windows: Sequence[Window]
    name: str
    layer: RasterLayer

    def read(self, window: Window) -> np.ndarray:
        """As [band, row, column], with nodata where there is no tile."""
        shape = max(len(self.layer.bands), 1), *window.shape
        values, edges = (
            np.full(shape, self.layer.nodata, self.layer.dtype),
            np.reshape(self.windows, (-1, 4)),
        )
        meets = (edges[:, :2] < window[2:]) & (edges[:, 2:] > window[:2])
        for at in np.flatnonzero(meets.all(axis=1)).tolist():
            tile = self.windows[at]
            saved, shared = self.tiles.load(self.name, tile, self.layer.dtype), window.overlap(tile)
            values[:, *shared.slices_in(window)] = saved[:, *shared.slices_in(tile)]
        return values
