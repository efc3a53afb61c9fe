"""The lengths of Bikram Sambat's months."""

import datetime

import pytest

from inkrow_core.flags import Flag
from templates_forms.values import clean_value
from templates_forms.values.dates import as_gregorian
from tests.values.helpers import make_field

DATE = make_field("date", calendar="bs")


@pytest.mark.parametrize(
    ("written", "flag"),
    [
        ("2062-02-32", Flag.DISPUTED_DAY),
        ("2062-02-33", Flag.NO_SUCH_DAY),
        ("2081-02-32", None),
        ("2081-03-32", Flag.NO_SUCH_DAY),
    ],
)
def test_a_day_is_doubted_only_where_the_tables_disagree(written, flag):
    problem = clean_value(DATE, written).problem
    assert (problem and problem.flag) == flag


def test_a_disputed_day_keeps_its_value_and_a_person_may_type_it():
    assert clean_value(DATE, "2062/02/32").value == "2062-02-32"
    assert clean_value(DATE, "2062/02/32", typed=True) == ("2062-02-32", None)


def test_the_years_that_older_tables_had_wrong_begin_on_their_days():
    new_years = [as_gregorian(DATE, f"{year}-01-01") for year in (2081, 2082, 2083)]
    assert new_years == [datetime.date(2024, 4, 13), datetime.date(2025, 4, 14), datetime.date(2026, 4, 14)]
