"""Who is using a store, how large it is, and cleaning it.

A run holds a lock on a file of its own, which dies with its process. Beside that lie the list of
the entries that it needs and the entries that it is still writing.
"""

import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import filelock

from radioshed.errors import InputError
from radioshed.execution.store import RUNS, DiskStore

_ENTRY = re.compile(r"[0-9a-f]{40}[\w-]*\.zip")
_OF_A_RUN = re.compile(r"([0-9a-f]{32}|unheld)\.(lock|keys|[0-9a-f]{32}\.partial)")
_DAY_S = 86_400.0


class Entry(NamedTuple):
    used_s: float
    size_bytes: int
    path: str


def store_in(folder: Path) -> Path:
    """The store of a result folder that has one; any other folder is itself the store."""
    return folder / ".store" if os.path.isdir(folder / ".store" / RUNS) else folder  # noqa: PTH112


@contextmanager
def held_store(folder: Path) -> Iterator[DiskStore]:
    """The store for one run. Nothing is cleaned from it meanwhile, unless `reserve` allows it."""
    store = DiskStore(store_in(folder).absolute(), uuid4().hex)
    lock = filelock.FileLock(store.run_file("lock"))
    try:
        with _keeping(store.folder):
            _live_runs(store.folder)
            lock.acquire()
    except OSError as error:
        raise InputError(
            f"{folder}: cannot keep a store here ({error.strerror}). Free some space, or name "
            "a folder that you can write to with --store."
        ) from None
    try:
        yield store
    finally:
        lock.release()
        with suppress(OSError), _keeping(store.folder):
            _live_runs(store.folder)


def reserve(store: DiskStore, keys: Iterable[str]) -> None:
    """From now on, these entries too are kept from cleaning on behalf of this run."""
    with _keeping(store.folder), store.run_file("keys").open("a", encoding="ascii") as file:
        file.writelines(f"{key}\n" for key in keys)


def tend_store(
    folder: Path, older_than_days: float | None = None, max_gb: float | None = None
) -> dict[str, Any]:
    """The size of a store, after removing what was unused for long or does not fit.

    The least recently used entries go first. What a running job needs stays, and so does every
    file that is no entry. `folder` may also be a result folder that holds `.store`.
    """
    folder = store_in(folder)
    if not (folder / RUNS).is_dir():
        raise InputError(f"{folder}: is not a store. Name a result folder, or what --store named.")
    try:
        entries = sorted(_entries(folder))
        with _keeping(folder):
            runs = _live_runs(folder)
            gone, spared = _clean(entries, _needed_by(runs), older_than_days, max_gb)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be changed ({error.strerror}). Check its "
            "permissions."
        ) from None
    kept = [entry for entry in entries if entry not in gone]
    return {
        "path": str(folder),
        "entries": len(kept),
        "size_mb": sum(entry.size_bytes for entry in kept) / 1e6,
        "longest_unused_days": round((time.time() - kept[0].used_s) / _DAY_S, 2) if kept else None,
        "running_jobs": len(runs),
        "removed_entries": len(gone),
        "removed_mb": sum(entry.size_bytes for entry in gone) / 1e6,
        "entries_kept_for_running_jobs": spared,
    }


def _clean(
    entries: list[Entry],
    needed: set[str] | None,
    older_than_days: float | None,
    max_gb: float | None,
) -> tuple[set[Entry], int]:
    """The entries removed, and the number that would have been but for a running job."""
    gone, spared, now_s = set(), 0, time.time()
    size_bytes = sum(entry.size_bytes for entry in entries)
    for entry in entries:
        is_old = older_than_days is not None and now_s - entry.used_s >= older_than_days * _DAY_S
        if not (is_old or (max_gb is not None and size_bytes > max_gb * 1e9)):
            break
        if needed is None or Path(entry.path).stem in needed:
            spared += 1
            continue
        Path(entry.path).unlink(missing_ok=True)
        gone.add(entry)
        size_bytes -= entry.size_bytes
    return gone, spared


def _needed_by(runs: Iterable[DiskStore]) -> set[str] | None:
    """None if a run has not said what it needs."""
    try:
        return {key for run in runs for key in run.run_file("keys").read_text("ascii").split()}
    except FileNotFoundError:
        return None


def _entries(folder: Path) -> Iterator[Entry]:
    for shelf in folder.glob("[0-9a-f][0-9a-f]"):
        if shelf.is_symlink() or not shelf.is_dir():
            continue
        with os.scandir(shelf) as files:
            for file in files:
                is_ours = _ENTRY.fullmatch(file.name) and file.name.startswith(shelf.name)
                if is_ours and file.is_file(follow_symlinks=False):
                    with suppress(FileNotFoundError):
                        status = file.stat()
                        yield Entry(status.st_mtime, status.st_size, file.path)


@contextmanager
def _keeping(folder: Path) -> Iterator[None]:
    """Meanwhile no run starts, reserves or cleans."""
    (folder / RUNS).mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(folder / RUNS / "keeping.lock"):
        yield


def _live_runs(folder: Path) -> list[DiskStore]:
    """The runs that are going on; what the others have left behind is removed."""
    files: dict[str, list[Path]] = {}
    for file in (folder / RUNS).iterdir():
        if found := _OF_A_RUN.fullmatch(file.name):
            files.setdefault(found[1], []).append(file)
    live = []
    for file in files.pop(DiskStore(folder).run, ()):  # no lock tells whether their writer lives
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > _DAY_S:
                file.unlink()
    for name, left in files.items():
        run = DiskStore(folder, name)
        try:
            with filelock.FileLock(run.run_file("lock"), timeout=0):
                pass
        except (filelock.Timeout, PermissionError):
            live.append(run)
            continue
        for file in (*left, run.run_file("lock")):
            with suppress(OSError):
                file.unlink()
    return live
