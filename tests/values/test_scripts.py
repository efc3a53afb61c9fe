"""Fields in either script, writing in the other one, and a name that is written in both."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

from model.transliteration import spellings
from templates_forms.checks import broken_checks
from templates_forms.values import clean_value
from templates_forms.values.names import is_same_name
from tests.values.helpers import lattice, make_field, make_template, typed
from worker.assembly.weighing import weigh_fields
from worker.extraction.ink import FieldInk
from worker.recognition import other_script, read_written_fields
from worker.recognition.judging import judge_field, read_lines
from worker.recognition.lattices import FieldLattices, InkQuality, LineLattices
from worker.recognition.scripts import choose_script
from worker.results import FieldResult

SAME_NAME = [{"type": "same_name", "fields": ["ne", "en"]}]


def printed(text):
    if text.isascii():
        return typed(text)
    font = ImageFont.truetype("NotoSansDevanagari-Regular.ttf", 40)
    image = Image.new("L", (round(font.getlength(text)) + 20, 64), 255)
    ImageDraw.Draw(image).text((10, 4), text, 30, font)
    return np.asarray(image)


def read(field, *lines):
    ink = FieldInk(field, field.box, lines=[printed(line) for line in lines])
    return read_written_fields([ink], make_template(field), "cpu")[field.name]


@pytest.mark.parametrize(
    ("keys", "written", "value"),
    [
        ({}, "green house", "green house"),
        ({}, "नेपाल सरकार", "नेपाल सरकार"),
        ({"kind": "digits"}, "4729", "4729"),
        ({"kind": "digits"}, "४७८६", "4786"),
        ({"kind": "date"}, "25 May 2023", "2023-05-25"),
    ],
)
def test_auto_reads_either_script(keys, written, value):
    result = read(make_field(script="auto", threshold=0, **keys), written)
    assert (result.value, result.reason_codes) == (value, [])


@pytest.mark.parametrize(
    ("keys", "lines", "code", "offered"),
    [
        ({}, ["नेपाल सरकार"], "other_script", "नेपाल सरकार"),
        ({"kind": "digits"}, ["४७८६"], "other_numerals", "४७८६"),
        ({"script": "devanagari"}, ["green house"], "other_script", "green house"),
        ({"script": "devanagari"}, ["नेपाल  1975"], "other_script", None),
        ({"script": "auto", "lines": 2}, ["नेपाल सरकार", "green house"], "other_script", None),
    ],
)
def test_the_other_script_is_flagged_at_any_threshold(keys, lines, code, offered):
    result = read(make_field(threshold=0, **keys), *lines)
    assert code in result.reason_codes
    assert offered in (None, result.alternatives[0])


def test_clear_english_on_an_english_form_needs_no_second_network(monkeypatch):
    monkeypatch.setattr(other_script, "run_first_lines", None)
    assert read(make_field(threshold=0), "green house").reason_codes == []


def test_a_close_choice_of_digits_matters_only_where_it_changes_the_value():
    def choice(latin, *parts):
        return choose_script(
            make_field("digits"), typed("0"), lattice(latin), lattice(*parts, script="devanagari")
        )

    assert choice("98", "१४") == ("devanagari", True)
    assert choice("2", {"२": 0.6, "2": 0.4}) == ("latin", True)
    assert choice("9", {"१": 0.995, "9": 0.005}) == ("devanagari", False)
    assert choice("9", {"१": 0.9, "9": 0.1}) == ("latin", False)


def test_a_listed_place_is_given_in_the_script_that_it_was_written_in():
    field = make_field(script="auto", choices_list="nepal_districts")
    assert [clean_value(field, text).value for text in ("KASKI", "कास्की")] == ["Kaski", "कास्की"]


@pytest.mark.parametrize(
    ("first", "second", "is_same"),
    [
        ("RAM BAHADUR THAPA", "राम बहादुर थापा", True),
        ("रामबहादुर के.सी.", "Mr. Ram Bdr. K.C.", True),
        ("Hari Prasad Poudel", "श्री हरि प्र. पौडेल", True),
        ("Sita Rai", "SITA RAI", True),
        ("SITA RAI", "गीता राई", False),
        ("RAM THAPA", "राम बहादुर थापा", False),
        ("RAM 7", "राम", False),
        ("...", "राम", False),
    ],
)
def test_which_names_are_the_same(first, second, is_same):
    assert is_same_name(first, second) == is_same


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["ra", "bi", "shu", "ko", "man", "dre", "thai"]), min_size=1, max_size=3))
def test_a_word_is_the_same_name_as_a_likely_spelling_and_no_longer_one(parts):
    word = "".join(parts)
    spelled = [text for text, _ in spellings(word)]
    assert any(is_same_name(word, text) for text in spelled)
    assert not any(is_same_name(word, text + "ग") for text in spelled)


def both(latin, devanagari, script="devanagari", confirmed=()):
    fields = make_field(name="en", content="name"), make_field(name="ne", content="name", script=script)
    results = {}
    for field, parts in zip(fields, (latin, devanagari), strict=True):
        field = field.in_script("devanagari")
        seen = FieldLattices(field, [LineLattices([lattice(*parts, script=field.script)])], InkQuality(40))
        results[field.name] = judge_field(seen, read_lines(seen))
    for name in confirmed:
        text = results[name].text
        results[name] = FieldResult(text=text, value=text, confidence=1, needs_review=False)
    return results, weigh_fields(make_template(*fields, checks=SAME_NAME), results, confirmed=confirmed)


@pytest.mark.parametrize("script", ["devanagari", "auto"])
def test_block_letters_mend_the_devanagari(script):
    alone, together = both(["GITA RAI"], [{"स": 0.9, "ग": 0.1}, "ीता राई"], script)
    assert (alone["ne"].value, together["ne"].value) == ("सीता राई", "गीता राई")
    assert "names_differ" not in together["en"].reason_codes


@pytest.mark.parametrize("confirmed", [(), ("ne",)])
def test_devanagari_mends_the_block_letters(confirmed):
    alone, together = both([{"S": 0.8, "G": 0.2}, "ITA RAI"], ["गीता राई"], confirmed=confirmed)
    assert (alone["en"].value, together["en"].value) == ("SITA RAI", "GITA RAI")


def test_two_clear_names_stay_as_written_and_are_flagged():
    _, together = both(["SITA RAI"], ["गीता राई"])
    assert [result.value for result in together.values()] == ["SITA RAI", "गीता राई"]
    assert all("names_differ" in result.reason_codes for result in together.values())


def test_agreement_does_not_settle_what_the_other_script_cannot_show():
    _, together = both(["RAM P", {"O": 0.5, "A": 0.5}, "UDEL"], ["राम पौडेल"])
    assert together["en"].needs_review


def test_the_check_needs_both_scripts_and_holds_for_typed_values():
    with pytest.raises(ValueError, match="one in each script"):
        make_template(make_field(name="en"), make_field(name="ne"), checks=SAME_NAME)
    template = make_template(make_field(name="en"), make_field(name="ne", script="auto"), checks=SAME_NAME)
    assert not list(broken_checks(template, {"en": "Gita Rai", "ne": "गीता राई"}))
    assert len(list(broken_checks(template, {"en": "Sita Rai", "ne": "गीता राई"}))) == 1
