"""The keys of a table, and the fields that its cells become."""
# ruff: noqa: RUF012 (pydantic copies a default list)

import itertools
import math
from typing import Annotated, Any, Self

import pydantic
from pydantic import BeforeValidator, model_validator

from templates_forms.schema.fields import WRITTEN_TYPES, Field, FieldKeys
from templates_forms.schema.parts import Box, Name, Page, Part, Words, first_repeat

ROW_COLUMNS = ("row", "row_label")
"""The columns that a table's export adds."""


def _is_pixels(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e6


def _whole(value: Any) -> int:
    if not _is_pixels(value):
        raise ValueError("must be a number of pixels, 0 or more")
    return round(float(value))


def _row(row: Any) -> tuple[int, int]:
    if not isinstance(row, list | tuple) or len(row) != 2 or not all(map(_is_pixels, row)) or row[1] < 2:
        raise ValueError("must each be two numbers of pixels, [y, height], at least 2 high")
    return round(row[0]), round(row[1])


Pixels = Annotated[int, BeforeValidator(_whole)]
Length = Annotated[Pixels, pydantic.Field(ge=2)]
Row = Annotated[tuple[int, int], BeforeValidator(_row)]


def cell_name(table: str, row: int, column: str) -> str:
    """No name in a template has brackets, so this meets no field's name and can be taken apart again."""
    return f"{table}[{row}].{column}"


class Column(FieldKeys):
    x: Pixels
    width: Length
    top: Pixels = 0
    """With `height`: the part of each row to read, such as a small printed box, from the row's top."""
    height: Length | None = None
    ditto: bool = False
    """Whether ditto marks stand for the value in the row above."""

    @model_validator(mode="after")
    def _suits_a_table(self) -> Self:
        if self.name.lower() in ROW_COLUMNS:
            raise ValueError(
                f'the name is reserved, since a table\'s export has a column "{self.name.lower()}"'
            )
        if self.ditto and self.type not in WRITTEN_TYPES:
            raise ValueError(f'"ditto" is for columns that hold writing, not for the type {self.type}')
        return self


class Cell(Field):
    """One cell of a table, as the pipeline, the store and the review see it."""

    table: str
    row: int
    """From 1."""
    row_label: str | None
    column: Column

    @property
    def plain_name(self) -> str:
        return self.column.name

    @property
    def plain_label(self) -> str | None:
        return self.column.label


class Table(Part):
    name: Name
    id: Words | None = None
    label: Words | None = None
    page: Page = 1
    rows: Annotated[list[Row], pydantic.Field(min_length=1)]
    """[y, height] of each row, from the top."""
    row_labels: list[Words] = []
    """What is printed at the head of each row."""
    columns: Annotated[list[Column], pydantic.Field(min_length=1)]
    tilt: Annotated[float, pydantic.Field(ge=-10, le=10)] = 0
    """Degrees by which the table is turned clockwise about its middle, on a blank that was scanned askew."""

    @model_validator(mode="before")
    @classmethod
    def _options_on_first_row(cls, given: Any) -> Any:
        """A choice's options take `x` and `width` as their column does, or the `box` in the first row."""
        try:
            first = _row(given["rows"][0])
            return {**given, "columns": [_with_option_boxes(column, first) for column in given["columns"]]}
        except (LookupError, TypeError, ValueError, AttributeError):
            return given  # The fault is reported at its own key.

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if repeated := first_repeat([column.name for column in self.columns]):
            raise ValueError(f'two columns have the name "{repeated}"')
        if repeated := first_repeat([column.id for column in self.columns if column.id]):
            raise ValueError(f'two columns have the id "{repeated}"')
        for number, ((above, height), (y, _)) in enumerate(itertools.pairwise(self.rows), 2):
            if y < above + height / 2:
                raise ValueError(f'row {number} must lie below row {number - 1}: "rows" are [y, height]')
        if self.row_labels and len(self.row_labels) != len(self.rows):
            raise ValueError(f'"row_labels" needs one label for each of the {len(self.rows)} rows')
        lowest = min(height for _, height in self.rows)
        for column in self.columns:
            try:
                if column.top + 2 > lowest:
                    raise ValueError(f'"top" counts from the top of a row, which is {lowest} pixels high')
                column.check_room(column.width, column.height or lowest - column.top)
            except ValueError as fault:
                raise ValueError(f'column "{column.name}": {fault}') from None
        return self

    def as_cells(self) -> list[Cell]:
        """Row by row, which is the order in which they are reviewed."""
        left = min(column.x for column in self.columns)
        right = max(column.x + column.width for column in self.columns)
        middle = (left + right) / 2, (self.rows[0][0] + sum(self.rows[-1])) / 2
        return [
            self._cell(number, column, middle)
            for number in range(1, len(self.rows) + 1)
            for column in self.columns
        ]

    def _cell(self, number: int, column: Column, middle: tuple[float, float]) -> Cell:
        y, height = self.rows[number - 1]
        drop = y - self.rows[0][0]

        def placed(x: int, y: int, width: int, height: int) -> Box:
            slope = math.tan(math.radians(self.tilt))
            across, down = x + width / 2 - middle[0], y + height / 2 - middle[1]
            return max(0, round(x - slope * down)), max(0, round(y + slope * across)), width, height

        row_label = self.row_labels[number - 1] if self.row_labels else None
        row_title = f"{row_label} (row {number})" if row_label else f"row {number}"
        own: dict[str, Any] = {
            "name": cell_name(self.name, number, column.name),
            "id": cell_name(self.id or self.name, number, column.id or column.name),
            "label": f"{column.label or column.name}, {row_title}",
            "box": placed(column.x, y + column.top, column.width, column.height or height - column.top),
            "page": column.page if "page" in column.model_fields_set else self.page,
            "options": [
                option.model_copy(
                    update={"box": placed(option.box[0], option.box[1] + drop, *option.box[2:])}
                )
                for option in column.options
            ],
        }
        keys = {key: getattr(column, key) for key in FieldKeys.model_fields} | own
        return Cell.model_construct(**keys, table=self.name, row=number, row_label=row_label, column=column)


def _with_option_boxes(column: dict[str, Any], first_row: tuple[int, int]) -> dict[str, Any]:
    if not column.get("options"):
        return column
    top = column.get("top", 0)
    y, height = first_row[0] + top, column.get("height") or first_row[1] - top
    options = []
    for option in column["options"]:
        if "box" not in option and "x" in option and "width" in option:
            rest = {key: value for key, value in option.items() if key not in ("x", "width")}
            option = rest | {"box": [option["x"], y, option["width"], height]}
        options.append(option)
    boxes = [option["box"] for option in options]
    left, right = min(box[0] for box in boxes), max(box[0] + box[2] for box in boxes)
    return {"x": left, "width": right - left, **column, "options": options}
