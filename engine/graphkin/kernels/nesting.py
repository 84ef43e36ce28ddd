"""Cuts a flat list into lists of lists."""

import gc
from typing import Any

import cython
from cython.cimports.cpython.memoryview import PyMemoryView_GET_BUFFER
from cython.cimports.libc.stdint import int64_t


def nested(values: list, ends: Any, count: cython.Py_ssize_t) -> list:
    """`count` lists of equally many runs. `ends` (contiguous int64) has where each run stops."""
    view: Any = memoryview(ends)
    stops = cython.cast(cython.pointer[int64_t], PyMemoryView_GET_BUFFER(view).buf)
    size: cython.Py_ssize_t = len(ends) // max(1, count)
    start: int64_t = 0
    run: cython.Py_ssize_t
    groups = []
    # Millions of new lists would set off the collector again and again, for five times the cost.
    # No other thread can run before it is back on.
    was_on = gc.isenabled()
    gc.disable()
    try:
        for _ in range(count):
            group = [None] * size
            for run in range(size):
                group[run] = values[start : stops[run]]
                start = stops[run]
            stops += size
            groups.append(group)
    finally:
        if was_on:
            gc.enable()
    return groups
