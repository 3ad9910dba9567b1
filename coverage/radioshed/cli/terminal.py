"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import logging
import re
import shutil
import sys
import textwrap
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FIRST_LINE_S = 3.0
_LINE_EVERY_S = 15.0
_LINES_OF_PACE = 20  # a resumed run's first tasks are quick and would bias the estimate


def plain(text: str) -> str:
    """Text without control characters, which the terminal would interpret."""
    return _CONTROL_CHARACTER.sub(lambda found: repr(found[0])[1:-1], text)


def say(line: str) -> None:
    print(plain(line), file=sys.stderr, flush=True)


class StatusLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def say_warnings(warnings: Iterable[Mapping[str, Any]]) -> None:
    for warning in warnings:
        station = f"{warning['station']!r}: " if warning["station"] else ""
        say(f"Warning: {station}{warning['message']}")


def print_table(rows: Mapping[str, str | Sequence[str]]) -> None:
    """Headings on the left, each with one line or several. Lines are wrapped on a terminal."""
    indent = max(map(len, rows)) + 2
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    # A path must stay whole, to be copied.
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    wrapper.subsequent_indent = " " * (indent + 2)
    for heading, lines in rows.items():
        for number, line in enumerate([lines] if isinstance(lines, str) else lines):
            wrapper.initial_indent = ("" if number else heading).ljust(indent)
            print(wrapper.fill(plain(line)))


def print_answer(
    summary: Mapping[str, Any],
    answer: Mapping[str, str | Sequence[str]],
    details: Mapping[str, str | Sequence[str]],
    verbose: bool,
) -> None:
    """The result, and then the warnings, which could change it."""
    hint = f"{len(summary['assumptions'])}; --verbose lists them"
    rest = {**details, "Assumptions": summary["assumptions"] or "none"}
    print_table({**answer, **(rest if verbose else {"Assumptions": hint})})
    sys.stdout.flush()
    say_warnings(summary["warnings"])


class ProgressLines:
    """Progress for a log: a line at intervals, and none for a short stage."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._marks: deque[tuple[float, int]] = deque([(clock(), 0)], _LINES_OF_PACE)
        self._started_s, self._state = clock(), "Planning"
        self._due_s = self._started_s + _FIRST_LINE_S

    def break_silence(self) -> None:
        """Show that the command lives, also while one task takes long."""
        if (now_s := self._clock()) >= self._due_s:
            self._say(f"{self._state}, after {duration(now_s - self._started_s)}")

    def _say(self, line: str) -> None:
        self._due_s = self._clock() + 2.0 * _LINE_EVERY_S
        say(line)

    def __call__(self, stage: str, done: int, total: int) -> None:
        now_s = self._clock()
        self._state = f"{stage}: {done:,} of {total:,}" if done < total else "Working"
        if done <= 1:  # waiting for workers and compiling say nothing about the speed
            self._marks.clear()
            self._marks.append((now_s, done))
        elif done == total and len(self._marks) > 1:
            self._say(f"{stage}: all {total:,} tasks done")
        elif done < total and now_s - self._marks[-1][0] >= _LINE_EVERY_S:
            then_s, done_then = self._marks[0]
            left_s = (total - done) * (now_s - then_s) / (done - done_then)
            share = f"{done:,} of {total:,} tasks ({100 * done // total} %)"
            self._say(f"{stage}: {share}, about {duration(left_s)} left")
            self._marks.append((now_s, done))


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for the stage under way on a terminal, and plain lines elsewhere."""
    if not sys.stderr.isatty():
        lines, has_ended = ProgressLines(), threading.Event()

        def break_silences() -> None:
            while not has_ended.wait(1.0):
                lines.break_silence()

        watch = threading.Thread(target=break_silences, daemon=True)
        watch.start()
        try:
            yield lines
        finally:
            has_ended.set()
            watch.join()
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("Planning", total=None)

        def show(stage: str, done: int, total: int) -> None:
            if done == 0:
                bars.reset(bar, description=stage, total=total)
            bars.update(bar, completed=done)

        yield show
