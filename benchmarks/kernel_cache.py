"""What numba's cache costs in the place of ours, on the warm standard command.

    python benchmarks/kernel_cache.py [SHARED]

Prints medians of CPU time. Ours stays only while numba's is over 15 % longer. Linux only.
"""

import argparse
import compileall
import importlib.resources
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from harness import cost_of
from speed_jobs import STANDARD_JOB

_TURNS = 20
_PROGRAM = """
import gc
gc.set_threshold(200_000)  # as the command does before its imports
from radioshed.jit import compiled
{change}
from radioshed.cli import main
main()
"""
_WITH_NUMBAS_CACHE = "compiled.OWN_CACHE_NUMBA_VERSIONS = ()"


def cpu_s(change: str, with_report: str, folder: Path) -> float:
    shutil.rmtree(folder / "out", ignore_errors=True)
    command = [sys.executable, "-c", _PROGRAM.format(change=change)]
    command += ["run", "standard.toml", "--out", "out", "--set", f"report.write={with_report}"]
    return cost_of(command, folder, {"OPENBLAS_NUM_THREADS": "1"}).cpu_s


def main() -> None:
    shared = os.environ.get("RADIOSHED_SHARED", Path(__file__).resolve().parents[2] / "shared")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, nargs="?", default=shared)
    terrain = parser.parse_args().shared.resolve() / "data" / "terrain" / "bohemia_3x3"
    compileall.compile_dir(str(importlib.resources.files("radioshed")), quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "standard.toml").write_text(STANDARD_JOB.format(terrain=terrain))
        print("| Report | Ours | numba's | Longer by (quartiles) |\n|---|---|---|---|")
        for with_report in ("false", "true"):
            # In pairs, since a machine's speed drifts. The first pair compiles, and is left out.
            _, *pairs = [
                [cpu_s(change, with_report, folder) for change in ("", _WITH_NUMBAS_CACHE)]
                for _ in range(_TURNS + 1)
            ]
            ours_s, numbas_s = map(statistics.median, zip(*pairs, strict=True))
            low, median, high = statistics.quantiles([100 * (b / a - 1) for a, b in pairs])
            longer = f"{median:.0f} % ({low:.0f} to {high:.0f})"
            print(f"| {with_report} | {ours_s:.2f} s | {numbas_s:.2f} s | {longer} |", flush=True)


if __name__ == "__main__":
    main()
