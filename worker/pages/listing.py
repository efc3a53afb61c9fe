"""Finds the pages in a file without decoding them. Whatever cannot be read is listed too, with its cause."""

import stat
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from templates_forms.pictures import LimitExceeded, UnreadableFile
from templates_forms.pictures.errors import check_page_count
from templates_forms.pictures.images import list_frames
from templates_forms.pictures.kinds import file_kind, is_jpeg
from worker.pages.archives import check_file_size, list_entries, open_zip, too_many_entries, unpack_entry
from worker.pages.records import Limits, PageRef, in_megabytes


@dataclass
class _Spent:
    """What one ZIP has used of its limits, with the ZIPs inside it."""

    entries: int = 0
    size: int = 0
    pages: int = 0

    def check(self, limits: Limits) -> None:
        if self.entries > limits.zip_entries:
            raise too_many_entries(limits)
        if self.size > limits.zip_bytes:
            raise LimitExceeded(
                f"Unpacked, the ZIP is over the limit of {in_megabytes(limits.zip_bytes)}. Split it."
            )
        check_page_count(self.pages, max(limits.pages, limits.zip_entries))


def list_pages(path: Path, name: str, limits: Limits) -> list[PageRef]:
    """At least one reference, in reading order. Bad content never raises: it gives one with `error`."""
    try:
        with open_file(path, limits) as stream:
            return _list(stream, PageRef(file=name), limits, _Spent())
    except UnreadableFile as error:
        return [_failed(PageRef(file=name), error)]


def only_page(path: Path, name: str) -> PageRef | None:
    """The page of a file that can have but one. No decoder sees it, so its faults show only on loading."""
    with path.open("rb") as stream:
        return PageRef(file=name) if is_jpeg(stream) else None


def open_file(path: Path, limits: Limits) -> IO[bytes]:
    try:
        status = path.stat()
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):  # a pipe would block for ever
            raise UnreadableFile("This is not an ordinary file. Save the page to a file first.")
        check_file_size(status.st_size, limits)
        return path.open("rb")
    except OSError as error:
        raise UnreadableFile(f"The file cannot be opened: {error.strerror}.") from error


def _list(stream: IO[bytes], place: PageRef, limits: Limits, spent: _Spent) -> list[PageRef]:
    kind = file_kind(stream)
    if kind == "zip":
        return _list_zip(stream, place, limits, spent)
    if kind == "image":
        frames = list_frames(stream, pages=limits.pages, megapixels=limits.megapixels)
    else:
        from templates_forms.pictures.pdf import open_pdf  # only here: it slows every start

        with open_pdf(stream) as document:
            check_page_count(len(document), limits.pages)
            frames = list(range(len(document)))
    if not frames:
        raise UnreadableFile("The file has no pages. Save or scan it again.")
    spent.pages += len(frames)
    return [place.model_copy(update={"page": page, "frame": frame}) for page, frame in enumerate(frames, 1)]


def _list_zip(stream: IO[bytes], place: PageRef, limits: Limits, spent: _Spent) -> list[PageRef]:
    if len(place.members) >= limits.zip_depth:
        raise LimitExceeded(
            f"The ZIPs are nested deeper than the limit of {limits.zip_depth}. Unpack them first."
        )
    refs = []
    with open_zip(stream, limits) as archive:
        spent.entries += len(archive.infolist())
        spent.size += sum(info.file_size for info in archive.infolist())
        spent.check(limits)
        for number, name in list_entries(archive):
            entry = PageRef(file=f"{place.file}/{name}", members=[*place.members, number])
            try:
                with unpack_entry(archive, number, limits) as unpacked:
                    refs += _list(unpacked, entry, limits, spent)
            except UnreadableFile as error:
                refs.append(_failed(entry, error))
            spent.check(limits)
    if not refs:
        raise UnreadableFile("The ZIP holds no files.")
    return refs


def _failed(place: PageRef, error: UnreadableFile) -> PageRef:
    return place.model_copy(update={"error": str(error), "error_code": error.code})
