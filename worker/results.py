"""The records that leave the pipeline. As JSON they are the public result format."""

from typing import Literal

from pydantic import BaseModel

Status = Literal["ok", "needs_review", "rejected", "blank", "failed"]


class FieldResult(BaseModel):
    text: str
    """What stands on the paper: "" for an empty field, "1" or "0" for a check box."""
    value: str
    """The clean form of `text`."""
    confidence: float
    """The chance that the whole field is right."""
    needs_review: bool
    reason: str | None = None
    """Why a person should look, in plain words."""
    alternatives: list[str] = []
    """Other likely readings, best first."""
    character_confidences: list[float] = []
    """One for each character of `text`, where it was read as handwriting."""
    box: tuple[int, int, int, int] | None = None
    """The part of the aligned page that holds the field with all its writing: x, y, width, height."""


class PageResult(BaseModel):
    """One input page, read alone."""

    file: str
    page: int
    template: str | None = None
    template_page: int = 1
    """Which page of a form of several pages this is."""
    status: Status
    reason: str | None = None
    fields: dict[str, FieldResult] = {}
    model: str | None = None
    """The versions of the recognizers that read it."""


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
    fields: dict[str, FieldResult] = {}
    pages: list[SourcePage] = []
    model: str | None = None
