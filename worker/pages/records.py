"""The limits on input files, and the address of one page inside a file."""

from dataclasses import dataclass

from pydantic import BaseModel


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 500 * 2**20
    """Of one file, also of one inside a ZIP."""
    pages: int = 3000
    """Of one PDF or TIFF."""
    megapixels: float = 210
    """Of one picture, also of one inside a PDF."""
    zip_entries: int = 10_000
    """Of a ZIP with those inside it."""
    zip_depth: int = 3
    zip_bytes: int = 2048 * 2**20
    """Of a ZIP with those inside it, unpacked."""


class PageRef(BaseModel):
    """One input page. The service stores it as JSON, so a new key needs a default."""

    file: str
    """The name to show, such as "stack.zip/a/b.jpg". It is never used as a path."""
    page: int = 1
    members: list[int] = []
    """The entry's number in each ZIP on the way in. Numbers, since names can be doubled or undecodable."""
    frame: int = 0
    """The page's index in its picture or PDF."""
    outline: list[tuple[float, float]] | None = None
    """Where a picture holds several forms: the corners of this one, in fractions of its width and height."""
    error: str | None = None
    """Why there is no page here: the `reason` of the failed row."""
    error_code: str | None = None
    """`unreadable_file` or `limit_exceeded`."""


def in_megabytes(size: int) -> str:
    return f"{size / 2**20:,.4g} MB"
