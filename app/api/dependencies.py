"""What routes ask for: the store, a person of some role, and inputs that are safe to hand to the database."""

import threading
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Path, Query, Request, Security
from fastapi.security import HTTPBearer
from pydantic import AfterValidator

from store.audit import Actor
from store.connect import Store
from store.errors import Forbidden
from store.tables import Role

HEAVY_WORK = threading.Semaphore(2)
"""Held while the API itself decodes or reads a picture, which bounds the memory that requests can take."""

LARGEST_NUMBER = 2**31 - 1
_RANKS: dict[Role, int] = {"read-only": 0, "clerk": 1, "admin": 2}
# The gate has checked the token already. This only tells the OpenAPI description what is needed.
_bearer = HTTPBearer(auto_error=False)


async def _store(request: Request) -> Store:
    return request.app.state.store


async def _wake(request: Request) -> Callable[[], None]:
    return request.app.state.wake


def _at_least(role: Role) -> Callable[..., Awaitable[Actor]]:
    async def actor_with_role(
        request: Request, _: Annotated[object, Security(_bearer, scopes=[role])]
    ) -> Actor:
        actor: Actor = request.state.actor
        if _RANKS[actor.role] < _RANKS[role]:
            raise Forbidden(f"This needs the role {role}, and yours is {actor.role}. Ask an admin.")
        return actor

    return actor_with_role


def _storable(text: str) -> str:
    if "\0" in text or any("\ud800" <= char <= "\udfff" for char in text):
        raise ValueError("must be valid Unicode with no NUL character")
    return text


@dataclass
class _Paging:
    limit: Annotated[int, Query(ge=1, le=500)] = 50
    offset: Annotated[int, Query(ge=0, le=LARGEST_NUMBER)] = 0


StoreDep = Annotated[Store, Depends(_store)]
Wake = Annotated[Callable[[], None], Depends(_wake)]
Reader = Annotated[Actor, Depends(_at_least("read-only"))]
Clerk = Annotated[Actor, Depends(_at_least("clerk"))]
Admin = Annotated[Actor, Depends(_at_least("admin"))]
Paging = Annotated[_Paging, Depends()]
RowId = Annotated[int, Path(ge=0, le=2**53)]
Text = Annotated[str, AfterValidator(_storable)]
