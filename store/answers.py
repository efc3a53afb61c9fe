"""What a person says about a field: a value, "illegible", "ask a colleague", a flag, or an undo."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from sqlalchemy.orm import Session

from store import audit, forms, reweighing, samples, templates
from store.audit import Actor
from store.errors import Conflict, StoreError
from store.rechecking import recheck
from store.tables import FieldValue, Form, now
from templates_forms.schema import Template
from templates_forms.values import clean_value
from templates_forms.values.writing import fold

Action = Literal["save", "illegible", "ask", "flag", "undo"]

ILLEGIBLE = "?"
"""The value of a field that a person could not read, which tells it from an empty one in a spreadsheet."""


@dataclass(frozen=True)
class Answer:
    action: Action = "save"
    value: str | None = None
    """As typed. A save without one confirms the value that stands there."""
    revision: int | None = None
    """The revision that the person saw, where the client tells."""
    accept_invalid: bool = False
    note: str | None = None
    desk: str | None = None
    number: int = 0
    """A desk numbers its answers upwards."""


class EditConflict(Conflict):
    code = "edit_conflict"

    def __init__(self, field: FieldValue) -> None:
        who = field.reviewed_by or "A new reading"
        super().__init__(
            f"{who} changed this field first. Look at it again, and send revision {field.revision} "
            "with your value to overwrite it."
        )


def is_blind(template: Template, field: FieldValue) -> bool:
    """Whether the next person must key it without seeing any reading."""
    return _is_keyed_twice(template, field) and len(field.keyings or ()) < 2


def _is_keyed_twice(template: Template, field: FieldValue) -> bool:
    return field.reviewed_at is None and (template.field(field.name).review or template.review) == "twice"


@dataclass
class OpenForm:
    """A locked form with its fields, which takes any number of answers."""

    session: Session
    form: Form
    fields: Sequence[FieldValue]
    answered: list[FieldValue]
    corrected: set[str]

    @property
    def template(self) -> Template:
        assert self.form.template_version_id is not None
        return templates.load_version(self.session, self.form.template_version_id).template

    def field(self, name: str) -> FieldValue:
        for field in self.fields:
            if field.name == name:
                return field
        raise forms.no_such_field(name)

    def give(self, actor: Actor, field: FieldValue, answer: Answer) -> None:
        """An answer that is refused changes nothing."""
        desk, _, number = (field.last_save or "").rpartition(" ")
        follows_own = desk == f"{actor.key}/{answer.desk}"
        if follows_own and answer.number <= int(number):
            return  # It came through before, and only the reply was lost.
        template, before = self.template, field.value
        value = _value(template, field, answer)
        if not follows_own:
            _refuse_unaware(actor, field, answer, value)
        if answer.action in ("save", "illegible"):
            _settle(template, actor, field, answer, value)
        else:
            _reopen(actor, field, answer)
        field.revision += 1
        field.last_save = f"{actor.key}/{answer.desk} {answer.number}" if answer.desk else None
        field.claimed_by = field.claimed_until = None
        self.answered.append(field)
        samples.note(self.session, template.name, field)
        if field.value != before:
            self.corrected.add(field.name)
        deed = answer.action if answer.action != "save" else "confirm" if value == before else "correct"
        subject = f"form/{self.form.id}"
        audit.record(self.session, actor, f"field.{deed}", subject, batch=field.batch_id, field=field.name)


@contextmanager
def opened(session: Session, form_id: int) -> Iterator[OpenForm]:
    _, form = forms.lock_form(session, form_id)
    open_form = OpenForm(session, form, forms.fields_of(session, form), [], set())
    yield open_form
    if open_form.answered:
        template = open_form.template
        recheck(template, open_form.fields, open_form.corrected)
        forms.refresh(session, form, open_form.fields)
        reweighing.note_answers(session, template, open_form.fields, open_form.answered)


def _value(template: Template, field: FieldValue, answer: Answer) -> str:
    if answer.action in ("illegible", "undo"):
        return ILLEGIBLE if answer.action == "illegible" else field.machine_value
    # Sending back what stands there confirms it, valid or not, and must not clean it a second time.
    if answer.value is None or answer.value == field.value:
        return field.value
    value, problem = clean_value(template.field(field.name), answer.value, typed=True)
    if problem and not answer.accept_invalid:
        raise StoreError(
            f'{problem} If the paper really says this, send it again with "accept_invalid": true.',
            code="invalid_value",
            problem=problem,
        )
    return value


def _refuse_unaware(actor: Actor, field: FieldValue, answer: Answer, value: str) -> None:
    if answer.revision is None:
        unaware = field.reviewed_at is not None and field.reviewer_key != actor.key
    else:
        unaware = answer.revision != field.revision
    # Two people who typed the same thing have no quarrel. A bare "yes" to a value unseen is no review.
    if unaware and (value != field.value or (answer.value is None and answer.revision is not None)):
        raise EditConflict(field)


def _settle(template: Template, actor: Actor, field: FieldValue, answer: Answer, value: str) -> None:
    illegible = answer.action == "illegible" or (field.answer == "illegible" and value == ILLEGIBLE)
    field.reviewed_by, field.reviewer_key, field.note = actor.name, actor.key, None
    if _is_keyed_twice(template, field) and not _keyings_settle(actor, field, value):
        field.answer = None if field.flagged else "flag"
        return
    if value != field.value:
        field.value, field.typed = value, None if illegible else answer.value
    field.reviewed_at, field.answer = now(), "illegible" if illegible else None


def _keyings_settle(actor: Actor, field: FieldValue, value: str) -> bool:
    """Two people must agree. Where they differ, anyone but the second of them takes the third look."""
    keyings = field.keyings or []
    if len(keyings) == 2 and keyings[-1]["key"] != actor.key:
        return True
    others = [keying for keying in keyings if keying["key"] != actor.key]
    field.keyings = [*others, {"key": actor.key, "by": actor.name, "value": value}]
    return bool(others) and fold(others[0]["value"]) == fold(value)


def _reopen(actor: Actor, field: FieldValue, answer: Answer) -> None:
    if answer.action == "undo" or field.answer == "illegible":
        field.value, field.typed = field.machine_value, None
    if field.reviewed_at:
        field.keyings = None
    elif answer.action == "undo":
        field.keyings = [keying for keying in field.keyings or () if keying["key"] != actor.key] or None
    field.reviewed_at, field.note = None, answer.note
    if answer.action == "undo":
        field.answer = field.reviewed_by = field.reviewer_key = None
    else:
        field.answer, field.reviewed_by, field.reviewer_key = answer.action, actor.name, actor.key
