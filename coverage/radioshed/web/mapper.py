"""The thread that keeps the map up with the edits. A newer edit cancels the work on an older."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from radioshed.errors import Cancelled, InputError
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.coverage.live import LiveMap, LiveMaps
from radioshed.web import figures
from radioshed.web.board import Board
from radioshed.web.layers import Layer, layers_of
from radioshed.web.project import Draft, without_place


class Shown(NamedTuple):
    revision: int
    map: LiveMap
    layers: dict[str, Layer]  # by title


def message_of(error: Exception, path: Path) -> str:
    """For the page. A fault of the program is also logged, with its traceback."""
    if isinstance(error, InputError):
        return without_place(str(error), path)
    logging.getLogger("radioshed").exception("The planner met a fault of its own.")
    return f"radioshed failed ({type(error).__name__}: {error}). Your edits are kept."


class Mapper:
    def __init__(self, board: Board) -> None:
        self._board, self._maps = board, LiveMaps()
        self._thread, self._cancel = ThreadPoolExecutor(1), threading.Event()
        self._pinned: LiveMap | None = None
        self.shown: Shown | None = None
        self.register: dict[str, Transmitter] = {}

    def follow(self, revision: int, draft: Draft, path: Path, is_other_project: bool) -> None:
        self._cancel.set()
        self._cancel = cancel = threading.Event()
        if is_other_project:
            self._thread.submit(self._forget)
        self._submit(lambda: self._map(revision, draft, cancel), revision, path)

    def pin(self, is_pinned: bool, revision: int, path: Path) -> None:
        """After the work that is under way, so that it is the map of the edits made so far."""

        def pin() -> None:
            self._pinned = self.shown.map if is_pinned and self.shown else None
            if self.shown:
                self._show(self.shown.revision, self.shown.map, threading.Event())

        self._submit(pin, revision, path)

    def close(self) -> None:
        self._cancel.set()
        self._thread.shutdown(cancel_futures=True)

    def _submit(self, work: Callable[[], None], revision: int, path: Path) -> None:
        def guarded() -> None:
            try:
                work()
            except Cancelled:
                pass
            except Exception as error:
                fault = {"revision": revision, "message": message_of(error, path)}
                self._board.post(fault=fault, progress=None)

        self._thread.submit(guarded)

    def _forget(self) -> None:
        self._pinned, self.shown, self.register = None, None, {}
        self._board.post(map=None, outlines=None, comparison=None, register=[])

    def _map(self, revision: int, draft: Draft, cancel: threading.Event) -> None:
        if cancel.is_set():
            return
        if (scenario := draft.scenario) is None:
            raise InputError(draft.fault)
        if not scenario.stations:
            self._take_register([])
            if all(each.switched_off for each in scenario.transmitters):
                self.shown, empty = None, {"revision": revision, "layers": []}
                self._board.post(map=empty, outlines=None, comparison=None, progress=None)
                return
        progress = self._board.progress("progress")
        self._show(
            revision, self._maps.map_of(scenario, progress, cancel, self._take_register), cancel
        )

    def _take_register(self, rows: list[Transmitter]) -> None:
        self.register = {row.name: row for row in rows}
        keys = "name", "lat", "lon", "frequency_mhz", "role"
        self._board.post(register=[{key: getattr(row, key) for key in keys} for row in rows])

    def _show(self, revision: int, map: LiveMap, cancel: threading.Event) -> None:
        pinned = self._pinned
        self.shown = Shown(revision, map, layers_of(map, pinned))
        described: dict[str, Any] = {"revision": revision, "layers": [*self.shown.layers]}
        described |= figures.of_map(map) | {"pinnedBounds": pinned and figures.bounds_of(pinned)}
        self._board.post(map=described, outlines=figures.outlines(map), progress=None)
        if pinned is None:
            self._board.post(comparison=None)
        elif not cancel.is_set():
            self._board.post(comparison=figures.comparison(pinned, map) | {"revision": revision})
