"""CPU time of the jobs with interference, against another checkout.

    python benchmarks/many_stations.py CASES [RELEASE] [--only WORD]

CASES holds `many-stations`, `selkirk-tv` and `kelso-fm`. RELEASE is the `coverage` folder of
another checkout; its jobs take about half an hour. Each job starts on an empty store, after a
small one has compiled its kernels.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

_COARSE = "--set", "area.resolution_m=400"
_KELSO = "kelso-fm/scenario.toml", "--new", "Kelso CR"
_CONFIGS = Path(__file__).resolve().parents[1] / "configs"
# The goal for each ratio, and the command.
JOBS = {
    "check tv200": (0.1, "check", "many-stations/tv200.toml"),
    "check selkirk": (0.1, "check", "selkirk-tv/scenario.toml"),
    "compat kelso": (0.2, "compat", *_KELSO),
    "delays sfn100": (0.2, "delays", "many-stations/sfn100.toml", *_COARSE),
    "channels fm200": (0.2, "channels", "many-stations/fm200.toml", "--new", "New", *_COARSE),
    "run selkirk": (0.2, "run", "selkirk-tv/scenario.toml"),
    "run tv200": (0.2, "run", "many-stations/tv200.toml"),
    "channels kelso": (0.2, "channels", *_KELSO),
}
_WARMING = (
    ("run", _CONFIGS / "dvbt2_network.toml"),
    ("delays", _CONFIGS / "dvbt2_network.toml"),
    ("compat", _CONFIGS / "new_fm_station.toml", "--new", "Valley FM"),
)


class Cost(NamedTuple):
    cpu_s: float
    store_mb: float


def cost_of(words: tuple, release: str | None) -> Cost:
    environment = os.environ | ({"PYTHONPATH": release} if release else {})
    with tempfile.TemporaryDirectory() as folder:
        store, more = Path(folder) / "store", []
        if words[0] != "check":
            more = ["--store", store, "--workers", 1]
        if words[0] == "run":
            more += ["--out", Path(folder) / "out"]
        command = [sys.executable, "-m", "radioshed", *map(str, (*words, *more))]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(command, env=environment, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        size_mb = sum(file.stat().st_size for file in store.rglob("*.zip")) / 1e6
    return Cost(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, size_mb)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("release", nargs="?")
    parser.add_argument("--only", default="", help="the jobs whose name holds this word")
    asked = parser.parse_args()
    sides = [None, asked.release] if asked.release else [None]
    for side in sides:
        for words in _WARMING:
            cost_of(words, side)
    for name, (goal, command, scenario, *options) in JOBS.items():
        if asked.only in name:
            costs = [cost_of((command, asked.cases / scenario, *options), side) for side in sides]
            cells = [f"{each.cpu_s:.1f} s, {each.store_mb:.0f} MB" for each in costs]
            if asked.release:
                cells.append(f"{costs[0].cpu_s / costs[1].cpu_s:.2f} (at most {goal})")
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
