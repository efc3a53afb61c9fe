"""Opens the service's store for a command that has nothing to do in a new one."""

from pathlib import Path

from store.connect import Store, open_store
from store.database import DATABASE_FILE
from store.errors import StoreError
from store.settings import load_settings


def has_store(data: Path | None) -> bool:
    settings = load_settings(data=data)
    try:
        return bool(settings.database_url) or (settings.data / DATABASE_FILE).is_file()
    except OSError as error:
        raise StoreError(f"Cannot open {settings.data}: {error.strerror}.") from None


def existing_store(data: Path | None) -> Store:
    settings = load_settings(data=data)
    if not has_store(data):
        raise StoreError(f"There is no Inkrow data in {settings.data}. Name its folder, or set INKROW_DATA.")
    return open_store(settings)
