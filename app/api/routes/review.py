"""Routes for the review queue. A value is saved with PATCH on its field, which also ends its claim."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

import pydantic
from fastapi import APIRouter, Query
from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.api.dependencies import Clerk, Reader, StoreDep, Text
from app.api.routes.templates import Version
from app.api.schemas import DESK_PATTERN, Body, Desk, FieldOut
from store import answers, batches, confirmed, identity, review, templates
from store.audit import Actor
from store.errors import NotFound
from store.tables import FieldValue, Form, TemplateVersion
from templates_forms.schema import Cell, Field
from templates_forms.values import field_choices

router = APIRouter(tags=["review"])

_UNSEEN: dict[str, object] = {
    **dict.fromkeys(("text", "value", "machine_value"), ""),
    **{key: [] for key in ("alternatives", "character_confidences", "reason_codes")},
    "reason": None,
}


class SpotCheckResult(BaseModel):
    checked: int
    errors: int
    rate: float | None
    low: float
    high: float
    """With `low`, the 95% interval of the share of wrong values among the unflagged fields."""


class OpenFieldOut(BaseModel):
    name: str
    open: int


class ReviewState(BaseModel):
    open: int
    """Doubtful fields and spot checks that nobody has reviewed yet."""
    doubtful: int
    asked: int
    """Of the doubtful ones, those about which a clerk asks a colleague."""
    fields: list[OpenFieldOut]
    spot_check: SpotCheckResult


class ClaimRequest(Body):
    desk: Desk = ""
    """Any name for this window or client. Two desks never hold one field, even under one sign-in."""
    order: review.Order = "form"
    field: Text | None = None
    """Only fields of this name, or with `subjects[].score` the cells of that column."""
    asked: bool = False
    """Only the fields about which someone asks a colleague."""
    skip: list[Annotated[int, pydantic.Field(ge=0, le=2**53)]] = pydantic.Field([], max_length=1000)
    """The `id`s to leave to others."""
    limit: Annotated[int, pydantic.Field(ge=1, le=200)] = 5


class Keying(BaseModel):
    by: str
    value: str


class ClaimedField(BaseModel):
    id: int
    form_id: int
    file: str
    page: int
    template: str
    template_version: int
    name: str
    column: str
    field: FieldOut
    blind: bool
    """It is keyed twice, so `field` holds no reading."""
    keyings: list[Keying]
    """For a third look: the two values that differ."""


class Claims(BaseModel):
    items: list[ClaimedField]
    open: int
    held_by_others: int
    left_to_others: int
    """What this person has asked about or keyed first. It is not counted in `open`."""
    processing: bool
    """Whether pages are still being read, so that more fields may come."""


class TemplateFields(BaseModel):
    fields: list[Field]
    """The cells of its tables too, under names such as `subjects[3].score`."""
    page_sizes: list[tuple[int, int]]


class KnownValues(BaseModel):
    values: list[str]


def _holder(actor: Actor, desk: str) -> str:
    return f"{actor.key}/{desk}"


def _shown(session: Session, rows: Sequence[FieldValue]) -> list[ClaimedField]:
    query = select(Form, TemplateVersion.id, TemplateVersion.version).join(TemplateVersion)
    found = session.execute(query.where(Form.id.in_({row.form_id for row in rows}))).all()
    loaded = templates.load_versions(session, list({version_id for _, version_id, _ in found}))
    forms = {form.id: (form, loaded[version_id].template, number) for form, version_id, number in found}
    items = []
    for row in rows:
        form, template, version = forms[row.form_id or 0]
        blind = answers.is_blind(template, row)
        items.append(
            ClaimedField(
                id=row.id,
                form_id=form.id,
                file=form.file_name,
                page=form.page_number,
                template=template.name,
                template_version=version,
                name=row.name,
                column=row.column_name,
                field=FieldOut.of(row).model_copy(update=_UNSEEN if blind else None),
                blind=blind,
                keyings=[] if blind else [Keying(**keying) for keying in row.keyings or ()],
            )
        )
    return items


@router.get("/batches/{batch_id}/review")
def get_review_state(store: StoreDep, _: Reader, batch_id: str) -> ReviewState:
    with store.db.read() as session:
        batches.get_batch(session, batch_id)
        fields = review.open_fields(session, batch_id)
        checked, errors = review.spot_checks(session, batch_id)
    low, high = review.error_interval(errors, checked)
    return ReviewState(
        open=sum(field.open for field in fields),
        doubtful=sum(field.doubtful for field in fields),
        asked=sum(field.asked for field in fields),
        fields=[OpenFieldOut(name=field.name, open=field.open) for field in fields],
        spot_check=SpotCheckResult(
            checked=checked, errors=errors, rate=errors / checked if checked else None, low=low, high=high
        ),
    )


@router.post("/batches/{batch_id}/review/claims")
def claim_fields(store: StoreDep, actor: Clerk, batch_id: str, wanted: ClaimRequest) -> Claims:
    """Holds the next open fields for five minutes. Asking again renews the claims and tops them up."""
    holder = _holder(actor, wanted.desk)
    with store.db.write() as session:
        batch = batches.get_batch(session, batch_id, lock=True)
        scope = review.Scope(batch_id, actor.key, wanted.field, wanted.asked)
        claimed = review.claim(
            session, scope, holder, order=wanted.order, skip=wanted.skip, limit=wanted.limit
        )
        return Claims(
            items=_shown(session, claimed.fields),
            open=claimed.open,
            held_by_others=claimed.held_by_others,
            left_to_others=claimed.left_to_others,
            processing=batch.finished_at is None,
        )


@router.delete("/batches/{batch_id}/review/claims", status_code=204)
def release_claims(
    store: StoreDep, actor: Clerk, batch_id: str, desk: Annotated[str, Query(pattern=DESK_PATTERN)] = ""
) -> None:
    with store.db.write() as session:
        batches.get_batch(session, batch_id, lock=True)
        review.release(session, batch_id, _holder(actor, desk))


def _with_its_list(field: Field) -> Field:
    # A long list would be sent a thousand times over, so a column's stands only in its first cell.
    if isinstance(field, Cell) and field.row > 1:
        return field.model_copy(update={"choices": [], "choices_list": None})
    if field.choices_list:
        return field.model_copy(update={"choices": field_choices(field), "choices_list": None})
    return field


@router.get("/templates/{name}/fields")
def get_template_fields(store: StoreDep, _: Reader, name: str, version: Version = None) -> TemplateFields:
    """Each field with all its keys, and `choices` filled in from its file or built-in list."""
    with store.db.read() as session:
        loaded = templates.load_version(session, templates.get_version(session, name, version).id)
    return TemplateFields(
        fields=[_with_its_list(field) for field in loaded.template.fields],
        page_sizes=[(blank.shape[1], blank.shape[0]) for blank in loaded.blanks],
    )


@router.get("/templates/{name}/fields/{field}/confirmed")
def list_confirmed(store: StoreDep, _: Reader, name: str, field: str, version: Version = None) -> KnownValues:
    """What people have lately confirmed for a field or a cell's column, commonest first, for completion."""
    with store.db.read() as session:
        version_id = templates.get_version(session, name, version).id
        lineage = identity.of_version(session, version_id)
        if field not in lineage.keys[version_id]:
            raise NotFound(f'The template has no field "{field}".', code="field_not_found")
        values = [row.value for row in confirmed.latest(session, lineage, version_id, field)]
    return KnownValues(values=[value for value, _ in Counter(reversed(values)).most_common()])
