"""Measure speed and precision against their targets, beside SPLAT! and pycraf. Linux only.

    python benchmarks/speed.py [SHARED] [--only stations,command] [--pycraf ENV/bin/python]

SHARED holds `data/terrain/`; it defaults to $RADIOSHED_SHARED, else to ../shared. `splat` must be
installed. pycraf takes minutes and gigabytes, so it runs only if asked. Prints a Markdown table.
"""

import argparse
import compileall
import functools
import importlib.resources
import json
import os
import platform
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import speed_jobs as jobs
from harness import Cost, cost_of
from speed_peers import Map, pycraf_map, splat_timer

MODELS = ("p1812", "p452", "p1546", "hata", "physical", "itm")
PARTS = ("stations", "growth", "variants", "command", "cold", "precision", "combining")
_WHOLE_PYCRAF_MAP_DEG = 0.9


class Row(NamedTuple):
    measure: str
    figure: float
    unit: str
    most: float | None = None
    least: float | None = None

    def __str__(self) -> str:
        target = verdict = ""
        if self.most is not None:
            target, verdict = f"≤ {self.most:g}", "yes" if self.figure <= self.most else "**no**"
        if self.least is not None:
            target, verdict = f"≥ {self.least:g}", "yes" if self.figure >= self.least else "**no**"
        figure = f"{self.figure:.3g}" if self.figure < 100 else f"{self.figure:,.0f}"
        return f"| {self.measure} | {f'{figure} {self.unit}'.strip()} | {target} | {verdict} |"


class Benchmark:
    """Each part is a method that yields rows. What several parts need is measured once."""

    def __init__(self, asked: argparse.Namespace, folder: Path) -> None:
        self._asked, self._folder = asked, folder
        self._terrains = asked.shared.resolve() / "data" / "terrain"
        self._bohemia, self._standard = self._terrains / "bohemia_3x3", folder / "standard.toml"
        self._standard.write_text(jobs.STANDARD_JOB.format(terrain=self._bohemia))

    def stations(self) -> Iterator[Row]:
        splat, usual = self._maps["splat"], self._maps["p1812"]
        yield Row("SPLAT!, ITM map: wall time", splat.wall_s, "s")
        yield Row(f"SPLAT!: CPU for each of {splat.pixels:,} pixels", splat.us_per_pixel, "µs")
        for model in MODELS:
            found = self._maps[model]
            yield Row(
                f"`{model}`: CPU for each of {found.pixels:,} pixels", found.us_per_pixel, "µs"
            )
            if least := {"p1812": 35, "itm": 4}.get(model):
                gain = splat.us_per_pixel / found.us_per_pixel
                yield Row(f"`{model}`: speed against SPLAT!", gain, "×", least=least)
            else:
                yield Row(f"`{model}`: cost against `p1812`", found.cpu_s / usual.cpu_s, "×", 2)
        if python := self._asked.pycraf:
            side_deg = self._asked.pycraf_side_deg
            peer = pycraf_map(python.absolute(), side_deg, self._bohemia, self._folder / "pycraf")
            yield Row(f"pycraf: CPU for each of {peer.pixels:,} pixels", peer.us_per_pixel, "µs")
            gain = peer.us_per_pixel / self._maps["p452"].us_per_pixel
            least = 150 if side_deg == _WHOLE_PYCRAF_MAP_DEG else None
            yield Row("`p452`: speed against pycraf", gain, "×", least=least)

    def growth(self) -> Iterator[Row]:
        for model in MODELS:
            timers = (
                self._timer({"propagation.model": model, "area.radius_km": km}) for km in (50, 100)
            )
            usual, wide = _best_of_turns(*timers)
            yield Row(
                f"`{model}`: cost at 100 km against 50 km", wide.cpu_s / usual.cpu_s, "×", 4.5
            )

    def variants(self) -> Iterator[Row]:
        jobs.in_child(jobs.write_land_cover, cover := self._folder / "cover.tif")
        covered = {"land_cover.path": str(cover), "land_cover.scheme": "worldcover"}
        medium_wave = {
            **self._moved("baltic_coast_2x3", 54.554, 13.63, radius_km=50),
            "propagation.model": "ground-wave",
            "transmitters.frequency_mhz": 1,
            "transmitters.polarization": "vertical",
        }
        for name, changes, most in (
            ("1 % of time with land cover", covered | {"propagation.time_percent": 1}, 2),
            ("30 m and 100 km", {"area.radius_km": 100, "area.resolution_m": 30}, 1.3),
            ("`ground-wave` on a coast", medium_wave, 2),
        ):
            usual, found = _best_of_turns(self._timer({}), self._timer(changes))
            ratio = found.us_per_pixel / usual.us_per_pixel
            yield Row(f"{name}: cost of a pixel against the standard job", ratio, "×", most)

    def command(self) -> Iterator[Row]:
        self._run(self._standard)
        runs = [
            [
                self._run(self._standard, "--set", f"report.write={is_on}")
                for is_on in ("false", "true")
            ]
            for _ in range(3)
        ]
        bare, whole = map(min, zip(*runs, strict=True))
        for name, cost, most in (("without", bare, 0.2), ("with", whole, 0.333)):
            yield Row(f"Warm command {name} the report: wall time", cost.wall_s, "s")
            yield Row(
                "The same against SPLAT!", cost.wall_s / self._maps["splat"].wall_s, "×", most
            )
        yield Row("What the report adds", 100.0 * (whole.wall_s / bare.wall_s - 1.0), "%", 25)
        yield Row("Warm command: peak memory", whole.peak_mb, "MB", 1000)
        yield Row("Warm command: kernels compiled", _timings(whole)["kernels_compiled"], "", 0)

    def cold(self) -> Iterator[Row]:
        cost = self._run(self._standard, RADIOSHED_CACHE=str(self._folder / "cache"))
        yield Row("First run, compiling: wall time", cost.wall_s, "s")
        yield Row("The same against SPLAT!", cost.wall_s / self._maps["splat"].wall_s, "×", 2)
        yield Row("First run: CPU time against SPLAT!", cost.cpu_s / self._maps["splat"].cpu_s, "×")

    def precision(self) -> Iterator[Row]:
        low_mast = {"transmitters.height_m": 50, "terrain.missing": "skip"}
        for place, changes in {
            "standard job": {},
            "N43E007": low_mast | self._moved("single_tiles/N43E007.hgt.zip", 43.8, 7.4, 22),
            "Zion": low_mast | self._moved("other_formats/zion_srtm.tif", 37.32, -113.05, 16),
        }.items():
            found = jobs.in_child(jobs.errors_against_exact, self._standard, changes)
            for precision, errors in found.items():
                name = f"`{precision}` against `exact`, {place}"
                yield Row(f"{name}: 99th percentile", errors.p99_db, "dB", 0.25)
                yield Row(f"{name}: verdicts that differ", errors.verdicts_percent, "%", 0.05)
                yield Row(f"{name}: cost", errors.time_share, "×", 0.5)

    def combining(self) -> Iterator[Row]:
        scenario, store = self._folder / "network.toml", self._folder / "store"
        scenario.write_text(jobs.network_job(4, self._bohemia))
        self._run(scenario)
        timings = _timings(self._run(scenario))
        share = timings["tiles_cpu_s"] / timings["sectors_cpu_s"]
        yield Row("16 co-channel stations: combining against computing the fields", share, "×", 1)
        peaks_mb = []
        for side in (6, 12):
            scenario.write_text(jobs.network_job(side, None))
            self._run(scenario, "--store", store)
            peaks_mb.append(self._run(scenario, "--store", store, "--workers", 1).peak_mb)
        yield Row("Combining 36 stored stations: peak memory", peaks_mb[0], "MB")
        yield Row("The same for 144 stations, against 36", peaks_mb[1] / peaks_mb[0], "×", 1.2)

    @functools.cached_property
    def _maps(self) -> dict[str, Map]:
        """The standard job by SPLAT!, and by each model."""
        timers = {"splat": splat_timer(self._bohemia, self._folder / "splat")}
        timers |= {model: self._timer({"propagation.model": model}) for model in MODELS}
        return dict(zip(timers, _best_of_turns(*timers.values()), strict=True))

    def _timer(self, changes: jobs.Changes) -> Callable[[], Map]:
        return jobs.station_timer(self._standard, changes)

    def _moved(self, terrain: str, lat: float, lon: float, radius_km: float) -> jobs.Changes:
        site = {"transmitters.lat": lat, "transmitters.lon": lon, "area.radius_km": radius_km}
        return site | {"terrain.path": str(self._terrains / terrain)}

    def _run(self, scenario: Path, *options: object, **settings: str) -> Cost:
        """The whole command, into an empty folder."""
        shutil.rmtree(out := self._folder / "out", ignore_errors=True)
        command = [sys.executable, "-m", "radioshed", "run", scenario, "--out", out, "--json"]
        return cost_of([*command, *options], self._folder, settings)


