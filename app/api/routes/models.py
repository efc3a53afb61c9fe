"""Routes for tuning, and for the models that it makes."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from app.api.dependencies import Admin, Paging, RowId, StoreDep, Text
from app.api.schemas import Body, FromRow, Paged, paged
from app.training.tuning.process import require_train_extra, start_process
from app.training.tuning.verdicts import FEWEST, Verdict
from inkrow_core.scripts import Script
from store import garbage, models
from store.database import count
from store.errors import Conflict

router = APIRouter(tags=["learning"])


class ModelOut(FromRow):
    version: str
    script: Script
    live: bool
    replaced: str | None
    created_at: datetime
    created_by: str


class Rollback(Body):
    script: Script | None = None
    shipped: bool = False


class NewTuning(Body):
    script: Script | None = None
    minutes: Annotated[float, Field(ge=1, le=24 * 60)] = 15


class TuningOut(FromRow):
    id: int
    source: str
    minutes: float
    status: str
    stage: str
    progress: float
    verdicts: list[Verdict]
    reason: str | None
    created_at: datetime
    created_by: str
    finished_at: datetime | None


@router.get("/models")
def list_models(store: StoreDep, _: Admin, paging: Paging) -> Paged[ModelOut]:
    """The tuned models, newest first. A script with no live one is read by the shipped model."""
    with store.db.read() as session:
        return paged(session, models.all_models(), paging, ModelOut.model_validate)


@router.post("/models/rollback")
def roll_back(store: StoreDep, actor: Admin, body: Rollback | None = None) -> ModelOut:
    """Takes a live model out of use, for the one that it replaced or the shipped one, and gives it."""
    body = body or Rollback()
    with store.db.write() as session:
        return ModelOut.model_validate(models.roll_back(session, actor, body.script, body.shipped))


@router.post("/models/{version}/activate")
def activate_model(store: StoreDep, actor: Admin, version: Text) -> ModelOut:
    with store.db.write() as session:
        return ModelOut.model_validate(models.activate(session, actor, version))


@router.delete("/models/{version}", status_code=204)
def delete_model(store: StoreDep, actor: Admin, version: Text) -> None:
    with store.db.write() as session:
        models.delete_model(session, actor, version)
    garbage.collect(store)


@router.post("/tunings", status_code=202)
def start_tuning(store: StoreDep, actor: Admin, body: NewTuning | None = None) -> TuningOut:
    """Tunes the live models on the reviewed fields, in a process of its own on this server."""
    body = body or NewTuning()
    require_train_extra()
    with store.db.write() as session:
        if (reviewed := count(session, models.reviewed_fields())) < FEWEST:
            raise Conflict(
                f"Tuning needs {FEWEST} reviewed fields or more, and there are {reviewed} so far.",
                code="too_few_corrections",
            )
        tuning = models.begin_tuning(session, actor, "corrections", body.minutes)
    start_process(store, tuning.id, body.script)
    return TuningOut.model_validate(tuning)


@router.get("/tunings")
def list_tunings(store: StoreDep, _: Admin, paging: Paging) -> Paged[TuningOut]:
    with store.db.write() as session:
        models.end_silent_tunings(session)
        return paged(session, models.all_tunings(), paging, TuningOut.model_validate)


@router.get("/tunings/{tuning_id}")
def get_tuning(store: StoreDep, _: Admin, tuning_id: RowId) -> TuningOut:
    with store.db.write() as session:
        models.end_silent_tunings(session)
        return TuningOut.model_validate(models.get_tuning(session, tuning_id))


@router.post("/tunings/{tuning_id}/stop")
def stop_tuning(store: StoreDep, actor: Admin, tuning_id: RowId) -> TuningOut:
    with store.db.write() as session:
        return TuningOut.model_validate(models.stop_tuning(session, actor, tuning_id))
