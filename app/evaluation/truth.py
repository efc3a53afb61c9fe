"""Reads a form folder's truth.csv."""

from dataclasses import dataclass
from pathlib import Path

from app.evaluation.scoring import EvaluationError
from app.terminal import say
from templates_forms.schema import Template
from templates_forms.textfiles import table_rows

TRUTH = "truth.csv"
UNKNOWN = "?"


@dataclass(frozen=True)
class TruthRow:
    file: str
    page: int
    """Where the form starts."""
    labels: dict[str, str]
    """By field name, without the cells that are marked as unknown."""


def read_truth(path: Path, template: Template) -> list[TruthRow]:
    rows = [
        (number, cells) for number, cells in enumerate(table_rows(path.read_bytes(), path.name), 1) if cells
    ]
    start = next((i for i, (_, cells) in enumerate(rows) if "file" in map(str.casefold, cells)), None)
    if start is None:
        raise EvaluationError(f'{path} needs a header row with "file" and the names of fields.')
    known = {name.casefold(): name for name in ["file", "page", *(field.name for field in template.fields)]}
    header = rows[start][1]
    for cell in header:
        if cell and cell.casefold() not in known:
            say(f'{path}: the column "{cell}" is not scored, since the template has no such field.')
    columns = [known.get(cell.casefold(), "") for cell in header]
    if repeated := [name for name in columns if name and columns.count(name) > 1]:
        raise EvaluationError(f'{path} has two columns "{repeated[0]}".')

    found: dict[tuple[str, int], TruthRow] = {}
    for number, cells in rows[start + 1 :]:
        if any(cells[len(columns) :]):
            raise EvaluationError(f"{path}, row {number}: a cell stands under no heading.")
        record = {
            name: cell for name, cell in zip(columns, cells + [""] * len(columns), strict=False) if name
        }
        file, page = record.pop("file").replace("\\", "/"), record.pop("page", "") or "1"
        if not file or not page.isdecimal():
            raise EvaluationError(
                f'{path}, row {number}: it needs a "file", and its "page" must be a number.'
            )
        if (file, int(page)) in found:
            raise EvaluationError(f'{path}, row {number}: "{file}", page {page}, has a row already.')
        labels = {name: cell for name, cell in record.items() if cell != UNKNOWN}
        found[file, int(page)] = TruthRow(file, int(page), labels)
    if not any(row.labels for row in found.values()):
        raise EvaluationError(f"{path} holds no labels.")
    return list(found.values())
