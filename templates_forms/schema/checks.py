"""The keys of a check across fields, and which fields each kind of check takes."""
# ruff: noqa: RUF012 (pydantic copies a default list)

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

import pydantic

from templates_forms.schema.fields import WRITTEN_TYPES, Field
from templates_forms.schema.parts import Name, Part, Words

if TYPE_CHECKING:
    from templates_forms.rosters import Roster

Scheme = Literal["luhn", "mod11", "mod97"]

_OWN_KEYS = {
    "sum": ("total",),
    "check_digit": ("scheme", "weights"),
    "roster": ("file", "columns", "fill"),
}
"""The keys that only one type of check takes. It needs the first."""


class Check(Part):
    """A rule across fields. Where it fails, all its fields are flagged."""

    type: Literal[
        "same_date", "within", "sum", "equal", "ordered", "in_words", "same_name", "check_digit", "roster"
    ]
    fields: Annotated[list[Words], pydantic.Field(min_length=1, max_length=200)]
    total: Words | None = None
    """For `sum`: the field that holds the sum of `fields`."""
    table: Name | None = None
    """The table whose columns the names mean, where a field or another table has such a name too."""
    scheme: Scheme | None = None
    """For `check_digit`: how the check digits are computed."""
    weights: Annotated[list[Annotated[int, pydantic.Field(ge=1, le=10)]], pydantic.Field(max_length=50)] = []
    """For mod11: from the digit before the check digit leftwards, repeating. By default 2, 3, 4 and on."""
    file: Words | None = None
    """For `roster`: the CSV or XLSX file of the list, beside the template."""
    columns: dict[Words, Words] = {}
    """For `roster`: the heading of each field's column, where that is neither its name nor its label."""
    fill: Annotated[list[Name], pydantic.Field(max_length=50)] = []
    """For `roster`: further columns of the list, which are copied from the chosen row into the result."""
    _roster: "Roster | None" = None

    @property
    def roster(self) -> "Roster | None":
        """The list in `file`, once the template is loaded."""
        return self._roster

    def with_roster(self, roster: "Roster") -> Self:
        check = self.model_copy()
        check._roster = roster
        return check

    @property
    def fewest_fields(self) -> int:
        return 1 if self.type in ("check_digit", "roster") else 2

    @property
    def names(self) -> list[str]:
        return [*self.fields, self.total] if self.total else self.fields


def check_fault(check: Check, fields: Mapping[str, Field]) -> str | None:
    types = {fields[name].type for name in check.names}
    for kind, keys in _OWN_KEYS.items():
        if (check.type == kind) != bool(getattr(check, keys[0])):
            return f'"{keys[0]}" is needed by a {kind}, and by no other check'
        if check.type != kind and (stray := [key for key in keys if getattr(check, key)]):
            return f'"{stray[0]}" is only for a {kind}'
    if len(check.names) < check.fewest_fields:
        return "it needs two fields or more"
    if check.type == "roster":
        return _roster_fault(check, fields)
    if check.weights and check.scheme != "mod11":
        return '"weights" are only for the scheme mod11'
    if check.type == "check_digit" and not types <= {"digits", "text", "barcode"}:
        return "check_digit takes fields of the types digits, text and barcode"
    if check.type == "in_words" and (
        len(check.names) > 2 or types not in ({"text", "number"}, {"text", "digits"})
    ):
        return "in_words takes two fields: the number, and the text that has it in words"
    if check.type == "same_name" and not _is_in_both_scripts([fields[name] for name in check.names]):
        return "same_name takes two text fields, one in each script"
    if check.type == "sum" and not types <= {"digits", "number"}:
        return "a sum takes fields of the types digits and number"
    if check.type == "same_date" and types != {"date"}:
        return "same_date takes date fields"
    if check.type == "ordered" and types != {"date"} and not types <= {"digits", "number"}:
        return "ordered takes either dates or numbers"
    lists = {fields[name].choices_list for name in check.names}
    if check.type == "within" and (None in lists or len(lists) < len(check.names)):
        return 'within takes fields that each have a different "choices_list"'
    return None


def _is_in_both_scripts(pair: list[Field]) -> bool:
    scripts = {field.script for field in pair}
    return [field.type for field in pair] == ["text", "text"] and scripts not in ({"latin"}, {"devanagari"})


def _roster_fault(check: Check, fields: Mapping[str, Field]) -> str | None:
    own = [fields[name] for name in check.fields]
    if any(field.type not in WRITTEN_TYPES | {"barcode", "choice"} for field in own):
        return "a roster's fields must hold writing, a choice or a barcode"
    if stray := check.columns.keys() - {*(field.plain_name for field in own), *check.fill}:
        return f'"columns" names "{min(stray)}", which is in neither "fields" nor "fill"'
    if check.fill and any(field.plain_name != field.name for field in own):
        return '"fill" cannot be used with the columns of a table'
    return None
