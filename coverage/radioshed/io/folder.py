"""The result folder: one run at a time, results whole or not at all, and no user's work lost.

Results are made in a hidden folder. Renaming it marks them complete; they are then moved into
place, the summary last. A run that finds a complete folder left behind finishes that move.
"""

import errno
import json
import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import filelock

from radioshed.errors import InputError
from radioshed.io.ownership import (
    RECORDS,
    State,
    check_records_folder,
    checksum,
    edited_error,
    is_plain_file,
    record_path,
    rename_to_keep,
    state_of,
    write_record,
)

SUMMARY, GEOPACKAGE = "summary.json", "coverage.gpkg"
FORMAT_VERSION, GENERATOR = 1, "radioshed"
_STAGING = re.compile(r"\.staging-[0-9a-f]{12}(?P<complete>\.complete)?")
_DISPLACED = ".displaced.json"  # in a complete folder: the files that must make room
# Working in a GIS changes these, so a changed one is renamed and does not stop a run.
_RENAMED_IF_EDITED = (".qgs", ".qml", ".aux.xml", ".gpkg", SUMMARY)
_SHAPEFILE_ENDINGS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def summary_head(command: str) -> dict[str, Any]:
    """The keys that say which program and command wrote a folder."""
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

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder for one run; a failure to write becomes an `InputError`."""
        lock = filelock.FileLock(self.path / ".lock", timeout=0)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._check_hidden_names()
            with lock:
                self._clear_up_after_killed_runs()
                self._refuse_other_results()
                try:
                    self.scratch.mkdir(parents=True)
                    (self.staging / RECORDS).mkdir()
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
        """An empty folder with a new name, so that tasks of an earlier attempt cannot write it."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        (folder := self.scratch / uuid4().hex[:8]).mkdir(parents=True)
        return folder

    def check_free_to_write(self, names: Iterable[str]) -> None:
        """Refuse to overwrite a file that is the user's, that they edited, or that is in use."""
        self._checked_states(names)

    def publish(self, summary: Mapping[str, Any], unchanged: Collection[str] = ()) -> None:
        """Replace the earlier results with the summary and the staged files that it lists.

        The earlier files named in `unchanged` stay as they are. What a user saved into an earlier
        GeoPackage is carried into the new one; their other work is renamed, with a logged warning.
        """
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
        (self.staging / SUMMARY).write_text(f"{text}\n", encoding="utf-8")
        names = {name for name in _listed_in(self.staging) if (self.staging / name).exists()}
        displaced = self._displaced_by(names | {SUMMARY}, unchanged)
        (self.staging / _DISPLACED).write_text(json.dumps(displaced), encoding="utf-8")
        shutil.rmtree(self.scratch)
        for name in names | {SUMMARY}:
            write_record(self.staging / name, self._command)
        for file in filter(Path.is_file, self.staging.iterdir()):
            with file.open("rb+") as written:
                os.fsync(written.fileno())
        self._finish_move(self.staging.rename(f"{self.staging}.complete"))

    def _checked_states(self, names: Iterable[str]) -> dict[str, State]:
        listed = _listed_in(self.path)
        for name in listed:
            if os.path.lexists(self.path / f"{name}-wal"):
                raise InputError(
                    f"{self.path / name}: is open in another program. Close it there; "
                    f"if none has it open, delete {name}-wal and {name}-shm."
                )
        states = {name: state_of(self.path / name, self._command) for name in names}
        unlisted = [name for name in states if name not in listed]
        if foreign := [n for n in unlisted if states[n] not in (State.ABSENT, State.UNCHANGED)]:
            raise InputError(
                f"{self.path}: {', '.join(foreign)} would be overwritten, but no earlier run "
                "here wrote it. Move it away, or choose another output folder."
            )
        edited = [name for name, state in states.items() if state is State.EDITED]
        if refused := [name for name in edited if not name.endswith(_RENAMED_IF_EDITED)]:
            raise edited_error(self.path, refused, "choose another output folder")
        return states

    def _displaced_by(self, names: set[str], unchanged: Collection[str]) -> dict[str, Any]:
        """The files that must go: the stamp of each that may be deleted, None for one to keep."""
        states = self._checked_states(sorted(names))
        for name in _listed_in(self.path) - names - set(unchanged):
            states[name] = state_of(self.path / name, self._command)
        present = {name: state for name, state in states.items() if state is not State.ABSENT}
        stamps = {name: _stamp(self.path / name) for name in present}
        kept = {name for name, state in present.items() if not self._may_delete(name, state)}
        for name in [name for name in kept if name.endswith(_SHAPEFILE_ENDINGS)]:
            kept |= {Path(name).stem + ending for ending in _SHAPEFILE_ENDINGS}
        for name in (name for name in states if name.endswith(".tif")):
            # A GIS would show the pyramids of the earlier raster in place of the new one.
            kept.add(f"{name}.ovr")
        return stamps | dict.fromkeys(kept)

    def _may_delete(self, name: str, state: State) -> bool:
        """Whether nothing is lost with an earlier file, once a user's layers are carried over."""
        earlier, new = self.path / name, self.staging / name
        if not is_plain_file(earlier):
            return False
        if state is not State.UNCHANGED and new.exists() and checksum(earlier) == checksum(new):
            return True
        if name.endswith(".gpkg"):
            from radioshed.io.gpkg_merging import carry_over

            if not carry_over(earlier, new, self.scratch):
                return False
        return state is State.UNCHANGED or (state is State.UNRECORDED and name == SUMMARY)

    def _check_hidden_names(self) -> None:
        check_records_folder(self.path)
        lock = self.path / ".lock"
        if os.path.lexists(lock) and (not is_plain_file(lock) or lock.stat().st_size):
            raise InputError(
                f"{lock}: would be overwritten, but is not the empty lock file of radioshed. "
                "Move it away, or choose another output folder."
            )

    def _clear_up_after_killed_runs(self) -> None:
        for left in sorted(self.path.iterdir()):
            if not (found := _STAGING.fullmatch(left.name)) or left.is_symlink():
                continue
            if found["complete"] and (left / RECORDS).is_dir():
                self._finish_move(left)
            elif (left / RECORDS).is_dir() or (left / self.scratch.name).is_dir():
                shutil.rmtree(left, ignore_errors=True)

    def _refuse_other_results(self) -> None:
        """Refuse the folder of another command, whose results publishing would delete."""
        summary = _summary_in(self.path)
        refuse_later_format(summary, self.path / SUMMARY)
        if (other := summary.get("command", self._command)) != self._command:
            store = self.path / ".store"
            sharing = f", and share its losses with --store {store}"
            raise InputError(
                f"{self.path}: holds the results of another command, `radioshed {other}`. "
                f"Choose another folder{sharing * (store.is_dir() and self._command != 'diff')}."
            )

    def _finish_move(self, complete: Path) -> None:
        """Each step can be repeated, so that a later run can finish it."""
        if (complete / _DISPLACED).exists():
            # All go first, so that files of two runs never lie side by side.
            self._make_room(json.loads((complete / _DISPLACED).read_bytes()))
            (complete / _DISPLACED).unlink()
        if (complete / SUMMARY).exists():
            (self.path / RECORDS).mkdir(exist_ok=True)
            for record in list((complete / RECORDS).iterdir()):
                record.replace(self.path / RECORDS / record.name)
            names = [*sorted(_listed_in(complete) - {SUMMARY}), SUMMARY]
            waiting = [name for name in names if (complete / name).exists()]
            rename_to_keep([self.path / n for n in waiting if os.path.lexists(self.path / n)])
            for name in waiting:
                (complete / name).replace(self.path / name)
        shutil.rmtree(complete, ignore_errors=True)

    def _make_room(self, displaced: Mapping[str, Any]) -> None:
        """The summary goes first: without one, nobody takes a half-moved folder for a result."""
        kept = []
        for name in sorted(displaced, key=lambda name: (name != SUMMARY, name)):
            if Path(name).name != name or not os.path.lexists(file := self.path / name):
                continue
            if displaced[name] == _stamp(file):
                file.unlink()
            elif name == SUMMARY:
                rename_to_keep([file])
            else:
                kept.append(file)
            record_path(file).unlink(missing_ok=True)
        rename_to_keep(kept)


def _stamp(path: Path) -> list[int]:
    """Size and time, which show whether a file was changed after it was examined."""
    status = path.lstat()
    return [status.st_size, status.st_mtime_ns]


def _summary_in(folder: Path) -> dict[str, Any]:
    """A folder's summary; empty if there is none that radioshed wrote."""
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
