"""The fourth stage: what the writing says, and how sure that is.

In: the `FieldInk` of a page's written fields, and their template.
Out: a `FieldResult` for each, with its text, clean value, alternatives, confidence and flags.
"""

import importlib
from typing import TYPE_CHECKING, Any

from worker.recognition.confidence import threshold_of, under_threshold, without_threshold_flags
from worker.recognition.judging import compare_texts, judge_again, read_as, rivals_of, without_second_reader
from worker.recognition.memory import Memory
from worker.recognition.priors import Prior

if TYPE_CHECKING:
    from worker.recognition.written_fields import read_written_fields

__all__ = [
    "Memory",
    "Prior",
    "compare_texts",
    "judge_again",
    "read_as",
    "read_written_fields",
    "rivals_of",
    "threshold_of",
    "under_threshold",
    "without_second_reader",
    "without_threshold_flags",
]


def __getattr__(name: str) -> Any:
    # Reading needs OpenCV and ONNX Runtime, which a process that only handles results must not load.
    if name == "read_written_fields":
        return getattr(importlib.import_module("worker.recognition.written_fields"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
