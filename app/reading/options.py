"""The arguments and options that the reading commands share. It imports nothing heavy."""

import os
from pathlib import Path
from typing import Annotated, Literal

import typer

Inputs = Annotated[
    list[Path],
    # A file that may not be read becomes a failed row, and does not stop the run.
    typer.Argument(metavar="INPUT", readable=False, help="Pictures, PDFs and ZIPs, or folders of them."),
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here and not to standard output.")
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", min=1, metavar="N", help="Pages read at once. By default one for each core."
    ),
]
Device = Annotated[
    Literal["auto", "cpu", "cuda"] | None,
    typer.Option(help="Where the recognizers run. By default INKROW_DEVICE, or auto."),
]


def use_one_thread() -> None:
    """Call before NumPy or OpenCV is imported. Processes on pages are quicker than threads within one."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ.setdefault(variable, "1")
