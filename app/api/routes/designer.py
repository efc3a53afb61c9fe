"""Routes for making a template: suggestions for a blank, and a trial on a filled page. They store nothing."""

import base64
import itertools
import shutil
import tempfile
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any

import cv2
import numpy as np
from fastapi import APIRouter, File, Form, Response, UploadFile
from pydantic import BaseModel, Field

from app.api.dependencies import HEAVY_WORK, Admin, Reader, StoreDep, Text
from app.api.downloads import gives
from app.api.routes.templates import Version, uploaded_template
from store import templates
from store.errors import NotFound
from store.settings import Settings
from templates_forms.blanks import decode_blank
from templates_forms.cells import cell_place, marked_names, used_rows
from templates_forms.errors import TemplateError
from templates_forms.limits import template_limits
from templates_forms.loading import LoadedTemplate, parse_definition
from templates_forms.schema import KEY_TYPES, WRITTEN_TYPES
from worker.jobs.limits import page_limits
from worker.jobs.models import follow_live_models
from worker.pages import list_pages, load_scan
from worker.results import FieldResult, Status

router = APIRouter(tags=["designer"])

CROP_MARGIN = 8

Blanks = Annotated[list[UploadFile], File(description="The blank form: one file, or one for each page")]
ChoiceLists = Annotated[list[UploadFile], File(default_factory=list, description="Choice lists")]
Pixels = Annotated[int, Field(ge=0, le=1_000_000)]


class Schema(BaseModel):
    key_types: dict[str, list[str]]
    """For each key of a field that suits only some types, those types."""


class BlankPage(BaseModel):
    size: tuple[int, int]
    picture: str
    """A data: URL."""
    writing: list[tuple[int, int, int, int]]
    """The places that seem to be filled in already."""


class SnappedTable(BaseModel):
    table: dict[str, Any] | None
    """The keys of a table but its name and page. Null where nothing is ruled inside the outline."""


class Draft(BaseModel):
    template: dict[str, Any]
    pages: list[BlankPage]
    labels_read: bool
    """False where Tesseract is missing: suggested fields then have no names from their labels."""


class TriedField(FieldResult):
    name: str
    crop: str
    """A data: URL."""


class TriedPage(BaseModel):
    page: int
    status: Status
    reason: str | None
    fields: list[TriedField]


class Trial(BaseModel):
    pages: list[TriedPage]


def _data_url(image: np.ndarray) -> str:
    """`image` is grey or RGB."""
    image = cv2.cvtColor(image, cv2.COLOR_RGB2BGR) if image.ndim == 3 else image
    jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 85])[1]
    return "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()


@router.get("/designer/schema")
def get_schema(_: Reader) -> Schema:
    types_by_key = KEY_TYPES | {"ditto": WRITTEN_TYPES}
    return Schema(key_types={key: sorted(types) for key, types in types_by_key.items()})


@router.post("/designer/drafts")
def make_draft(_: Admin, image: Blanks, files: ChoiceLists, template: UploadFile | None = None) -> Draft:
    """Suggests a template for a blank. A `template` that is sent along is checked and given back instead."""
    from app.templating.captions import read_devanagari  # Few requests need Tesseract or a recognizer.
    from app.templating.wiping import writing_on_lines
    from templates_forms.suggest import suggest_from_files
    from templates_forms.suggest.phrases import can_read_labels
    from templates_forms.suggest.shapes import Rect
    from templates_forms.suggest.writing import writing_in_fields

    if template:
        loaded = uploaded_template(template, image, files)
        definition = parse_definition(loaded.definition).model_dump(mode="json", exclude_unset=True)
        blanks = loaded.blanks
        with HEAVY_WORK:
            written = [loaded.template.field(name) for name in writing_in_fields(loaded.template, blanks)]
        writing = [[Rect(*f.box) for f in written if f.page == index + 1] for index in range(len(blanks))]
    else:
        sent = {PureWindowsPath(upload.filename or "blank").name: upload.file.read() for upload in image}
        if len(sent) < len(image):
            raise TemplateError("Two of the blank's files have the same name. Rename one.")
        with HEAVY_WORK:
            definition, blanks, writing = suggest_from_files(sent, read_devanagari)
            # Few strokes are sure enough to raise the alarm. Once it is raised, the likely ones count too.
            for blank, places in zip(blanks, writing, strict=True):
                likely = writing_on_lines(blank) if places else []
                places[:] = likely + [box for box in places if not any(other.holds(box) for other in likely)]
    pages = [
        BlankPage(size=(blank.shape[1], blank.shape[0]), picture=_data_url(blank), writing=list(places))
        for blank, places in zip(blanks, writing, strict=True)
    ]
    return Draft(template=definition, pages=pages, labels_read=can_read_labels())


