"""Any set of a grid's pixels, held as one bit for each pixel of the patches that it meets."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Integers
from radioshed.geo.grid import PATCH_PX, Window


class PixelSet(NamedTuple):
    row: Integers  # in patches from the origin of the CRS
    column: Integers
    bits: np.ndarray  # [patch, row, byte], as `np.packbits` gives them

    @classmethod
    def of_image(cls, window: Window, is_held: Booleans) -> "PixelSet":
        patches = window.in_units_of(PATCH_PX)
        whole = np.zeros(patches.scaled(PATCH_PX).shape, bool)
        whole[window.slices_in(patches.scaled(PATCH_PX))] = is_held.reshape(window.shape)
        squares = whole.reshape(-1, PATCH_PX, patches.shape[1], PATCH_PX).swapaxes(1, 2)
        row, column = np.nonzero(squares.any(axis=(2, 3)))
        bits = np.packbits(squares[row, column], axis=-1)
        return cls(row + patches.top, column + patches.left, bits)

    @property
    def counts(self) -> Integers:
        """The pixels of each patch."""
        return self.is_held().sum(axis=(1, 2))

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(values.tobytes() for values in self)).hexdigest()

    @property
    def window(self) -> Window:
        ends = self.row.min(), self.column.min(), self.row.max() + 1, self.column.max() + 1
        return Window(*map(int, ends)).scaled(PATCH_PX)

    def is_held(self) -> Booleans:
        """As [patch, row, column]."""
        return np.unpackbits(self.bits, axis=-1).view(bool)

    def chosen(self, which: np.ndarray) -> "PixelSet":
        return PixelSet(*(values[which] for values in self))


def union_of(sets: Iterable[PixelSet]) -> tuple[PixelSet, Integers]:
    """Of one set or more, row by row; and for each of its patches, one number among all theirs."""
    row, column, bits = map(np.concatenate, zip(*sets, strict=True))
    order = np.lexsort((column, row))
    row, column = row[order].astype(np.int64), column[order].astype(np.int64)
    is_first = np.ones(len(row), bool)
    is_first[1:] = (row[1:] != row[:-1]) | (column[1:] != column[:-1])
    starts = np.flatnonzero(is_first)
    words = np.ascontiguousarray(bits[order]).reshape(len(row), PATCH_PX**2 // 8).view(np.uint64)
    joined = np.bitwise_or.reduceat(words, starts).view(np.uint8).reshape(-1, *bits.shape[1:])
    return PixelSet(row[starts], column[starts], joined), order[starts]
