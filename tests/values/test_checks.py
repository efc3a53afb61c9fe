import pytest

from tests.values.helpers import make_field, make_template
from worker.assembly.checks import apply_checks
from worker.recognition.confidence import shipped_calibration
from worker.results import FieldResult


def reasons(template, confidence=1.0, **values):
    fields = {
        name: FieldResult(text=value, value=value, confidence=confidence, needs_review=False)
        for name, value in values.items()
    }
    checked = apply_checks(template, fields)
    assert apply_checks(template, checked) == checked
    assert {name: result.value for name, result in checked.items()} == values
    return {name: result.reason for name, result in checked.items() if result.needs_review}


DATES = [make_field("date", "bs", calendar="bs"), make_field("date", "ad")]


def test_the_two_calendars_must_give_one_day():
    template = make_template(*DATES, checks=[{"type": "same_date", "fields": ["bs", "ad"]}])
    assert reasons(template, bs="2080-01-01", ad="2023-04-14") == {}
    assert reasons(template, bs="2080-01-01", ad="") == {}
    assert set(reasons(template, bs="2080-01-01", ad="2023-04-15")) == {"bs", "ad"}


def test_dates_are_ordered_by_the_day_and_not_by_their_digits():
    template = make_template(*DATES, checks=[{"type": "ordered", "fields": ["bs", "ad"]}])
    assert reasons(template, bs="2080-01-01", ad="2024-01-01") == {}
    assert "rising order" in reasons(template, bs="2080-01-01", ad="2022-01-01")["ad"]


@pytest.mark.parametrize(
    ("town", "district", "province", "flagged"),
    [
        ("Dharan", "सुनसरी", "Koshi", set()),
        ("Dharan", "सुनसरी", "Bagmati", {"town", "district", "province"}),
        ("Dharan", "", "Koshi", set()),
        ("Dharan", "", "Gandaki", {"town", "province"}),
        ("Madi", "चितवन", "", set()),
        ("Madi", "कास्की", "", set()),
    ],
)
def test_places_lie_within_each_other(town, district, province, flagged):
    template = make_template(
        make_field(name="town", choices_list="nepal_local_levels"),
        make_field(name="district", choices_list="nepal_districts", script="devanagari"),
        make_field(name="province", choices_list="nepal_provinces"),
        checks=[{"type": "within", "fields": ["town", "district", "province"]}],
    )
    assert set(reasons(template, town=town, district=district, province=province)) == flagged


def test_a_total_is_the_exact_sum_of_its_parts():
    fields = [make_field("number", name) for name in ("a", "b", "total")]
    template = make_template(*fields, checks=[{"type": "sum", "fields": ["a", "b"], "total": "total"}])
    assert reasons(template, a="0.1", b="0.2", total="0.300") == {}
    assert reasons(template, a="5", b="", total="5") == {}
    assert reasons(template, a="5", b="", total="7")["b"] == "The parts add up to 5, but total is 7."


def test_required_fields_of_every_kind():
    template = make_template(
        make_field(required=True),
        make_field("signature", "signed", required=True),
        make_field("digits", "n", required=True),
    )
    assert set(reasons(template, entry="", signed="0", n="0")) == {"entry", "signed"}


def test_a_field_overrides_the_review_policy_and_threshold_of_its_template():
    always = make_template(make_field(name="a"), make_field(name="b", review="doubtful"), review="always")
    assert set(reasons(always, a="x", b="x")) == {"a"}
    strict = make_template(make_field(name="a"), make_field(name="b", threshold=0.5), threshold=0.999)
    assert set(reasons(strict, confidence=0.998, a="x", b="x")) == {"a"}


def test_devanagari_words_pass_only_with_a_list_or_a_calibration_on_real_words(monkeypatch):
    template = make_template(
        make_field(name="free", script="devanagari"),
        make_field(name="listed", script="devanagari", choices=["राम"]),
    )
    assert reasons(template, free="राम", listed="राम") == {}
    monkeypatch.setattr(shipped_calibration("devanagari"), "fitted_on", {})
    assert set(reasons(template, free="राम", listed="राम")) == {"free"}
    strict = template.model_copy(update={"threshold": 0.999})
    assert set(reasons(strict, free="राम", listed="राम")) == {"free"}