def _best_of_turns(*timers: Callable[[], Map]) -> list[Map]:
    """Both sides of a ratio are timed alike and in turns, since a machine's speed drifts."""
    turns = [[timer() for timer in timers] for _ in range(3)]
    return [min(times) for times in zip(*turns, strict=True)]


def _timings(cost: Cost) -> dict[str, Any]:
    return json.loads(cost.output)["timings"]


def _hardware() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gb = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    return (
        f"{name[1] if name else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{memory_gb:.0f} GB, Python {platform.python_version()}; "
        f"load {os.getloadavg()[0]:.1f} at the start."
    )


def main() -> None:
    shared = os.environ.get("RADIOSHED_SHARED", Path(__file__).resolve().parents[2] / "shared")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, nargs="?", default=shared)
    parser.add_argument("--only", default=",".join(PARTS), help="some of: %(default)s")
    parser.add_argument("--pycraf", type=Path, help="a Python that has pycraf")
    parser.add_argument("--pycraf-side-deg", type=float, default=_WHOLE_PYCRAF_MAP_DEG)
    asked = parser.parse_args()
    if unknown := set(asked.only.split(",")) - set(PARTS):
        parser.error(f"--only: there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    if not (asked.shared / "data" / "terrain").is_dir():
        parser.error(f"{asked.shared} has no data/terrain. Name the shared folder.")
    print(f"{_hardware()}\n\n| Measure | Figure | Target | Met |\n|---|---|---|---|", flush=True)
    # As pip does on installing; a checkout may have been told to keep no byte code.
    compileall.compile_dir(str(importlib.resources.files("radioshed")), quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(asked, Path(folder))
        for part in asked.only.split(","):
            for row in getattr(benchmark, part)():
                print(row, flush=True)


if __name__ == "__main__":
    main()
