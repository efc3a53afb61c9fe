import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from templates_forms.values import SLOW_PATTERN, clean_value, field_choices
from tests.values.helpers import make_field

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
BS = {"calendar": "bs"}
BORN = {"min": "1950-01-01", "max": "2020-12-31"}


@pytest.mark.parametrize(
    ("kind", "keys", "text", "value"),
    [
        ("digits", {}, "00 42", "0042"),
        ("digits", {"min": 1, "max": 35}, "१२", "12"),
        ("number", {}, "3,41", "3.41"),
        ("number", {}, "−7. 20", "-7.20"),
        ("number", {}, ".5", "0.5"),
        ("number", {}, "0.125", "0.125"),
        ("number", {}, "78 %", "78"),
        ("number", {}, "Rs. 1,23,456/-", "123456"),
        ("number", {}, "1.234,50", "1234.50"),
        ("number", {}, "1 234", "1234"),
        ("number", {"decimal_mark": "."}, "1.234", "1.234"),
        ("number", {"decimal_mark": ","}, "1.234", "1234"),
        ("number", {"max": 4}, "3.125", "3.125"),
        ("number", {"min": 0.1, "max": 0.3}, "0.3", "0.3"),
        ("phone", {}, "+977 (1) 555-0123", "+97715550123"),
        ("phone", {}, "९८००००००००", "9800000000"),
        ("email", {}, "Sita.K @ Example.ORG", "sita.k@example.org"),
        ("date", {}, "May 25th, 2023", "2023-05-25"),
        ("date", {}, "Mon 1st of Jan. 2024", "2024-01-01"),
        ("date", {}, "2024 October 07", "2024-10-07"),
        ("date", {}, "17Jun2013", "2013-06-17"),
        ("date", {}, "25/12/2024", "2024-12-25"),
        ("date", {}, "12/25/2024", "2024-12-25"),
        ("date", {}, "3.3.2024", "2024-03-03"),
        ("date", {"date_order": "dmy"}, "01/02/2024", "2024-02-01"),
        ("date", {"date_order": "mdy"}, "01/02/2024", "2024-01-02"),
        ("date", {"date_order": "dmy"}, "2024-01-02", "2024-01-02"),
        ("date", {"date_order": "dmy", "cells": 8}, "0102 2024", "2024-02-01"),
        ("date", {"date_order": "dmy", **BORN}, "1/2/98", "1998-02-01"),
        ("date", BS, "२०६२/०३/३१", "2062-03-31"),
        ("date", BS, "वि.सं. २०८० साल असार ५ गते", "2080-03-05"),
        ("date", BS, "32 Jestha 2081 B.S.", "2081-02-32"),
        ("date", BS, "079/04/15", "2079-04-15"),
        ("text", {}, "  a  b\nc ", "a b c"),
        ("text", {}, 'the "Red" house, 5" nail', 'the "Red" house, 5" nail'),
        ("text", {"case": "title"}, "ANN o'neil-McLeod", "Ann O'Neil-McLeod"),
        ("text", {"case": "upper", "pattern": r"\d{3}-[A-Z]{3}"}, "077 - bct", "077-BCT"),
        ("text", {"choices": ["A+", "A-", "A"]}, "a -", "A-"),
        ("text", {"choices": ["B.Sc.", "BA"]}, "BSC", "B.Sc."),
        ("text", {"choices_list": "nepal_districts"}, "CHITWAN", "Chitawan"),
        ("text", {"choices_list": "nepal_districts", "script": "devanagari"}, "काठमाडौँ", "काठमाडौं"),
        ("text", {"choices_list": "nepal_provinces"}, "Province No 3", "Bagmati"),
        ("text", {"choices_list": "nepal_local_levels"}, "Dharan Sub Metropolitan City", "Dharan"),
        ("checkbox", {}, "Yes", "1"),
        ("checkbox", {}, "", "0"),
    ],
)
def test_clean_value(kind, keys, text, value):
    assert clean_value(make_field(kind, **keys), text) == (value, None)


