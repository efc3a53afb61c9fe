"""Why a file gives no page. The messages become the `reason` of a failed row."""

from inkrow_core.errors import InkrowError


class UnreadableFile(InkrowError):
    code = "unreadable_file"


class LimitExceeded(UnreadableFile):
    code = "limit_exceeded"


def check_megapixels(width: int, height: int, limit: float) -> None:
    if width * height > limit * 1e6:
        raise LimitExceeded(
            f"The image has {width} × {height} pixels, over the limit of {limit:g} megapixels. "
            "Scan it at 200 or 300 dpi."
        )


def check_page_count(count: int, limit: int) -> None:
    if count > limit:
        raise LimitExceeded(
            f"The document is over the limit of {limit:,} pages. Split it into smaller files."
        )
