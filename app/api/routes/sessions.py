"""Routes for signing in and out with a cookie, as the browser app does."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from app.api.dependencies import Reader, StoreDep, Text
from app.api.gate import COOKIE
from app.api.schemas import Body
from store import credentials, people
from store.audit import Actor
from store.connect import Store
from store.errors import Forbidden, NotSignedIn, StoreError
from store.tables import Role

router = APIRouter(tags=["session"])


class SignIn(Body):
    """A name with its password, or an API token, or the secret of a sign-in link."""

    name: Text | None = None
    password: Text | None = None
    token: Text | None = None


class NewPassword(Body):
    password: Text
    current_password: Text | None = None


class SessionOut(BaseModel):
    name: str
    role: Role
    person_id: int | None
    has_password: bool
    csrf_token: str | None


class SessionStatus(BaseModel):
    signed_in: bool


def _show(store: Store, actor: Actor, cookie: str | None) -> SessionOut:
    with store.db.read() as session:
        has_password = bool(actor.person_id and people.get_person(session, actor.person_id).has_password)
    return SessionOut(
        name=actor.name,
        role=actor.role,
        person_id=actor.person_id,
        has_password=has_password,
        csrf_token=credentials.csrf_token(cookie) if cookie else None,
    )


def _address(request: Request) -> str:
    return request.client.host if request.client else "unknown"


@router.post("/session")
def sign_in(request: Request, response: Response, store: StoreDep, body: SignIn) -> SessionOut:
    # Another site's page can post a form here, but cannot call it JSON.
    if not request.headers.get("content-type", "").lower().startswith("application/json"):
        raise StoreError("Send the sign-in as application/json.")
    if body.token is not None:
        actor, cookie = credentials.sign_in(store, _address(request), None, body.token.strip())
    elif body.name is not None and body.password is not None:
        actor, cookie = credentials.sign_in(store, _address(request), body.name, body.password)
    else:
        raise StoreError('Send "name" and "password", or "token".')
    response.set_cookie(
        COOKIE, cookie, httponly=True, samesite="strict", secure=request.url.scheme == "https"
    )
    return _show(store, actor, cookie)


@router.get("/session/status")
def session_status(request: Request, store: StoreDep) -> SessionStatus:
    """Lets the sign-in page ask without causing an error."""
    cookie = request.cookies.get(COOKIE)
    return SessionStatus(signed_in=bool(cookie and credentials.actor_of_session(store, cookie)))


@router.get("/session")
def get_session(request: Request, store: StoreDep, actor: Reader) -> SessionOut:
    return _show(store, actor, request.cookies.get(COOKIE))


@router.delete("/session", status_code=204)
def sign_out(request: Request, response: Response, store: StoreDep, _: Reader) -> None:
    if cookie := request.cookies.get(COOKIE):
        credentials.end_session(store, cookie)
    response.delete_cookie(COOKIE, httponly=True, samesite="strict")


@router.put("/session/password", status_code=204)
def set_own_password(request: Request, store: StoreDep, actor: Reader, body: NewPassword) -> None:
    """Ends the person's other sessions. The current password is needed unless a sign-in link cleared it."""
    if actor.person_id is None:
        raise StoreError("You are signed in with a token, which has no password.", code="not_a_person")
    if _show(store, actor, None).has_password:
        try:
            credentials.check(store, _address(request), actor.name, body.current_password or "")
        except NotSignedIn:
            raise Forbidden("The current password is wrong.", code="wrong_password") from None
    with store.db.write() as session:
        keep = credentials.find_session(session, store.settings, request.cookies.get(COOKIE, ""))
        person = people.get_person(session, actor.person_id)
        people.change_person(session, actor, person, password=body.password, keep_session=keep)
