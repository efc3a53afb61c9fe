"""Tells a table's cells from a form's own fields by their names, and gathers them into rows again."""

import functools
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, Protocol, TypeVar

from templates_forms.schema import Field


class Reading(Protocol):
    @property
    def value(self) -> str: ...
    @property
    def needs_review(self) -> bool: ...


Value = TypeVar("Value")
Read = TypeVar("Read", bound=Reading)

MARKED_TYPES = ("checkbox", "signature", "photo")
"""Their value is "0" where nothing is entered."""

_CELL_NAME = re.compile(r"([^\[]+)\[([0-9]+)\]\.(.+)")


class CellPlace(NamedTuple):
    table: str
    row: int
    column: str


@functools.lru_cache(maxsize=16_384)
def cell_place(name: str) -> CellPlace | None:
    """Where `subjects[3].score` is; None for a field of the form itself."""
    found = _CELL_NAME.fullmatch(name)
    return CellPlace(found[1], int(found[2]), found[3]) if found else None


def own_fields(fields: Mapping[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in fields.items() if "[" not in name}


def table_rows(fields: Mapping[str, Value]) -> dict[str, dict[int, dict[str, Value]]]:
    """The cells by table, row and column."""
    tables: dict[str, dict[int, dict[str, Value]]] = {}
    for name, value in fields.items():
        if place := cell_place(name):
            tables.setdefault(place.table, {}).setdefault(place.row, {})[place.column] = value
    return tables


def marked_names(fields: Iterable[Field]) -> frozenset[str]:
    """The names for which "0" means no entry. Where templates differ on one, a 0 counts as written."""
    kinds = {(field.name, field.type in MARKED_TYPES) for field in fields}
    return frozenset(name for name, marked in kinds if marked and (name, False) not in kinds)


def used_rows(fields: Mapping[str, Read], marked: Collection[str]) -> dict[str, dict[int, dict[str, Read]]]:
    """As `table_rows`, with only the rows that hold an entry or a doubt. `marked` is from `marked_names`."""
    used = {
        place[:2]
        for name, field in fields.items()
        if (field.needs_review or field.value not in ("", "0" if name in marked else ""))
        and (place := cell_place(name))
    }
    return {
        table: {number: row for number, row in rows.items() if (table, number) in used}
        for table, rows in table_rows(fields).items()
    }
