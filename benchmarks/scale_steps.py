"""The steps of `scale.py` that import the product. Each runs in a process of its own, since a
child's peak memory starts from its parent's."""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock


def in_a_process(step: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(step, *arguments).result()


def cost_of(scenario: Path) -> dict[str, float]:
    import radioshed

    return radioshed.check(scenario)["cost"]


def make_hills(path: Path, radius_km: float, lat: float, lon: float) -> None:
    """Crossed waves from 2 to 60 km long, on cells of 90 m."""
    import numpy as np
    import rasterio
    from affine import Affine

    half = round((radius_km + 10) / 0.09)
    km = np.arange(-half, half, dtype=np.float32) * np.float32(0.09)
    height_m = np.full((2 * half, 2 * half), 600.0, np.float32)
    for length_km, rise_m in ((61, 200), (17, 100), (5.3, 50), (1.9, 20)):
        turns = np.float32(2 * np.pi / length_km) * km
        height_m += np.outer(rise_m * np.sin(turns + 1), np.cos(0.77 * turns))
    place = {
        "crs": f"+proj=aeqd +lat_0={lat} +lon_0={lon} +datum=WGS84",
        "transform": Affine(90, 0, -90 * half, 0, -90, 90 * half),
    }
    layout = {"width": 2 * half, "height": 2 * half, "count": 1, "dtype": "int16", "tiled": True}
    with rasterio.open(path, "w", driver="GTiff", **place, **layout) as raster:
        raster.write(height_m.astype("int16"), 1)


def make_country(folder: Path) -> None:
    """People in cells of 0.005°, and 100 square zones, from 48 to 51° N and 12 to 15° E."""
    import numpy as np
    import rasterio
    import shapely
    from affine import Affine

    people = np.random.default_rng(0).lognormal(1.0, 1.5, (600, 600)).astype("float32")
    place = {"crs": "EPSG:4326", "transform": Affine(0.005, 0, 12, 0, -0.005, 51)}
    layout = {"width": 600, "height": 600, "count": 1, "dtype": "float32"}
    with rasterio.open(folder / "people.tif", "w", driver="GTiff", **place, **layout) as raster:
        raster.write(people, 1)
    corners = [(12 + 0.3 * (i % 10), 48 + 0.3 * (i // 10)) for i in range(100)]
    boxes = [shapely.geometry.mapping(shapely.box(x, y, x + 0.3, y + 0.3)) for x, y in corners]
    features = [
        {"type": "Feature", "properties": {"name": f"Z{i}"}, "geometry": box}
        for i, box in enumerate(boxes)
    ]
    zones = {"type": "FeatureCollection", "features": features}
    (folder / "zones.geojson").write_text(json.dumps(zones))


def plan(scenario: str) -> dict[str, int]:
    """All that a run does before its first sector."""
    import radioshed
    from radioshed.execution.scheduling import Scheduler

    class Planned(Exception):
        pass

    def stop(scheduler: Scheduler, stage: str, tasks: Any) -> None:
        raise Planned(tasks)

    with (
        tempfile.TemporaryDirectory() as out,
        mock.patch("shutil.disk_usage") as disk,
        mock.patch.object(Scheduler, "run", stop),
    ):
        disk.return_value.free = 1e15  # nothing is stored
        try:
            radioshed.run(scenario, out)
        except Planned as planned:
            tasks = planned.args[0]
    return {"sectors": len(tasks)}


def overhead() -> float:
    """The CPU seconds that the client and its scheduler spend on one task."""
    import dask.config
    from dask.task_spec import Task

    from radioshed.execution.clusters import local_processes
    from radioshed.execution.scheduling import Scheduler, task_key

    tasks = [Task(task_key("idle"), len, bytes(3000) + b"%d" % i) for i in range(1000)]
    # As on many workers, tasks then end in batches and not one for each round trip.
    unqueued = dask.config.set({"distributed.scheduler.worker-saturation": float("inf")})
    with unqueued, local_processes(1) as client:
        Scheduler(client=client).run("Starting", tasks[:1])
        started_s = time.process_time()
        Scheduler(client=client).run("Idling", tasks)
        return (time.process_time() - started_s) / len(tasks)


if __name__ == "__main__":
    print(json.dumps({"plan": plan, "overhead": overhead}[sys.argv[1]](*sys.argv[2:])))
