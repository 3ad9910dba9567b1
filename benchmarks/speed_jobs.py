"""The standard job, and its time for a pixel. radioshed is imported only in child processes."""

import multiprocessing
import os
import pickle
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from speed_peers import Map

Value = TypeVar("Value")
Changes = dict[str, Any]  # to the standard job, as for --set

STANDARD_JOB = """\
name = "Standard job"
terrain.path = '{terrain}'
area = {{ radius_km = 50, resolution_m = 90 }}
receiver.height_m = 10
service = {{ threshold_dbuvm = 56, contours_dbuvm = [46, 56, 66] }}
propagation = {{ model = "p1812", delta_n = 45, n0 = 325 }}

[[transmitters]]
name = "Site A"
lat = 49.4175
lon = 13.5508
height_m = 100
frequency_mhz = 600
erp_kw = 1
polarization = "horizontal"
"""
_SAMPLES = Path(__file__).resolve().parents[1] / "data_samples"
_ELSEWHERE = {
    "terrain.path": str(_SAMPLES / "jacksboro_fault_dem.tif"),
    "transmitters.lat": 36.5858,
    "transmitters.lon": -84.2667,
    "area.radius_km": 3,
}


def in_child(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call a function in a copy of this process, so that nothing it reads stays in a cache."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(function, *arguments).result()


def station_timer(scenario: Path, changes: Changes) -> Callable[[], Map]:
    """Times all a station's sectors, in a process that has not seen its terrain.

    That is: unzipping and preparing the terrain, placing the pixels, the fan, the losses
    and the self-check. Not counted: imports, loading kernels, planning, and writing files.
    """
    sectors = in_child(_pickled_sectors, scenario, changes)
    return lambda: in_child(_first_sight, scenario, changes, sectors)


def _pickled_sectors(scenario: Path, changes: Changes) -> bytes:
    return pickle.dumps(_sectors(scenario, changes))


def _first_sight(scenario: Path, changes: Changes, sectors: bytes) -> Map:
    """Kernels are loaded here, since a fork after that would have to open PROJ's database anew."""
    _load_kernels(scenario, changes)
    return _compute(pickle.loads(sectors))


def _load_kernels(scenario: Path, changes: Changes) -> None:
    _compute(_sectors(scenario, changes | _ELSEWHERE))


def _sectors(scenario: Path, changes: Changes) -> list:
    from radioshed import Scenario
    from radioshed.job.job import Job
    from radioshed.job.map_plan import plan_map

    return plan_map(Job(Scenario.from_file(scenario, changes))).sectors


def _compute(sectors: list) -> Map:
    from radioshed.engine.losses.sectors import compute_sector
    from radioshed.execution.allocator import reuse_freed_memory

    reuse_freed_memory()  # as every command does
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    pixels = sum(len(compute_sector(sector)["basic_loss_db"]) for sector in sectors)
    return Map(time.process_time() - cpu_s, time.perf_counter() - wall_s, pixels)
