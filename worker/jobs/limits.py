"""The settings' limits, in the form that the page reader takes."""

from store.settings import MEGABYTE, Settings
from worker.pages import Limits


def page_limits(settings: Settings) -> Limits:
    return Limits(
        file_bytes=settings.max_file_mb * MEGABYTE,
        pages=settings.max_pages,
        megapixels=settings.max_megapixels,
        zip_entries=settings.max_zip_entries,
        zip_depth=settings.max_zip_depth,
        zip_bytes=settings.max_zip_mb * MEGABYTE,
    )
