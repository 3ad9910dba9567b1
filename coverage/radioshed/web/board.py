"""The state that pages show, in parts. Any thread posts a part, and pages wait for new ones."""

import asyncio
import json
import threading
import time
from contextlib import suppress
from typing import Any

from radioshed.progress import Progress

_PROGRESS_EVERY_S = 0.25


class Board:
    def __init__(self) -> None:
        self._lock, self._version = threading.Lock(), 0
        self._parts: dict[str, tuple[int, str]] = {}
        self._waiting: set[tuple[asyncio.AbstractEventLoop, asyncio.Event]] = set()
        self._is_closed = False

    def post(self, **parts: Any) -> None:
        """Together. A part that is as it was is not sent again."""
        texts = {name: as_json(value) for name, value in parts.items()}
        with self._lock:
            new = {n: text for n, text in texts.items() if self._parts.get(n, (0, ""))[1] != text}
            if new:
                self._version += 1
                self._parts |= {name: (self._version, text) for name, text in new.items()}
                self._wake()

    def progress(self, part: str) -> Progress:
        """Posts a few times a second, and nothing for work that ends at once."""
        last_s = time.monotonic()

        def report(stage: str, done: int, total: int) -> None:
            nonlocal last_s
            if time.monotonic() - last_s > _PROGRESS_EVERY_S:
                last_s = time.monotonic()
                self.post(**{part: {"stage": stage, "done": done, "total": total}})

        return report

    @property
    def version(self) -> int:
        return self._version

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._wake()

    def since(self, version: int) -> str:
        """As JSON: the present version, and the parts that are newer than the given one."""
        with self._lock:
            new = (f'"{name}":{text}' for name, (at, text) in self._parts.items() if at > version)
            return f'{{"version":{self._version},"parts":{{{",".join(new)}}}}}'

    async def wait(self, version: int, most_s: float) -> bool:
        """For a newer version; False if the time ran out."""
        waiter = asyncio.get_running_loop(), asyncio.Event()
        with self._lock:
            if self._version > version or self._is_closed:
                return True
            self._waiting.add(waiter)
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(waiter[1].wait(), most_s)
        finally:
            with self._lock:
                self._waiting.discard(waiter)
        return waiter[1].is_set()

    def _wake(self) -> None:
        for loop, event in self._waiting:
            loop.call_soon_threadsafe(event.set)


def as_json(value: Any) -> str:
    """TOML has dates, `nan` and `inf`, which a faulty scenario may hold. They go as text."""
    try:
        return json.dumps(value, default=str, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(value, default=str), parse_constant=str))
