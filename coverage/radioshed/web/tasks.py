"""Long work that the page starts, one at a time, with progress and a way to cancel."""

import shutil
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from radioshed.errors import Cancelled, InputError
from radioshed.progress import Progress
from radioshed.web.board import Board
from radioshed.web.mapper import message_of


class Bench(NamedTuple):
    """What a task works with."""

    out: Path  # a folder that does not exist yet
    store: Path  # shared by all tasks
    progress: Progress
    cancel: threading.Event


Work = Callable[[Bench], dict[str, Any]]  # its outcome may name a `file` in `out` to hand over


class Tasks:
    def __init__(self, board: Board) -> None:
        self._board, self._thread = board, ThreadPoolExecutor(1)
        self._folder = TemporaryDirectory(prefix="radioshed-planner-", ignore_cleanup_errors=True)
        self._running: threading.Event | None = None
        self._files: dict[str, Path] = {}
        self._count = 0

    def start(self, part: str, title: str, work: Work, revision: int, path: Path) -> int:
        """The outcome goes on the board as `part`, in place of the last one. Returns its number."""
        if self._running:
            raise InputError("Another task is running. Wait for it, or cancel it.")
        self._running, self._count = threading.Event(), self._count + 1
        root, about = Path(self._folder.name), {"number": self._count, "revision": revision}
        bench = Bench(root / part, root / "store", self._board.progress("taskStage"), self._running)
        self._files.pop(part, None)
        self._board.post(task=title, taskStage=None, **{part: None})

        def guarded() -> None:
            outcome = None
            try:
                shutil.rmtree(bench.out, ignore_errors=True)
                outcome = work(bench) | about | {"title": title}
                if bench.cancel.is_set():
                    raise Cancelled
                if "file" in outcome:
                    self._files[part] = bench.out / str(outcome["file"])
            except Cancelled:
                outcome = None
            except Exception as error:
                outcome = about | {"title": title, "fault": message_of(error, path)}
            self._running = None
            self._board.post(task=None, taskStage=None, **{part: outcome})

        self._thread.submit(guarded)
        return self._count

    def file_of(self, part: str) -> Path:
        if part not in self._files:
            raise InputError("That result is no longer kept. Start the task again.")
        return self._files[part]

    def cancel(self) -> None:
        if running := self._running:
            running.set()

    def close(self) -> None:
        self.cancel()
        self._thread.shutdown()
        self._folder.cleanup()
