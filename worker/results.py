"""The records that leave the pipeline. As JSON they are the public result format."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from inkrow_core.flags import Flag, Reason, as_reasons

Status = Literal["ok", "needs_review", "rejected", "blank", "failed"]


class FieldResult(BaseModel):
    text: str
    """What stands on the paper: "" for an empty field, "1" or "0" for a check box."""
    value: str
    """The clean form of `text`."""
    confidence: float
    """The probability that the whole field is right."""
    needs_review: bool
    reason: str | None = None
    """Why a person should look, in plain words."""
    reason_codes: list[str] = []
    """The same for programs: the code of each flag, once, in the order of the sentences."""
    alternatives: list[str] = []
    """Other likely readings, best first."""
    character_confidences: list[float] = []
    """One for each character of `text`, where it was read as handwriting."""
    box: tuple[int, int, int, int] | None = None
    """The part of the aligned page that holds the field with all its writing: x, y, width, height."""
    readings: SkipJsonSchema[str | None] = Field(default=None, exclude=True, repr=False)
    """The lattices behind a written field, for weighing it again. They are no part of the public format."""


class PageResult(BaseModel):
    """One input page, read alone."""

    file: str
    page: int
    template: str | None = None
    template_page: int = 1
    """Which page of a form of several pages this is."""
    status: Status
    reason: str | None = None
    reason_codes: list[str] = []
    fields: dict[str, FieldResult] = {}
    model: str | None = None
    """The versions of the recognizers that read it."""

    @model_validator(mode="after")
    def _code_failure(self) -> Self:
        """A failure's reason is an error's own message, from wherever it was raised. All have one code."""
        if self.status == "failed" and not self.reason_codes:
            self.reason_codes = [Flag.PAGE_FAILED.code]
        return self


class SourcePage(BaseModel):
    file: str
    page: int
    template_page: int = 1


class FormResult(BaseModel):
    """One form, which is one row of an export. `file` and `page` are those of its first page."""

    file: str
    page: int
    template: str | None = None
    status: Status
    reason: str | None = None
    reason_codes: list[str] = []
    fields: dict[str, FieldResult] = {}
    pages: list[SourcePage] = []
    model: str | None = None


def explained(*causes: Flag | Reason | None) -> dict[str, Any]:
    """The `reason` and `reason_codes` of a result."""
    reasons = as_reasons(causes)
    return {"reason": " ".join(reasons) or None, "reason_codes": _once(each.flag.code for each in reasons)}


def flagged(result: FieldResult, *causes: Flag | Reason | None) -> FieldResult:
    """The result with each flag added that it did not have; as it was where there is none."""
    new = [reason for reason in as_reasons(causes) if reason.flag.code not in result.reason_codes]
    if not new:
        return result
    return result.model_copy(
        update={
            "needs_review": True,
            "reason": " ".join(filter(None, [result.reason, *new])),
            "reason_codes": _once([*result.reason_codes, *(reason.flag.code for reason in new)]),
        }
    )


def unflagged(result: FieldResult, flags: Iterable[tuple[str, str]]) -> FieldResult:
    """The result without these flags, each given as its code and its sentence."""
    reason, codes = result.reason or "", list(result.reason_codes)
    for code, sentence in flags:
        if code in codes and sentence in reason:
            reason = " ".join(reason.replace(sentence, "").split())
            codes.remove(code)
    if codes == result.reason_codes:
        return result
    update = {"needs_review": bool(reason or codes), "reason": reason or None, "reason_codes": codes}
    return result.model_copy(update=update)


def _once(codes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(codes))
