"""Decides which of a form's fields a person has to see."""

from templates_forms.checks import broken_checks
from templates_forms.schema import WRITTEN_TYPES, Field, Template
from templates_forms.values import clean_value
from worker.recognition.confidence import load_calibration
from worker.results import FieldResult

_MARKED_TYPES = ("checkbox", "signature", "photo")


def apply_checks(template: Template, fields: dict[str, FieldResult]) -> dict[str, FieldResult]:
    """Adds the flags that the template asks for. It changes no value, and takes no flag away."""
    checked = dict(fields)
    for names, reason in broken_checks(template, {name: result.value for name, result in fields.items()}):
        checked.update({name: flagged(checked[name], reason) for name in names})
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
        result = flagged(result, "It is required, but was not filled in.")
    result = under_threshold(result, field, template)
    if not result.needs_review and (field.review or template.review) == "always":
        return flagged(result, "The template asks for this field to be checked every time.")
    return result


def flagged(result: FieldResult, *reasons: str | None) -> FieldResult:
    """The result with each new reason added; as it was where there is none."""
    new = [reason for reason in dict.fromkeys(reasons) if reason and reason not in (result.reason or "")]
    if not new:
        return result
    return result.model_copy(
        update={"needs_review": True, "reason": " ".join(filter(None, [result.reason, *new]))}
    )


def under_threshold(result: FieldResult, field: Field, template: Template) -> FieldResult:
    if result.needs_review:
        return result
    is_writing = field.type in WRITTEN_TYPES and bool(result.text)
    # No real Devanagari words were there to calibrate on, so only a list or the field's author can vouch.
    unproven = (
        field.script == "devanagari" and field.type == "text" and not (field.choices or field.choices_list)
    )
    if is_writing and unproven and field.threshold is None:
        return flagged(result, "Devanagari words are checked by a person unless a list confirms them.")
    threshold = template.threshold if field.threshold is None else field.threshold
    if threshold is None:
        threshold = load_calibration(field.script).threshold if is_writing else 0
    return flagged(result, "The reading is uncertain.") if result.confidence < threshold else result
