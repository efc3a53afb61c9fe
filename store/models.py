"""Tuned models, which of them are live, and the runs that made them."""

import uuid
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import Select, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from store import audit, garbage
from store.audit import Actor
from store.errors import Conflict, NotFound
from store.storage import MODELS_FOLDER
from store.tables import FieldValue, Form, Model, Page, Tuning, now

SILENCE = timedelta(minutes=2)
"""A run reports every few seconds. After this long it is taken for dead."""
DIED = "Its process ended without a word. It may have run out of memory."


def model_key() -> str:
    return f"{MODELS_FOLDER}/{uuid.uuid4().hex}.zip"


def all_models() -> Select[Model]:
    return select(Model).order_by(Model.id.desc())


def live_models(session: Session) -> Sequence[Model]:
    return session.scalars(all_models().where(Model.live_for.is_not(None))).all()


def get_model(session: Session, version: str) -> Model:
    model = session.scalar(select(Model).filter_by(version=version).with_for_update())
    if model is None:
        raise NotFound(f'There is no tuned model "{version}".', code="model_not_found")
    return model


def _live(session: Session, script: str) -> Model | None:
    return session.scalar(select(Model).filter_by(live_for=script).with_for_update())


def _switch(session: Session, script: str, model: Model | None) -> None:
    session.execute(update(Model).filter_by(live_for=script).values(live_for=None))
    if model:
        model.live_for = script
        session.add(model)
    try:
        session.flush()
    except IntegrityError:
        raise Conflict("Someone else changed the live model at the same moment. Try again.") from None


def promote(session: Session, tuning: Tuning, model: Model, beaten: str | None) -> None:
    """Makes a new model live, in place of the tuned one that it has beaten (None: the shipped one)."""
    live = _live(session, model.script)
    if (live and live.version) != beaten:
        raise Conflict("The live model was changed while this one was tuned. Tune again.")
    model.replaced, model.created_at, model.created_by = beaten, now(), tuning.created_by
    _switch(session, model.script, model)
    garbage.keep(session, model.key)
    actor = Actor(tuning.created_by, "admin", f"tuning-{tuning.id}")
    audit.record(session, actor, "model.promote", f"model/{model.version}", replaced=beaten)


def activate(session: Session, actor: Actor, version: str) -> Model:
    model = get_model(session, version)
    _switch(session, model.script, model)
    audit.record(session, actor, "model.activate", f"model/{version}")
    return model


def roll_back(session: Session, actor: Actor, script: str | None, to_shipped: bool = False) -> Model:
    """Takes a script's live model out of use, or with no script the newest live one, and returns it."""
    live = _live(session, script) if script else next(iter(live_models(session)), None)
    if live is None:
        raise Conflict(
            "There is nothing to roll back: the shipped model is live.", code="nothing_to_roll_back"
        )
    earlier = get_model(session, live.replaced) if live.replaced and not to_shipped else None
    _switch(session, live.script, earlier)
    audit.record(session, actor, "model.roll_back", f"model/{live.version}", to=earlier and earlier.version)
    return live


def delete_model(session: Session, actor: Actor, version: str) -> None:
    model = get_model(session, version)
    if model.live:
        raise Conflict(f"{version} is live. Roll it back first.", code="model_is_live")
    session.execute(update(Model).filter_by(replaced=version).values(replaced=model.replaced))
    session.delete(model)
    garbage.discard(session, model.key)
    audit.record(session, actor, "model.delete", f"model/{version}")


def reviewed_fields() -> Select[FieldValue]:
    """Those that may show handwriting, on a page whose picture is kept. A page's come together."""
    return (
        select(FieldValue)
        .join(Page, FieldValue.page_id == Page.id)
        .where(FieldValue.reviewed_at.is_not(None), FieldValue.form_id.is_not(None))
        .join(Form, FieldValue.form_id == Form.id)
        .where(FieldValue.answer.is_(None), Form.trashed_at.is_(None))
        .where(Page.image_key.is_not(None), Page.template_version_id.is_not(None))
        .order_by(FieldValue.page_id.desc(), FieldValue.position)
    )


def all_tunings() -> Select[Tuning]:
    return select(Tuning).order_by(Tuning.id.desc())


def get_tuning(session: Session, tuning_id: int) -> Tuning:
    tuning = session.scalar(select(Tuning).filter_by(id=tuning_id).with_for_update())
    if tuning is None:
        raise NotFound("There is no such tuning run.", code="tuning_not_found")
    return tuning


def end_silent_tunings(session: Session) -> None:
    silent = all_tunings().where(Tuning.running.is_(True), Tuning.heard_at < now() - SILENCE)
    for tuning in session.scalars(silent.with_for_update()).all():
        end_tuning(session, tuning.id, "failed", DIED)
    session.flush()


def begin_tuning(session: Session, actor: Actor, source: str, minutes: float) -> Tuning:
    end_silent_tunings(session)
    session.add(tuning := Tuning(source=source, minutes=minutes, created_by=actor.name))
    try:
        session.flush()
    except IntegrityError:
        raise Conflict(
            "A model is being tuned already. Wait for it, or stop it with `inkrow models stop`.",
            code="tuning_in_progress",
        ) from None
    audit.record(session, actor, "tuning.start", f"tuning/{tuning.id}", source=source)
    return tuning


def running_tuning(session: Session, tuning_id: int) -> Tuning:
    tuning = get_tuning(session, tuning_id)
    if not tuning.running:
        raise Conflict("This tuning run has ended or was stopped.", code="tuning_ended")
    return tuning


def end_tuning(session: Session, tuning_id: int, status: str, reason: str | None = None) -> None:
    """The first word on how a run ended stands."""
    tuning = get_tuning(session, tuning_id)
    if tuning.running:
        tuning.progress = 1 if status == "done" else tuning.progress
        tuning.running, tuning.status, tuning.reason, tuning.finished_at = None, status, reason, now()


def stop_tuning(session: Session, actor: Actor, tuning_id: int) -> Tuning:
    """Its process sees this at its next report, and can promote nothing from now on."""
    tuning = running_tuning(session, tuning_id)
    end_tuning(session, tuning_id, "stopped", f"Stopped by {actor.name}.")
    audit.record(session, actor, "tuning.stop", f"tuning/{tuning.id}")
    return tuning
