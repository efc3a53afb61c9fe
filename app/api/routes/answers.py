"""Routes that save what a person says about fields: one at a time, or a desk's queue in order."""

from itertools import groupby
from typing import Annotated, Any

import pydantic
from fastapi import APIRouter
from pydantic import BaseModel
from sqlalchemy import select

from app.api.dependencies import LARGEST_NUMBER, Clerk, RowId, StoreDep, Text
from app.api.schemas import Body, Desk, FieldOut
from store import answers
from store.answers import Answer, OpenForm
from store.audit import Actor
from store.errors import NotFound, StoreError
from store.tables import Batch, FieldValue, Form

router = APIRouter(tags=["forms"])


class Correction(Body):
    model_config = pydantic.ConfigDict(coerce_numbers_to_str=True)

    value: Annotated[Text, pydantic.Field(max_length=5000)] | None = None
    """Left out, the value is confirmed as it stands."""
    revision: int | None = None
    """The revision that the person saw."""
    accept_invalid: bool = False
    """For paper that really holds what the template does not allow."""
    action: answers.Action = "save"
    note: Annotated[Text, pydantic.Field(max_length=500)] | None = None
    """With `ask` or `flag`: what the next person should know."""

    @pydantic.model_validator(mode="after")
    def _nothing_is_ignored(self) -> "Correction":
        if self.value is not None and self.action != "save":
            raise ValueError(f'"value" does not go with the action "{self.action}"')
        if self.note is not None and self.action not in ("ask", "flag"):
            raise ValueError('"note" goes only with the actions "ask" and "flag"')
        return self


class QueuedAnswer(Correction):
    form_id: Annotated[int, pydantic.Field(ge=0, le=2**53)]
    name: Text
    desk: Desk = ""
    number: Annotated[int, pydantic.Field(ge=0, le=LARGEST_NUMBER)] = 0
    """Counts up at each desk. With the desk, it lets an answer be sent again without harm."""


class Answers(Body):
    answers: Annotated[list[QueuedAnswer], pydantic.Field(max_length=100)]


class ReviewedOut(FieldOut):
    name: str
    form_status: str


class Outcome(BaseModel):
    field: FieldOut | None = None
    """The field as it stands now, unless it is gone."""
    code: str | None = None
    """Set if the answer was refused."""
    detail: str | None = None


class Outcomes(BaseModel):
    items: list[Outcome]


def _give(form: OpenForm, actor: Actor, row: FieldValue, correction: Correction) -> None:
    given: dict[str, Any] = correction.model_dump(exclude={"form_id", "name"})
    form.give(actor, row, Answer(**given))


@router.patch("/forms/{form_id}/fields/{name}")
def review_field(
    store: StoreDep, actor: Clerk, form_id: RowId, name: str, correction: Correction
) -> ReviewedOut:
    """Confirms or corrects a value, or gives another answer. The machine's reading is kept beside it."""
    with store.db.write() as session, answers.opened(session, form_id) as form:
        row = form.field(name)
        try:
            _give(form, actor, row, correction)
        except answers.EditConflict as conflict:
            conflict.details["current"] = FieldOut.of(row).model_dump(mode="json")
            raise
    return ReviewedOut(**FieldOut.of(row).model_dump(), name=row.name, form_status=form.form.status)


def _outcome(form: OpenForm, actor: Actor, answer: QueuedAnswer) -> Outcome:
    row = None
    try:
        _give(form, actor, row := form.field(answer.name), answer)
    except StoreError as error:
        detail = str(error.details.get("problem", error))
        return Outcome(field=FieldOut.of(row) if row else None, code=error.code, detail=detail)
    return Outcome(field=FieldOut.of(row))


@router.post("/review/answers")
def give_answers(store: StoreDep, actor: Clerk, body: Answers) -> Outcomes:
    """Takes answers in their order, and gives the outcome of each. One that is refused stops no other."""
    items = []
    with store.db.write() as session:
        # Locked in one order, so that two desks cannot each wait for the other.
        touched = select(Form.batch_id).where(Form.id.in_({answer.form_id for answer in body.answers}))
        session.execute(select(Batch.id).where(Batch.id.in_(touched)).order_by(Batch.id).with_for_update())
        for form_id, group in groupby(body.answers, lambda answer: answer.form_id):
            its_answers = list(group)
            try:
                with answers.opened(session, form_id) as form:
                    outcomes = [_outcome(form, actor, answer) for answer in its_answers]
            except NotFound as error:
                outcomes = [Outcome(code=error.code, detail=str(error))] * len(its_answers)
            items += outcomes
    return Outcomes(items=items)
