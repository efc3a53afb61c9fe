import pytest

from app.training.tuning.corrections import page_examples
from app.training.tuning.examples import Example, line_examples, sources_to_hold_back, without_repeats
from app.training.tuning.labels import choose_labels, possible_spellings
from model.linesets import Line
from model.recognizer import load_recognizer
from model.training.general import FOLDER, general_writing
from store.tables import FieldValue
from templates_forms.schema import Field
from templates_forms.values import clean_value
from tests.learning.tallies import line
from tests.model.lines import picture
from worker.extraction.ink import FieldInk


def field_with(keys):
    return Field(name="entry", box=(0, 0, 400, 50), **keys)


def spellings(keys, read, typed):
    field = field_with(keys)
    return possible_spellings(field, read, clean_value(field, typed or read, typed=bool(typed)).value, typed)


DATE = {"type": "date", "date_order": "dmy"}


@pytest.mark.parametrize(
    ("keys", "read", "typed", "paper"),
    [
        (DATE, "3/4/2020", None, "3/4/2020"),
        (DATE, "3/9/2020", "2020-04-03", "3/4/2020"),
        (DATE, "03.04.2O20", "03.04.2020", None),
        (DATE, "8 March 2020", "2020-03-03", "3 March 2020"),
        (DATE | {"cells": 8}, "03042028", "2020-04-03", "03042020"),
        (DATE, "3 Mxxch 2020", "2020-03-03", None),
        (DATE, "3-4-202", "2020-04-03", None),
        ({"type": "phone"}, "984-1234561", "9841234567", "984-1234567"),
        ({"type": "phone"}, "984-123456", "9841234567", None),
        ({"type": "number"}, "3,47", "3.41", "3,41"),
        ({"type": "number"}, "385", "38.5", "38.5"),
        ({"type": "number"}, "Rs. 1,20/-", "1200", None),
        ({"type": "digits"}, "1A3", "1432", "1432"),
        ({"type": "digits", "script": "devanagari"}, "१२", "13", "१३"),
    ],
)
def test_a_clean_value_is_put_back_as_it_was_written_or_skipped(keys, read, typed, paper):
    found = spellings(keys, read, typed)
    assert paper in found if paper else found == ()
    assert "2020-04-03" not in found


def test_an_emptied_field_and_foreign_letters_give_no_label():
    assert possible_spellings(field_with({}), "Ram", "", "") == ()
    assert spellings({}, "Ram", "राम") == ()


@pytest.mark.parametrize(
    ("keys", "paper", "typed", "label"),
    [
        ({"case": "upper"}, "Bharat", "BHARAT", "Bharat"),
        ({}, "BHARAT", "bharat", "BHARAT"),
        ({"choices": ["Kathmandu", "Dang"]}, "DANG", "Dang", "DANG"),
        ({"choices": ["Kathmandu", "Dang"]}, "Ktm", "Kathmandu", None),
        ({}, "Bharat", "7301958", None),
    ],
)
def test_the_picture_chooses_the_label(keys, paper, typed, label):
    field = field_with(keys)
    example = Example(
        FieldInk(field, field.box, lines=[picture(paper)]), typed, spellings(keys, "?", typed), "form-1"
    )
    assert choose_labels([example], load_recognizer("latin", "cpu")).get(example) == label


@pytest.mark.parametrize(
    ("keys", "value", "doubts", "labels"),
    [
        ({"prompt": "कि", "script": "devanagari"}, "कि", ["Faint."], [("कि",)]),
        ({"prompt": "कि", "script": "devanagari"}, "", [], []),
        ({"type": "digits"}, "12", [], [("12",)]),
        ({"type": "digits"}, "12", ["Struck out."], []),
    ],
    ids=["accepted cell", "dropped cell", "plain field", "field in doubt"],
)
def test_which_reviewed_fields_are_examples(keys, value, doubts, labels):
    field = field_with(keys)
    ink = FieldInk(field, field.box, lines=[picture("12")], doubts=doubts)
    row = FieldValue(form_id=1, name=field.name, text=field.prompt or "17", value=value)
    assert [example.spellings for example in page_examples([ink], [row])] == labels


def by_writers(writers, each):
    image = line(picture("1"), "").image
    return line_examples([Line(image, "1", f"w{n}") for n in range(writers) for _ in range(each)], None)


def test_a_quarter_is_held_back_from_writers_that_the_model_never_trained_on():
    examples = by_writers(12, 5)
    first = sources_to_hold_back(examples, set())
    second = sources_to_hold_back(examples, first)
    assert len(first) == len(second) == 3
    assert first.isdisjoint(second)
    assert sources_to_hold_back(examples, {example.source_digest for example in examples}) == set()


def test_the_same_picture_counts_once():
    assert len(without_repeats(by_writers(4, 2))) == 1


@pytest.mark.parametrize("script", ["latin", "devanagari"])
def test_the_general_lines_are_small_and_checked_on_other_lines_than_are_rehearsed(script):
    rehearsal, check = ({w.ink.tobytes() for w in general_writing(script, p)} for p in ("rehearsal", "check"))
    assert len(rehearsal) > 2 * len(check) > 300
    assert rehearsal.isdisjoint(check)
    assert (FOLDER / f"{script}.parquet").stat().st_size < 700_000
