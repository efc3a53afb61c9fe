"""What an export makes of a form's tables."""

import io
import json

import openpyxl
import pytest

from app.exports.sheets import UnknownTable
from templates_forms.schema import Template
from tests.files.test_exports import csv_rows, export
from worker.results import FieldResult, FormResult

COLUMNS = [
    {"name": "name", "x": 0, "width": 9},
    {"name": "score", "type": "number", "x": 9, "width": 9},
    {"name": "seen", "type": "checkbox", "x": 18, "width": 9},
]
TABLE = {"name": "marks", "rows": [[10 * row, 10] for row in range(4)], "columns": COLUMNS}
FIELDS = (
    Template(name="form", image="a.png", fields=[{"name": "name", "box": [0, 0, 9, 9]}], tables=[TABLE])
    .expanded()
    .fields
)
LEADING = ["file", "page", "status", "reason", "review"]


def form(values=(), doubtful=()):
    empty = {field.name: "0" if field.type == "checkbox" else "" for field in FIELDS}
    fields = {
        name: FieldResult(text=value, value=value, confidence=0.5, needs_review=name in doubtful)
        for name, value in (empty | {"name": "Asha"} | dict(values)).items()
    }
    return FormResult(file="a.jpg", page=1, status="needs_review" if doubtful else "ok", fields=fields)


FILLED = form({"marks[1].name": "=Art", "marks[1].seen": "1", "marks[3].score": "0"}, ["marks[4].score"])
FAILED = FormResult(file="b.pdf", page=3, status="failed", reason="It is empty.")


def test_a_table_gives_a_row_for_each_row_with_an_entry_or_a_doubt_and_loses_no_page():
    assert csv_rows(FILLED, form(), FAILED, columns=FIELDS, table="marks") == [
        [*LEADING, "name", "row", "marks.name", "score", "seen"],
        ["a.jpg", "1", "needs_review", "", "", "Asha", "1", "'=Art", "", "1"],
        ["a.jpg", "1", "needs_review", "", "", "Asha", "3", "", "0", "0"],
        ["a.jpg", "1", "needs_review", "", "score", "Asha", "4", "", "", "0"],
        ["a.jpg", "1", "ok", "", "", "Asha", "", "", "", ""],
        ["b.pdf", "3", "failed", "It is empty.", "", "", "", "", "", ""],
    ]


def test_the_plain_csv_keeps_every_cell():
    row = dict(zip(*csv_rows(FILLED, columns=FIELDS), strict=True))
    assert (row["marks[3].score"], row["review"]) == ("0", "marks[4].score")


def test_json_lines_hold_the_rows_under_tables():
    record = json.loads(export("jsonl", FILLED, columns=FIELDS))
    assert list(record["fields"]) == ["name"]
    rows = record["tables"]["marks"]
    assert [(row["row"], row["fields"]["score"]["value"]) for row in rows] == [(1, ""), (3, "0"), (4, "")]
    lines = export("jsonl", FILLED, FAILED, columns=FIELDS, table="marks").splitlines()
    assert [json.loads(line)["tables"]["marks"] for line in lines] == [*([row] for row in rows), []]


def test_a_workbook_has_a_sheet_for_each_table():
    book = openpyxl.load_workbook(io.BytesIO(export("xlsx", FILLED, FAILED, columns=FIELDS)))
    assert book.sheetnames == ["Forms", "marks"]
    assert [row[5:] for row in book["Forms"].values] == [("name",), ("Asha",), (None,)]
    assert [row[6:9] for row in book["marks"].values][1:] == [
        (1, "=Art", None),
        (3, None, 0),
        (4, None, None),
    ]
    assert book["marks"]["I4"].fill.fgColor.rgb.endswith("FFE699")


def test_titles_that_excel_would_refuse_are_mended():
    tables = [{**TABLE, "name": name} for name in ("forms", "History", "x" * 40, "x" * 41)]
    fields = Template(name="form", image="a.png", tables=tables).expanded().fields
    book = openpyxl.load_workbook(io.BytesIO(export("xlsx", columns=fields)))
    assert book.sheetnames == ["Forms", "forms 2", "History 2", "x" * 31, "x" * 26 + " 2"]


def test_further_columns_come_last_and_keep_clear_of_the_fields():
    heading, row = csv_rows(form(), columns=[FIELDS[0].model_copy(update={"name": "model"})], extra=["model"])
    assert (heading[5:], row[5:]) == (["model", "form_model"], ["", ""])


def test_an_unknown_table_is_refused_with_the_known_ones():
    with pytest.raises(UnknownTable, match="The tables are: marks"):
        export("csv", columns=FIELDS, table="Marks")
