"""What a run will cost in time, memory and disk. `benchmarks/scale.py` holds it against runs."""

import math
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import numpy as np

from radioshed.engine.losses.footprint import Footprint
from radioshed.engine.losses.sectors import DiscSector
from radioshed.engine.losses.unwanted import UNWANTED_SECTOR_FACTOR
from radioshed.errors import InputError
from radioshed.execution.limits import own_limits
from radioshed.geo.mesh import KNOT_SPACING_M
from radioshed.studies.coverage.plan import Plan

# Nanoseconds on one server core for the work that `Footprint.cost` counts as one sample.
_SAMPLE_NS = {"free-space": 30, "hata": 35, "fcc": 50, "p1546": 140, "itm": 550, "sky-wave": 400}
_USUAL_SAMPLE_NS, _UNWANTED_FACTOR = 95, 1.8
_SECTOR_S, _ENTRY_BYTES, _PATCH_BYTES = 0.01, 4000, 0.6  # the last for each pixel
_KNOT_NS = 2000
_MAPPED_SHARE = 0.8  # of the map, where the discs of victims overlap
_FACING_SHARE = 0.3  # of an interferer's fan: few radials go as far as the farthest
_ARRIVAL_NS, _ASSESSED_ARRIVAL_NS = 40, 250  # a station's pixel, combined into a tile
_WRITTEN_NS = 60  # a byte of the map's layers, with its vectors and its picture
_STARTING_S = 1.7  # imports, loading the kernels, and the report
_PROCESS_MB, _STATION_MB, _WRITING_MB = 330, 0.02, 300
_SECTOR_BYTES, _TILE_BYTES, _ASSESSED_TILE_BYTES = 150, 50, 250  # for each pixel
_TERRAIN_CACHE_MB = 400
_ON_DISK = 1.8  # times the layers' size: their tiles, and the files that are made of them


def estimate_cost(plan: Plan) -> dict[str, float]:
    """Of a run on an empty store, once compiled; the memory is that with the default threads."""
    pixels = cpu_s = store_bytes = largest_px = count = 0.0
    for footprint, own_px, share_of_turn, sectors in _parts(plan):
        pixels, count = pixels + own_px, count + sectors
        largest_px = max(largest_px, own_px / sectors)
        cpu_s += sectors * _SECTOR_S + _work_s(footprint, own_px, share_of_turn)
        bands, size = footprint.surroundings.prediction.bands, 2 if footprint.is_packed else 4
        store_bytes += sectors * _ENTRY_BYTES + (size * len(bands) + _PATCH_BYTES) * own_px

    rules, map_px = plan.job.rules, min(1.3 * pixels, math.prod(plan.grid.window.shape))
    is_assessed = bool(rules and rules.has_interference)
    depth_bytes = sum(
        np.dtype(layer.dtype).itemsize * max(len(layer.bands), 1) for layer in plan.layers.values()
    )
    cpu_s += 1e-9 * pixels * (_ASSESSED_ARRIVAL_NS if is_assessed else _ARRIVAL_NS)
    cpu_s += 1e-9 * map_px * depth_bytes * _WRITTEN_NS + _STARTING_S

    tile_px = min(plan.scenario.compute.tile_px**2, map_px)
    tile_bytes = tile_px * (_ASSESSED_TILE_BYTES if is_assessed else _TILE_BYTES)
    thread_mb = max(largest_px * _SECTOR_BYTES, tile_bytes) / 1e6
    shared_mb = _PROCESS_MB + _STATION_MB * len(plan.job.transmitters)
    shared_mb += min(map_px * 2e-5, _WRITING_MB) + min(map_px * 5e-6, _TERRAIN_CACHE_MB)
    threads = min(own_limits().threads, round(count))
    return {
        "sectors": round(count),
        "pixels": round(pixels),
        "cpu_s": round(cpu_s, 1),
        "threads": threads,
        "memory_mb": round(shared_mb + threads * thread_mb),
        "store_mb": round(store_bytes / 1e6, 1),
        "results_mb": round(_ON_DISK * map_px * depth_bytes / 1e6, 1),
    }


def check_disk(plan: Plan, out: Path, store: Path, new_share: float) -> None:
    """Refuse a run that would fill a disk; the store lacks `new_share` of its sectors."""
    cost = estimate_cost(plan)
    needed_mb = {out: cost["results_mb"]}
    place = out if store.stat().st_dev == out.stat().st_dev else store
    needed_mb[place] = needed_mb.get(place, 0.0) + cost["store_mb"] * new_share
    for place, size_mb in needed_mb.items():
        if size_mb > (free_mb := shutil.disk_usage(place).free / 1e6):
            raise InputError(
                f"{place}: the disk is too full: the job needs about {size_mb:.1f} MB, and "
                f"{free_mb:.1f} MB are free. Free some space, or name another --out or --store."
            )


def check_memory(plan: Plan) -> None:
    """Refuse a run without a folder whose losses and rasters would not fit into memory."""
    cost = estimate_cost(plan)
    needed_mb = cost["memory_mb"] + cost["store_mb"] + cost["results_mb"]
    if needed_mb > (limit_mb := own_limits().memory_mb):
        raise InputError(
            f"{plan.scenario.origin()}: in memory, the job needs about {needed_mb:,.0f} MB, and "
            f"this machine has {limit_mb:,.0f} MB. Name a folder: run(scenario, out)."
        )


def _parts(plan: Plan) -> Iterator[tuple[Footprint, float, float, int]]:
    """Each footprint, its pixels, the share of a turn that they span, and its sectors."""
    window, pixel_m = plan.grid.window, plan.grid.resolution_m
    for sector in plan.sectors:
        footprint = sector.footprint
        own_px = math.pi * footprint.radius_px**2 * (share := 1.0 / cast(DiscSector, sector).count)
        yield footprint, min(own_px, math.prod(sector.window.overlap(window).shape)), share, 1
    for each, reaching in plan.unwanted.items():
        if reaching:
            _, distance_m, radius_m = each.victims
            discs_px = math.pi * min((radius_m**2).sum() / pixel_m**2, reaching.radius_px**2)
            own_px = min(discs_px, _MAPPED_SHARE * math.prod(window.shape))
            share = min((radius_m / (math.pi * np.maximum(distance_m, 1.0))).sum(), _FACING_SHARE)
            cost = reaching.cost(own_px, share, reaching.surroundings.radius_m)
            sectors = math.ceil(
                cost / UNWANTED_SECTOR_FACTOR / plan.scenario.compute.sector_samples
            )
            yield reaching, own_px, share, sectors


def _work_s(footprint: Footprint, pixels: float, share_of_turn: float) -> float:
    around = footprint.surroundings
    ns = footprint.cost(pixels, share_of_turn, around.radius_m)
    ns *= _SAMPLE_NS.get(around.prediction.model.name, _USUAL_SAMPLE_NS)
    if any(around.terrain.files):  # the station's mesh, which counts only over vast distances
        ns += share_of_turn * _KNOT_NS * (2.0 * around.radius_m / KNOT_SPACING_M) ** 2
    return 1e-9 * ns * (_UNWANTED_FACTOR if footprint.is_unwanted else 1.0)
