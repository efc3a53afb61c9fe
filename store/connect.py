"""The settings, database and file storage of one installation, as one handle."""

from dataclasses import dataclass

from sqlalchemy.exc import DBAPIError

from store.database import Database
from store.errors import Unavailable
from store.settings import Settings
from store.storage import Storage, open_storage


@dataclass(frozen=True)
class Store:
    settings: Settings
    db: Database
    files: Storage


def connect(settings: Settings) -> Store:
    """For a store that is known to be set up."""
    return Store(settings, Database(settings), open_storage(settings))


def open_store(settings: Settings) -> Store:
    """Makes the data folder and the tables where they are missing or old."""
    try:
        # Only its owner may enter: it holds people's personal details.
        settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        settings.scratch.mkdir(exist_ok=True)
        store = connect(settings)
        store.db.migrate()
    except OSError as error:
        raise Unavailable(
            f"Cannot write to {error.filename}: {error.strerror}. Choose another folder with --data."
        ) from None
    except DBAPIError as error:
        raise Unavailable(
            f"Cannot use the database: {str(error.orig).splitlines()[0]}. `inkrow doctor` says more."
        ) from None
    return store
