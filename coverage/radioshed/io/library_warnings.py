"""Silencing the warnings that GDAL's bindings give while they open or read a file."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

# The filters belong to the whole process. Two threads that each saved and restored them
# could leave one thread's filter in place for good.
_lock = threading.RLock()


@contextmanager
def ignoring(category: type[Warning]) -> Iterator[None]:
    with _lock, warnings.catch_warnings(action="ignore", category=category):
        yield
