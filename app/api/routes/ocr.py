"""Free handwriting with no template. It is read while the caller waits, and nothing of it is stored."""

from functools import partial
from pathlib import PurePosixPath
from typing import Annotated, Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from app.api.dependencies import Clerk, StoreDep
from app.api.downloads import attachment, gives
from app.api.reading_processes import Processes, ReadingProcesses
from app.api.uploads import described_as, receive_uploads
from app.exports.free_text import TEXT_MEDIA_TYPES, TextFormat, free_text_chunks, word_document
from app.reading.pool import Lost
from app.reading.uploaded_text import Options, ShownPage, read_uploaded_page
from store.batches import Upload
from store.errors import StoreError
from store.settings import Settings
from worker.jobs.limits import page_limits
from worker.pages import LimitExceeded, PageRef, UnreadableFile, list_pages

router = APIRouter(tags=["free handwriting"])

MOST_PAGES = 20
_MOST_LINES_A_PAGE = 1000


class Pages(BaseModel):
    pages: list[ShownPage]


class EditedText(BaseModel):
    pages: list[Annotated[str, Field(max_length=50_000)]] = Field(min_length=1, max_length=MOST_PAGES)


@router.post(
    "/ocr",
    response_model=Pages,
    responses=gives(*TEXT_MEDIA_TYPES.values()),
    openapi_extra=described_as("file", repeated=True, texts=tuple(Options.model_fields)),
)
async def read_free_handwriting(
    request: Request,
    store: StoreDep,
    _: Clerk,
    processes: Processes,
    format: Literal["json", TextFormat] = "json",
) -> Pages | Response:
    """Up to 20 pages. `script` is auto, latin or devanagari; `line` and `pictures` are true or false."""
    async with receive_uploads(request, store.settings, "file", tuple(Options.model_fields)) as received:
        options = _options(received.texts)
        pages = await run_in_threadpool(_read_uploads, processes, received.uploads, options, store.settings)
    if format == "json":
        return Pages(pages=pages)
    if format != "jsonl" and (failed := next((page for page in pages if page.status == "failed"), None)):
        # These formats have no place to say so, and a page must not go missing unnoticed.
        raise UnreadableFile(f"{failed.file}, page {failed.page}: {failed.reason}")
    content = await run_in_threadpool(b"".join, free_text_chunks(format, pages, one_line=options.line))
    name = attachment(PurePosixPath(pages[0].file).stem, "txt" if format == "text" else format)
    return Response(content, media_type=TEXT_MEDIA_TYPES[format], headers=name)


@router.post("/ocr/docx", response_class=Response, responses=gives(TEXT_MEDIA_TYPES["docx"]))
def make_word_document(edited: EditedText, _: Clerk) -> Response:
    """A Word document of text that a person has corrected."""
    if any(len(text.splitlines()) > _MOST_LINES_A_PAGE for text in edited.pages):
        raise LimitExceeded(f"A page is over the limit of {_MOST_LINES_A_PAGE:,} lines.")
    name = attachment("handwriting", "docx")
    return Response(word_document(edited.pages), media_type=TEXT_MEDIA_TYPES["docx"], headers=name)


def _options(texts: dict[str, str]) -> Options:
    try:
        return Options.model_validate({name: text for name, text in texts.items() if text})
    except ValidationError as error:
        fault = error.errors()[0]
        raise StoreError(f'"{fault["loc"][0]}": {fault["msg"]}.') from None


def _read_uploads(
    processes: ReadingProcesses, uploads: list[Upload], options: Options, settings: Settings
) -> list[ShownPage]:
    limits = page_limits(settings)
    found: list[tuple[Upload, PageRef]] = []
    for upload in uploads:
        refs = processes.run(partial(list_pages, upload.path, upload.name), limits)
        if isinstance(refs, Lost):
            refs = [PageRef(file=upload.name, error=refs.reason, error_code=UnreadableFile.code)]
        found += [(upload, ref) for ref in refs]
        if len(found) > MOST_PAGES:
            raise LimitExceeded(
                f"This is over the limit of {MOST_PAGES} pages at once. Use `inkrow ocr` for more."
            )
    pages = []
    for upload, ref in found:
        page = processes.run(partial(read_uploaded_page, limits, settings.device, options, upload.path), ref)
        if isinstance(page, Lost):
            page = ShownPage(file=ref.file, page=ref.page, status="failed", reason=page.reason)
        pages.append(page)
    return pages
