"""The first stage: a file of any kind in, grey pages out."""

from templates_forms.pictures import LimitExceeded, UnreadableFile
from worker.pages.listing import list_pages
from worker.pages.loading import load_page
from worker.pages.names import find_files
from worker.pages.records import Limits, PageRef

__all__ = ["LimitExceeded", "Limits", "PageRef", "UnreadableFile", "find_files", "list_pages", "load_page"]
