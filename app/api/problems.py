"""Every error as RFC 9457 problem details, with a stable `code`."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from inkrow_core.errors import InkrowError
from store.errors import DiskFull, StoreError, Unavailable, is_disk_full

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "900"}, 503: {"Retry-After": "5"}}
_CODES = {400: "bad_request", 404: "not_found", 405: "method_not_allowed", 413: "request_too_large"}


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str
    code: str


def problem(
    status: int, code: str, detail: str, headers: Mapping[str, str] | None = None, **members: object
) -> Response:
    body = Problem(type="about:blank", title=HTTPStatus(status).phrase, status=status, detail="", code=code)
    # The detail may quote a request's text, and json.dumps copes even where that is not valid Unicode.
    content = json.dumps(body.model_dump() | {"detail": detail} | members)
    return Response(content, status, {**_HEADERS.get(status, {}), **(headers or {})}, MEDIA_TYPE)


def explain(error: Exception) -> Response:
    if is_disk_full(error):
        error = DiskFull()
    elif isinstance(error, OperationalError | InterfaceError | PoolTimeout):
        log.warning("The database does not answer", exc_info=error)
        error = Unavailable("The database does not answer. Try again shortly.", code="database_unavailable")

    if isinstance(error, StoreError):
        return problem(error.status, error.code, str(error), None, **error.details)
    if isinstance(error, InkrowError):
        return problem(422, error.code, str(error))
    if isinstance(error, RequestValidationError):
        faults = [f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:10]]
        return problem(422, "invalid_request", "; ".join(faults))
    if isinstance(error, HTTPException):
        return problem(error.status_code, _CODES.get(error.status_code, "error"), error.detail, error.headers)
    if isinstance(error, ClientDisconnect):
        return problem(400, "bad_request", "The request broke off.")
    log.error("A request raised an error", exc_info=error)
    return problem(500, "internal_error", "Inkrow met a fault of its own. The server's log says where.")


async def handle(_request: Request, error: Exception) -> Response:
    return explain(error)
