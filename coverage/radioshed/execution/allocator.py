"""Keeps a process from handing its working memory back to the system after every array."""

import ctypes
import functools
import multiprocessing
import os
import platform

import numpy as np

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h
_KEPT_BYTES, _MAPPED_FROM_BYTES = 64 * 2**20, 32 * 2**20


@functools.cache
def reuse_freed_memory() -> None:
    """Page faults would cost a sweep an eighth of its time.

    glibc keeps blocks up to the size of the largest that was freed, so one large array is enough.
    """
    np.empty(_MAPPED_FROM_BYTES - 2**20, np.uint8)


@functools.cache
def keep_freed_memory() -> None:
    """The same for a worker that Dask started with that turned off, where it costs half."""
    reuse_freed_memory()
    is_set_by_dask = multiprocessing.parent_process() and "MALLOC_TRIM_THRESHOLD_" in os.environ
    if is_set_by_dask and platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
        mallopt(_M_MMAP_THRESHOLD, _MAPPED_FROM_BYTES)
