"""Puts the API and the browser app together."""

import functools
import importlib
import mimetypes
import pkgutil
from collections.abc import Callable, Mapping
from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse
from starlette.exceptions import HTTPException

from app.api import problems, routes
from app.api.gate import PREFIX, Gate
from app.api.parameters import check_parameters
from app.api.reading_processes import ReadingProcesses
from app.api.reference import reference_page
from app.api.routes import monitoring
from app.web.serving import WebFiles
from store.connect import Store
from worker.jobs.supervisor import Supervisor

PROBLEMS: dict[int | str, dict[str, Any]] = {
    "default": {
        "description": "Problem details",
        "content": {problems.MEDIA_TYPE: {"schema": problems.Problem.model_json_schema()}},
    }
}


def create_app(
    store: Store,
    supervisor: Supervisor,
    checks: Mapping[str, Callable[[], bool]] | None = None,
    host: str = "127.0.0.1",
) -> FastAPI:
    """`checks` join those of /readyz, and `host` is the address that is listened on."""
    # The framework's own documentation pages load scripts from other sites.
    app = FastAPI(
        title="Inkrow",
        version=version("inkrow"),
        docs_url=None,
        redoc_url=None,
        responses=PROBLEMS,
        dependencies=[Depends(check_parameters)],
        # Or OTEL_* settings that were meant for another program could have requests reported to it.
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
    )
    app.state.store, app.state.wake, app.state.host = store, supervisor.waker.wake, host
    app.state.monitor = monitoring.Monitor(store, {"workers": supervisor.workers_can_work, **(checks or {})})
    app.state.reading_processes = ReadingProcesses(store)
    app.add_middleware(Gate, store=store, observe=app.state.monitor.observe)
    app.add_exception_handler(HTTPException, problems.handle)
    app.add_exception_handler(RequestValidationError, problems.handle)

    for found in pkgutil.iter_modules(routes.__path__):
        module = importlib.import_module(f"{routes.__name__}.{found.name}")
        if router := getattr(module, "router", None):
            app.include_router(router, prefix="" if module is monitoring else PREFIX)

    # Plain routes, which ignore whatever a mail program or a scanner app adds to an address.
    files = WebFiles()
    app.add_route("/", files.first_page, include_in_schema=False)
    manual = functools.cache(lambda: reference_page(app.openapi()))
    app.add_route("/docs", lambda _: HTMLResponse(manual()), include_in_schema=False)

    # Windows' registry may call scripts plain text, and browsers then refuse to run them.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app.mount("/static", files)
    return app
