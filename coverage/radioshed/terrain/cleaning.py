"""Local operations on cells of heights. Each looks a bounded number of cells around."""

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.jit.compiled import formula, kernel

PATCH_REACH = 4  # how far `wide_patches` looks
SPIKE_REACH = 2
REDUCTION_REACH = 2  # how far `reduce_keeping_ridges` looks, in reduced cells


def wide_patches(cells: Booleans) -> Booleans:
    """The cells that lie in some square of 5 × 5 that is wholly true."""
    if not cells.any():
        return cells
    return _over_squares(_over_squares(cells, np.logical_and), np.logical_or)


def level_patches(height_m: Floats, within_m: float) -> Booleans:
    """The cells that lie in some square of 5 × 5 whose heights differ by no more than this."""
    highest_m, lowest_m = (
        _over_squares(height_m, pick, np.nan) for pick in (np.maximum, np.minimum)
    )
    return _over_squares(highest_m - lowest_m <= within_m, np.logical_or)


def _over_squares(cells: np.ndarray, combine: np.ufunc, beyond: float = 0.0) -> np.ndarray:
    """For each cell, the 5 × 5 around it combined; those outside the array hold `beyond`."""
    for _ in range(2):
        padded = np.pad(cells, ((2, 2), (0, 0)), constant_values=beyond)
        cells = combine.reduce([padded[i : i + len(cells)] for i in range(5)]).T
    return cells


@kernel
def find_spikes(height_m: Floats, least_m: float) -> Booleans:
    """The cells that lie so far above, or below, every known cell at two cells' distance."""
    rows, columns = height_m.shape
    is_spike = np.zeros((rows, columns), np.bool_)
    for row in range(rows):
        for column in range(columns):
            here_m = height_m[row, column]
            if np.isnan(here_m) or (
                column >= 2 and abs(here_m - height_m[row, column - 2]) <= least_m
            ):
                continue
            above = below = known = 0
            for i in range(max(row - 2, 0), min(row + 3, rows)):
                for k in range(max(column - 2, 0), min(column + 3, columns)):
                    if max(abs(i - row), abs(k - column)) == 2 and not np.isnan(height_m[i, k]):
                        above += here_m - height_m[i, k] > least_m
                        below += height_m[i, k] - here_m > least_m
                        known += 1
            is_spike[row, column] = known >= 3 and max(above, below) == known
    return is_spike


def has_a_cliff(is_hole: Booleans, is_rim: Booleans) -> bool:
    """Whether a cell of the one lies beside a cell of the other."""
    pairs = [(is_hole, is_rim), (is_rim, is_hole), (is_hole.T, is_rim.T), (is_rim.T, is_hole.T)]
    return any((one[1:] & other[:-1]).any() for one, other in pairs)


def reduce_keeping_ridges(height_m: Floats, factor: int) -> Floats:
    """Heights on cells `factor` times as large, each way.

    Slopes and valleys take the mean, which is unbiased. A crest keeps its full height in the
    two cells between which it lies, so that no profile can step over it.
    """
    for _ in range(2):
        height_m = np.ascontiguousarray(_reduce_rows(height_m, factor).T)
    return height_m


@kernel
def _reduce_rows(height_m: Floats, factor: int) -> Floats:
    count = height_m.shape[1] // factor
    reduced_m = np.empty((len(height_m), count), np.float32)
    peak_m, peak_side = np.empty(count, np.float32), np.empty(count, np.int64)
    for row in range(len(height_m)):
        for cell in range(count):
            total_m, known, highest_m, where = 0.0, 0, np.nan, 0
            for i in range(factor):
                value_m = height_m[row, cell * factor + i]
                if not np.isnan(value_m):
                    total_m, known = total_m + value_m, known + 1
                    if not value_m <= highest_m:
                        highest_m, where = value_m, i
            reduced_m[row, cell] = total_m / known if known else np.nan
            peak_m[cell], peak_side[cell] = highest_m, np.sign(2 * where + 1 - factor)
        for cell in range(1, count - 1):
            before_m, here_m, after_m = peak_m[cell - 1], peak_m[cell], peak_m[cell + 1]
            if here_m >= before_m and here_m >= after_m and here_m > min(before_m, after_m):
                reduced_m[row, cell] = here_m
                # Land is never raised out of the sea, nor the sea onto land.
                if reduced_m[row, cell + peak_side[cell]] != 0.0:
                    reduced_m[row, cell + peak_side[cell]] = here_m
    return reduced_m


@formula
def _nearest_known(
    height_m: Floats, void: Booleans, row: int, column: int, down: int, across: int, reach: int
) -> tuple[int, float]:
    """The steps to the first cell beyond a void in one direction, and its height or NaN."""
    for steps in range(1, reach + 1):
        row, column = row + down, column + across
        if not (0 <= row < void.shape[0] and 0 <= column < void.shape[1]):
            break
        if not void[row, column]:
            return steps, float(height_m[row, column])
    return reach, np.nan


@kernel
def fill_voids(height_m: Floats, void: Booleans, reach: int) -> Floats:
    """Fill each void cell that a gap of at most `reach` cells crosses, from the gap's ends.

    The row, the column and both diagonals are tried, and the straight lines across those gaps
    are averaged, the nearest counting most. A plane is restored exactly.
    """
    filled_m = height_m.copy()
    for row in range(void.shape[0]):
        for column in range(void.shape[1]):
            if not void[row, column]:
                continue
            total_m = total_weight = 0.0
            for down, across in ((0, 1), (1, 0), (1, 1), (1, -1)):
                ahead, ahead_m = _nearest_known(height_m, void, row, column, down, across, reach)
                if np.isnan(ahead_m):
                    continue
                back, back_m = _nearest_known(height_m, void, row, column, -down, -across, reach)
                if ahead + back <= reach + 1 and not np.isnan(back_m):
                    weight = 1.0 / (ahead * back * (down * down + across * across))
                    total_m += weight * (ahead_m * back + back_m * ahead) / (ahead + back)
                    total_weight += weight
            if total_weight:
                filled_m[row, column] = total_m / total_weight
    return filled_m
