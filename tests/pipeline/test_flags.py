"""Reason codes are public: they are documented, and say the same as the sentences."""

import pickle
import re
from pathlib import Path

from inkrow_core.flags import Flag
from templates_forms.schema import Template
from worker.assembly.assemble import assemble_forms
from worker.results import FieldResult, PageResult, flagged


def reading(text):
    return FieldResult(text=text, value=text, confidence=1, needs_review=False)


def test_the_manual_lists_exactly_the_codes():
    page = (Path(__file__).parents[2] / "docs" / "reason-codes.md").read_text(encoding="utf-8")
    rows = "".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", rows)) == sorted(flag.code for flag in Flag)


def test_a_flag_is_added_once():
    result = flagged(flagged(reading("7"), Flag.FAINT, None), Flag.TOO_HIGH.reason(max=5), Flag.FAINT)
    assert result.reason == "The writing is very faint. It is more than 5."
    assert result.reason_codes == ["faint", "too_high"]
    assert flagged(reading("7"), None) == reading("7")


def test_two_broken_checks_of_one_kind_give_two_sentences_and_one_code():
    template = Template(
        name="t",
        image="blank.png",
        fields=[{"name": name, "type": "digits", "box": [0, 0, 90, 40]} for name in "abc"],
        checks=[{"type": "equal", "fields": ["a", other]} for other in "bc"],
    )
    fields = {"a": reading("1"), "b": reading("2"), "c": reading("3")}
    page = PageResult(file="f", page=1, template="t", status="ok", fields=fields)
    (form,) = assemble_forms([page], {"t": template})
    assert form.fields["a"].reason.count("should be the same") == 2
    assert form.fields["a"].reason_codes == ["not_equal"]


def test_a_failed_page_has_a_code_whatever_its_cause():
    (form,) = assemble_forms([PageResult(file="f", page=1, status="failed", reason="It is empty.")], {})
    assert (form.reason, form.reason_codes) == ("It is empty.", ["page_failed"])


def test_a_reason_keeps_its_flag_between_processes():
    reason = pickle.loads(pickle.dumps(Flag.PAGE_MISSING.reason(page=2)))
    assert (reason, reason.flag) == ("Page 2 of the form is missing.", Flag.PAGE_MISSING)
