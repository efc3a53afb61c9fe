"""Reads a stack of filled sheets, and adds their crops to a line set."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from app.reading.output import open_output
from app.reading.run import InputPage, Run
from app.training.sheets.crops import SheetResult, read_sheet
from app.training.sheets.prompts import SheetError
from model.linesets import LABELS_FILE
from templates_forms.textfiles import decode_text
from worker.pages import Limits, load_page

_HEADER = "file\ttext\twriter"


def read_sheets(run: Run, sheets: Path) -> Iterator[SheetResult]:
    return run.read(partial(_read, run.limits, sheets), SheetResult)


def add_to_line_set(results: Iterable[SheetResult], folder: Path, writer: str | None) -> tuple[int, int]:
    """Gives the number of new crops and of cells left out as doubtful. With no `writer`, each page is one."""
    labels = folder / LABELS_FILE
    earlier = decode_text(labels.read_bytes(), str(labels)).splitlines() if labels.is_file() else [_HEADER]
    if earlier[:1] != [_HEADER]:
        raise SheetError(f"{labels} has other columns than file, text and writer. Give -o another folder.")
    known = {row.partition("\t")[0] for row in earlier}
    added = doubtful = 0
    with open_output(labels, "tsv") as stream:
        stream.write("".join(f"{row}\n" for row in earlier).encode())
        for result in results:
            doubtful += result.doubtful
            hand = " ".join((writer or f"{result.file} page {result.page}").split())
            for crop in result.crops:
                if crop.name not in known:
                    known.add(crop.name)
                    (folder / crop.name).write_bytes(crop.png)
                    stream.write(f"{crop.name}\t{crop.text}\t{hand}\n".encode())
                    added += 1
    return added, doubtful


def _read(limits: Limits, sheets: Path, page: InputPage) -> SheetResult:
    return read_sheet(load_page(page.path, page.ref, limits), sheets, file=page.ref.file, page=page.ref.page)
