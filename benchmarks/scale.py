"""The memory of very large jobs, and how well `check` foresees a run, for docs/clusters.md.

    python benchmarks/scale.py TERRAIN [--only stations,wide] [--share 0.1] [--scratch DIR]

TERRAIN is the nine SRTM tiles N48E012 to N50E014. Each figure comes from a process of its own,
whose CPU time and peak memory the system reports; so this needs Linux.
--share shrinks the large jobs for a trial. It needs about 8 GB of disk.
"""

import argparse
import functools
import json
import multiprocessing
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import scale_steps
from harness import cost_of

PARTS = ("stations", "national", "wide", "mosaic", "plan", "estimates", "projection")
Row = tuple[str, str, str]  # what, the measure, and its goal
CENTRE = {"lat": 49.5, "lon": 13.5}
MEGAHERTZ = {"ground-wave": 1, "sky-wave": 10}
MODELS = "free-space physical p1812 p1546 p452 itm hata ground-wave sky-wave"


class Measured(NamedTuple):
    cpu_s: float
    peak_mb: float
    printed: Any

    def __str__(self) -> str:
        return f"{self.cpu_s:.0f} s, {self.peak_mb:.0f} MB"


def measure(*words: object) -> Measured:
    """Run Python with these arguments; it must print JSON."""
    cost = cost_of([sys.executable, *words], Path.cwd())
    return Measured(cost.cpu_s, cost.peak_mb, json.loads(cost.output))


