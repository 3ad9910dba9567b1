"""What a run will cost in time, memory and disk. `benchmarks/scale.py` holds it against runs."""

import math
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np

from radioshed.engine.losses.sectors import Sector
from radioshed.errors import InputError
from radioshed.execution.limits import own_limits
from radioshed.geo.grid import PATCH_PX
from radioshed.geo.mesh import KNOT_SPACING_M
from radioshed.studies.coverage.plan import Plan


class _Speed(NamedTuple):
    """Nanoseconds on one server core, terrain and gridding included."""

    swept_sample: float
    profile: float
    profile_point: float


_SPEEDS = {
    "free-space": _Speed(70, 220, 11),
    "physical": _Speed(160, 600, 26),
    "p1812": _Speed(160, 600, 26),
    "p1546": _Speed(190, 750, 26),
    "p452": _Speed(160, 600, 26),
    "itm": _Speed(560, 1500, 26),
    "hata": _Speed(80, 220, 11),
    "ground-wave": _Speed(100, 750, 26),
    "sky-wave": _Speed(600, 750, 26),
}
_PROFILED_SHARE = {"fast": 0.0, "refined": 0.3, "exact": 1.0}
_SECTOR_S, _ENTRY_BYTES = 0.01, 4000
_KNOT_NS = 2000
_ARRIVAL_NS, _ASSESSED_ARRIVAL_NS = 40, 250  # a station's pixel, combined into a tile
_WRITTEN_NS = 60  # a byte of the map's layers, with its vectors and its picture
_STARTING_S = 1.7  # imports, loading the kernels, and the report
_PROCESS_MB, _STATION_MB, _WRITING_MB = 330, 0.02, 300
_SECTOR_BYTES, _TILE_BYTES, _ASSESSED_TILE_BYTES = 80, 50, 250  # a sample, and a pixel
_TERRAIN_CACHE_MB = 400
_ON_DISK = 1.8  # times the layers' size: their tiles, and the files that are made of them


def estimate_cost(plan: Plan) -> dict[str, float]:
    """Of a run on an empty store, once compiled; the memory is that with the default threads."""
    pixels = cpu_s = store_bytes = samples = 0.0
    for _, sector in plan.sectors:
        own_px, own_samples = _size_of(sector, plan)
        pixels, samples = pixels + own_px, max(samples, own_samples)
        cpu_s += _sector_s(sector, own_px, own_samples)
        around = sector.footprint.surroundings
        edge_px = PATCH_PX * (around.radius_m - sector.footprint.inner_m) / plan.grid.resolution_m
        store_bytes += _ENTRY_BYTES + 4 * len(around.prediction.bands) * (own_px + 1.5 * edge_px)

    rules, map_px = plan.job.rules, min(1.3 * pixels, math.prod(plan.grid.window.shape))
    is_assessed = bool(rules and rules.has_interference)
    depth_bytes = sum(
        np.dtype(layer.dtype).itemsize * max(len(layer.bands), 1) for layer in plan.layers.values()
    )
    cpu_s += 1e-9 * pixels * (_ASSESSED_ARRIVAL_NS if is_assessed else _ARRIVAL_NS)
    cpu_s += 1e-9 * map_px * depth_bytes * _WRITTEN_NS + _STARTING_S

    tile_px = min(plan.scenario.compute.tile_px**2, map_px)
    tile_bytes = tile_px * (_ASSESSED_TILE_BYTES if is_assessed else _TILE_BYTES)
    thread_mb = max(samples * _SECTOR_BYTES, tile_bytes) / 1e6
    shared_mb = _PROCESS_MB + _STATION_MB * len(plan.job.transmitters)
    shared_mb += min(map_px * 2e-5, _WRITING_MB) + min(map_px * 5e-6, _TERRAIN_CACHE_MB)
    threads = min(own_limits().threads, len(plan.sectors))
    return {
        "sectors": len(plan.sectors),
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


def _size_of(sector: Sector, plan: Plan) -> tuple[float, float]:
    """Its pixels, and the samples on its radials."""
    footprint, around = sector.footprint, sector.footprint.surroundings
    ring_px = math.pi * (around.radius_m**2 - footprint.inner_m**2) / plan.grid.resolution_m**2
    own_px = ring_px * (sector.last_radial - sector.first_radial) / footprint.radial_count
    if footprint.outline:
        own_px = min(own_px, math.prod(sector.window.overlap(plan.grid.window).shape))
    return own_px, own_px / ring_px * footprint.sample_count


def _sector_s(sector: Sector, pixels: float, samples: float) -> float:
    precision, around = sector.footprint.precision, sector.footprint.surroundings
    speed = _SPEEDS.get(around.prediction.model.name, _SPEEDS["p1812"])
    mean_points = 2.0 / 3.0 * around.radius_m / around.terrain.step_m
    ns = _PROFILED_SHARE[precision] * pixels * (speed.profile + mean_points * speed.profile_point)
    if precision != "exact":
        ns += samples * speed.swept_sample
    if any(around.terrain.files):  # the station's mesh, which counts only over vast distances
        share = (sector.last_radial - sector.first_radial) / sector.footprint.radial_count
        ns += share * _KNOT_NS * (2.0 * around.radius_m / KNOT_SPACING_M) ** 2
    return _SECTOR_S + 1e-9 * ns * (1.6 if around.prediction.tropospheric_model else 1.0)
