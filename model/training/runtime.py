"""Starts TensorFlow, set up for a small CPU."""

import os

import cv2

from inkrow_core.allocator import keep_freed_memory
from model.errors import ModelError


def start_tensorflow(threads: int | None) -> None:
    """Call before anything imports TensorFlow. It takes a GPU by itself where it finds one."""
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
    os.environ["KERAS_BACKEND"] = "tensorflow"
    keep_freed_memory(1024)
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
