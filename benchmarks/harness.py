"""What a process costs, as the system reports it. Linux only."""

import os
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str
    errors: str


def cost_of(command: Sequence[object], folder: Path, settings: Mapping[str, str] = {}) -> Cost:
    """Run a process to its end. Its peak memory is at least that of the caller."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started_s = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=folder,
            env={**os.environ, **settings},
            stdout=output,
            stderr=errors,
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s, process.returncode = time.perf_counter() - started_s, status
        output.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(f"{command[0]} failed: {errors.read()}")
        cpu_s = usage.ru_utime + usage.ru_stime
        return Cost(wall_s, cpu_s, usage.ru_maxrss * 1024 / 1e6, output.read(), errors.read())
