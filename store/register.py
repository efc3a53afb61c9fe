"""All forms of one template, searched, filtered and sorted.

The database hands over one narrow column at a time, and the comparing is done here. So near matches and
the order of numbers and of Devanagari are the same on SQLite and PostgreSQL.
"""

import itertools
import operator
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from store import batches, duplicates, forms
from store.database import Database
from store.errors import StoreError
from store.identity import Lineage
from store.spelling import folded, near_finder
from store.tables import FieldValue, Form

MOST_WORDS = 8
FEW_FORMS = 2000
"""Up to so many are asked for by their ids, and more by their template."""

_FORM_COLUMNS: dict[str, Any] = {"file": Form.file_name, "status": Form.status, "@updated": Form.updated_at}
_CONDITION = re.compile(r"([^=<>~!]+)(<=|>=|!=|[=<>~])(.*)", re.DOTALL)
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NUMBER = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)")


@dataclass(frozen=True)
class View:
    words: str = ""
    exact: bool = False
    """Whether to leave out the forms that match only with a wrong letter."""
    statuses: Sequence[str] = ()
    batch_id: str | None = None
    conditions: Sequence[str] = ()
    """Such as `district=Kaski` or `marks>=40`."""
    only_duplicates: bool = False
    sort: str | None = None
    descending: bool = False


class Found(NamedTuple):
    ids: list[int]
    near: set[int]


def find(session: Session, lineage: Lineage, view: View) -> Found:
    """Newest first unless the view sorts them, and then near matches come after the exact ones."""
    scope: list[ColumnElement[bool]] = [
        Form.template_version_id.in_(lineage.keys),
        Form.status.in_({"ok", "needs_review"}.intersection(view.statuses or ("ok", "needs_review"))),
        batches.shown_forms(),
    ]
    if view.batch_id:
        scope.append(Form.batch_id == view.batch_id)
    conditions = [_parse(lineage, condition) for condition in view.conditions]
    if view.sort and view.sort not in _FORM_COLUMNS:
        _require_field(lineage, view.sort)
    ids, near = _search(session, scope, view)
    if view.only_duplicates:
        originals = duplicates.originals(session, lineage)
        involved = {*originals, *originals.values()}
        ids = [form_id for form_id in ids if form_id in involved]
    for name, holds in conditions:
        values = _column(session, lineage, ids, name)
        passing = {value for value in {*values.values(), ""} if holds(value)}
        ids = [form_id for form_id in ids if values.get(form_id, "") in passing]
    if view.sort:
        values = _column(session, lineage, ids, view.sort)
        ranks = {value: _rank(value) for value in set(values.values()) if value}
        filled = [form_id for form_id in ids if values.get(form_id)]
        filled.sort(key=lambda form_id: ranks[values[form_id]], reverse=view.descending)
        ids = filled + [form_id for form_id in ids if not values.get(form_id)]
    return Found(ids, near)


def _search(session: Session, scope: Sequence[ColumnElement[bool]], view: View) -> Found:
    words = [word for word in map(folded, view.words.split()[:MOST_WORDS]) if word]
    if not words:
        return Found(
            sorted(session.connection().scalars(select(Form.id).where(*scope)).all(), reverse=True), set()
        )
    texts = _as_dict(session, select(Form.id, Form.search_key).where(*scope))
    near: set[int] = set()
    for word in sorted(words, key=len, reverse=True):
        is_near = near_finder(word)
        missing = [key for key, text in texts.items() if word not in text]
        for key in missing:
            if not view.exact and is_near(texts[key]):
                near.add(key)
            else:
                del texts[key]
    return Found(sorted(texts.keys() - near, reverse=True) + sorted(texts.keys() & near, reverse=True), near)


def _as_dict(session: Session, pairs: Select[Any, Any]) -> dict[int, Any]:
    """A few rows at a time, since thousands of live row objects set off the garbage collector."""
    result = session.connection().execute(pairs)
    return {key: value for rows in result.partitions(forms.ROWS_AT_A_TIME) for key, value in rows}


