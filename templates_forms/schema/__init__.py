"""What a template.json may say. Its keys are public: docs/templates.md describes each."""

from templates_forms.schema.checks import Check
from templates_forms.schema.fields import (
    KEY_TYPES,
    MAX_CHOICES,
    NUMERIC_TYPES,
    RESERVED_NAMES,
    WRITTEN_TYPES,
    Calendar,
    DateOrder,
    Field,
    FieldKeys,
    FieldType,
    ListName,
    Option,
    ReviewPolicy,
)
from templates_forms.schema.parts import Box
from templates_forms.schema.tables import Cell, Column, Table
from templates_forms.schema.template import Anchor, Template

__all__ = [
    "KEY_TYPES", "MAX_CHOICES", "NUMERIC_TYPES", "RESERVED_NAMES", "WRITTEN_TYPES",
    "Anchor", "Box", "Calendar", "Cell", "Check", "Column", "DateOrder", "Field", "FieldKeys", "FieldType",
    "ListName", "Option", "ReviewPolicy", "Table", "Template",
]  # fmt: skip
