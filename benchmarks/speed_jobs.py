"""The jobs that speed.py times. radioshed is imported only in child processes."""

import multiprocessing
import os
import pickle
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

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


class Errors(NamedTuple):
    """Of a precision against `exact`."""

    p99_db: float
    verdicts_percent: float
    time_share: float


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
    cover = {"land_cover.path": str(_SAMPLES / "made_land_cover.tif")}
    small = changes | _ELSEWHERE | (cover if cover.keys() <= changes.keys() else {})
    _compute(_sectors(scenario, small))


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


def errors_against_exact(scenario: Path, changes: Changes) -> dict[str, Errors]:
    """Of `fast` and `refined`, over all pixels of the written rasters."""
    import numpy as np

    import radioshed

    def run(precision: str, place: Changes) -> tuple[np.ndarray, np.ndarray, float]:
        asked = changes | place | {"propagation.precision": precision, "report.write": False}
        with tempfile.TemporaryDirectory(dir=scenario.parent) as out:
            result = radioshed.run(radioshed.Scenario.from_file(scenario, asked), out, workers=1)
            timings, verdict = result.summary["timings"], result.array("service_area").data
            if timings["kernels_compiled"]:
                return run(precision, place)
            return result.array().filled(np.nan), verdict, timings["sectors_cpu_s"]

    run("refined", _ELSEWHERE)
    exact_dbuvm, exact_verdict, exact_s = run("exact", {})
    found = {}
    for precision in ("fast", "refined"):
        field_dbuvm, verdict, cpu_s = run(precision, {})
        is_both = ~np.isnan(field_dbuvm + exact_dbuvm)
        error_db = (field_dbuvm - exact_dbuvm)[is_both]
        differing = 100.0 * np.mean((verdict != exact_verdict)[is_both])
        figures = np.percentile(np.abs(error_db), 99), differing, cpu_s / exact_s
        found[precision] = Errors(*map(float, figures))
    return found


def write_land_cover(path: Path) -> None:
    """Invented WorldCover classes around the standard job: 1″ cells, in patches of about 400 m."""
    import numpy as np
    import rasterio

    patches = np.random.default_rng(0).choice(np.uint8([10, 10, 30, 40, 40, 50]), (300, 300))
    classes = patches.repeat(13, axis=0).repeat(20, axis=1)
    transform = rasterio.Affine(1 / 3600, 0, 12.7, 0, -1 / 3600, 49.95)
    layout = {"count": 1, "dtype": "uint8", "tiled": True, "compress": "deflate"}
    size = {"height": len(classes), "width": classes.shape[1]}
    with rasterio.open(path, "w", crs="EPSG:4326", transform=transform, **size, **layout) as file:
        file.write(classes, 1)


def network_job(side: int, terrain: Path | None) -> str:
    """A square of co-channel stations 20 km apart; without terrain, Hata's model on a plain."""
    lines = [
        f"terrain.path = '{terrain}'" if terrain else 'propagation.model = "hata"',
        "area = { radius_km = 20, resolution_m = 90, interference_radius_km = 40 }",
        "service = { threshold_dbuvm = 56, protection_ratio_db = 20 }",
        "report.write = false",
    ]
    for number in range(side * side):
        north, east = (place - (side - 1) / 2.0 for place in divmod(number, side))
        lines += [
            f'[[transmitters]]\nname = "{number}"',
            f"lat = {49.5 + 0.18 * north}\nlon = {13.5 + 0.277 * east}",
            'height_m = 100\nfrequency_mhz = 600\nerp_kw = 1\npolarization = "horizontal"',
        ]
    return "\n".join(lines)
