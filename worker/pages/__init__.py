"""The first stage: the pages that a file holds.

In: a picture, a PDF or a ZIP of them, and the `Limits` on its size.
Out: a `PageRef` for each page or unreadable part, and from that the page as a `Scan`, or as a grey image
alone.
"""

from templates_forms.pictures import LimitExceeded, UnreadableFile
from templates_forms.pictures.records import Scan
from worker.pages.listing import list_pages
from worker.pages.loading import load_page, load_scan
from worker.pages.names import find_files
from worker.pages.records import Limits, PageRef

__all__ = [
    "LimitExceeded",
    "Limits",
    "PageRef",
    "Scan",
    "UnreadableFile",
    "find_files",
    "list_pages",
    "load_page",
    "load_scan",
]
