"""Pages as they really come are put back on their blank; other pages are refused with a reason."""

import functools

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.training.capture import photograph, scan
from inkrow_core.flags import Flag
from tests.pipeline import drawn
from worker.pipeline import read_page


@functools.cache
def filled():
    page = drawn.blank_page()
    drawn.write(page, "Sample Name", 320, 238)
    drawn.cross(page, "Tue")
    return page


def steep(page):
    corners = np.float32([(0, 0), (1240, 0), (1240, 1754), (0, 1754)])
    seen = np.float32([(520, 420), (1180, 380), (1560, 1120), (240, 1220)])
    soft = cv2.GaussianBlur(page, (0, 0), 1)
    return cv2.warpPerspective(soft, cv2.getPerspectiveTransform(corners, seen), (1700, 1300), borderValue=70)


def with_shadow(page):
    shade = np.ones(page.shape, np.float32)
    cv2.fillPoly(shade, [np.array([(0, 0), (500, 0), (760, 1754), (0, 1754)])], 0.45)
    return (page * cv2.blur(shade, (15, 15))).astype(np.uint8)


def fed_unevenly(page):
    rows, columns = np.indices(page.shape, dtype=np.float32)
    return cv2.remap(page, columns, rows + 14 * np.sin(rows / 260), cv2.INTER_LINEAR, borderValue=255)


def shrunk(page, scale):
    return cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


PHOTO = (1200, 1600)
CAPTURES = {
    "scan": scan,
    "upside down": lambda page: np.rot90(scan(page), 2),
    "sideways": lambda page: np.rot90(scan(page)),
    "askew": lambda page: photograph(page, 4, size=(2000, 2000), turn=35),
    "curled": lambda page: photograph(page, 1, size=PHOTO, curl=0.02),
    "steep": steep,
    "dark": lambda page: (photograph(page, 2, size=PHOTO, noise=8) * 0.2).astype(np.uint8),
    "hard shadow": with_shadow,
    "feeder stretch": fed_unevenly,
    "one bit": lambda page: cv2.threshold(scan(page, scale=1.3), 150, 255, cv2.THRESH_BINARY)[1],
    "printed small": lambda page: np.pad(shrunk(page, 0.55), ((60, 730), (60, 500)), constant_values=255),
    "washed out": lambda page: 170 + scan(page) // 3,
    "small": lambda page: shrunk(page, 0.4),
}


@pytest.mark.parametrize("capture", CAPTURES)
def test_a_page_is_put_back_on_its_blank(capture):
    outcome = read_page(CAPTURES[capture](filled()), [drawn.library()], file="a", page=1, keep_image=True)

    fields = outcome.result.fields
    assert outcome.result.reason is None
    assert {name for name, field in fields.items() if field.text not in ("", "0")} <= {"boxed", "day"}
    assert {name for name, field in fields.items() if field.needs_review} <= {"boxed"}
    assert fields["day"].value == "Tue"
    for x, y in [(110, 70), (100, 520), (900, 1230), (100, 1560), (700, 1400)]:
        seen = outcome.aligned[y - 8 : y + 98, x - 8 : x + 128]
        scores = cv2.matchTemplate(seen, filled()[y : y + 90, x : x + 120], cv2.TM_CCOEFF_NORMED)
        assert cv2.minMaxLoc(scores)[3] == pytest.approx((8, 8), abs=2)


def test_writing_at_the_far_end_of_a_steep_photo_is_flagged():
    page = filled().copy()
    drawn.write(page, "Signed", 320, 1240)
    inks = drawn.lift(shrunk(steep(page), 0.75))
    assert (Flag.FAR_AWAY in inks["boxed"].doubts, inks["signature"].doubts) == (True, [])


def test_a_tiny_picture_is_read_but_asks_for_a_better_one():
    result = drawn.read(shrunk(filled(), 0.27))
    assert (result.status, result.reason_codes) == ("needs_review", ["too_small"])
    assert result.fields["day"].value == "Tue"


