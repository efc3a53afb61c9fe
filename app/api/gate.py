"""What every request passes first. It is refused by default, before a byte of its body is read."""

import hmac
import logging
import re
import time
from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import explain
from app.api.throttle import TokenThrottle
from store import credentials
from store.audit import Actor
from store.connect import Store
from store.errors import Forbidden, NotSignedIn, StoreError
from store.settings import MEGABYTE, Settings

log = logging.getLogger(__name__)

PREFIX = "/api/v1"
COOKIE = "inkrow_session"
# The browser app's own files are the sign-in page. They and the API's manual hold no data.
PUBLIC = {
    ("GET", "/healthz"),
    ("GET", "/readyz"),
    ("GET", "/"),
    ("GET", "/docs"),
    ("POST", f"{PREFIX}/session"),
    ("GET", f"{PREFIX}/session/status"),
}
STATIC = "/static/"
# All that the secret of a phone's link opens.
PHOTOS = re.compile(rf"{PREFIX}/batches/([0-9a-f]{{32}})/photos")
MAX_JSON_BYTES = 6 * MEGABYTE
MAX_SIGN_IN_BYTES = 16 * 1024
SAFE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def _is_public(request: Request) -> bool:
    method, path = "GET" if request.method == "HEAD" else request.method, request.scope["path"]
    return (method, path) in PUBLIC or (method == "GET" and path.startswith(STATIC))


def identify(store: Store, request: Request, throttle: TokenThrottle) -> Actor:
    if "authorization" in request.headers:
        scheme, _, secret = request.headers["authorization"].partition(" ")
        photos = PHOTOS.fullmatch(request.scope["path"])
        if photos and (actor := credentials.actor_of_phone_link(store, secret.strip(), photos[1])):
            return actor
        actor = credentials.actor_of_token(store, secret.strip()) if scheme.lower() == "bearer" else None
        throttle.note(request.client.host if request.client else "unknown", secret, actor)
        if actor:
            return actor
        raise NotSignedIn("The token is wrong, revoked or expired.", code="invalid_token")
    cookie = request.cookies.get(COOKIE)
    if not cookie or (actor := credentials.actor_of_session(store, cookie)) is None:
        raise NotSignedIn("Sign in, or send the header `Authorization: Bearer TOKEN`.")
    proof = request.headers.get("x-csrf-token", "").encode()
    if request.method not in ("GET", "HEAD") and not hmac.compare_digest(
        proof, credentials.csrf_token(cookie).encode()
    ):
        raise Forbidden("The X-CSRF-Token header is missing or wrong. Reload the page.", code="csrf_failed")
    return actor


def _body_limit(request: Request, settings: Settings) -> tuple[int, str]:
    """The most bytes that this request may send, and that limit in words."""
    path = request.scope["path"]
    if _is_public(request):
        return MAX_SIGN_IN_BYTES, f"{MAX_SIGN_IN_BYTES // 1024} kB"
    if not request.headers.get("content-type", "").lower().startswith("multipart/"):
        return MAX_JSON_BYTES, f"{MAX_JSON_BYTES // MEGABYTE} MB"
    if path == f"{PREFIX}/batches" or (path.startswith(f"{PREFIX}/pages/") and path.endswith("/replace")):
        return settings.max_request_mb * MEGABYTE, f"{settings.max_request_mb:,} MB (INKROW_MAX_REQUEST_MB)"
    megabytes = settings.max_direct_upload_mb
    return megabytes * MEGABYTE, f"{megabytes:,} MB (INKROW_MAX_DIRECT_UPLOAD_MB)"


def _limited(request: Request, receive: Receive, settings: Settings) -> Receive:
    limit, in_words = _body_limit(request, settings)
    refusal = HTTPException(413, f"The request is over the limit of {in_words}. Send less at a time.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise refusal
        return message

    return counting


class Gate:
    def __init__(self, app: ASGIApp, store: Store, observe: Callable[[str, int, float], None]) -> None:
        self.app, self.store, self.observe = app, store, observe
        self.throttle = TokenThrottle(store.settings.max_failed_sign_ins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request, started, status = Request(scope), time.perf_counter(), 0

        async def send_safely(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers.update(SAFE_HEADERS | getattr(request.state, "headers", {}))
                headers.setdefault("Cache-Control", "no-cache" if _is_public(request) else "no-store")
            await send(message)

        try:
            if not _is_public(request):
                request.state.actor = await run_in_threadpool(identify, self.store, request, self.throttle)
            if "\0" in scope["path"] or b"%00" in scope["query_string"]:
                raise StoreError("The address holds a NUL character.")
            await self.app(scope, _limited(request, receive, self.store.settings), send_safely)
        except Exception as error:
            if status:
                raise  # Too late to say so. The connection breaks, and the client sees that it got a part.
            await explain(error)(scope, receive, send_safely)
        finally:
            self._note(request, status, time.perf_counter() - started)

    def _note(self, request: Request, status: int, seconds: float) -> None:
        # The route's pattern, not the address, which may hold a name that someone searched for.
        route = request.scope.get("route")
        name = f"{request.method} {route.path}" if route else "other"
        self.observe(name, status, seconds)
        quiet = request.method == "GET" and status < 500
        facts = {"route": name, "status": status, "seconds": round(seconds, 3)}
        log.log(logging.DEBUG if quiet else logging.INFO, "Request", extra=facts)
