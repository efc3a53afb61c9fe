"""Where the review of a template's latest forms spent its time, and what would help each field."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from inkrow_core.flags import Flag
from store import batches
from store.identity import Lineage, column_name
from store.tables import FieldValue, Form
from templates_forms.rosters import NO_PAGE
from templates_forms.schema import WRITTEN_TYPES, Field, Template
from templates_forms.values.writing import fold, plain_digits

Advice = Literal[
    "review_less",
    "enlarge_box",
    "scan_better",
    "loosen_rule",
    "set_number",
    "add_list",
    "add_roster",
    "add_check",
    "keep_confirming",
    "tune",
    "mark_clearly",
]

MOST_FORMS, MOST_FIELDS = 500, 20_000
SECONDS_A_LOOK, SECONDS_A_KEY = 2.0, 0.3
"""A rough model of a clerk. Real times cannot be had, since answers reach the server in bunches."""
COMMON = 0.4
"""A cause is named when this share of a field's flags has it."""
ENOUGH_VALUES, FEW_DISTINCT = 12, 0.35

_PLACE = {Flag.RUNS_ON.code, Flag.SHARED_WRITING.code, Flag.INK_NEARBY.code, Flag.MARK_BESIDE_BOX.code}
_PICTURE = {
    flag.code
    for flag in (Flag.FAINT, Flag.PARTLY_FAINT, Flag.MAY_BE_LOST, Flag.FAR_AWAY, Flag.CUT_OFF, Flag.HIDDEN)
}
_RULE = {
    flag.code
    for flag in (
        *(Flag.PATTERN_MISMATCH, Flag.NOT_A_CHOICE, Flag.REQUIRED, Flag.OUT_OF_RANGE),
        *(Flag.TOO_LOW, Flag.TOO_HIGH, Flag.TOO_EARLY, Flag.TOO_LATE, Flag.DATE_ORDER_UNKNOWN),
    )
}


class _Row(NamedTuple):
    name: str
    template_version_id: int
    text: str
    value: str
    machine_value: str
    flagged: bool
    reason_codes: list[str]
    reviewed_at: object

    @property
    def is_corrected(self) -> bool:
        return self.value != self.machine_value


class Cost(NamedTuple):
    name: str
    """Of the field or the column, in the newest version."""
    flagged: int
    corrected: int
    seconds: float
    advice: Advice


class Workload(NamedTuple):
    forms: int
    written: int
    passed: int
    """Of the fields that hold writing."""
    costs: list[Cost]
    """The costliest first."""


def of_template(session: Session, lineage: Lineage, template: Template) -> Workload:
    latest = select(Form.id).where(
        Form.template_version_id.in_(lineage.keys),
        Form.status.in_(("ok", "needs_review")),
        batches.shown_forms(),
    )
    limit = min(MOST_FORMS, MOST_FIELDS // len(template.fields) + 1)
    form_ids = session.scalars(latest.order_by(Form.id.desc()).limit(limit)).all()
    query = select(*(getattr(FieldValue, name) for name in _Row._fields)).where(
        FieldValue.form_id.in_(form_ids)
    )
    columns: dict[str, list[_Row]] = defaultdict(list)
    fields: dict[str, Field] = {}
    for row in map(_Row._make, session.connection().execute(query)):
        name = lineage.name_in(lineage.newest_id, row.name, row.template_version_id)
        if name and (field := template.field(name)).page != NO_PAGE:
            fields.setdefault(column_name(name), field)
            columns[column_name(name)].append(row)
    written = [
        row
        for name, rows in columns.items()
        if fields[name].type in WRITTEN_TYPES
        for row in rows
        if row.text
    ]
    costs = [
        Cost(name, len(doubted), sum(row.is_corrected for row in doubted), _seconds(doubted), advice)
        for name, rows in columns.items()
        if (doubted := [row for row in rows if row.flagged])
        for advice in [_advice(template, fields[name], doubted)]
    ]
    costs.sort(key=lambda cost: -cost.seconds)
    return Workload(len(form_ids), len(written), sum(not row.flagged for row in written), costs)


def _seconds(doubted: Sequence[_Row]) -> float:
    return sum(SECONDS_A_LOOK + SECONDS_A_KEY * len(row.value) * row.is_corrected for row in doubted)


def _advice(template: Template, field: Field, doubted: Sequence[_Row]) -> Advice:
    def is_common(codes: set[str], among: Sequence[_Row] = doubted) -> bool:
        return sum(not codes.isdisjoint(row.reason_codes) for row in among) >= COMMON * len(doubted)

    reviewed = [row for row in doubted if row.reviewed_at]
    if (field.review or template.review) != "doubtful":
        return "review_less"
    if is_common(_PLACE):
        return "enlarge_box"
    if is_common(_PICTURE):
        return "scan_better"
    if is_common(_RULE, [row for row in reviewed if not row.is_corrected]):
        return "loosen_rule"
    if field.type not in WRITTEN_TYPES:
        return "mark_clearly"
    values = Counter(fold(row.value) for row in reviewed if row.value)
    checks = {check.type for check in template.checks if field.name in check.names}
    if field.type == "text" and not (field.choices or field.choices_list or "roster" in checks):
        if values.total() >= ENOUGH_VALUES and all(
            plain_digits(value).replace(".", "", 1).isdigit() for value in values
        ):
            return "set_number"
        if field.content != "name" and ENOUGH_VALUES <= values.total() >= len(values) / FEW_DISTINCT:
            return "add_list"
        if field.content == "name" or field.script == "devanagari":
            return "add_roster"
    if len(reviewed) < ENOUGH_VALUES:
        return "keep_confirming"
    if 2 * sum(row.is_corrected for row in reviewed) < len(reviewed):
        return "add_check" if field.type in ("digits", "number") and not checks else "keep_confirming"
    return "tune"
