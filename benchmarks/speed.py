"""Time all that users call, as one Markdown table. Linux only.

    python benchmarks/speed.py [NAME ...] [--seed N] [--shared FOLDER]

A NAME chooses the rows that start with it. Without one, all are timed but the long `case` rows.
Each row has two times and their ratio. FOLDER holds `data/` and `cases/`; it defaults to
$RADIOSHED_SHARED, else to ../shared. The `standard` rows need `splat`.
"""

import argparse
import compileall
import functools
import importlib.resources
import itertools
import math
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import speed_rows
from harness import Cost, cost_of
from speed_jobs import STANDARD_JOB, station_timer
from speed_peers import Map, pycraf_map, splat_timer

_LIBRARIES = "import dask.threaded, numba, pydantic.main, pyproj, rasterio, shapely, typer"
_COARSE = "--set", "area.resolution_m=400"
_KELSO = "kelso-fm/scenario.toml", "--new", "Kelso CR"
_CASES = {  # the goal against the first release, and the command
    "check tv200": (0.1, "check", "many-stations/tv200.toml"),
    "check selkirk": (0.1, "check", "selkirk-tv/scenario.toml"),
    "compat kelso": (0.2, "compat", *_KELSO),
    "delays sfn100": (0.2, "delays", "many-stations/sfn100.toml", *_COARSE),
    "channels fm200": (0.2, "channels", "many-stations/fm200.toml", "--new", "New", *_COARSE),
    "channels kelso": (0.2, "channels", *_KELSO),
    "run selkirk": (0.2, "run", "selkirk-tv/scenario.toml"),
    "run tv200": (0.2, "run", "many-stations/tv200.toml"),
}


class Pair(NamedTuple):
    """`measure` gives two times, and the goal is for the second over the first."""

    name: str
    what: str
    measure: Callable[[], tuple[float, float]]
    most: float | None = None

    def is_named(self, words: list[str]) -> bool:
        return self.name.startswith(tuple(words)) if words else not self.name.startswith("case")

    def line(self) -> str:
        first, second = self.measure()
        ratio = f"{second / first:.3g}"
        if self.most and second / first > self.most:
            ratio = f"**{ratio}**"
        goal = f"{self.most:.3g}" if self.most else ""
        cells = self.name, self.what, f"{first:.3g}", f"{second:.3g}", ratio, goal
        return f"| {' | '.join('' if cell == 'nan' else cell for cell in cells)} |"


