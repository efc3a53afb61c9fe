"""From ink to result with the shipped recognizer, on typed text that any usable model reads."""

import numpy as np
import pytest

from inkrow_core.flags import Flag
from model import recognizer
from model.errors import ModelError
from tests.values.helpers import make_field, make_template, typed
from worker.extraction.ink import FieldInk
from worker.recognition.written_fields import read_written_fields


def read(field, *lines, device="cpu", **ink):
    ink = FieldInk(field, field.box, lines=[typed(line) for line in lines], **ink)
    return read_written_fields([ink], make_template(field), device)[field.name]


def test_clear_writing_passes_with_its_clean_value():
    result = read(make_field("date", threshold=0.5), "25 May 2023")
    assert (result.value, result.needs_review, result.reason) == ("2023-05-25", False, None)


def test_invalid_writing_keeps_its_text_at_any_threshold():
    result = read(make_field("digits", max=35, threshold=0), "472")
    assert (result.text, result.needs_review) == ("472", True)
    assert "more than 35" in result.reason


def test_lines_are_joined():
    result = read(make_field(lines=2), "green house", "near the road")
    assert result.text.lower() == "green house near the road"
    assert len(result.character_confidences) == len(result.text)
    assert read(make_field("phone", lines=2), "98234", "56723").value == "9823456723"


def test_an_empty_field_passes_unless_its_ink_is_in_doubt():
    assert not read(make_field()).needs_review
    hidden = read(make_field(), doubts=[Flag.HIDDEN])
    assert (hidden.text, hidden.needs_review, hidden.reason_codes) == ("", True, ["hidden"])


def test_the_copy_of_a_prompt_is_left_to_a_person():
    field = make_field(prompt="Pokhara", threshold=0)
    copied = read(field, "27")
    assert (copied.value, copied.confidence, copied.needs_review) == ("Pokhara", 0, True)
    assert (read(field).value, read(field).needs_review) == ("", False)


def test_ditto_marks_are_flagged():
    result = read(make_field("date"), "11", mark='"')
    assert (result.text, result.needs_review) == ('"', True)


def test_a_reading_that_does_not_fill_the_cells_is_flagged():
    result = read(make_field("digits", cells=6, threshold=0), "27", cells=[np.zeros((2, 2), np.uint8)] * 6)
    assert "each filled box" in result.reason


def test_a_missing_model_flags_the_field(monkeypatch, tmp_path):
    monkeypatch.setattr(recognizer, "SHIPPED", tmp_path)
    result = read(make_field(script="devanagari"), "27")
    assert (result.text, result.confidence, result.needs_review) == ("", 0, True)
    assert "not installed" in result.reason


def test_a_device_that_cannot_be_used_stops_the_run():
    with pytest.raises(ModelError, match="device"):
        read(make_field(), "27", device="abacus")
