"""Opens the service's store for a command that has nothing to do in a new one."""

from pathlib import Path

from store.connect import Store, open_store
from store.database import DATABASE_FILE
from store.errors import StoreError
from store.settings import load_settings


def existing_store(data: Path | None) -> Store:
    settings = load_settings(data=data)
    if not settings.database_url and not (settings.data / DATABASE_FILE).is_file():
        raise StoreError(f"There is no Inkrow data in {settings.data}. Name its folder with INKROW_DATA.")
    return open_store(settings)
