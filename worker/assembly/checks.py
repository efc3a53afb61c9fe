"""Decides which of a form's fields a person has to see."""

from inkrow_core.flags import Flag
from templates_forms.checks import broken_checks
from templates_forms.schema import Field, Template
from templates_forms.values import clean_value
from worker.recognition import under_threshold
from worker.results import FieldResult, flagged

_MARKED_TYPES = ("checkbox", "signature", "photo")


def apply_checks(template: Template, fields: dict[str, FieldResult]) -> dict[str, FieldResult]:
    """Adds the flags that the template asks for. It changes no value, and takes no flag away."""
    broken = list(broken_checks(template, {name: result.value for name, result in fields.items()}))
    checked = {
        name: flagged(result, *(reason for names, reason in broken if name in names))
        for name, result in fields.items()
    }
    for field in template.fields:
        if field.name in checked:
            checked[field.name] = _check_field(checked[field.name], field, template)
    return checked


def _check_field(result: FieldResult, field: Field, template: Template) -> FieldResult:
    if field.type == "barcode":
        result = flagged(result, clean_value(field, result.text).problem)
    # A field that is flagged already may be empty only because it could not be seen.
    if (
        field.required
        and not result.needs_review
        and result.text == ("0" if field.type in _MARKED_TYPES else "")
    ):
        result = flagged(result, Flag.REQUIRED)
    result = under_threshold(result, field, template)
    if not result.needs_review and (field.review or template.review) == "always":
        return flagged(result, Flag.ALWAYS_REVIEWED)
    return result
