"""Routes for the review queue. A value is saved with PATCH on its field, which also ends its claim."""

from typing import Annotated

import pydantic
from fastapi import APIRouter, Query
from pydantic import BaseModel

from app.api.dependencies import Clerk, Reader, StoreDep, Text
from app.api.routes.templates import Version
from app.api.schemas import Body, FieldOut
from store import batches, review, templates
from store.audit import Actor
from store.tables import TemplateVersion
from templates_forms.schema import Field
from templates_forms.values import field_choices

router = APIRouter(tags=["review"])

DESK_PATTERN = r"^[A-Za-z0-9_-]{0,64}$"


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
    fields: list[OpenFieldOut]
    spot_check: SpotCheckResult


class ClaimRequest(Body):
    desk: Annotated[str, pydantic.Field(pattern=DESK_PATTERN)] = ""
    """Any name for this window or client. Two desks never hold one field, even under one sign-in."""
    order: review.Order = "form"
    field: Text | None = None
    """Only fields of this name."""
    skip: list[Annotated[int, pydantic.Field(ge=0, le=2**53)]] = pydantic.Field([], max_length=1000)
    """The `id`s to leave to others."""
    limit: Annotated[int, pydantic.Field(ge=1, le=50)] = 5


class ClaimedField(BaseModel):
    id: int
    form_id: int
    file: str
    page: int
    template: str
    template_version: int
    name: str
    field: FieldOut


class Claims(BaseModel):
    items: list[ClaimedField]
    open: int
    held_by_others: int
    processing: bool
    """Whether pages are still being read, so that more fields may come."""


class TemplateFields(BaseModel):
    fields: list[Field]
    page_sizes: list[tuple[int, int]]


def _holder(actor: Actor, desk: str) -> str:
    return f"{actor.key}/{desk}"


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
        claimed = review.claim(
            session,
            batch_id,
            holder,
            order=wanted.order,
            name=wanted.field,
            skip=wanted.skip,
            limit=wanted.limit,
        )
        items = []
        for field, form in claimed:
            version = session.get_one(TemplateVersion, form.template_version_id)
            items.append(
                ClaimedField(
                    id=field.id,
                    form_id=form.id,
                    file=form.file_name,
                    page=form.page_number,
                    template=version.name,
                    template_version=version.version,
                    name=field.name,
                    field=FieldOut.of(field),
                )
            )
        total, held = review.count_open(session, batch_id, holder, wanted.field)
        return Claims(items=items, open=total, held_by_others=held, processing=batch.finished_at is None)


@router.delete("/batches/{batch_id}/review/claims", status_code=204)
def release_claims(
    store: StoreDep, actor: Clerk, batch_id: str, desk: Annotated[str, Query(pattern=DESK_PATTERN)] = ""
) -> None:
    with store.db.write() as session:
        batches.get_batch(session, batch_id, lock=True)
        review.release(session, batch_id, _holder(actor, desk))


@router.get("/templates/{name}/fields")
def get_template_fields(store: StoreDep, _: Reader, name: str, version: Version = None) -> TemplateFields:
    """Each field with all its keys, and `choices` filled in from its file or built-in list."""
    with store.db.read() as session:
        loaded = templates.load_version(session, templates.get_version(session, name, version).id)
    return TemplateFields(
        fields=[
            field.model_copy(update={"choices": field_choices(field), "choices_list": None})
            if field.choices_list
            else field
            for field in loaded.template.fields
        ],
        page_sizes=[(blank.shape[1], blank.shape[0]) for blank in loaded.blanks],
    )