@pytest.mark.parametrize(
    ("spoil", "flag"),
    [
        (lambda page: cv2.GaussianBlur(page, (0, 0), 7), Flag.TOO_BLURRED),
        (lambda page: shrunk(page, 0.1), Flag.TOO_SMALL),
        (lambda page: page[:1, :1], Flag.TOO_SMALL),
        (lambda page: page[:2], Flag.TOO_SMALL),
        (lambda page: page // 60, Flag.TOO_DARK),
    ],
)
def test_an_unusable_picture_says_how_to_retake_it(spoil, flag):
    result = drawn.read(spoil(filled()))
    assert (result.status, result.reason, result.fields) == ("rejected", flag.reason(), {})
    assert result.reason_codes == [flag.code]


def test_fields_beyond_the_edge_of_the_picture_are_flagged():
    fields = drawn.read(scan(filled())[:1010]).fields
    cut_off = {name for name, field in fields.items() if field.reason_codes == ["cut_off"]}
    assert cut_off == {"day", "wants", "signature", "code"}


def blank_back():
    page = 255 - (255 - filled()[:, ::-1]) // 12
    for y in (650, 1100):
        cv2.circle(page, (70, y), 18, 20, -1)
    page[300:303, 500:503] = page[:, 800] = page[:, :12] = 60
    return scan(page)


@pytest.mark.parametrize(
    "page",
    [
        lambda: np.full((1754, 1240), 255, np.uint8),
        blank_back,
        lambda: photograph(filled() | 255, size=PHOTO),
    ],
)
def test_an_empty_sheet_is_blank(page):
    assert drawn.read(page()).status == "blank"


def test_a_sheet_with_one_word_on_it_is_not_blank():
    page = filled() | 255
    drawn.write(page, "Absent", 500, 800)
    assert drawn.read(scan(page)).status == "rejected"


@pytest.mark.parametrize("page", [lambda: drawn.draw_other_blank(1), lambda: filled()[:, ::-1]])
def test_another_form_is_rejected_by_name(page):
    result = drawn.read(scan(page()))
    assert result.status == "rejected"
    assert result.reason.startswith('This page is not the form "library"')


def test_a_form_of_nothing_but_a_grid_is_not_read_a_row_off():
    blank = filled() | 255
    for row in range(25):
        drawn.stroke(blank, [(150, 200 + 55 * row), (1050, 200 + 55 * row)], 0, 1)
    for x in (150, 300, 700, 850, 1050):
        drawn.stroke(blank, [(x, 200), (x, 1520)], 0, 1)
    drawn.write(blank, "Marks", 150, 170, grey=0)
    fields = [{"name": f"row {row}", "box": [300, 200 + 55 * row, 400, 55]} for row in range(24)]
    template = drawn.template_of(blank, fields=fields, title=None)
    page = blank.copy()
    drawn.write(page, "Sample", 330, 240 + 55 * 7)

    for capture in (scan(page, 3), photograph(page, 3, size=PHOTO), np.rot90(scan(page), 2)):
        assert [name for name, ink in drawn.lift(capture, template).items() if ink.lines] == ["row 7"]


def test_a_form_with_little_print_is_found():
    blank = filled() | 255
    blank[60:260] = drawn.blank_page()[60:260]
    blank[170:260, 900:] = 255
    template = drawn.template_of(blank, fields=drawn.FIELDS[:1])
    page = blank.copy()
    ink = drawn.write(page, "Sample Name", 320, 238)

    for capture in (scan(page), photograph(page, size=PHOTO)):
        assert drawn.overlap(drawn.lift(capture, template)["boxed"].lines[0], ink) > 0.9


@pytest.mark.parametrize("layout", [["xo"], ["ox"], ["o", "x"], ["xo", "ox"]])
def test_every_form_in_the_picture_gets_its_result(layout):
    ticked = drawn.blank_page()
    drawn.cross(ticked, "agree")
    sheets = {"x": scan(ticked, 1), "o": scan(drawn.blank_page(), 2)}
    picture = np.block([[sheets[sheet] for sheet in row] for row in layout])
    first = read_page(picture, [drawn.library()], file="a", page=1)
    read = [outcome.result.fields["agree"] for outcome in (first, *first.others)]
    assert "".join("ox"[int(field.value)] for field in read) == "".join(layout)
    assert not any(field.needs_review for field in read)


def resized_template(scale):
    def resized(part):
        changed = {"box": [round(side * scale) for side in part["box"]]} if "box" in part else {}
        return part | (changed or {"options": [resized(option) for option in part["options"]]})

    blank = cv2.resize(drawn.blank_page(), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return drawn.template_of(blank, fields=[resized(field) for field in drawn.FIELDS], title=None)


def scanned_template():
    grain = np.random.default_rng(0).normal(0, 5, filled().shape)
    return drawn.template_of(
        (cv2.GaussianBlur(drawn.blank_page(), (0, 0), 1) * 0.8 + 15 + grain).astype(np.uint8)
    )


@pytest.mark.parametrize(
    "template", [lambda: resized_template(0.48), lambda: resized_template(2.7), scanned_template]
)
def test_a_blank_may_be_coarse_or_fine_or_a_scan(template):
    fields = drawn.read(scan(filled()), template()).fields
    assert {name for name, field in fields.items() if field.text not in ("", "0")} == {"boxed", "day"}
    assert {name for name, field in fields.items() if field.needs_review} <= {"boxed"}


def test_a_blank_with_no_print_matches_nothing():
    assert drawn.read(filled(), drawn.template_of(filled() | 255, title=None)).status == "rejected"


@st.composite
def any_fields(draw):
    fields = []
    for kind in ("text", "digits", "checkbox", "signature", "photo", "barcode"):
        width, height = (draw(st.sampled_from([2, 9, 40, 300, side])) for side in (620, 877))
        x, y = draw(st.integers(0, 620 - width)), draw(st.integers(0, 877 - height))
        cells = {"cells": width // 9} if kind == "digits" and width >= 9 else {}
        fields.append({"name": kind, "type": kind, "box": [x, y, width, height], **cells})
    return fields


@settings(max_examples=8)
@given(any_fields())
def test_a_box_of_any_size_and_place_finds_no_writing_on_an_unfilled_form(fields):
    blank = shrunk(drawn.blank_page(), 0.5)
    result = drawn.read(drawn.blank_page(), drawn.template_of(blank, fields=fields, title=None))
    assert len(result.fields) == len(fields)
    assert all(field.text in ("", "0") or field.needs_review for field in result.fields.values())


def test_a_scan_that_is_moved_or_fed_upside_down_reads_the_same():
    page = drawn.blank_page()
    drawn.write(page, "Moved by a hair 1.5", 320, 238)
    page = scan(page)
    first = read_page(page, [drawn.library()], file="", page=1)
    moved = read_page(np.roll(page, (2, 1), (0, 1)), [drawn.library()], file="", page=1)
    turned = read_page(page[::-1, ::-1].copy(), [drawn.library()], file="", page=1)
    assert first.result.fields["boxed"].text
    assert turned.result.fields == first.result.fields
    was, now = (each.result.fields["boxed"].character_confidences for each in (first, moved))
    assert now == pytest.approx(was, abs=0.003)
    assert np.allclose(1 - np.array(turned.outline), first.outline)
