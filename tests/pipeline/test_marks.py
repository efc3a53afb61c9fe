"""Check boxes, choices, signatures, photos and barcodes."""

import cv2
import numpy as np
import pytest
import zxingcpp

from app.training.capture import photograph, scan
from tests.pipeline import drawn
from tools.filling import fill_page

X, Y = drawn.BOXES["agree"][:2]


def scribble(page, name):
    x, y = drawn.BOXES[name][:2]
    drawn.stroke(page, [(x - 5 + 40 * (step % 2), y - 2 + 3 * step) for step in range(12)], width=2)


MARKS = {
    "cross": lambda page: drawn.cross(page, "agree"),
    "pencil": lambda page: drawn.cross(page, "agree", grey=175),
    "tick": lambda page: drawn.stroke(page, [(X + 5, Y + 15), (X + 13, Y + 24), (X + 45, Y - 12)], width=1),
    "slash": lambda page: drawn.stroke(page, [(X + 2, Y + 28), (X + 28, Y + 2)], width=1),
    "dash": lambda page: drawn.stroke(page, [(X + 4, Y + 15), (X + 26, Y + 15)], width=2),
    "dot": lambda page: cv2.circle(page, (X + 15, Y + 15), 5, 40, -1),
    "fill": lambda page: cv2.rectangle(page, (X, Y), (X + 30, Y + 30), 40, -1),
    "ring": lambda page: cv2.circle(page, (X + 15, Y + 15), 27, 40, 2),
}


@pytest.mark.parametrize("mark", MARKS)
def test_every_kind_of_mark_counts(mark):
    page = drawn.blank_page()
    MARKS[mark](page)
    fields = drawn.read(scan(page)).fields
    assert fields["agree"].text == "1"
    assert fields["agree"].needs_review == (mark in ("fill", "ring", "dash"))
    assert (fields["day"].text, fields["day"].needs_review) == ("", False)


def test_filled_boxes_are_marks_where_that_is_the_habit():
    page = drawn.blank_page()
    for name in ("agree", "Wed", "Books", "Films"):
        x, y, width, height = drawn.BOXES[name]
        page[y : y + height, x : x + width] = 50
    result = drawn.read(scan(page))
    assert [result.fields[name].value for name in ("agree", "day", "wants")] == ["1", "Wed", "Books; Films"]
    assert result.status == "ok"


def test_a_scribbled_out_box_yields_to_the_crossed_one_and_is_flagged():
    page = drawn.blank_page()
    scribble(page, "Mon")
    drawn.cross(page, "Wed")
    day = drawn.read(scan(page)).fields["day"]
    assert (day.value, day.reason_codes, day.alternatives) == ("Wed", ["box_scribbled"], ["Mon"])


def test_two_marks_in_a_choice_of_one_are_flagged():
    page = drawn.blank_page()
    for name in ("Mon", "Tue", "Books", "Maps"):
        drawn.cross(page, name)
    fields = drawn.read(scan(page)).fields
    assert (fields["day"].text, fields["day"].reason_codes) == ("Mon; Tue", ["several_marks"])
    assert (fields["wants"].text, fields["wants"].reason_codes) == ("Books; Maps", [])


def test_a_tick_that_misses_its_box_is_flagged():
    page = drawn.blank_page()
    drawn.stroke(page, [(X + 33, Y + 14), (X + 39, Y + 26), (X + 58, Y - 4)], width=2)
    assert "mark_beside_box" in drawn.read(scan(page)).fields["agree"].reason_codes


def test_a_hidden_box_is_not_called_empty():
    page = drawn.blank_page()
    cv2.circle(page, (X + 15, Y + 5), 50, 150, -1)
    assert drawn.read(scan(page)).fields["agree"].reason_codes == ["hidden"]


@pytest.mark.parametrize("capture", [scan, lambda page: photograph(page, size=(1350, 1800))])
def test_signature_photo_and_code_are_found(capture):
    entries = {"signature": "1", "photo": "1", "code": "नमुना-042"}
    page = fill_page(drawn.blank_page(), drawn.library().template.fields, entries)
    result = drawn.read(capture(page))
    assert {name: result.fields[name].value for name in entries} == entries
    assert result.status == "ok"


def test_a_barcode_is_read():
    page = drawn.blank_page()
    bars = np.array(zxingcpp.create_barcode("00731", zxingcpp.BarcodeFormat.Code128).to_image())
    page[1160:1240, 915:1125] = cv2.resize(bars, (210, 80), interpolation=cv2.INTER_AREA)
    assert drawn.read(scan(page)).fields["code"].value == "00731"


def test_writing_in_place_of_a_code_or_a_photo_is_neither():
    page = drawn.blank_page()
    drawn.write(page, "12345", 930, 1210)
    drawn.write(page, "later", 980, 380)
    fields = drawn.read(scan(page)).fields
    assert (fields["code"].text, fields["code"].reason_codes) == ("", ["barcode_unreadable"])
    assert fields["photo"].text == "0"


def test_a_dash_for_a_signature_is_flagged():
    page = drawn.blank_page()
    drawn.stroke(page, [(420, 1225), (460, 1224)])
    assert drawn.read(scan(page)).fields["signature"].needs_review
