"""Starts TensorFlow, set up for a small CPU."""

import ctypes
import os
import sys
from contextlib import suppress

import cv2

from model.errors import ModelError

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8  # from glibc's malloc.h


def start_tensorflow(threads: int | None) -> None:
    """Call before anything imports TensorFlow. It takes a GPU by itself where it finds one."""
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
    os.environ["KERAS_BACKEND"] = "tensorflow"
    if sys.platform == "linux":
        # glibc hands each step's large buffers back to the kernel, and getting them again is slow.
        with suppress(AttributeError):
            for option, value in ((_TRIM_THRESHOLD, 2**30), (_MMAP_MAX, 0), (_ARENA_MAX, 1)):
                ctypes.CDLL(None).mallopt(option, value)
    try:
        import fontTools  # noqa: F401
        import onnx  # noqa: F401
        import tensorflow as tf
    except ImportError:
        raise ModelError(
            'Training needs the `train` extra. In the Inkrow folder, run: pip install ".[train]"'
        ) from None
    cv2.setNumThreads(1)
    if threads:
        tf.config.threading.set_intra_op_parallelism_threads(threads)
        tf.config.threading.set_inter_op_parallelism_threads(1)
