"""Which field of one version of a template is which field of another, through renames and moves."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from store import templates
from store.tables import TemplateVersion
from templates_forms.cells import MARKED_TYPES, cell_place
from templates_forms.loading import parse_definition
from templates_forms.schema import Field, Template

SAME_PLACE = 0.6
"""Two boxes are one place if they share this fraction of the area that they cover together."""
KEPT_LINEAGES = 64

_lineages: OrderedDict[tuple[tuple[int, str], ...], "Lineage"] = OrderedDict()
_building = Lock()


class _Drawn(NamedTuple):
    key: str
    field: Field
    blank: str
    """A digest of the blank on which its box was drawn."""


@dataclass(frozen=True)
class Lineage:
    """All versions of one template. A field has one key in all of them."""

    keys: dict[int, dict[str, str]]
    """By version id, oldest first, and by the field's name there."""
    names: dict[int, dict[str, str]]
    """By version id and key."""
    natures: dict[int, dict[str, Hashable]]
    """By version id and name. What was confirmed for a field holds for another of the same key and nature."""
    newest: Template
    newest_id: int

    def name_in(self, version_id: int, name: str, of_version: int | None) -> str | None:
        """What a field of another version is called in this one. One of another template keeps its name."""
        if of_version is None or of_version not in self.keys:
            return name if name in self.keys[version_id] else None
        return self.names[version_id].get(self.keys[of_version].get(name, ""))

    def everywhere(self, name: str, of_version: int | None = None) -> dict[int, str]:
        """The name of a field in each version that holds it. By default `name` is its newest."""
        key = self.keys[of_version or self.newest_id][name]
        return {version_id: names[key] for version_id, names in self.names.items() if key in names}


def column_name(name: str) -> str:
    """A field's own name, or `subjects[].score` for each cell of that column."""
    place = cell_place(name)
    return f"{place.table}[].{place.column}" if place else name


def of_version(session: Session, version_id: int) -> Lineage:
    return of_template(session, session.scalars(select(TemplateVersion.name).filter_by(id=version_id)).one())


def of_template(session: Session, name: str) -> Lineage:
    query = select(TemplateVersion.id, TemplateVersion.digest).filter_by(name=name)
    versions = tuple(
        (key, digest) for key, digest in session.execute(query.order_by(TemplateVersion.version))
    )
    if not versions:
        templates.get_version(session, name)  # It raises the usual error.
    with _building:
        if versions not in _lineages:
            _lineages[versions] = _trace(session, [key for key, _ in versions])
            if len(_lineages) > KEPT_LINEAGES:
                _lineages.popitem(last=False)
        return _lineages[versions]


def _trace(session: Session, version_ids: Sequence[int]) -> Lineage:
    keys: dict[int, dict[str, str]] = {}
    natures: dict[int, dict[str, Hashable]] = {}
    current: list[_Drawn] = []
    gone: list[_Drawn] = []
    for version_id in version_ids:
        template = parse_definition(session.get_one(TemplateVersion, version_id).definition).expanded()
        files = templates.files_of(session, version_id)
        blank = hashlib.sha256(b"".join(files[image] for image in template.images)).hexdigest()
        drawn = [_Drawn(f"{version_id}/{field.name}", field, blank) for field in template.fields]
        found = _match(current, drawn)
        # A field that was dropped from one version may be back in a later one.
        found |= _match(gone, [each for each in drawn if each.key not in found])
        taken = set(found.values())
        gone = [each for each in (*current, *gone) if each.key not in taken]
        current = [each._replace(key=found.get(each.key, each.key)) for each in drawn]
        keys[version_id] = {each.field.name: each.key for each in current}
        # What a roster fills stands on no page, so only its name can tell it.
        keys[version_id] |= {name: f"roster/{name}" for check in template.checks for name in check.fill}
        natures[version_id] = dict.fromkeys(keys[version_id]) | {
            each.name: _nature(each) for each in template.fields
        }
    names = {version: {key: name for name, key in by_name.items()} for version, by_name in keys.items()}
    return Lineage(keys, names, natures, template, version_ids[-1])


def _nature(field: Field) -> Hashable:
    return field.type, field.script, field.calendar, field.content


def _kind(field: Field) -> str:
    """A tick, a choice among boxes and a written value cannot stand for each other."""
    return "mark" if field.type in MARKED_TYPES else "choice" if field.type == "choice" else "writing"


def _overlap(first: _Drawn, second: _Drawn) -> float:
    if (first.blank, first.field.page) != (second.blank, second.field.page):
        return 0
    (x1, y1, w1, h1), (x2, y2, w2, h2) = first.field.box, second.field.box
    shared = max(0, min(x1 + w1, x2 + w2) - max(x1, x2)) * max(0, min(y1 + h1, y2 + h2) - max(y1, y2))
    return shared / (w1 * h1 + w2 * h2 - shared)


def _match(old: Sequence[_Drawn], new: Sequence[_Drawn]) -> dict[str, str]:
    """The old key for each new one that continues a field: by `id`, then by place, then by name.

    Place goes before name because a correction tells what stands at a place on the paper. Two fields
    whose names were swapped must not swap their values.
    """
    free = {each.key: each for each in old}
    found: dict[str, str] = {}

    def pair(each: _Drawn, earlier: _Drawn | None) -> None:
        if earlier and earlier.key in free and _kind(earlier.field) == _kind(each.field):
            found[each.key] = free.pop(earlier.key).key

    def pair_by(of_old: Callable[[_Drawn], Hashable], of_new: Callable[[_Drawn], Hashable]) -> None:
        index = {of_old(each): each for each in reversed(free.values())}
        for each in new:
            if each.key not in found and (wanted := of_new(each)):
                pair(each, index.get(wanted))

    def given_id(each: _Drawn) -> str | None:
        # Every cell has an id, which only repeats its name until something is renamed.
        return None if each.field.id == each.field.name else each.field.id

    def name(each: _Drawn) -> str:
        return each.field.name

    def name_and_box(each: _Drawn) -> Hashable:
        return each.field.name, each.field.page, each.field.box

    def box(each: _Drawn) -> Hashable:
        return each.blank, each.field.page, each.field.box

    pair_by(given_id, given_id)
    pair_by(lambda each: given_id(each) or name(each), given_id)
    pair_by(name_and_box, name_and_box)
    pair_by(box, box)
    for each in new:
        if each.key not in found and free:
            nearest = max(free.values(), key=lambda earlier: _overlap(earlier, each))
            pair(each, nearest if _overlap(nearest, each) >= SAME_PLACE else None)
    pair_by(name, name)
    return found