def _require_field(lineage: Lineage, name: str) -> None:
    if name not in lineage.keys[lineage.newest_id]:
        raise StoreError(f'The template has no field "{name}".', code="unknown_field")


def _parse(lineage: Lineage, condition: str) -> tuple[str, Callable[[str], bool]]:
    parts = _CONDITION.fullmatch(condition)
    if parts is None:
        raise StoreError("A condition is a field's name, one of = != ~ < <= > >=, and a value: marks>=40.")
    name, sign, wanted = parts[1].strip(), parts[2], folded(parts[3])
    _require_field(lineage, name)
    bound = _rank(wanted)

    def holds(value: str) -> bool:
        if sign == "~":
            return wanted in folded(value)
        rank = _rank(folded(value))
        if sign in ("=", "!="):
            return (rank == bound) == (sign == "=")
        # An empty or illegible value is neither more nor less than anything, nor is a word against a number.
        return value not in ("", "?") and rank[0] == bound[0] and _ORDERINGS[sign](rank, bound)

    return name, holds


def _rank(value: Any) -> tuple[int, Any]:
    """Numbers by their size, and before all words."""
    if not isinstance(value, str):
        return 0, value
    if _NUMBER.fullmatch(value):
        # A long identifier has more digits than a float.
        return 0, int(value) if value.isdigit() and len(value) < 100 else float(value)
    return 1, value.casefold()


def _column(session: Session, lineage: Lineage, ids: Collection[int], name: str) -> dict[int, Any]:
    """The values of these forms, and perhaps of the template's others."""
    among = [Form.id.in_(ids)] if len(ids) <= FEW_FORMS else [Form.template_version_id.in_(lineage.keys)]
    if name in _FORM_COLUMNS:
        return _as_dict(session, select(Form.id, _FORM_COLUMNS[name]).where(*among))
    if session.get_bind().dialect.name == "postgresql":
        # Compiling the query, as PostgreSQL would for so many forms, costs more than it saves.
        session.execute(select(func.set_config("jit", "off", True)))
    versions = defaultdict(list)
    for version_id, its_name in lineage.everywhere(name).items():
        versions[its_name].append(version_id)
    values: dict[int, Any] = {}
    for its_name, version_ids in versions.items():
        # As a subquery it is one look-up a form. As a join, PostgreSQL would read every value of every form.
        value = select(FieldValue.value).where(FieldValue.form_id == Form.id, FieldValue.name == its_name)
        query = select(Form.id, value.scalar_subquery()).where(
            *among, Form.template_version_id.in_(version_ids)
        )
        values |= _as_dict(session, query)
    return values


def in_order(session: Session, ids: Sequence[int]) -> list[Form]:
    found = {form.id: form for form in session.scalars(select(Form).where(Form.id.in_(ids)))}
    return [found[form_id] for form_id in ids if form_id in found and not found[form_id].trashed_at]


def stream(
    db: Database, ids: Sequence[int], fields_a_form: int, load: forms.Loader[forms.Loaded]
) -> Iterator[forms.Loaded]:
    """A few forms in memory at a time. A slow reader holds no transaction open."""
    step = forms.forms_a_step(fields_a_form)
    for start in range(0, len(ids), step):
        with db.read() as session:
            loaded = load(session, in_order(session, ids[start : start + step]))
        yield from loaded


def current_names(lineage: Lineage) -> dict[int, dict[str, str]]:
    """For each version, the heading in the register of each of its fields.

    A renamed field goes under its newest name. One that was dropped keeps its last name, and gets a number
    if another field has taken that name since.
    """
    headings: dict[str, str] = {}
    taken: set[str] = set()
    for names in reversed(lineage.names.values()):
        for key, name in names.items():
            if key not in headings:
                numbered = (f"{name} ({number})" for number in itertools.count(2))
                headings[key] = next(each for each in itertools.chain([name], numbered) if each not in taken)
                taken.add(headings[key])
    return {
        version_id: {name: headings[key] for name, key in keys.items()}
        for version_id, keys in lineage.keys.items()
    }
