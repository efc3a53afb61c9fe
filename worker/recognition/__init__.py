"""The fourth stage: what the writing says, and how sure that is.

In: the `FieldInk` of a page's written fields, and their template.
Out: a `FieldResult` for each, with its text, clean value, alternatives, confidence and flags.
"""

import importlib
from typing import TYPE_CHECKING, Any

from worker.recognition.confidence import under_threshold

if TYPE_CHECKING:
    from worker.recognition.written_fields import read_written_fields

__all__ = ["read_written_fields", "under_threshold"]


def __getattr__(name: str) -> Any:
    # Reading needs OpenCV and ONNX Runtime, which a process that only handles results must not load.
    if name == "read_written_fields":
        return getattr(importlib.import_module("worker.recognition.written_fields"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
