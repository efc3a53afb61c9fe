"""Routes for the optional second reader. Nothing is downloaded until an admin asks for it here."""

import threading

from fastapi import APIRouter
from pydantic import BaseModel

from app.api.dependencies import Admin, StoreDep
from model.errors import ModelError
from model.second_reader_files import PUBLISHED, REPOSITORY, download
from store import audit
from store.connect import Store
from store.errors import Conflict, Unavailable
from worker.jobs import second_reader

router = APIRouter(tags=["learning"])

_changing = threading.Lock()


class SecondReaderOut(BaseModel):
    state: second_reader.State
    """A damaged one is not used. One that INKROW_SECOND_READER names cannot be changed here."""
    source: str = REPOSITORY
    bytes: int = sum(size for size, _ in PUBLISHED.values())


def _refuse_if_set(store: Store) -> None:
    if second_reader.state(store.settings) == "set_by_environment":
        raise Conflict(
            "INKROW_SECOND_READER names the second reader. Unset it to manage the reader here.",
            code="set_by_environment",
        )


@router.get("/second-reader")
def get_second_reader(store: StoreDep, _: Admin) -> SecondReaderOut:
    return SecondReaderOut(state=second_reader.state(store.settings))


@router.post("/second-reader")
def fetch_second_reader(store: StoreDep, actor: Admin) -> SecondReaderOut:
    """Downloads it from its makers and checks its checksum. Workers use it from their next page on."""
    _refuse_if_set(store)
    try:
        with _changing:
            download(second_reader.folder(store.settings))
    except ModelError as error:
        raise Unavailable(str(error), code="download_failed") from None
    with store.db.write() as session:
        audit.record(session, actor, "second_reader.get", "second-reader")
    return SecondReaderOut(state=second_reader.state(store.settings))


@router.delete("/second-reader", status_code=204)
def remove_second_reader(store: StoreDep, actor: Admin) -> None:
    _refuse_if_set(store)
    with _changing:
        second_reader.remove(store.settings)
    with store.db.write() as session:
        audit.record(session, actor, "second_reader.delete", "second-reader")
