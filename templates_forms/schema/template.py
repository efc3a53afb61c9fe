"""The keys of a template as a whole, and that its parts agree with each other."""
# ruff: noqa: RUF012 (pydantic copies a default list)

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import pydantic
from pydantic import model_validator

from templates_forms.schema.checks import Check, check_fault
from templates_forms.schema.column_checks import spell_out
from templates_forms.schema.fields import RESERVED_NAMES, WRITTEN_TYPES, Field, ReviewPolicy
from templates_forms.schema.parts import Box, Name, Page, Part, Share, Words, first_repeat
from templates_forms.schema.tables import Table


class Anchor(Part):
    """Printed words that tell this form from others."""

    text: Words
    box: Box
    page: Page = 1


class Template(Part):
    format: Literal[1] = 1
    name: Name
    title: Words | None = None
    image: Words | Annotated[list[Words], pydantic.Field(min_length=1)]
    """The blank form: one file, or one for each page. A PDF or TIFF may hold several pages."""
    anchors: Annotated[list[Anchor], pydantic.Field(max_length=200)] = []
    fields: list[Field] = []
    """Once the template is loaded, the cells of its tables follow its own fields here."""
    tables: Annotated[list[Table], pydantic.Field(max_length=100)] = []
    checks: Annotated[list[Check], pydantic.Field(max_length=500)] = []
    page_key: list[Name] = []
    """One field on each page, all with the same value (a roll number), to tie a person's pages together."""
    review: ReviewPolicy = "doubtful"
    threshold: Share | None = None
    unique: list[Name] = []
    """The fields that identify a form, so that a second form with the same values is noticed."""
    target_error: Annotated[float, pydantic.Field(gt=0, le=0.2)] = 0.01
    """The share of wrong values that may be among those that pass unflagged."""

    @property
    def images(self) -> list[str]:
        return [self.image] if isinstance(self.image, str) else self.image

    def field(self, name: str) -> Field:
        """The field of that name; KeyError where there is none."""
        # A copy of the template inherits the index, but may have other fields.
        indexed, index = self.__dict__.get("_index", (None, {}))
        if indexed is not self.fields:
            index = {field.name: field for field in self.fields}
            self.__dict__["_index"] = self.fields, index
        found: Field = index[name]
        return found

    @property
    def choice_files(self) -> list[str]:
        """Of the lists of choices, and of the rosters."""
        columns = [column for table in self.tables for column in table.columns]
        files = [each.choices_file for each in (*self.fields, *columns)] + [each.file for each in self.checks]
        return list(filter(None, files))

    def expanded(self) -> Self:
        """With a field for each cell, and each check that names a column spelled out for its cells."""
        cells = [cell for table in self.tables for cell in table.as_cells()]
        checks = [each for check in self.checks for each in spell_out(check, self.fields, self.tables)]
        return self.model_copy(update={"fields": [*self.fields, *cells], "checks": checks})

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if not self.fields and not self.tables:
            raise ValueError(
                f'"fields" {"cannot be empty" if "fields" in self.model_fields_set else "is missing"}'
            )
        if repeated := first_repeat([field.name for field in self.fields]):
            raise ValueError(f'field "{repeated}": two fields have this name')
        if repeated := first_repeat([table.name for table in self.tables]):
            raise ValueError(f'table "{repeated}": two tables have this name')
        for kind, parts in (("fields", self.fields), ("tables", self.tables)):
            if repeated := first_repeat([part.id for part in parts if part.id]):
                raise ValueError(f'two {kind} have the id "{repeated}"')
        fields = {field.name: field for field in self.fields}
        if fault := _unknown(self.unique, fields):
            raise ValueError(f'"unique": {fault}')
        cells = {cell.name: cell for table in self.tables for cell in table.as_cells()} if self.checks else {}
        for number, check in enumerate(self.checks, 1):
            if fault := self._fault_of(check, fields | cells):
                raise ValueError(f"check {number}: {fault}")
        filled = [name for check in self.checks for name in check.fill]
        if repeated := first_repeat([*filled, *fields, *RESERVED_NAMES]):
            raise ValueError(f'"fill": the export has a column "{repeated}" already')
        if fault := _unknown(self.page_key, fields) or _page_key_fault(self.page_key, fields):
            raise ValueError(f'"page_key": {fault}')
        return self

    def _fault_of(self, check: Check, fields: Mapping[str, Field]) -> str | None:
        try:
            spelled = spell_out(check, self.fields, self.tables)
        except ValueError as fault:
            return str(fault)
        faults = (_unknown(each.names, fields) or check_fault(each, fields) for each in spelled)
        return next(filter(None, faults), None)


def _unknown(names: list[str], fields: Mapping[str, Field]) -> str | None:
    if repeated := first_repeat(names):
        return f'"{repeated}" is named twice'
    return next((f'there is no field "{name}"' for name in names if name not in fields), None)


def _page_key_fault(names: list[str], fields: Mapping[str, Field]) -> str | None:
    if len(names) == 1 or len({fields[name].page for name in names}) < len(names):
        return "name one field on each page, for two pages or more"
    if any(fields[name].type not in WRITTEN_TYPES | {"barcode"} for name in names):
        return "its fields must hold writing or a barcode"
    return None