def size_mb(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


class Bench:
    def __init__(self, terrain: Path, scratch: Path, share: float) -> None:
        self.terrain, self.scratch, self.share = terrain, scratch, share
        self.foreseen: list[Row] = []

    def scenario(self, name: str, stations: list[dict], keys: dict | None = None) -> Path:
        usual = {"height_m": 60, "frequency_mhz": 600, "erp_kw": 1}
        rows = [{"name": f"S{i}"} | usual | each for i, each in enumerate(stations)]
        lines = [",".join(map(str, row)) for row in (rows[0], *(row.values() for row in rows))]
        (self.scratch / f"{name}.csv").write_text("\n".join(lines))
        keys = {
            "terrain.path": str(self.terrain),
            "area.radius_km": 30,
            "area.resolution_m": 100,
            "service.threshold_dbuvm": 56,
            "stations.path": f"{name}.csv",
        } | (keys or {})
        path = self.scratch / f"{name}.toml"
        path.write_text("\n".join(f"{key} = {json.dumps(v)}" for key, v in keys.items()))
        return path

    def network(self, count: int, first_height_m: int = 60) -> Path:
        draw = random.Random(1).uniform
        stations = [
            {"lat": draw(48.3, 50.7), "lon": draw(12.47, 14.53), "height_m": round(draw(20, 150))}
            for _ in range(count)
        ]
        stations[0]["height_m"] = first_height_m
        return self.scenario(f"network{count}", stations)

    def run(self, scenario: Path, *options: object, is_fresh: bool = True) -> Measured:
        if is_fresh:
            shutil.rmtree(scenario.with_suffix(""), ignore_errors=True)
        words = "-m", "radioshed", "run", scenario, "--out", scenario.with_suffix(""), "--json"
        found = measure(*words, *options)
        if found.printed["timings"]["kernels_compiled"]:
            return self.run(scenario, *options)
        return found._replace(printed=found.printed | {"transmitters": None})

    def against_check(self, what: str, scenario: Path, ran: Measured) -> None:
        cost = scale_steps.in_a_process(scale_steps.cost_of, scenario)
        store_mb = size_mb(scenario.with_suffix("") / ".store")
        ratios = cost["cpu_s"] / ran.cpu_s, cost["memory_mb"] / ran.peak_mb
        shown = "time {:.2f}, memory {:.2f}, store {:.2f}".format(
            *ratios, cost["store_mb"] / store_mb
        )
        self.foreseen.append((f"`check` over the run: {what}", shown, "0.5 to 2"))

    @functools.cached_property
    def hundred(self) -> Measured:
        return self.run(self.network(round(100 * self.share)))

    def stations(self) -> Iterator[Row]:
        count, few = round(1000 * self.share), self.hundred
        yield f"{round(100 * self.share)} stations of 30 km at 100 m", str(few), ""
        many = self.run(scenario := self.network(count))
        self.against_check(f"{count:,} stations", scenario, many)
        yield f"{count:,} stations", str(many), "under 2 GB"
        yield "Ratio of their peak memory", f"{many.peak_mb / few.peak_mb:.2f}", "at most 1.5"
        again = self.run(self.network(count, first_height_m=61), is_fresh=False)
        assert again.printed["stations_computed"] == 1
        share = f"{again.cpu_s / many.cpu_s:.2f}"
        yield "Again with one station changed, over the first", share, "under 0.2"
        shutil.rmtree(scenario.with_suffix(""))

    def national(self) -> Iterator[Row]:
        """Relays of 1 W, a hundred on each channel, with made people and 100 zones."""
        count, draw = round(2000 * self.share), random.Random(2).uniform
        stations = [
            {"lat": draw(48.2, 50.8), "lon": draw(12.2, 14.8), "height_m": round(draw(20, 60))}
            | {"frequency_mhz": 474 + 16 * (i % 20), "erp_kw": 0.001}
            for i in range(count)
        ]
        scale_steps.in_a_process(scale_steps.make_country, self.scratch)
        keys = {"area.radius_km": 5, "area.resolution_m": 250, "area.interference_radius_km": 60}
        keys |= {"service.threshold_dbuvm": 56, "service.protection_ratio_db": 20}
        files = {"population.path": "people.tif", "population.kind": "count"}
        files |= {"zones.path": "zones.geojson", "zones.name_field": "name"}
        ran = self.run(scenario := self.scenario("national", stations, keys | files))
        self.against_check("the national job", scenario, ran)
        shutil.rmtree(scenario.with_suffix(""))
        what = f"{count:,} stations on 20 channels, with interference, people and zones"
        yield what, str(ran), "under 2 GB"

    def wide(self) -> Iterator[Row]:
        radius_km, path = round(300 * self.share**0.5), self.scratch / "hills.tif"
        scale_steps.in_a_process(scale_steps.make_hills, path, radius_km, *CENTRE.values())
        keys = {"terrain.path": path.name, "area.radius_km": radius_km, "area.resolution_m": 50}
        ran = self.run(scenario := self.scenario("wide", [CENTRE | {"erp_kw": 100}], keys))
        self.against_check(f"{radius_km} km at 50 m", scenario, ran)
        shutil.rmtree(scenario.with_suffix(""))
        yield f"One station of {radius_km} km at 50 m, on made hills", str(ran), "under 2 GB"

    def mosaic(self) -> Iterator[Row]:
        side_px, keys = round(20_000 * self.share**0.5), {"area.radius_km": 50}
        self.run(self.scenario("sample", [CENTRE], keys))
        folders = self.scratch / "sample" / "field_strength.tif", self.scratch / "mosaic"
        ran = measure(Path(__file__).with_name("large_mosaic.py"), *folders, "--side-px", side_px)
        shutil.rmtree(folders[1])
        what = f"COGs, polygons and contours of {side_px:,} × {side_px:,} pixels"
        yield what, str(ran), "under 2 GB"

    @functools.cached_property
    def planned(self) -> Measured:
        return measure(scale_steps.__file__, "plan", self.network(round(50_000 * self.share)))

    def plan(self) -> Iterator[Row]:
        sectors = self.planned.printed["sectors"]
        what = f"Plan of {round(50_000 * self.share):,} stations, in {sectors:,} sectors"
        yield what, str(self.planned), "under 60 s and 2 GB"

    def estimates(self) -> Iterator[Row]:
        four = [{"lat": 49.4 + 0.1 * (i // 2), "lon": 13.4 + 0.2 * (i % 2)} for i in range(4)]
        jobs = {
            model: {"propagation.model": model, "area.radius_km": 60} for model in MODELS.split()
        }
        jobs["sky-wave"] |= {"area.radius_km": 3000, "area.resolution_m": 10_000}
        jobs["sky-wave"] |= {"terrain.missing": "sea"}
        jobs["p1812, refined"] = {"propagation.precision": "refined"}
        jobs["p1812, exact"] = {"propagation.precision": "exact", "area.radius_km": 20}
        jobs["p1812, interference"] = {"service.protection_ratio_db": 20}
        for what, keys in jobs.items():
            stations = [each | {"frequency_mhz": MEGAHERTZ.get(what, 600)} for each in four]
            scenario = self.scenario("estimate", stations, keys)
            self.against_check(what, scenario, self.run(scenario))
        yield from ()

    def projection(self) -> Iterator[Row]:
        """50,000 stations like the hundred, on 100 tiles of a million pixels."""
        stations, tiles, cores = 50_000, 100, 500
        ran, task_s = self.hundred, measure(scale_steps.__file__, "overhead").printed
        timings, grid = ran.printed["timings"], ran.printed["grid"]
        times = stations / ran.printed["stations_computed"]
        maps = tiles * 1024**2 / (grid["width_px"] * grid["height_px"])
        sectors_s = max(times * timings["sectors_cpu_s"] / cores, stations * task_s)
        steps_s = {
            "planning": self.planned.cpu_s / self.share,
            "sectors": sectors_s,
            "tiles": times * timings["tiles_cpu_s"] / tiles,
            "writing": maps * timings["writing_cpu_s"],
        }
        sector_ms = 1000 * timings["sectors_cpu_s"] / ran.printed["stations_computed"]
        yield (
            "CPU time of a sector; of its scheduling",
            f"{sector_ms:.0f} ms; {1000 * task_s:.2f} ms",
            "",
        )
        shown = ", ".join(f"{step} {seconds:.0f} s" for step, seconds in steps_s.items())
        what = f"A projection, not a run: {stations:,} stations and {tiles} tiles on {cores} cores"
        yield what, f"{sum(steps_s.values()) / 60:.1f} min: {shown}", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("terrain", type=Path)
    parser.add_argument("--only", default=",".join(PARTS), help=f"some of {','.join(PARTS)}")
    parser.add_argument("--share", type=float, default=1.0)
    parser.add_argument("--scratch", type=Path)
    asked = parser.parse_args()
    if unknown := set(asked.only.split(",")) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    print(f"On {multiprocessing.cpu_count()} cores:\n\n| Job | Measured | Goal |\n|---|---|---|")
    with tempfile.TemporaryDirectory(dir=asked.scratch) as scratch:
        bench = Bench(asked.terrain.absolute(), Path(scratch), asked.share)
        bench.run(bench.network(2))  # compiles
        for part in asked.only.split(","):
            for row in getattr(bench, part)():
                print(f"| {' | '.join(row)} |", flush=True)
        for row in bench.foreseen:
            print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
