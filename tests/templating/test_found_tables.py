import json

import pytest

from benchmarks.drawn_tables import STYLES, draw_table
from benchmarks.tables import TARGET, share_right
from templates_forms.loading import parse_template
from templates_forms.suggest import format_template, suggest_template
from tests.templating.marksheets import png


def suggested(style):
    drawn = draw_table(STYLES[style])
    content = png(drawn.image)
    template = json.loads(format_template(suggest_template(content, "blank.png")))
    parse_template(json.dumps(template).encode(), {"blank.png": content})
    assert share_right(drawn.cells, template) >= TARGET
    return template


def test_a_register_is_one_table_named_from_two_levels_of_headings_with_no_preprinted_column():
    template = suggested("register, two levels")
    (table,) = template["tables"]
    assert [column["name"] for column in table["columns"]] == ["name", *(f"day_{n}" for n in range(1, 27))]
    assert not any("cells" in column for column in table["columns"])
    assert template["fields"] == []


def test_a_table_that_was_scanned_askew_gets_its_tilt_and_its_printed_row_labels():
    (table,) = suggested("scanned askew")["tables"]
    assert table["tilt"] == pytest.approx(-2.1, abs=0.15)
    assert table["row_labels"][:3] == ["English", "Physics", "History"]
    assert [column["type"] for column in table["columns"]] == ["number", "number", "number", "text"]
