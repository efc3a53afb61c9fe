"""The first stage: the pages that a file holds.

In: a picture, a PDF or a ZIP of them, and the `Limits` on its size.
Out: a `PageRef` for each page or unreadable part, and from that the page as a grey image.
"""

from templates_forms.pictures import LimitExceeded, UnreadableFile
from worker.pages.listing import list_pages
from worker.pages.loading import load_page
from worker.pages.names import find_files
from worker.pages.records import Limits, PageRef

__all__ = ["LimitExceeded", "Limits", "PageRef", "UnreadableFile", "find_files", "list_pages", "load_page"]
