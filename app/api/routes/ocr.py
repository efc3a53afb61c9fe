"""Free handwriting with no template. It is read while the caller waits, and nothing of it is stored."""

import base64
from pathlib import PurePosixPath
from typing import Annotated, Literal

import cv2
from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from app.api.dependencies import HEAVY_WORK, Clerk, StoreDep
from app.api.downloads import attachment, gives
from app.api.uploads import described_as, receive_uploads
from app.exports.free_text import TEXT_MEDIA_TYPES, TextFormat, free_text_chunks, word_document
from store.batches import Upload
from store.errors import StoreError
from store.settings import Settings
from worker.freehand.records import FreePage, ScriptChoice
from worker.jobs.limits import page_limits
from worker.jobs.models import follow_live_models
from worker.pages import LimitExceeded, PageRef, UnreadableFile, list_pages, load_page

router = APIRouter(tags=["free handwriting"])

MOST_PAGES = 20
_MOST_LINES_A_PAGE = 1000


class Options(BaseModel):
    script: ScriptChoice = "auto"
    line: bool = False
    pictures: bool = False


class ShownPage(FreePage):
    picture: str | None = None
    """Where `pictures` was asked for: the page as a JPEG in a data: URL, `width` by `height` pixels."""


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
    request: Request, store: StoreDep, _: Clerk, format: Literal["json", TextFormat] = "json"
) -> Pages | Response:
    """Up to 20 pages. `script` is auto, latin or devanagari; `line` and `pictures` are true or false."""
    async with receive_uploads(request, store.settings, "file", tuple(Options.model_fields)) as received:
        options = _options(received.texts)
        await run_in_threadpool(follow_live_models, store)
        pages = await run_in_threadpool(_read_uploads, received.uploads, options, store.settings)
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


def _read_uploads(uploads: list[Upload], options: Options, settings: Settings) -> list[ShownPage]:
    found: list[tuple[Upload, PageRef]] = []
    for upload in uploads:
        with HEAVY_WORK:
            found += [(upload, ref) for ref in list_pages(upload.path, upload.name, page_limits(settings))]
        if len(found) > MOST_PAGES:
            raise LimitExceeded(
                f"This is over the limit of {MOST_PAGES} pages at once. Use `inkrow ocr` for more."
            )
    return [_read_page(upload, ref, options, settings) for upload, ref in found]


def _read_page(upload: Upload, ref: PageRef, options: Options, settings: Settings) -> ShownPage:
    from worker.freehand.page import read_free_page  # the recognizers are loaded only when they are asked for

    with HEAVY_WORK:
        try:
            image = load_page(upload.path, ref, page_limits(settings))
        except UnreadableFile as error:
            return ShownPage(file=ref.file, page=ref.page, status="failed", reason=str(error))
        page = read_free_page(
            image,
            file=ref.file,
            page=ref.page,
            script=options.script,
            one_line=options.line,
            device=settings.device,
        )
        shown = ShownPage(**dict(page))
        if options.pictures and max(image.shape) < 2**15:
            jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 70])[1]
            shown.picture = "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()
        return shown
