"""Diffraction by knife edges: the main one, Deygout's three, and Epstein and Peterson's row.

All three take their edges from a string pulled taut over the terrain: first the vertex of
greatest ν, then the greatest on either side of it, and so on. Every sample of a round hill or
of the sea is such a vertex, and would cost 6 dB however little it bends the string. So an edge
beside the main one counts in proportion to its ν until that is `_FULL_NU`, and new edges
appear without a jump.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers, Record, Records
from radioshed.jit.compiled import formula, kernel
from radioshed.models.geometry.horizon_candidates import horizon_candidates
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.hull import push, tangent
from radioshed.models.paths import (
    ROUNDING_KM,
    Paths,
    Samples,
    radial_count,
    receiver_offset,
    rx_height_over_m,
)
from radioshed.models.physical.lowered import lowered_m
from radioshed.models.physical.taut_string import highest_vertex, vertex_nu_squared
from radioshed.physics.edges import edge_loss_db

CHAINS = np.dtype([("loss_db", "f8"), ("main_nu", "f8"), ("main_sample", "i8")], align=True)
_LEVELS = {"knife-edge": 1, "deygout": 2, "epstein-peterson": 6}
_LEAST_NU, _FULL_NU = 0.02, 0.25
_TABLE_STEPS = 512
_MOST_NAMED = 9  # edges that a path of the fan passes on
# The edges found so far, with both antennas, as a list that is linked in both directions.
_NODES = np.dtype(
    [
        *[(name, "i8") for name in ("place", "before", "after", "level", "sample")],
        *[(name, "f8") for name in ("weight", "nu")],
    ],
    align=True,
)


class _Method(NamedTuple):
    bulge: float
    nu_scale: float  # 1 / sqrt(λ)
    levels: int  # of halving; beyond Deygout's two, edges are judged against their neighbours


@functools.cache
def _loss_table() -> Floats:
    """An edge's loss less 20 log(1 + ν), which is smooth in 1 / (1 + ν), at even steps of that."""
    nearness = np.maximum(np.arange(_TABLE_STEPS + 2) / _TABLE_STEPS, 1e-6)
    return edge_loss_db(1.0 / nearness - 1.0) + 20.0 * np.log10(nearness)


def _arguments(radius_km: float, wavelength_m: float, name: str) -> tuple[_Method, Floats]:
    return _Method(500.0 / radius_km, wavelength_m**-0.5, _LEVELS[name]), _loss_table()


def edge_chains(paths: Paths, radius_km: float, wavelength_m: float, name: str) -> Records:
    """Each path's loss, and its main edge, which on an open path is the least clear point."""
    arguments = _arguments(radius_km, wavelength_m, name)
    chains = paths.measure(CHAINS, _of_profiles, _swept, *arguments, guided=_guided)
    is_open = chains["main_sample"] == 0
    if is_open.any():
        seen = horizons(paths, radius_km, 0.0)
        nu = seen["edge_nu"][is_open] / math.sqrt(wavelength_m)
        chains["main_nu"][is_open], chains["loss_db"][is_open] = nu, edge_loss_db(nu)
        chains["main_sample"][is_open] = (
            np.rint(seen["tx_horizon_km"] / paths.guide.step_km)
            if paths.guide
            else seen["tx_horizon_sample"]
        )[is_open]
    return chains


def _guided(paths: Paths, method: _Method, table: Floats, found: Records) -> None:
    """On the points around the horizons and the edges of the fan's paths."""
    assert paths.guide is not None
    guide, fan = paths.guide, paths.guide.fan
    edges = np.ones((min(2**method.levels - 1, _MOST_NAMED), len(fan)), np.int32)
    _along_radials(fan.samples, method, table, guide.is_asked, edges, np.empty(len(fan), CHAINS))
    gap_km = paths.clutter_gap_km
    known = (1.0, gap_km - ROUNDING_KM) if paths.has_clutter else (0.0, 0.0)
    named = [*edges, *paths.derive(horizon_candidates, method.bulge, *known)]
    short = guide.profiles(paths.samples, named, clutter_gap_km=gap_km)
    _of_profiles(short, method, table, found)
    main_km = short.distance_km[short.first + found["main_sample"]]
    found["main_sample"] = np.rint(main_km / guide.step_km)


def _swept(samples: Samples, method: _Method, table: Floats, found: Records) -> None:
    is_asked, edges = np.ones(len(found), bool), np.empty((0, 0), np.int32)
    _along_radials(samples, method, table, is_asked, edges, found)


def chain_samples(paths: Paths, radius_km: float, wavelength_m: float, name: str) -> list[int]:
    """The edges that block the first path."""
    method, table = _arguments(radius_km, wavelength_m, name)
    return sorted(
        _of_profiles(paths.samples, method, table, np.empty(1, CHAINS))["sample"].tolist()
    )


@formula
def _edge_db(nu: float, table: Floats) -> float:
    place = _TABLE_STEPS / (1.0 + nu)
    row = int(place)
    return table[row] + (place - row) * (table[row + 1] - table[row]) + 20.0 * math.log10(1.0 + nu)


