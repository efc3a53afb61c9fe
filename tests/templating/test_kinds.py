import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.templating.kinds import Entry, proposed_keys
from templates_forms.schema import Field


def figures(*texts):
    return [Entry(text, text, False) for text in texts]


def words(*texts, nepali=False):
    return [Entry(text, None, nepali) for text in texts]


@pytest.mark.parametrize(
    ("caption_type", "entries", "expected"),
    [
        ("text", figures("12", "7", "45", "61", "38"), {"type": "digits", "min": 0, "max": 100}),
        ("text", figures("1.5", "7", "4.25"), {"type": "number", "decimal_mark": "."}),
        ("number", figures("12", "7", "45"), {"type": "number"}),
        ("number", figures(*map(str, range(20))), {"type": "digits"}),
        ("text", figures("9841000001", "9851000002", "9801000003"), {"type": "phone"}),
        (
            "text",
            figures("25/03/2081", "01/02/2080"),
            {"type": "date", "date_order": "dmy", "calendar": "bs"},
        ),
        ("text", figures("3/25/2021", "12/30/2020"), {"type": "date", "date_order": "mdy", "calendar": None}),
        ("date", figures("01/02/2021", "03/04/2020"), {"type": "date", "date_order": None}),
        ("text", figures("15012015", "24032016"), {"type": "date", "date_order": "dmy"}),
        ("text", words("Maya", "Tom", "Hema") + words("माया", "हेमा", nepali=True), {"script": "auto"}),
        ("text", words("MAYA RAI", "HEMA NATH", "TOM HART"), {"type": "text", "case": "upper"}),
        ("text", words("माया राई", "हेमा नाथ", nepali=True), {"type": "text", "script": "devanagari"}),
        (
            "text",
            [*figures("53", "53"), *[Entry("S3", "53", False)] * 2],
            {"type": "text", "content": "code"},
        ),
    ],
)
def test_what_people_wrote_gives_the_keys(caption_type, entries, expected):
    keys = proposed_keys({"type": caption_type}, entries)
    assert {key: keys.get(key) for key in expected} == expected


@given(
    st.sampled_from(
        [
            {"type": "text", "content": "name", "case": "upper"},
            {"type": "number", "min": 500},
            {"type": "digits", "cells": 4},
            {"type": "date", "calendar": "bs", "max": "2000-01-01"},
        ]
    ),
    st.lists(
        st.builds(
            Entry, st.text(min_size=1), st.none() | st.text("0123456789./,-% ", min_size=1), st.booleans()
        )
    ),
)
def test_any_entries_give_a_valid_field(keys, entries):
    assert Field(name="a", box=(0, 0, 90, 30), **proposed_keys(keys, entries)).type
