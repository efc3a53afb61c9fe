"""Tables in a template: their cells, their checks and their refusals."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from templates_forms.cells import cell_place
from templates_forms.checks import broken_checks
from templates_forms.loading import parse_definition, parse_template
from templates_forms.schema import Table
from tests.values.test_loading import BLANK, BOX, refusal

ROWS = [[100, 30], [130, 30], [160, 30]]
COLUMNS = [
    {"name": name, "type": "number", "x": 10 + 60 * place, "width": 60}
    for place, name in enumerate(["theory", "practical", "score"])
]


def definition(*columns, table=(), **keys):
    marks = {"name": "marks", "rows": ROWS, "columns": list(columns or COLUMNS), **dict(table)}
    return json.dumps({"name": "form", "image": "blank.png", "tables": [marks], **keys})


def load(*columns, files=(), **keys):
    return parse_template(definition(*columns, **keys).encode(), BLANK | dict(files)).template


def broken(template, **values):
    def value(name):
        place = cell_place(name)
        return values.get(place.column, [""] * 3)[place.row - 1] if place else values[name]

    read = {field.name: value(field.name) for field in template.fields}
    return [names for names, _ in broken_checks(template, read)]


def test_a_table_alone_gives_a_field_for_each_cell_with_its_row_and_heading():
    template = load(
        {**COLUMNS[2], "label": "Score", "max": 100}, table={"row_labels": ["Art", "Maths", "Law"]}
    )
    cell = template.field("marks[2].score")
    assert len(template.fields) == 3
    assert (cell.box, cell.max, cell.label) == ((130, 130, 60, 30), 100, "Score, Maths (row 2)")


def test_a_column_takes_a_list_file_and_options():
    subject = {"name": "subject", "x": 10, "width": 90, "choices_file": "subjects.csv"}
    options = [{"value": "P", "x": 100, "width": 20}, {"value": "A", "box": [130, 105, 20, 20]}]
    template = load(
        subject,
        {"name": "seen", "type": "choice", "options": options},
        files={"subjects.csv": b"code,subject\n1,Art\n2,Law\n"},
    )
    assert template.field("marks[3].subject").choices == ["Art", "Law"]
    boxes = [option.box for option in template.field("marks[3].seen").options]
    assert boxes == [(100, 160, 20, 30), (130, 165, 20, 20)]


def test_a_tilted_table_turns_about_its_middle():
    template = load(table={"tilt": 2})
    assert template.field("marks[2].practical").box == (70, 130, 60, 30)
    assert template.field("marks[3].score").box == (129, 162, 60, 30)


def test_a_sum_runs_along_each_row():
    template = load(checks=[{"type": "sum", "fields": ["theory", "practical"], "total": "marks.score"}])
    found = broken(template, theory=["1", "2", ""], practical=["1", "2", ""], score=["2", "5", ""])
    assert found == [["marks[2].theory", "marks[2].practical", "marks[2].score"]]


@pytest.mark.parametrize(
    ("total", "right"), [("total", ["1", "2", "3"]), ("marks[3].score", ["2", "4", "6"])]
)
def test_a_sum_runs_down_a_column(total, right):
    template = load(
        fields=[{"name": "total", "type": "number", "box": BOX}],
        checks=[{"type": "sum", "fields": ["score"], "total": total}],
    )
    assert broken(template, score=right, total="6") == []
    assert broken(template, score=["2", "3", "6"], total="6")[0][-1] == total


def test_one_column_alone_is_ordered_from_the_top():
    template = load(checks=[{"type": "ordered", "fields": ["score"]}])
    assert broken(template, score=["1", "", "3"]) == []
    assert broken(template, score=["3", "", "1"]) == [["marks[1].score", "marks[3].score"]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (definition({"name": "a", "box": BOX}), 'column "a": a column has "x" and "width"'),
        (definition({**COLUMNS[0], "widht": 3}), 'did you mean "width"'),
        (definition({**COLUMNS[0], "case": "upper"}), '"case" is for the types text'),
        (definition({**COLUMNS[0], "name": "row"}), "reserved"),
        (definition({**COLUMNS[0], "cells": 40}), 'column "theory": 40 cells do not fit'),
        (definition({**COLUMNS[0], "x": 390}), "runs off the page"),
        (definition(COLUMNS[0], COLUMNS[0]), 'two columns have the name "theory"'),
        (definition(table={"rows": [[100, 30], [100, 30]]}), "row 2 must lie below row 1"),
        (definition(table={"rows": [100, 130]}), "[y, height]"),
        (definition(table={"rows": []}), '"rows" cannot be empty'),
        (definition(table={"rows": ROWS * 600}), "INKROW_MAX_TEMPLATE_CELLS"),
        (definition(table={"row_labels": ["Art"]}), "one label for each"),
        (definition(checks=[{"type": "equal", "fields": ["score", "x"]}]), 'no field "x"'),
        (definition(checks=[{"type": "equal", "fields": ["score"], "table": "x"}]), 'no table "x"'),
        (definition(tables=[]), '"fields" is missing'),
    ],
    ids=lambda value: value[:30] if len(value) < 60 else "",
)
def test_a_faulty_table_is_refused_with_the_cause(text, cause):
    assert cause in refusal(text)


def test_a_definition_comes_back_as_it_was_given():
    shown = parse_definition(definition().encode()).model_dump(mode="json", exclude_unset=True)
    assert shown == json.loads(definition())


NAMES = st.from_regex(r"[a-z][a-z0-9._-]{0,6}x", fullmatch=True)


@given(NAMES, NAMES)
def test_a_cell_is_found_again_from_its_name(table, column):
    cells = Table(name=table, rows=ROWS, columns=[{"name": column, "x": 0, "width": 9}]).as_cells()
    assert [cell_place(cell.name) for cell in cells] == [(table, row, column) for row in (1, 2, 3)]