@formula
def _find_edges(km: Floats, m: Floats, last: int, method: _Method, nodes: Records) -> int:
    """Link the string's edges into `nodes`, after the two antennas, and return the count of all."""
    for end in range(2):
        nodes[end].place, nodes[end].weight, nodes[end].level = end * last, 2.0, 0
        nodes[end].before, nodes[end].after = 0, 1
    count = 2
    for level in range(method.levels):
        left = 0
        while left != 1:
            right = nodes[left].after
            start, stop = nodes[left].place, nodes[right].place
            if stop - start > 1 and max(nodes[left].level, nodes[right].level) == level:
                place, nu_squared = highest_vertex(km, m, start, stop)
                nu = math.sqrt(nu_squared) * method.nu_scale
                weight = min((nu - _LEAST_NU) / (_FULL_NU - _LEAST_NU), 1.0) if level else 1.0
                if weight > 0.0:
                    edge = nodes[count]
                    edge.place, edge.nu, edge.level = place, nu, level + 1
                    edge.weight = min(weight, nodes[left].weight, nodes[right].weight)
                    edge.before, edge.after = left, right
                    nodes[left].after = nodes[right].before = count
                    count += 1
            left = right
    return count


@formula
def _among_neighbours_db(
    km: Floats, m: Floats, nodes: Records, edge: Record, nu_scale: float, table: Floats
) -> float:
    """An edge's loss, averaged over a threshold from 0 to 1 that drops all of lesser weight."""
    left, right, threshold, loss_db = nodes[edge.before], nodes[edge.after], 0.0, 0.0
    while threshold < edge.weight:
        while left.weight <= threshold:
            left = nodes[left.before]
        while right.weight <= threshold:
            right = nodes[right.after]
        nu_squared = vertex_nu_squared(
            km, m, left.place, right.place, km[edge.place], m[edge.place]
        )
        until = min(left.weight, right.weight, edge.weight)
        loss_db += (until - threshold) * _edge_db(math.sqrt(nu_squared) * nu_scale, table)
        threshold = until
    return loss_db


@kernel
def _measure_string(
    km: Floats,
    m: Floats,
    hull: Integers,
    last: int,
    method: _Method,
    table: Floats,
    nodes: Records,
    found: Record,
) -> int:
    """Fill one record from the string's vertices 0 to `last`; return the count of nodes."""
    count = _find_edges(km, m, last, method, nodes)
    loss_db = 0.0
    for number in range(2, count):
        edge = nodes[number]
        edge.sample = hull[edge.place]
        if method.levels > 2:
            loss_db += _among_neighbours_db(km, m, nodes, edge, method.nu_scale, table)
        else:
            loss_db += edge.weight * _edge_db(edge.nu, table)
    found.main_nu, found.main_sample = nodes[2].nu, nodes[2].sample
    # Two close edges, each judged against the other, can seem to cost less than one.
    found.loss_db = max(loss_db, _edge_db(nodes[2].nu, table))
    return count


@kernel
def _of_profiles(samples: Samples, method: _Method, table: Floats, found: Records) -> Records:
    """Returns the edges of the last path that it measured."""
    size, count = len(samples.height_m), 2
    km, m, hull = np.zeros(size), np.zeros(size), np.zeros(size, np.int64)
    nodes = np.empty(2**method.levels + 1, _NODES)
    distance_km, height_m, clutter_m = samples.distance_km, samples.height_m, samples.clutter_m
    for p in range(len(found)):
        first, last, top = samples.first[p], samples.last[p], 0
        tx_m = height_m[first] + samples.tx_height_m
        for i in range(first + 1, last + 1):
            at_km = distance_km[i]
            raised_m = rx_height_over_m(samples, height_m[i]) if i == last else clutter_m[i]
            at_m = lowered_m(height_m[i] - tx_m, at_km, method.bulge, raised_m)
            while top and (m[top] - m[top - 1]) * (at_km - km[top - 1]) <= (at_m - m[top - 1]) * (
                km[top] - km[top - 1]
            ):
                top -= 1
            top += 1
            km[top], m[top], hull[top] = at_km, at_m, i - first
        found[p].main_sample, count = 0, 2
        if top > 1:
            count = _measure_string(km, m, hull, top, method, table, nodes, found[p])
    return nodes[2:count]


@kernel
def _along_radials(
    samples: Samples,
    method: _Method,
    table: Floats,
    is_asked: Booleans,
    edges: Integers,
    found: Records,
) -> None:
    """Each row of `edges` gets the sample of one edge, the main one first."""
    size = samples.per_radial
    km, m, hull = np.zeros(size), np.zeros(size), np.zeros(size, np.int64)
    tops_m, nodes = np.zeros(size), np.empty(2**method.levels + 1, _NODES)
    distance_km = samples.distance_km
    for radial in range(radial_count(samples)):
        height_m, clutter_m = samples.height_m[radial * size :], samples.clutter_m[radial * size :]
        tx_m, offset = height_m[0] + samples.tx_height_m, receiver_offset(samples, radial)
        for i in range(1, size):
            tops_m[i] = lowered_m(height_m[i] - tx_m, distance_km[i], method.bulge, clutter_m[i])
        hull_size, horizon = 1, 0
        for j in range(2, size):
            hull_size = push(hull, hull_size, tops_m, j - 1)
            km[hull_size - 1], m[hull_size - 1] = distance_km[j - 1], tops_m[j - 1]
            if j < samples.first_receiver or not is_asked[offset + j]:
                continue
            result = found[offset + j]
            raised_m = rx_height_over_m(samples, height_m[j])
            rx_m = lowered_m(height_m[j] - tx_m, distance_km[j], method.bulge, raised_m)
            horizon = tangent(hull, hull_size, tops_m, j, rx_m, horizon)
            result.main_sample = 0
            if horizon:
                end = horizon + 1  # the receiver borrows the place after its horizon
                hidden = km[end], m[end]
                km[end], m[end] = distance_km[j], rx_m
                count = _measure_string(km, m, hull, end, method, table, nodes, result)
                for number in range(min(count - 2, len(edges))):
                    edges[number, offset + j] = nodes[2 + number].sample
                km[end], m[end] = hidden