@router.post("/designer/tables")
def snap_table(
    _: Admin,
    image: Blanks,
    outline: Annotated[list[Pixels], Form(min_length=4, max_length=4, description="x, y, width, height")],
    page: Annotated[int, Form(ge=1)] = 1,
) -> SnappedTable:
    """The rows and columns that are ruled on the blank inside a rough outline."""
    from app.templating.captions import read_devanagari
    from templates_forms.suggest import table_keys
    from templates_forms.suggest.printed import table_within
    from templates_forms.suggest.shapes import Rect

    with HEAVY_WORK:
        blanks = (blank for upload in image for blank in decode_blank(upload.file.read(), "blank"))
        blank = next(itertools.islice(blanks, min(page - 1, template_limits().pages), None), None)
        if blank is None:
            raise TemplateError(f"The blank has no page {page}.")
        found = table_within(blank, Rect(*outline), read_devanagari)
    return SnappedTable(table=table_keys(found) if found else None)


@router.post("/designer/trials")
def try_template(
    store: StoreDep, _: Admin, template: UploadFile, image: Blanks, files: ChoiceLists, page: UploadFile
) -> Trial:
    """Reads the first form in the file `page` with a template that need not be saved."""
    loaded = uploaded_template(template, image, files)
    with tempfile.TemporaryDirectory(dir=store.settings.scratch) as folder:
        path = Path(folder) / "page"
        with path.open("wb") as copy:
            shutil.copyfileobj(page.file, copy)
        follow_live_models(store)
        with HEAVY_WORK:
            return Trial(pages=_read_first_form(loaded, path, store.settings))


def _read_first_form(loaded: LoadedTemplate, path: Path, settings: Settings) -> list[TriedPage]:
    # The pipeline and its recognizers are loaded only when they are asked for.
    from worker.assembly.assemble import assemble_forms
    from worker.pipeline import prepare_template, read_page

    limits, template, prepared = page_limits(settings), loaded.template, [prepare_template(loaded)]
    images = (load_scan(path, ref, limits) for ref in list_pages(path, "page", limits)[: len(loaded.blanks)])
    outcomes = [
        read_page(image, prepared, file="page", page=number, device=settings.device, keep_image=True)
        for number, image in enumerate(images, 1)
    ]
    forms = assemble_forms([outcome.result for outcome in outcomes], {template.name: template})
    checked = {source.page: form.fields for form in forms for source in form.pages}
    pages = []
    for outcome in outcomes:
        result, fields = outcome.result, []
        used = used_rows(checked.get(result.page, {}), marked_names(template.fields))
        for name in result.fields:
            if (cell := cell_place(name)) and cell.row not in used[cell.table]:
                continue
            assert outcome.aligned is not None
            field = checked[result.page][name]
            x, y, width, height = field.box or template.field(name).box
            top, left = max(0, y - CROP_MARGIN), max(0, x - CROP_MARGIN)
            crop = outcome.aligned[top : y + height + CROP_MARGIN, left : x + width + CROP_MARGIN]
            fields.append(TriedField(**dict(field), name=name, crop=_data_url(crop)))
        pages.append(TriedPage(page=result.page, status=result.status, reason=result.reason, fields=fields))
    return pages


@router.get("/templates/{name}/file", response_class=Response, responses=gives("application/octet-stream"))
def get_template_file(store: StoreDep, _: Reader, name: str, file: Text, version: Version = None) -> Response:
    """A blank or a choice list, as it was uploaded."""
    with store.db.read() as session:
        files = templates.load_version(session, templates.get_version(session, name, version).id).files
    if file not in files:
        raise NotFound(f'The template has no file "{file}".', code="file_not_found")
    return Response(files[file], media_type="application/octet-stream")
