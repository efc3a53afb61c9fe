"""Whatever happens to the paper, a field is right or flagged, and the fields that it spared still pass."""

import os

import pytest

from inkrow_core.flags import Flag
from tests.pipeline import sheets, troubles

FORMS = ("library", "admission")
SEED = int(os.environ.get("INKROW_TEST_SEED", "1"))
READ_THROUGH = (troubles.highlighter, troubles.show_through, troubles.stamp_over_values, troubles.dithered)
"""These leave the writing legible, so a flag is not enough."""


def right_value(sheet, name):
    unticked = "0" if sheet.fields[name].type in ("checkbox", "signature", "photo") else ""
    return sheet.entries.get(name, unticked)


def doubted(result):
    """The fields that are flagged for more than an uncertain reading or the template's own rules."""
    others = {"low_confidence", "two_readings", "required", "wrong_sum", "always_reviewed"}
    return {
        name: field.reason_codes for name, field in result.fields.items() if set(field.reason_codes) - others
    }


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("trouble", troubles.TROUBLES)
def test_a_troubled_field_is_right_or_flagged(trouble, form):
    sheet = sheets.Sheet(form, SEED)
    trouble(sheet)
    result = sheet.read()
    assert result.fields, result.reason
    wrong = {name: field for name, field in result.fields.items() if field.value != right_value(sheet, name)}
    assert {name: field.value for name, field in wrong.items() if not field.needs_review} == {}
    assert len(doubted(result)) <= len(result.fields) / 2
    if trouble in READ_THROUGH:
        assert {name: field.value for name, field in wrong.items() if name != sheet.form.text} == {}
    assert (Flag.NEW_VERSION.code in result.reason_codes) == (trouble is troubles.reordered_options)


def test_untroubled_pages_gain_at_most_one_flag_in_fifty_fields():
    fields, flags = 0, []
    for form in FORMS:
        for seed in (SEED, SEED + 1):
            sheet = sheets.Sheet(form, seed, signed=True)
            result = sheet.read()
            fields += len(result.fields)
            flags += doubted(result).items()
    assert len(flags) <= fields / 50, flags
