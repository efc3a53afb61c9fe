"""Keeps a process reading with the service's live models."""

import logging

from model.errors import ModelError
from model.tuned import TunedModel, models_in_use, unpack_model, use_models
from store import models
from store.connect import Store
from store.tables import Model

log = logging.getLogger(__name__)


def stored_model(store: Store, row: Model) -> TunedModel:
    try:
        return unpack_model(store.files.read(row.key), f"The model {row.version}")
    except FileNotFoundError:
        raise ModelError(f"The model {row.version} is missing from the storage.") from None


def follow_live_models(store: Store) -> None:
    """One small query, unless a model has changed. A lost model stops no page: the shipped one reads it."""
    with store.db.read() as session:
        rows = models.live_models(session)
    loaded = {model.version: model for model in models_in_use().values()}
    live = []
    for row in rows:
        try:
            live.append(loaded.get(row.version) or stored_model(store, row))
        except ModelError:
            log.error("The live model is missing or damaged: roll it back", extra={"model": row.version})
    use_models(live)
