"""The cores and memory that this process may use: its machine's, cgroups' and batch job's."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import dask.system
import psutil

_CORE_VARIABLES = ("SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS", "PBS_NUM_PPN")
_PROCESS_MB = 600  # the libraries, and the caches of terrain when they are full
_THREAD_MB = 400  # a tile with interference


class Limits(NamedTuple):
    cores: int
    memory_mb: float

    @property
    def threads(self) -> int:
        return max(min(self.cores, int((self.memory_mb - _PROCESS_MB) / _THREAD_MB)), 1)

    @property
    def processes(self) -> int:
        room_mb = self.memory_mb - _PROCESS_MB
        return max(min(self.cores, int(room_mb / (_PROCESS_MB + _THREAD_MB))), 1)


def own_limits(environment: Mapping[str, str] = os.environ, root: Path = Path("/")) -> Limits:
    """The tightest of all that apply. `root` is where /proc and /sys are found."""
    cores = [dask.system.cpu_count()]
    cores += [
        int(text) for name in _CORE_VARIABLES if (text := environment.get(name, "")).isdigit()
    ]
    memory_bytes = [psutil.virtual_memory().total]
    for folder in _cgroup_folders(root):
        memory_bytes += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    count = min(filter(None, cores))
    for name, times in (("SLURM_MEM_PER_NODE", 1), ("SLURM_MEM_PER_CPU", count)):
        if (text := environment.get(name, "")).isdigit():
            memory_bytes.append(int(text) * times * 2**20)
    return Limits(count, min(filter(None, memory_bytes)) / 1e6)


def _cgroup_folders(root: Path) -> Iterator[Path]:
    """With their ancestors: SLURM limits the job, and runs the process in a group below it.

    Dask's own reader sees only the top group, so a job would break its memory limit.
    """
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            for each in (group, *group.parents):
                yield root / "sys/fs/cgroup" / controllers / each


def _numbers(file: Path) -> list[int]:
    """Without "max", which stands for no limit."""
    with suppress(OSError):
        return [int(word) for word in file.read_text(encoding="ascii").split() if word.isdigit()]
    return []
