"""The result folder: one run at a time, nobody else's files, and results whole or not at all.

Results are made in a hidden folder. Renaming it marks them complete; they are then moved into
place, the summary last. A run that finds a complete folder left behind finishes that move.
"""

import errno
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import filelock

from radioshed.errors import InputError

SUMMARY, GEOPACKAGE = "summary.json", "coverage.gpkg"
FORMAT_VERSION, GENERATOR = 1, "radioshed"
_STAGING = re.compile(r"\.staging-[0-9a-f]{12}")
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def summary_head(command: str) -> dict[str, Any]:
    """The keys by which a summary is known, and with it the folder's owner."""
    return {"format_version": FORMAT_VERSION, "generator": GENERATOR, "command": command}


def refuse_later_format(summary: Mapping[str, Any], path: Path) -> None:
    version = summary.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format_version {version}, but this radioshed knows up to "
            f"{FORMAT_VERSION}. Upgrade it."
        )


class ResultFolder:
    def __init__(self, path: Path, command: str = "run") -> None:
        self.path, self._command = path, command
        # Its own name: the workers of a killed run may still be writing into theirs.
        self.staging = path / f".staging-{uuid4().hex[:12]}"
        self.scratch = self.staging / ".scratch"
        self._complete = path / ".complete"

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder for one run; a failure to write becomes an `InputError`."""
        lock = filelock.FileLock(self.path / ".lock", timeout=0)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with lock:
                self._finish_move()
                self._refuse_other_results()
                for left in self.path.iterdir():
                    if _STAGING.fullmatch(left.name):
                        shutil.rmtree(left, ignore_errors=True)
                try:
                    self.scratch.mkdir(parents=True)
                    yield
                finally:
                    shutil.rmtree(self.staging, ignore_errors=True)
        except filelock.Timeout:
            raise InputError(
                f"{self.path}: another run is writing here. Wait for it, or choose another folder."
            ) from None
        except OSError as error:
            if error.errno in _DISK_FAULTS:
                cure = "The disk is full or failing: free some space and run again"
            elif error.filename:
                cure = "Choose a folder that you can write to, and close programs that use it"
            else:
                raise
            place = error.filename or self.path
            raise InputError(
                f"{place}: cannot write ({error.strerror}). {cure}; finished work is kept."
            ) from None

    def fresh_scratch(self) -> Path:
        """An empty folder, out of reach of the tasks of an earlier attempt."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        (folder := self.scratch / uuid4().hex[:8]).mkdir(parents=True)
        return folder

    def check_free_to_write(self, names: Iterable[str]) -> None:
        """Refuse to overwrite a file that no earlier run wrote, or one that is in use."""
        ours = _listed_in(self.path)
        if foreign := [n for n in names if n not in ours and os.path.lexists(self.path / n)]:
            raise InputError(
                f"{self.path}: {', '.join(foreign)} would be overwritten, but no earlier run "
                "here wrote it. Move it away, or choose another output folder."
            )
        for name in ours:
            if os.path.lexists(self.path / f"{name}-wal"):
                raise InputError(
                    f"{self.path / name}: is open in another program. Close it there; "
                    f"if none has it open, delete {name}-wal and {name}-shm."
                )

    def publish(self, summary: Mapping[str, Any]) -> None:
        """Replace the earlier results with the summary and the staged files that it lists."""
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
        (self.staging / SUMMARY).write_text(f"{text}\n", encoding="utf-8")
        shutil.rmtree(self.scratch)
        for file in self.staging.iterdir():
            with file.open("rb+") as written:
                os.fsync(written.fileno())
        self.check_free_to_write(_listed_in(self.staging))
        self.staging.rename(self._complete)
        self._finish_move()

    def _refuse_other_results(self) -> None:
        """Publishing would delete them."""
        summary = _summary_in(self.path)
        refuse_later_format(summary, self.path / SUMMARY)
        if (other := summary.get("command", self._command)) != self._command:
            store = self.path / ".store"
            sharing = f", and share its losses with --store {store}"
            raise InputError(
                f"{self.path}: holds the results of another command, `radioshed {other}`. "
                f"Choose another folder{sharing * (store.is_dir() and self._command != 'diff')}."
            )

    def _finish_move(self) -> None:
        if (self._complete / SUMMARY).exists():
            names = _listed_in(self._complete)
            # Without a summary, nobody takes a half-moved folder for a result.
            earlier = self._complete / ".earlier"
            if (self.path / SUMMARY).exists():
                earlier.mkdir(exist_ok=True)
                (self.path / SUMMARY).replace(earlier / SUMMARY)
            # All go first, so that files of two runs never lie side by side.
            for name in _listed_in(earlier):
                # A GIS would show the pyramids that it built for a raster in place of the next.
                for file in (name, f"{name}.ovr") if name.endswith(".tif") else (name,):
                    if not (self.path / file).is_dir():
                        (self.path / file).unlink(missing_ok=True)
            (earlier / SUMMARY).unlink(missing_ok=True)
            for name in [*sorted(names - {SUMMARY}), SUMMARY]:
                if (self._complete / name).exists():
                    (self._complete / name).replace(self.path / name)
        shutil.rmtree(self._complete, ignore_errors=True)


def _summary_in(folder: Path) -> dict[str, Any]:
    """Empty unless it is one of ours."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        if summary["generator"] == GENERATOR:
            return summary
    return {}


def _listed_in(folder: Path) -> set[str]:
    """The files that a folder's summary says its run wrote."""
    with suppress(ValueError, KeyError, TypeError):
        names = {name for name in _summary_in(folder)["files"] if Path(name).name == name}
        return {name for name in names if not (folder / name).is_dir()}
    return set()
