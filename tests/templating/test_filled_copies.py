import json

import cv2
import numpy as np
import pytest
from typer.testing import CliRunner

from app.cli.commands import template as commands
from app.cli.entry import build_cli
from app.templating.blank import BlankError, make_blank
from app.templating.copies import Copy
from app.templating.examples import learn_from_copies
from app.templating.wiping import likely_writing, wipe
from inkrow_core.errors import InkrowError
from templates_forms.schema import Template
from templates_forms.suggest.shapes import Rect
from templates_forms.suggest.writing import writing_in_fields
from tests.templating.marksheets import BOXES, COLUMNS, ROW_HEIGHT, TOPS, XS, blank, cell, filled, png, scan

TICKS = ("boarder", "bus", "meals")
TEMPLATE = {
    "name": "marks",
    "image": "blank.png",
    "fields": [
        {"name": name, "type": "checkbox" if name in TICKS else "text", "box": list(box)}
        for name, box in BOXES.items()
    ],
    "tables": [
        {
            "name": "table",
            "rows": [[top, ROW_HEIGHT] for top in TOPS],
            "columns": [
                {"name": name, "x": left, "width": right - left}
                for name, left, right in zip(COLUMNS, XS[1:-1], XS[2:], strict=True)
            ],
        }
    ],
}


def dark(image):
    return image < 128


def near(mask):
    return cv2.dilate(mask.view(np.uint8), np.ones((7, 7), np.uint8)).view(bool)


def test_the_command_makes_a_blank_with_all_the_print_and_none_of_the_writing(tmp_path):
    pages = tmp_path / "pages"
    pages.mkdir()
    for number in range(3):
        (pages / f"{number}.png").write_bytes(png(cv2.resize(scan(number), None, fx=0.6, fy=0.6)))
    (pages / "notes.jpg").write_bytes(b"no picture")
    result = CliRunner().invoke(
        build_cli(), ["template", "blank", str(pages), "-o", str(tmp_path / "made.png")]
    )
    assert "notes.jpg was left out" in result.stderr
    assert "from 3 copies" in result.stderr

    def printed_part(image):
        return Rect(*cv2.boundingRect(dark(image).view(np.uint8))).crop(image)

    true = printed_part(blank())
    made = cv2.resize(printed_part(cv2.imread(str(tmp_path / "made.png"), 0)), true.shape[::-1])
    assert (dark(true) & ~near(made < 200)).sum() < 0.01 * dark(true).sum()
    assert (dark(made) & ~near(dark(true))).sum() < 0.02 * (dark(filled(0)) & ~dark(blank())).sum()


def test_too_few_copies_are_refused_and_no_file_is_overwritten(tmp_path):
    with pytest.raises(BlankError, match="3 or more"):
        make_blank([Copy("one", scan(0))])
    with pytest.raises(BlankError, match="copies of one form"):
        make_blank([Copy("empty", np.full((300, 200), 255, np.uint8))] * 3)
    (tmp_path / "blank.png").write_text("kept")
    with pytest.raises(InkrowError, match="exists already"):
        commands.blank([tmp_path], tmp_path / "blank.png")


def test_wiping_takes_the_writing_and_leaves_the_rules_that_run_through():
    rows = Rect(*cell(0, 0)).joined(Rect(*cell(1, 2))).grown(8)
    wiped = wipe(filled(0), [rows])
    assert (dark(rows.crop(wiped)) == dark(rows.crop(blank()))).all()
    assert (Rect(*BOXES["issued"]).crop(wiped) == Rect(*BOXES["issued"]).crop(filled(0))).all()


def test_handwriting_is_told_from_print_by_its_look():
    written = dark(filled(1)) & ~near(dark(blank()))
    found = likely_writing(filled(1)).view(bool)
    assert (found & written).sum() > 0.85 * written.sum()
    assert Rect(*BOXES["bus"]).crop(found).any()
    assert not (found & dark(blank())).any()


def test_writing_and_ticks_on_a_blank_are_noticed(tmp_path):
    template = Template.model_validate(TEMPLATE).expanded()
    assert writing_in_fields(template, [blank()]) == []
    only_ticked = blank().copy()
    Rect(*BOXES["bus"]).crop(only_ticked)[:] = Rect(*BOXES["bus"]).crop(filled(1))
    assert writing_in_fields(template, [only_ticked]) == ["bus"]
    (tmp_path / "blank.png").write_bytes(png(filled(0)))
    (tmp_path / "template.json").write_text(json.dumps(TEMPLATE))
    result = CliRunner().invoke(build_cli(), ["template", "check", str(tmp_path)])
    assert result.stdout == "marks is valid. Pages: 1, fields: 6, tables: 1, cells: 12.\n"
    assert all(words in result.stderr for words in ("issued", "boarder", "inkrow template blank"))


def test_filled_copies_give_types_and_show_unused_and_overrun_boxes():
    narrow = json.loads(json.dumps(TEMPLATE))
    narrow["fields"][0]["box"][2] = 540
    copies = [Copy(str(number), scan(number)) for number in range(3)]
    lessons = learn_from_copies(narrow, {"blank.png": png(blank())}, copies)
    pupil, issued, *_ = lessons.template["fields"]
    assert (lessons.unused, lessons.grown) == ([(None, "office_use")], ["pupil"])
    assert pupil["box"][2] > 600
    assert (pupil["case"], issued["type"], issued["date_order"]) == ("upper", "date", "dmy")
    assert issued["calendar"] == "bs"
    assert [each["type"] for each in lessons.template["tables"][0]["columns"]] == ["text", "digits", "number"]