@pytest.mark.parametrize(
    ("kind", "keys", "text", "reason"),
    [
        ("digits", {}, "12a", "other than digits"),
        ("digits", {}, "1²", "other than digits"),
        ("digits", {"min": 1, "max": 35}, "36", "between 1 and 35"),
        ("number", {}, "1.234", "1.234 or 1234"),
        ("number", {}, "1,234", "1.234 or 1234"),
        ("number", {}, "3 41", "not a number"),
        ("number", {}, "1.2.3", "not a number"),
        ("number", {"min": 0}, "-7.2", "less than 0"),
        ("phone", {}, "12345", "6 to 15"),
        ("phone", {}, "5550123/5550124", "one phone number"),
        ("email", {}, "sita@example", "e-mail"),
        ("date", {}, "01/02/2024", "2024-01-02 or 2024-02-01"),
        ("date", {"date_order": "dmy"}, "12/25/2024", "no such day"),
        ("date", {"date_order": "dmy"}, "1/2/24", "century"),
        ("date", {"date_order": "dmy", "max": "1899-01-01"}, "1/2/24", "century"),
        ("date", {}, "29 Feb 2023", "no such day"),
        ("date", {}, "May 2024", "a day, a month and a year"),
        ("date", {}, "4 Mech 2017", "a day, a month and a year"),
        ("date", {}, "5 Asar 2080", "written in B.S."),
        ("date", BS, "2080-01-32", "no such day"),
        ("date", BORN, "2062-03-15", "between"),
        ("date", {}, '"', "Ditto"),
        ("text", {}, '" : " :', "Ditto"),
        ("text", {}, 'Kansas: " Co.', "Ditto"),
        ("text", {}, "-do-", "Ditto"),
        ("text", {"pattern": "[A-Z]{3}"}, "ABCD", "form that the template"),
        ("text", {"choices": ["1.5", "2"]}, "15", "choices"),
        ("text", {"choices_list": "nepal_districts"}, "Darjeeling", "choices"),
        ("text", {"pattern": "(a|aa)+"}, "a" * 80 + "!", SLOW_PATTERN),
        ("checkbox", {}, "maybe", "1 (marked)"),
    ],
)
def test_invalid_writing_is_kept_with_the_reason(kind, keys, text, reason):
    cleaned = clean_value(make_field(kind, **keys), text)
    assert cleaned.value == text
    assert reason in cleaned.problem


def test_a_typed_point_is_the_decimal_mark():
    assert clean_value(make_field("number", decimal_mark=","), "1.234", typed=True) == ("1.234", None)


def test_options_come_in_the_order_of_the_template():
    options = [{"value": value, "box": [0, 0, 9, 9]} for value in ("Civil", "Computer")]
    many = make_field("choice", options=options, multiple=True)
    assert clean_value(many, "computer;civil") == ("Civil; Computer", None)
    assert "only one" in clean_value(make_field("choice", options=options), "Civil; Computer").problem


@pytest.mark.parametrize("script", ["latin", "devanagari"])
def test_every_listed_place_is_its_own_value(script):
    for name, least in [("nepal_provinces", 7), ("nepal_districts", 77), ("nepal_local_levels", 700)]:
        field = make_field(choices_list=name, script=script)
        assert len(field_choices(field)) >= least
        assert all(clean_value(field, value) == (value, None) for value in field_choices(field))


@seeded
@given(st.dates(datetime.date(1900, 1, 1), datetime.date(2099, 1, 1)))
def test_a_date_is_read_right_or_not_at_all(day):
    for layout in ("%d/%m/%Y", "%m-%d-%Y", "%d%m%Y", "%Y%m%d", "%d.%m.%y"):
        cleaned = clean_value(make_field("date"), day.strftime(layout))
        assert cleaned.problem or cleaned.value == day.isoformat()
    assert clean_value(make_field("date"), day.strftime("%B %d, %Y")).value == day.isoformat()


@seeded
@given(st.text(max_size=12) | st.text("0123456789०५.,-/ +@aM'", max_size=12))
def test_a_clean_value_stays_as_it_is(text):
    for kind in ("text", "digits", "number", "date", "email", "phone"):
        field = make_field(kind)
        cleaned = clean_value(field, text)
        assert cleaned.problem or clean_value(field, cleaned.value, typed=True) == cleaned
