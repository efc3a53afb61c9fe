"""Handwriting with no template, in place of the stages from registration to assembly.

In: a grey page, and the script to expect.
Out: a `FreePage`, with the text, place and confidence of each line, in reading order.
"""

import importlib
from typing import TYPE_CHECKING, Any

from worker.freehand.records import FreePage, ScriptChoice

if TYPE_CHECKING:
    from worker.freehand.page import read_free_page

__all__ = ["FreePage", "ScriptChoice", "read_free_page"]


def __getattr__(name: str) -> Any:
    # Reading needs OpenCV and ONNX Runtime, which a process that only handles results must not load.
    if name == "read_free_page":
        return getattr(importlib.import_module("worker.freehand.page"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
