"""Tunes the C library's allocator for work that makes and drops large arrays again and again."""

import ctypes
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8  # from glibc's malloc.h


def keep_freed_memory(megabytes: int = 128) -> None:
    """By default glibc hands each large block back to the kernel, and getting it again is slow."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            for option, value in ((_TRIM_THRESHOLD, megabytes << 20), (_MMAP_MAX, 0), (_ARENA_MAX, 1)):
                ctypes.CDLL(None).mallopt(option, value)
