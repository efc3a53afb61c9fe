"""Routes for people, API tokens and the audit log."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.api.dependencies import Admin, Paging, RowId, StoreDep, Text
from app.api.schemas import Body, FromRow, Paged, paged
from store import audit, credentials, people
from store.tables import Role

router = APIRouter(tags=["admin"])

Password = Annotated[Text, Field(max_length=1000)]


class NewPerson(Body):
    name: Text
    role: Role
    password: Password | None = None


class PersonChange(Body):
    role: Role | None = None
    password: Password | None = None
    disabled: bool | None = None


class PersonOut(FromRow):
    id: int
    name: str
    role: Role
    disabled: bool
    has_password: bool
    created_at: datetime


class LinkOut(BaseModel):
    path: str
    expires_at: datetime | None


class NewToken(Body):
    name: Text
    role: Role
    days: Annotated[int, Field(ge=1, le=36500)] | None = None


class TokenOut(FromRow):
    id: int
    name: str
    role: Role
    created_at: datetime
    created_by: str
    expires_at: datetime | None
    revoked_at: datetime | None
    last_used_at: datetime | None


class NewTokenOut(TokenOut):
    secret: str


class AuditOut(FromRow):
    id: int
    at: datetime
    actor: str
    action: str
    subject: str
    details: dict[str, Any]


@router.get("/people")
def list_people(store: StoreDep, _: Admin, paging: Paging) -> Paged[PersonOut]:
    with store.db.read() as session:
        return paged(session, people.everyone(), paging, PersonOut.model_validate)


@router.post("/people", status_code=201)
def add_person(store: StoreDep, actor: Admin, body: NewPerson) -> PersonOut:
    with store.db.write() as session:
        return PersonOut.model_validate(
            people.add_person(session, actor, body.name, body.role, body.password)
        )


@router.patch("/people/{person_id}")
def change_person(store: StoreDep, actor: Admin, person_id: RowId, body: PersonChange) -> PersonOut:
    """People are disabled and never deleted, so that the audit log keeps its meaning."""
    with store.db.write() as session:
        person = people.get_person(session, person_id)
        people.change_person(session, actor, person, **body.model_dump())
        return PersonOut.model_validate(person)


@router.post("/people/{person_id}/link", status_code=201)
def make_link(store: StoreDep, actor: Admin, person_id: RowId) -> LinkOut:
    """A link that signs the person in once, so that they can choose a new password."""
    with store.db.write() as session:
        link, path = credentials.add_link(session, actor, people.get_person(session, person_id))
        return LinkOut(path=path, expires_at=link.expires_at)


@router.get("/tokens")
def list_tokens(store: StoreDep, _: Admin, paging: Paging) -> Paged[TokenOut]:
    with store.db.read() as session:
        return paged(session, credentials.tokens(), paging, TokenOut.model_validate)


@router.post("/tokens", status_code=201)
def add_token(store: StoreDep, actor: Admin, body: NewToken) -> NewTokenOut:
    """The secret is shown this once. Only its hash is kept."""
    with store.db.write() as session:
        token, secret = credentials.add_token(session, actor, body.name, body.role, body.days)
        return NewTokenOut(**TokenOut.model_validate(token).model_dump(), secret=secret)


@router.delete("/tokens/{token_id}", status_code=204)
def revoke_token(store: StoreDep, actor: Admin, token_id: RowId) -> None:
    with store.db.write() as session:
        credentials.revoke_token(session, actor, token_id)


@router.get("/audit")
def list_audit(
    store: StoreDep,
    _: Admin,
    paging: Paging,
    actor: str | None = None,
    action: str | None = None,
    subject: str | None = None,
) -> Paged[AuditOut]:
    with store.db.read() as session:
        return paged(session, audit.entries(actor, action, subject), paging, AuditOut.model_validate)
