"""Twenty mast heights at 30 km and 100 m, with people counted, in one process.

    python benchmarks/notebook.py FOLDER_OF_SRTM_TILES POPULATION_DENSITY_RASTER [RELEASE]

Times `radioshed.run` without a folder against the same calls with one. RELEASE is the `coverage`
folder of another checkout, whose calls with a folder are then timed too.
"""

import os
import subprocess
import sys
import tempfile
import time

HEIGHTS_M = range(20, 120, 5)


def cpu_s(terrain: str, population: str, is_stored: bool) -> float:
    import radioshed

    def run(height_m: float, folder: str, lon: float = 13.5508) -> None:
        mast = {"name": "A", "lat": 49.4175, "lon": lon, "height_m": height_m}
        scenario = radioshed.Scenario(
            transmitters=[mast | {"frequency_mhz": 600, "erp_kw": 1}],
            terrain={"path": terrain},
            area={"radius_km": 30, "resolution_m": 100},
            service={"threshold_dbuvm": 56},
            population={"path": population, "kind": "density"},
            report={"write": False},
        )
        result = radioshed.run(scenario, folder) if is_stored else radioshed.run(scenario)
        assert result.summary["population_served"] > 0

    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as folder:
        run(30, first, lon=13.9)  # imports, and loading the kernels
        started_s = time.process_time()
        for height_m in HEIGHTS_M:
            run(height_m, folder)
        return time.process_time() - started_s


def in_child(terrain: str, population: str, mode: str, release: str | None = None) -> float:
    environment = os.environ | ({"PYTHONPATH": release} if release else {})
    words = [sys.executable, __file__, "--child", terrain, population, mode]
    return float(subprocess.check_output(words, env=environment | {"OPENBLAS_NUM_THREADS": "1"}))


def main(terrain: str, population: str, release: str | None = None) -> None:
    memory_s, folder_s = (in_child(terrain, population, mode) for mode in ("memory", "folder"))
    print(f"In memory: {memory_s:.2f} s of CPU. With a folder: {folder_s:.2f} s.")
    if release:
        before_s = in_child(terrain, population, "folder", release)
        print(f"The release: {before_s:.2f} s. Ratio: {memory_s / before_s:.2f} (goal: 0.33).")


if __name__ == "__main__":
    if sys.argv[1] == "--child":
        print(cpu_s(sys.argv[2], sys.argv[3], sys.argv[4] == "folder"))
    else:
        main(*sys.argv[1:])
