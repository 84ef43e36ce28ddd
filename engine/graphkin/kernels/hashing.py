"""Hashes of packed strings."""

from typing import Any

import cython
import numpy as np
from cython.cimports.graphkin.kernels.base import Ints, Kernel, at, mix
from cython.cimports.libc.stdint import int64_t, uint8_t, uint64_t


def hash_texts(data: Any, offsets: Any) -> Any:
    """A uint64 per string: FNV-1a, then mixed. Stored indexes depend on these values."""
    kernel = cython.declare(Kernel, Kernel())
    hashes = np.empty(len(offsets) - 1, np.uint64)
    text = cython.cast(cython.pointer[uint8_t], kernel.pointer(data, 1))
    bounds: Ints = kernel.ints(offsets)
    results = cython.cast(cython.pointer[uint64_t], kernel.pointer(hashes, 8))
    basis: uint64_t = 0xCBF29CE484222325
    prime: uint64_t = 0x100000001B3
    string: int64_t
    position: int64_t
    with cython.nogil:
        for string in range(bounds.size - 1):
            state: uint64_t = basis
            for position in range(at(bounds, string), at(bounds, string + 1)):
                state = (state ^ text[position]) * prime
            results[string] = mix(state)
    return hashes
