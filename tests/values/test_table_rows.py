"""Ditto marks and unused rows, as a form is assembled."""

from inkrow_core.flags import Flag
from templates_forms.schema import Template
from templates_forms.values import clean_value
from worker.assembly import assemble_forms
from worker.results import FieldResult, PageResult, flagged


def assembled(items, counts=None, doubts=(), checks=(), **keys):
    columns = [
        {"name": "item", "x": 0, "width": 90, **keys},
        {"name": "count", "type": "digits", "x": 90, "width": 90},
    ]
    table = {"name": "stock", "rows": [[30 * row, 30] for row in range(len(items))], "columns": columns}
    template = Template(name="form", image="a.png", tables=[table], checks=list(checks)).expanded()
    fields = {}
    for cell in template.fields:
        text = (items if cell.plain_name == "item" else counts or [""] * len(items))[cell.row - 1]
        value, problem = clean_value(cell, text)
        read = FieldResult(text=text, value=value, confidence=0.5 if problem else 1, needs_review=False)
        doubt = Flag.FAINT if cell.plain_name == "item" and cell.row in doubts else None
        fields[cell.name] = flagged(read, problem, doubt)
    page = PageResult(file="a.png", page=1, template="form", status="ok", fields=fields)
    (form,) = assemble_forms([page], {"form": template})
    return [(field.value, field.needs_review) for name, field in form.fields.items() if name.endswith("item")]


def test_ditto_marks_repeat_the_value_above_all_the_way_down():
    assert assembled(["rice", '"', '" "', "Tea", "-do-"], ditto=True, case="upper") == [
        *[("RICE", False)] * 3,
        *[("TEA", False)] * 2,
    ]


def test_ditto_marks_are_flagged_in_other_columns_and_with_nothing_above():
    assert assembled(["Rice", '"']) == [("Rice", False), ('"', True)]
    assert assembled(['"', '"', "", '"'], ditto=True) == [('"', True), ('"', True), ("", False), ('"', True)]


def test_a_doubt_passes_down_to_the_dittos_and_their_own_doubts_stay():
    assert assembled(["Rice", '"', '"'], doubts=[1], ditto=True) == [("Rice", True)] * 3
    assert assembled(["Rice", '"'], doubts=[2], ditto=True) == [("Rice", False), ("Rice", True)]


def test_an_eleven_that_may_be_ditto_marks_is_kept_and_flagged():
    assert assembled(["7", "11"], type="digits", ditto=True) == [("7", False), ("11", True)]


def test_only_rows_in_use_are_required_to_be_whole():
    assert assembled(["Rice", "", ""], ["1", "2", ""], required=True) == [
        ("Rice", False),
        ("", True),
        ("", False),
    ]
    assert assembled(["Rice", ""], review="always") == [("Rice", True), ("", False)]


def test_a_wrong_sum_down_a_column_spares_the_unused_rows():
    checks = [{"type": "sum", "fields": ["item"], "total": "stock[3].item"}]
    assert assembled(["1", "", "5"], checks=checks, type="digits") == [("1", True), ("", False), ("5", True)]
