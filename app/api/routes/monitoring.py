"""Health checks, Prometheus metrics and the limits in force."""

import shutil
import threading
import time
from collections.abc import Callable, Iterator, Mapping

from fastapi import APIRouter, Request, Response
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from pydantic import BaseModel
from sqlalchemy import func, select

from app.api.dependencies import Reader, StoreDep
from app.api.downloads import gives
from app.api.gate import PREFIX
from store.connect import Store
from store.errors import Unavailable
from store.settings import MEGABYTE
from store.tables import Batch, Form, Job, now
from templates_forms.limits import template_limits
from worker.jobs.health import CHECKS

router = APIRouter(tags=["monitoring"])

READINESS_SECONDS = 2


class Health(BaseModel):
    status: str = "ok"


class LimitsOut(BaseModel):
    file_bytes: int
    request_bytes: int
    request_files: int
    direct_upload_bytes: int
    pages: int
    megapixels: int
    zip_entries: int
    zip_depth: int
    zip_bytes: int
    template_fields: int


class Monitor:
    def __init__(self, store: Store, own_checks: Mapping[str, Callable[[], bool]]) -> None:
        self._store, self._own_checks = store, own_checks
        self._checking, self._checked_at = threading.Lock(), -float("inf")
        self._failing: list[str] = []
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.registry.register(self)
        self._requests = Counter(
            "inkrow_http_requests", "Requests answered", ["route", "status"], registry=self.registry
        )
        self._seconds = Histogram(
            "inkrow_http_request_seconds", "Time to answer", ["route"], registry=self.registry
        )

    def observe(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def failing_parts(self) -> list[str]:
        """Anyone may ask, so an answer serves for a little while."""
        with self._checking:
            if time.monotonic() - self._checked_at > READINESS_SECONDS:
                self._failing = []
                for part, check in CHECKS.items():
                    try:
                        check(self._store)
                    except Exception:
                        self._failing.append(part)
                self._failing += [part for part, works in self._own_checks.items() if not works()]
                self._checked_at = time.monotonic()
            return list(self._failing)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """Taken from the database, so that the workers of every machine are counted."""
        with self._store.db.read() as session:
            jobs, running = session.execute(select(func.count(), func.count(Job.lease))).one()
            unfinished = select(func.count(), func.min(Batch.created_at)).filter_by(finished_at=None)
            batches, oldest = session.execute(unfinished).one()
            by_status = session.execute(select(Form.status, func.count()).group_by(Form.status)).all()
        forms = GaugeMetricFamily("inkrow_forms", "Forms stored", labels=["status"])
        for status, number in by_status:
            forms.add_metric([status], number)
        yield forms
        yield GaugeMetricFamily("inkrow_jobs_waiting", "Jobs that no worker has yet", jobs - running)
        yield GaugeMetricFamily("inkrow_jobs_running", "Jobs that a worker holds", running)
        yield GaugeMetricFamily("inkrow_batches_processing", "Batches not done", batches)
        age = (now() - oldest).total_seconds() if oldest else 0
        yield GaugeMetricFamily("inkrow_oldest_processing_batch_seconds", "Time since its upload", age)
        free = shutil.disk_usage(self._store.settings.data).free
        yield GaugeMetricFamily("inkrow_disk_free_bytes", "Free space in the data folder", free)


@router.get("/healthz")
async def alive() -> Health:
    return Health()


@router.get("/readyz")
def ready(request: Request) -> Health:
    """503 while the database, broker, storage, disk or watched folder is unusable, or no worker can work."""
    if failing := request.app.state.monitor.failing_parts():
        raise Unavailable(f"Not ready: {', '.join(failing)}.", code="not_ready", failing=failing)
    return Health()


@router.get("/metrics", response_class=Response, responses=gives("text/plain"))
def metrics(request: Request, _: Reader) -> Response:
    return Response(
        generate_latest(request.app.state.monitor.registry), media_type="text/plain; version=0.0.4"
    )


@router.get(f"{PREFIX}/limits")
def limits(store: StoreDep, _: Reader) -> LimitsOut:
    settings = store.settings
    return LimitsOut(
        file_bytes=settings.max_file_mb * MEGABYTE,
        request_bytes=settings.max_request_mb * MEGABYTE,
        request_files=settings.max_request_files,
        direct_upload_bytes=settings.max_direct_upload_mb * MEGABYTE,
        pages=settings.max_pages,
        megapixels=settings.max_megapixels,
        zip_entries=settings.max_zip_entries,
        zip_depth=settings.max_zip_depth,
        zip_bytes=settings.max_zip_mb * MEGABYTE,
        template_fields=template_limits().fields,
    )