class Benchmark:
    def __init__(self, asked: argparse.Namespace, folder: Path) -> None:
        self._asked, self._folder, self._data = asked, folder, asked.shared.resolve() / "data"
        self._bohemia = self._data / "terrain" / "bohemia_3x3"
        self._standard = folder / "standard.toml"
        self._standard.write_text(STANDARD_JOB.format(terrain=self._bohemia))

    def pairs(self) -> Iterator[Pair]:
        """Those that fork come first, while this process has opened no terrain."""
        for model, gain in (("p1812", 35), ("itm", 4)):
            measure = partial(self._against_splat, model)
            yield Pair(f"standard pixel {model}", "µs: SPLAT!, radioshed", measure, 1 / gain)
        if self._asked.pycraf:
            yield Pair(
                "standard pixel p452", "µs: pycraf, radioshed", self._against_pycraf, 1 / 150
            )
        yield Pair("standard command", "SPLAT!, radioshed", self._warm, 0.1)
        yield Pair("standard first-run", "SPLAT!, radioshed", self._cold, 1)
        yield Pair("workers", "wall time: one, two", self._workers, 1 / 1.8)
        for name, words in {
            "help": ["--help"],
            "calc": ["calc", "knife-edge", 600, 5, 5, 10],
            "init": ["init", "out"],
            "store": ["store", "store"],
            "check": ["check", self._standard],
        }.items():
            yield Pair(f"start {name}", "libraries, command", partial(self._start, words))
        for row in speed_rows.ROWS:
            yield Pair(row.name, row.small_input, partial(self._growth, row), row.most_growth)
        for name, (most, *words) in _CASES.items():
            yield Pair(f"case {name}", "release, present", partial(self._case, *words), most)

    def _growth(self, row: speed_rows.Row) -> tuple[float, float]:
        """An earlier call at another place has loaded the kernels."""
        from radioshed.jit.compiled import announce_compiling

        def cpu_s(seed: str, size: int) -> float:
            work = row.prepare(speed_rows.Inputs(self._data, self._folder, seed, size))
            started_s = time.process_time()
            work()
            return time.process_time() - started_s

        cpu_s(f"{self._asked.seed} {row.name} before", 1)
        for attempt in itertools.count():
            with announce_compiling() as compiled:
                small_s, large_s = (
                    cpu_s(f"{self._asked.seed} {row.name} {attempt}", size) for size in (1, 10)
                )
            if not compiled:
                break
        return small_s, large_s

    @functools.cached_property
    def _splat(self) -> Callable[[], Map]:
        return splat_timer(self._bohemia, self._folder / "splat")

    @functools.cached_property
    def _splat_map(self) -> Map:
        return min(self._splat() for _ in range(2))

    def _pixel_us(self, model: str) -> float:
        timer = station_timer(self._standard, {"propagation.model": model})
        return min(timer() for _ in range(3)).us_per_pixel

    def _against_splat(self, model: str) -> tuple[float, float]:
        return self._splat_map.us_per_pixel, self._pixel_us(model)

    def _against_pycraf(self) -> tuple[float, float]:
        peer = pycraf_map(self._asked.pycraf.absolute(), self._bohemia, self._folder / "pycraf")
        return peer.us_per_pixel, self._pixel_us("p452")

    def _warm(self) -> tuple[float, float]:
        runs = [self._command("run", self._standard, "--out", "out") for _ in range(4)]
        return self._splat_map.cpu_s, min(run.cpu_s for run in runs)

    def _cold(self) -> tuple[float, float]:
        cache = str(self._folder / "cache")
        cost = self._command("run", self._standard, "--out", "out", RADIOSHED_CACHE=cache)
        return self._splat_map.cpu_s, cost.cpu_s

    def _workers(self) -> tuple[float, float]:
        """The whole command on 60 stations of 30 km; in turns, since a machine's speed drifts."""
        inputs = speed_rows.Inputs(self._data, self._folder, str(self._asked.seed), 1)
        scenario = inputs.scenario({"area.radius_km": 30, "area.resolution_m": 100}, 60)
        run = partial(self._command, "run", scenario, "--out", "out", "--workers")
        one, two = zip(*[(run(1), run(2)) for _ in range(2)], strict=True)
        return min(one).wall_s, min(two).wall_s

    def _start(self, words: list) -> tuple[float, float]:
        if "store" in words:
            self._command("run", self._standard, "--out", "out", "--store", "store")
        importing = [sys.executable, "-c", _LIBRARIES], self._folder
        turns = [(cost_of(*importing).cpu_s, self._command(*words).cpu_s) for _ in range(3)]
        return min(turn[0] for turn in turns), min(turn[1] for turn in turns)

    def _case(self, command: str, scenario: str, *options: str) -> tuple[float, float]:
        """On one thread and an empty store."""
        words = [command, self._data.parent / "cases" / scenario, *options]
        words += [] if command == "check" else ["--workers", 1, "--store", "out/store"]
        words += ["--out", "out/map"] if command == "run" else []
        release = self._asked.release
        before_s = self._compiled(*words, PYTHONPATH=str(release)).cpu_s if release else math.nan
        return before_s, self._compiled(*words).cpu_s

    def _compiled(self, *words: object, **settings: str) -> Cost:
        """The command, and once more if it had to compile."""
        cost = self._command(*words, **settings)
        return self._command(*words, **settings) if "Compiling" in cost.errors else cost

    def _command(self, *words: object, **settings: str) -> Cost:
        """A whole process, with an empty folder `out`."""
        shutil.rmtree(self._folder / "out", ignore_errors=True)
        return cost_of([sys.executable, "-m", "radioshed", *words], self._folder, settings)


def _hardware() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{name[1] if name else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"Python {platform.python_version()}; load {os.getloadavg()[0]:.1f} at the start."
    )


def main() -> None:
    shared = os.environ.get("RADIOSHED_SHARED", Path(__file__).resolve().parents[2] / "shared")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="NAME")
    parser.add_argument("--seed", type=int, default=1, help="of the made inputs")
    parser.add_argument("--shared", type=Path, default=shared)
    parser.add_argument("--release", type=Path, help="the `coverage` folder of another checkout")
    parser.add_argument("--pycraf", type=Path, help="a Python that has pycraf; it takes minutes")
    asked = parser.parse_args()
    if not (asked.shared / "data" / "terrain").is_dir():
        parser.error(f"{asked.shared} has no data/terrain. Name the folder with --shared.")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it
    # As pip does on installing; a checkout may have been told to keep no byte code.
    compileall.compile_dir(str(importlib.resources.files("radioshed")), quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        pairs = Benchmark(asked, Path(folder)).pairs()
        chosen = [each for each in pairs if each.is_named(asked.words)]
        if not chosen:
            parser.error("no row has such a name. docs/speed.md lists them.")
        print(f"{_hardware()}\n\n| Row | Input | First | Second | Ratio | Goal |\n{'|---' * 6}|")
        for pair in chosen:
            print(pair.line(), flush=True)


if __name__ == "__main__":
    main()
