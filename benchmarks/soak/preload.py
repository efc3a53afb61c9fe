"""Imports what the server and its workers will need."""

import importlib
import pkgutil

from app.api import routes

LIBRARIES = """alembic.command celery.apps.worker celery.worker.consumer celery.concurrency.solo psycopg
    kombu.transport.redis kombu.transport.sqlalchemy onnxruntime sqlalchemy.dialects.postgresql
    sqlalchemy.dialects.sqlite uvicorn.protocols.http.h11_impl pypdfium2"""
OWN = """app.cli.entry app.api.application app.watching.watcher app.webhooks.sending worker.jobs.runner
    model.recognizer"""

for name in (
    *OWN.split(),  # First, since they switch off ONNX Runtime's telemetry.
    *LIBRARIES.split(),
    *(f"{routes.__name__}.{found.name}" for found in pkgutil.iter_modules(routes.__path__)),
):
    importlib.import_module(name)
