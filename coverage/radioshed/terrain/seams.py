"""The gaps between the grids of two sources, where they are narrower than a cell."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.geo.mesh import Mesh
from radioshed.terrain.sampling import LayerSampler, Places

_WAYS = np.array([(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)])


class _Beside(NamedTuple):
    """Some of the places, each moved by so many cells."""

    places: Places
    where: Integers
    cells: Floats

    @property
    def size(self) -> int:
        return len(self.where) * len(_WAYS)

    def through(self, mesh: Mesh) -> tuple[Floats, Floats]:
        column, row = (axis[self.where] for axis in self.places.through(mesh))
        return (column + self.cells[:, :1]).ravel(), (row + self.cells[:, 1:]).ravel()

    def polar(self) -> tuple[Floats, Floats]:
        azimuth_deg, distance_m = (np.tile(v[self.where], len(_WAYS)) for v in self.places.polar())
        return azimuth_deg, distance_m


def close_seams(
    samplers: Sequence[LayerSampler],
    places: Places,
    where: Integers,
    height_m: Floats,
    flags: Integers,
) -> None:
    """A sample without a height takes a source's edge, if that and another lie within its cell."""
    for own in samplers:
        edge_m, edge_flags = _nearby(own, places, where, 1.0)
        if not (is_near := ~np.isnan(edge_m)).any():
            continue
        near, is_between = where[is_near], np.zeros(np.count_nonzero(is_near), bool)
        for other in samplers:
            if other is not own:
                cells = own.source.lattice.cell_m / other.source.lattice.cell_m
                is_between |= ~np.isnan(_nearby(other, places, near, cells)[0])
        is_between &= np.isnan(height_m[near])
        height_m[near[is_between]] = edge_m[is_near][is_between]
        flags[near[is_between]] = edge_flags[is_near][is_between]


def _nearby(
    sampler: LayerSampler, places: Places, where: Integers, cells: float
) -> tuple[Floats, Integers]:
    """The first height that lies so many cells to one side, and its flags."""
    values = np.full((len(_WAYS), len(where)), np.nan)
    flags = np.zeros(values.shape, np.uint8)
    sampler.fill(_Beside(places, where, cells * _WAYS), values.ravel(), flags.ravel())
    first = np.isnan(values).argmin(axis=0), np.arange(len(where))
    return values[first], flags[first]
