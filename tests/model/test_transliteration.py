"""Loose romanized spelling finds its Devanagari."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model.scripts import may_follow
from model.transliteration import offers, spellings


# Model-labelled. Where Nepali has several accepted spellings, a slash parts them.
@pytest.mark.parametrize(
    ("file", "count", "share"), [("nepali_names", 200, 0.9), ("nepali_names_further", 150, 0.85)]
)
def test_names_have_the_right_first_offer(file, count, share):
    rows = Path(__file__).with_name(f"{file}.tsv").read_text("utf-8").splitlines()[1:]
    names = [row.split("\t") for row in rows]
    right = sum(offers(latin, "name", [])[0] in accepted.split("/") for latin, accepted in names)
    print(f"{right} of {count}")
    assert len(names) == count
    assert right >= share * count


def test_whole_names_sentences_and_numbers():
    assert offers("Ram Bahadur Thapa", "name", [])[0] == "राम बहादुर थापा"
    assert offers("mero ghar, 12 ", "text", [])[0] == "मेरो घर, १२ "


def test_the_picture_settles_what_latin_letters_leave_open():
    assert offers("Man", "name", ["मन"])[0] == "मन"
    assert offers("Man", "name", ["मान"])[0] == "मान"
    assert offers("Sita Rai", "name", ["खखखखख"])[0] == offers("Sita Rai", "name", [])[0]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.text("abcdeghiklmnoprstuwy", min_size=1, max_size=9))
def test_every_spelling_is_well_formed_devanagari(word):
    found = spellings(word)
    assert found
    for text, _ in found:
        assert not any(letter.isascii() for letter in text)
        assert all(map(may_follow, ["", *text], text))
