"""Streams a multipart upload to disk, with its limits checked as it comes.

The framework's own parser keeps up to a megabyte of each file in memory and every file open, which a
batch of some thousand photos does not survive.
"""

import hashlib
import re
import shutil
import unicodedata
import uuid
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import IO, Any

from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.concurrency import run_in_threadpool

from store.batches import Upload
from store.errors import StoreError, TooLarge
from store.settings import MEGABYTE, Settings
from store.storage import require_space

MAX_TEXT_BYTES = 1000
MAX_NAME_LENGTH = 500


def described_as(files_part: str, *, repeated: bool, texts: tuple[str, ...] = ()) -> dict[str, Any]:
    """The request body for the OpenAPI description, which cannot see into `receive_uploads`."""
    file = {"type": "string", "format": "binary"}
    parts = {files_part: {"type": "array", "items": file, "minItems": 1} if repeated else file}
    schema = {
        "type": "object",
        "required": [files_part],
        "properties": parts | {name: {"type": "string"} for name in texts},
    }
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


def _text(raw: bytes) -> str:
    return unicodedata.normalize("NFC", re.sub(r"[\x00-\x1f\x7f]", "", raw.decode(errors="replace"))).strip()


def _shown_name(raw: bytes) -> str:
    """Only ever shown. It loses its roots and dots all the same, since a client may take it for a path."""
    pieces = [piece for piece in re.split(r"[/\\]", _text(raw)) if piece not in ("", ".", "..")]
    return "/".join(pieces)[-MAX_NAME_LENGTH:] or "unnamed"


class Received:
    """Gathers the parts of one request. The `_on` methods are the parser's callbacks."""

    def __init__(
        self, folder: Path, settings: Settings, files_part: str, text_parts: tuple[str, ...]
    ) -> None:
        self.uploads: list[Upload] = []
        self.texts: dict[str, str] = {}
        self.complete = False
        self._folder, self._settings = folder, settings
        self._files_part, self._text_parts = files_part, text_parts
        self._file: IO[bytes] | None = None
        self._on_part_begin()

    def parser(self, boundary: bytes) -> MultipartParser:
        events = "part_begin header_field header_value header_end headers_finished part_data part_end end"
        callbacks: Any = {f"on_{event}": getattr(self, f"_on_{event}") for event in events.split()}
        return MultipartParser(boundary, callbacks)

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()

    def _on_part_begin(self) -> None:
        self._header = self._header_value = self._value = b""
        self._options: dict[bytes, bytes] = {}
        self._size, self._hash = 0, hashlib.sha256()

    def _on_header_field(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def _on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header_value += data[start:end]

    def _on_header_end(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._options = parse_options_header(self._header_value)[1]
        self._header = self._header_value = b""

    def _on_headers_finished(self) -> None:
        self._part = _text(self._options.get(b"name", b""))
        if self._part == self._files_part:
            limit = self._settings.max_request_files
            if len(self.uploads) >= limit:
                raise TooLarge(
                    f"The request is over the limit of {limit:,} files (INKROW_MAX_REQUEST_FILES).",
                    code="too_many_files",
                )
            self._path = self._folder / uuid.uuid4().hex
            self._file = self._path.open("wb")
        elif self._part not in self._text_parts:
            # Passing over it might drop a page unnoticed.
            known = ", ".join(f'"{name}"' for name in (self._files_part, *self._text_parts))
            raise StoreError(f'The request has a part named "{self._part[:80]}". It takes only {known}.')

    def _on_part_data(self, data: bytes, start: int, end: int) -> None:
        piece = data[start:end]
        self._size += len(piece)
        if self._file is None:
            if self._size > MAX_TEXT_BYTES:
                raise StoreError(f'"{self._part}" must be a short text, and not a file.')
            self._value += piece
        elif self._size > self._settings.max_file_mb * MEGABYTE:
            raise TooLarge(
                f'"{self._name()}" is over the limit of {self._settings.max_file_mb:,} MB a file '
                "(INKROW_MAX_FILE_MB), so nothing was saved. Split it.",
                code="file_too_large",
            )
        else:
            self._file.write(piece)
            self._hash.update(piece)

    def _name(self) -> str:
        return _shown_name(self._options.get(b"filename", b""))

    def _on_part_end(self) -> None:
        if self._file is None:
            self.texts[self._part] = _text(self._value)
            return
        self.close()
        # A browser sends a nameless, empty part for a file input in which nothing was chosen.
        if self._size or self._options.get(b"filename"):
            self.uploads.append(Upload(self._name(), self._path, self._size, self._hash.hexdigest()))

    def _on_end(self) -> None:
        self.complete = True


async def _parse(request: Request, received: Received, settings: Settings) -> None:
    kind, options = parse_options_header(request.headers.get("content-type"))
    if kind.lower() != b"multipart/form-data" or not options.get(b"boundary"):
        raise StoreError("Send the files as multipart/form-data, as `curl -F` does.")
    try:
        parser = received.parser(options[b"boundary"])

        def take(chunk: bytes) -> None:
            require_space(settings.scratch, settings)
            parser.write(chunk)

        async for chunk in request.stream():
            await run_in_threadpool(take, chunk)
    except FormParserError:
        raise StoreError("The request is not valid multipart/form-data, so nothing was saved.") from None
    finally:
        received.close()
    if not received.complete:
        raise StoreError("The upload broke off before its end, so nothing was saved. Send it again.")


@asynccontextmanager
async def receive_uploads(
    request: Request, settings: Settings, files_part: str, text_parts: tuple[str, ...] = ()
) -> AsyncIterator[Received]:
    """The request's files, at least one, in a scratch folder that lasts as long as the block."""
    require_space(settings.scratch, settings, int(request.headers.get("content-length", 0)))
    folder = settings.scratch / f"upload-{uuid.uuid4().hex}"
    folder.mkdir()
    try:
        received = Received(folder, settings, files_part, text_parts)
        await _parse(request, received, settings)
        if not received.uploads:
            raise StoreError(f'Send at least one file, in a part named "{files_part}".', code="no_files")
        yield received
    finally:
        await run_in_threadpool(shutil.rmtree, folder, ignore_errors=True)
