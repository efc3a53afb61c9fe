"""Which form a page is: anchors, twins, and finding one template among many."""

import logging

import cv2
import numpy as np
import pytest

from app.training.capture import photograph, scan
from inkrow_core import tesseract
from tests.pipeline import drawn
from worker.registration import anchor_text, anchors

OTHER_TITLE = "HOSTEL LEAVE REQUEST"
NEXT_YEAR = "LIBRARY MEMBERSHIP 2027"


@pytest.fixture
def fresh_tesseract():
    anchor_text._warn_once.cache_clear()


@pytest.mark.parametrize("title", [OTHER_TITLE, NEXT_YEAR])
@pytest.mark.parametrize("capture", [scan, lambda page: photograph(page, size=(1200, 1600))])
def test_the_same_layout_under_another_title_is_rejected(title, capture):
    result = drawn.read(capture(drawn.draw_blank(title)))
    assert result.status == "rejected"
    assert f'it says "{title}" where "{drawn.TITLE}" should stand' in result.reason


def test_the_tesseract_program_reads_anchors_where_its_library_is_absent(monkeypatch):
    monkeypatch.setattr(tesseract, "_engine", lambda program: None)
    assert f'it says "{OTHER_TITLE}"' in drawn.read(scan(drawn.draw_blank(OTHER_TITLE))).reason


def test_without_tesseract_forms_are_still_told_apart_and_it_is_said_once(
    fresh_tesseract, monkeypatch, tmp_path, caplog
):
    monkeypatch.setenv("PATH", str(tmp_path))
    template = drawn.template_of(drawn.draw_blank())
    with caplog.at_level(logging.WARNING):
        statuses = [
            drawn.read(scan(drawn.draw_blank(title)), template).status for title in (drawn.TITLE, OTHER_TITLE)
        ]
    assert statuses == ["ok", "rejected"]
    assert len(caplog.messages) == 1
    assert "install tesseract" in caplog.messages[0]


def test_an_anchor_that_its_own_blank_contradicts_is_reported():
    template = drawn.template_of(drawn.draw_blank(), title="Quux zz 99 kkk")
    assert f'it says "{drawn.TITLE}"' in drawn.read(scan(drawn.blank_page()), template).reason


def test_a_pen_stroke_across_an_anchor_does_not_lose_the_page():
    page = drawn.blank_page()
    drawn.stroke(page, [(200, 130), (300, 70), (380, 125), (470, 60)])
    assert drawn.read(scan(page)).status == "ok"


def test_an_underlined_anchor_that_our_own_recognizer_reads_does_not_start_tesseract(monkeypatch):
    template = drawn.template_of(drawn.draw_blank())
    drawn.read(scan(drawn.blank_page()), template)  # The blank's own anchor is read once.
    glances, glance = [], anchors.glance_at_print
    monkeypatch.setattr(anchors, "glance_at_print", lambda *given: glances.extend(glance(*given)) or glances)
    monkeypatch.setattr(tesseract, "read_block", lambda image: pytest.fail("Tesseract was started"))
    page = drawn.blank_page()
    drawn.stroke(page, [(120, 122), (460, 122)])
    assert drawn.read(scan(page), template).status == "ok"
    assert [text.replace(" ", "") for text in glances] == [drawn.TITLE.replace(" ", "")]


def test_a_hidden_title_flags_the_page_and_keeps_it():
    page = drawn.blank_page()
    page[60:135, 80:500] = 255
    result = drawn.read(scan(page))
    assert result.status == "needs_review"
    assert "right form" in result.reason


def test_a_light_title_on_a_dark_band_is_an_anchor_too():
    def banded(title):
        page = drawn.draw_blank(title)
        page[50:145] = 255 - page[50:145] * 0.85
        return page

    template = drawn.template_of(banded(drawn.TITLE))
    assert drawn.read(scan(banded(drawn.TITLE)), template).status == "ok"
    assert drawn.read(scan(banded(OTHER_TITLE)), template).status == "rejected"


def test_a_template_without_anchors_is_told_by_its_title():
    template = drawn.template_of(drawn.draw_blank(), title=None)
    assert drawn.read(scan(drawn.blank_page()), template).status == "ok"
    assert "title is different" in drawn.read(scan(drawn.draw_blank(OTHER_TITLE)), template).reason


def test_the_right_template_is_found_among_others_and_twins():
    blanks = {f"other {seed}": drawn.draw_other_blank(seed) for seed in range(8)}
    blanks |= {title: drawn.draw_blank(title) for title in (OTHER_TITLE, drawn.TITLE, NEXT_YEAR)}
    templates = [
        drawn.template_of(blank, name=name, fields=drawn.FIELDS[:1], title=None)
        for name, blank in blanks.items()
    ]
    for name in ("other 6", drawn.TITLE, NEXT_YEAR, OTHER_TITLE):
        assert drawn.read(photograph(blanks[name], size=(1200, 1600)), *templates).template == name
    assert "none of the registered forms" in drawn.read(drawn.draw_other_blank(99), *templates).reason


def test_each_page_of_a_template_is_known():
    fields = [drawn.FIELDS[0], {"name": "more", "box": [100, 1660, 500, 50], "page": 2}]
    template = drawn.template_of(drawn.draw_blank(), drawn.draw_other_blank(2), fields=fields)
    result = drawn.read(np.rot90(cv2.blur(drawn.draw_other_blank(2), (2, 2))), template)
    assert (result.template_page, list(result.fields)) == (2, ["more"])
