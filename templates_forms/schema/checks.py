"""The keys of a check across fields, and which fields each kind of check takes."""

from collections.abc import Mapping
from typing import Annotated, Literal

import pydantic

from templates_forms.schema.fields import Field
from templates_forms.schema.parts import Name, Part, Words


class Check(Part):
    """A rule across fields. Where it fails, all its fields are flagged."""

    type: Literal["same_date", "within", "sum", "equal", "ordered"]
    fields: Annotated[list[Words], pydantic.Field(min_length=1, max_length=200)]
    total: Words | None = None
    """For `sum`: the field that holds the sum of `fields`."""
    table: Name | None = None
    """The table whose columns the names mean, where a field or another table has such a name too."""

    @property
    def names(self) -> list[str]:
        return [*self.fields, self.total] if self.total else self.fields


def check_fault(check: Check, fields: Mapping[str, Field]) -> str | None:
    types = {fields[name].type for name in check.names}
    if (check.type == "sum") != (check.total is not None):
        return '"total" is needed by a sum, and by no other check'
    if len(check.names) < 2:
        return "it needs two fields or more"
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
