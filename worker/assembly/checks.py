"""Decides which of a form's fields a person has to see."""

from collections import defaultdict
from collections.abc import Collection

from inkrow_core.flags import Flag, Reason
from templates_forms.cells import MARKED_TYPES
from templates_forms.checks import broken_checks
from templates_forms.schema import Field, Template
from templates_forms.values import clean_value
from worker.recognition import under_threshold, without_threshold_flags
from worker.results import FieldResult, flagged


def apply_checks(
    template: Template,
    fields: dict[str, FieldResult],
    learned: float | None = None,
    listed: Collection[str] = (),
) -> dict[str, FieldResult]:
    """Adds the flags that the template asks for, and changes no value.

    It takes no flag away, but a `learned` threshold replaces the default one that the pages were read with.
    `listed` are the fields that a roster bears out.
    """
    reasons: dict[str, list[Reason]] = defaultdict(list)
    for names, reason in broken_checks(template, {name: result.value for name, result in fields.items()}):
        for name in names:
            # Readings that fit no row as they stand may still be near two.
            if (
                reason.flag is not Flag.NOT_ON_ROSTER
                or Flag.ROSTER_UNSURE.code not in fields[name].reason_codes
            ):
                reasons[name].append(reason)
    checked = {}
    for name, result in fields.items():
        field = template.field(name)
        result = flagged(without_threshold_flags(result) if learned else result, *reasons[name])
        result = under_threshold(_check_field(result, field), field, template, learned, name in listed)
        if not result.needs_review and (field.review or template.review) != "doubtful":
            result = flagged(result, Flag.ALWAYS_REVIEWED)
        checked[name] = result
    return checked


def _check_field(result: FieldResult, field: Field) -> FieldResult:
    if field.type == "barcode":
        result = flagged(result, clean_value(field, result.text).problem)
    # A field that is flagged already may be empty only because it could not be seen.
    if (
        field.required
        and not result.needs_review
        and result.text == ("0" if field.type in MARKED_TYPES else "")
    ):
        result = flagged(result, Flag.REQUIRED)
    return result
