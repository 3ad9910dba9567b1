"""Joining outlines of pixels across a straight seam, in whole numbers.

shapely's union gives the same result, but takes ten times as long and 400 bytes a vertex. A ring
is an array of its corners as columns and rows, without the first repeated. Its area is positive
around pixels, and negative around a hole.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

Ring = np.ndarray
_Point = tuple[int, int]


class Joined(NamedTuple):
    members: list[int]  # of the rings given
    outer: Ring
    holes: list[Ring]  # those that the join has closed


class _Edge(NamedTuple):
    """An edge of a ring along the seam."""

    low: int
    high: int
    ring: int
    corner: int  # at which it starts
    is_rising: bool


def signed_area(ring: Ring) -> int:
    columns, rows = ring.astype(np.int64).T
    return int(columns @ (np.roll(rows, -1) - rows))


def join_rings(rings: Sequence[Ring], axis: int, seam: int) -> Iterator[Joined]:
    """Every polygon that outer rings make, on both sides of where coordinate `axis` is `seam`."""
    cuts: dict[int, list[tuple[int, int, _Point, _Point]]] = defaultdict(list)
    group_of = {number: [number] for number in range(len(rings))}
    for low, high, *edges in _shared_stretches(rings, axis, seam):
        ends = [(seam, along) if axis == 0 else (along, seam) for along in (low, high)]
        for edge in edges:
            order, (begin, end) = (low, ends) if edge.is_rising else (-low, ends[::-1])
            cuts[edge.ring].append((edge.corner, order, begin, end))
        smaller, larger = sorted((group_of[edge.ring] for edge in edges), key=len)
        if smaller is not larger:
            larger += smaller
            group_of.update(dict.fromkeys(smaller, larger))
    for group in (group for number, group in group_of.items() if group[0] == number):
        if len(group) == 1:
            yield Joined(group, rings[group[0]], [])
            continue
        chains = dict(chain for ring in group for chain in _chains(rings[ring], sorted(cuts[ring])))
        loops = [loop for cycle in _cycles(chains) for loop in _simple_loops(cycle)]
        outer, *holes = sorted(loops, key=lambda loop: signed_area(loop) < 0)
        yield Joined(group, outer, holes)


def _shared_stretches(
    rings: Sequence[Ring], axis: int, seam: int
) -> Iterator[tuple[int, int, _Edge, _Edge]]:
    """Where rings lie on both sides of the seam; they pass along it in opposite senses."""
    edges = []
    for number, ring in enumerate(rings):
        is_on = ring[:, axis] == seam
        for corner in np.flatnonzero(is_on & np.roll(is_on, -1)).tolist():
            begin, end = ring[[corner, (corner + 1) % len(ring)], 1 - axis].tolist()
            edges.append(_Edge(min(begin, end), max(begin, end), number, corner, begin < end))
    farthest = None
    for edge in sorted(edges):  # those of one side never overlap
        if farthest and edge.low < farthest.high:
            yield edge.low, min(edge.high, farthest.high), farthest, edge
        if not farthest or edge.high > farthest.high:
            farthest = edge


def _chains(
    ring: Ring, cuts: Sequence[tuple[int, int, _Point, _Point]]
) -> Iterator[tuple[_Point, tuple[np.ndarray, _Point]]]:
    """What is left of a ring between its cuts: the start, then the points and the end."""
    for number, (corner, _, _, start) in enumerate(cuts):
        last, _, end, _ = cuts[(number + 1) % len(cuts)]
        wraps = number + 1 == len(cuts)
        between = [ring[corner + 1 :], ring[: last + 1]] if wraps else [ring[corner + 1 : last + 1]]
        yield start, (np.concatenate([np.array([start], ring.dtype), *between]), end)


def _cycles(chains: dict[_Point, tuple[np.ndarray, _Point]]) -> Iterator[Ring]:
    while chains:
        _, (first, end) = chains.popitem()
        pieces = [first]
        while end in chains:
            piece, end = chains.pop(end)
            pieces.append(piece)
        points = np.concatenate(pieces)
        points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
        yield points[(np.roll(points, 1, axis=0) != np.roll(points, -1, axis=0)).all(axis=1)]


def _simple_loops(cycle: Ring) -> Iterator[Ring]:
    """A valid ring may not touch itself: it is split at each corner that it passes twice."""
    order = np.lexsort(cycle.T)
    twice = np.flatnonzero((cycle[order[1:]] == cycle[order[:-1]]).all(axis=1))
    is_left = np.ones(len(cycle), bool)
    for second, first in sorted(zip(order[twice + 1].tolist(), order[twice].tolist(), strict=True)):
        yield cycle[first:second][is_left[first:second]]
        is_left[first:second] = False
    yield cycle[is_left]
