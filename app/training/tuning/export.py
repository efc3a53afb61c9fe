"""The reviewed fields as a line set."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import get_args

import cv2

from app.reading.output import OutputError, make_folder, open_output
from app.training.tuning.corrections import corrected_examples
from app.training.tuning.examples import Example, LearningError, without_repeats
from app.training.tuning.labels import choose_labels
from inkrow_core.scripts import Script
from model.linesets import LABELS_FILE, Line, label_cell, write_parquet
from model.recognizer import load_recognizer
from store import audit
from store.connect import Store
from worker.jobs.models import follow_live_models


def export_line_set(
    store: Store, script: Script | None, target: Path, report: Callable[[float], None]
) -> tuple[int, int]:
    """Gives the number of lines written and of fields skipped. Each form counts as a writer."""
    if target.is_file() or any(target.glob("*")):
        # Crops of an earlier export would stay behind, those of deleted forms among them.
        raise OutputError(f"{target} exists already. Choose a new name.")
    follow_live_models(store)
    examples = without_repeats(list(corrected_examples(store, script, report)))
    labels: dict[Example, str] = {}
    for one in get_args(Script):
        if own := [example for example in examples if example.ink.field.script == one]:
            labels |= choose_labels(own, load_recognizer(one))
    if not labels:
        raise LearningError("There are no reviewed fields with handwriting to export.")
    lines = [
        Line(cv2.imencode(".png", example.image)[1].tobytes(), label, example.source)
        for example, label in labels.items()
    ]
    (_write_parquet if target.suffix.lower() == ".parquet" else _write_folder)(lines, target)
    with store.db.write() as session:
        audit.record(session, audit.COMMAND_LINE, "samples.export", "everything", lines=len(lines))
    return len(lines), len(examples) - len(lines)


def _write_parquet(lines: Sequence[Line], path: Path) -> None:
    with open_output(path, "parquet") as stream:
        write_parquet(lines, stream)


def _write_folder(lines: Sequence[Line], folder: Path) -> None:
    make_folder(folder)
    with open_output(folder / LABELS_FILE, "tsv") as stream:
        stream.write(b"file\ttext\twriter\n")
        for number, line in enumerate(lines, 1):
            (folder / f"{number:06}.png").write_bytes(line.image)
            stream.write(f"{number:06}.png\t{label_cell(line.text)}\t{line.writer}\n".encode())
