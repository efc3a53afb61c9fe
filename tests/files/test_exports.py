"""What a spreadsheet or a program finds in an export."""

import codecs
import csv
import io
import itertools
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.exports import export_chunks, xlsx
from templates_forms.schema import Field
from worker.results import FieldResult, FormResult

COLUMNS = [Field(name="name", box=(0, 0, 9, 9)), Field(name="mark", type="number", box=(0, 0, 9, 9))]
FORMULAS = ["=1+1", "+977 98", "-2+3", "@SUM(A1)", "\t=1", " =1", "＝1", "{=1}"]


def form(name="", mark="", doubtful=(), file="a.jpg"):
    fields = {
        key: FieldResult(text=value, value=value, confidence=0.5, needs_review=key in doubtful)
        for key, value in {"name": name, "mark": mark}.items()
    }
    return FormResult(file=file, page=1, status="needs_review" if doubtful else "ok", fields=fields)


def export(format, *forms, columns=COLUMNS, **options):
    return b"".join(export_chunks(format, forms, columns, **options))


def csv_rows(*forms, **options):
    return list(csv.reader(io.StringIO(export("csv", *forms, **options).decode("utf-8-sig"), newline="")))


def workbook(*forms):
    return openpyxl.load_workbook(io.BytesIO(export("xlsx", *forms)))


def test_csv_has_the_columns_of_the_design_and_a_row_for_a_failed_page():
    failed = FormResult(file="b.pdf", page=3, status="failed", reason="It is empty.")
    assert csv_rows(form("सीता", "3.40", ["name", "mark"]), failed, columns=COLUMNS * 2) == [
        ["file", "page", "status", "reason", "review", "name", "mark"],
        ["a.jpg", "1", "needs_review", "", "name;mark", "सीता", "3.40"],
        ["b.pdf", "3", "failed", "It is empty.", "", "", ""],
    ]


def test_csv_tells_excel_that_it_is_unicode():
    assert export("csv", form("सीता")).startswith(codecs.BOM_UTF8)


@pytest.mark.parametrize("text", FORMULAS[:-1])
def test_csv_holds_no_formula(text):
    row = csv_rows(form(text, text, file=text))[1]
    assert [row[0], row[5], row[6]] == [f"'{text}"] * 3


def test_a_negative_number_stays_a_number():
    assert csv_rows(form(mark="-12.5"))[1][6] == "-12.5"
    assert workbook(form(mark="-12.5")).active["G2"].value == -12.5


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0")))
def test_any_text_survives_csv_and_json_lines(text):
    assert csv_rows(form(text))[1][5] in (text, f"'{text}")
    [line] = export("jsonl", form(text)).decode().splitlines()
    assert json.loads(line)["fields"]["name"]["value"] == text


def test_xlsx_keeps_text_as_text():
    texts = [*FORMULAS, "007", "12345678901234567890", "सीता", "https://example.com", "<r><t>x</r>", "1e5"]
    rows = list(workbook(*(form(text, text) for text in texts)).active.iter_rows(min_row=2, min_col=6))
    assert [[(cell.value, cell.data_type) for cell in row] for row in rows] == [
        [(text, "s")] * 2 for text in texts
    ]


def test_xlsx_shows_a_number_as_written_and_marks_doubtful_cells():
    sheet = workbook(form("", "3.40", ["name"])).active
    assert (sheet["G2"].value, sheet["G2"].number_format, sheet["G2"].fill.fill_type) == (3.4, "0.00", None)
    assert sheet["F2"].fill.fgColor.rgb.endswith(xlsx.DOUBTFUL_COLOUR[1:])


def test_rows_past_excel_s_last_go_to_a_further_sheet(monkeypatch):
    monkeypatch.setattr(xlsx, "ROWS_A_SHEET", 2)
    book = workbook(*map(form, "abc"))
    assert [[cell.value for cell in sheet["F"]] for sheet in book] == [["name", "a", "b"], ["name", "c"]]


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_rows_stream(format):
    chunks = export_chunks(format, itertools.repeat(form("endless")), COLUMNS)
    assert b"endless" in b"".join(itertools.islice(chunks, 3))
