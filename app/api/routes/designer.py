"""Routes for making a template: suggestions for a blank, and a trial on a filled page. They store nothing."""

import base64
import shutil
import tempfile
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any

import cv2
import numpy as np
from fastapi import APIRouter, File, Response, UploadFile
from pydantic import BaseModel

from app.api.dependencies import HEAVY_WORK, Admin, Reader, StoreDep, Text
from app.api.downloads import gives
from app.api.routes.templates import Version, uploaded_template
from store import templates
from store.errors import NotFound
from store.settings import Settings
from templates_forms.errors import TemplateError
from templates_forms.loading import LoadedTemplate, parse_definition
from templates_forms.schema import KEY_TYPES
from worker.jobs.limits import page_limits
from worker.jobs.models import follow_live_models
from worker.pages import list_pages, load_page
from worker.results import FieldResult, Status

router = APIRouter(tags=["designer"])

CROP_MARGIN = 8

Blanks = Annotated[list[UploadFile], File(description="The blank form: one file, or one for each page")]
ChoiceLists = Annotated[list[UploadFile], File(default_factory=list, description="Choice lists")]


class Schema(BaseModel):
    key_types: dict[str, list[str]]
    """For each key of a field that suits only some types, those types."""


class BlankPage(BaseModel):
    size: tuple[int, int]
    picture: str
    """A data: URL."""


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
    jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 85])[1]
    return "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()


@router.get("/designer/schema")
def get_schema(_: Reader) -> Schema:
    return Schema(key_types={key: sorted(types) for key, types in KEY_TYPES.items()})


@router.post("/designer/drafts")
def make_draft(_: Admin, image: Blanks, files: ChoiceLists, template: UploadFile | None = None) -> Draft:
    """Suggests a template for a blank. A `template` that is sent along is checked and given back instead."""
    from templates_forms.suggest import suggest_from_files  # Few requests need Tesseract's wrapper.
    from templates_forms.suggest.phrases import can_read_labels

    if template:
        loaded = uploaded_template(template, image, files)
        definition = parse_definition(loaded.definition).model_dump(mode="json", exclude_unset=True)
        blanks = loaded.blanks
    else:
        sent = {PureWindowsPath(upload.filename or "blank").name: upload.file.read() for upload in image}
        if len(sent) < len(image):
            raise TemplateError("Two of the blank's files have the same name. Rename one.")
        with HEAVY_WORK:
            definition, blanks = suggest_from_files(sent)
    pages = [BlankPage(size=(blank.shape[1], blank.shape[0]), picture=_data_url(blank)) for blank in blanks]
    return Draft(template=definition, pages=pages, labels_read=can_read_labels())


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
    images = (load_page(path, ref, limits) for ref in list_pages(path, "page", limits)[: len(loaded.blanks)])
    outcomes = [
        read_page(image, prepared, file="page", page=number, device=settings.device, keep_image=True)
        for number, image in enumerate(images, 1)
    ]
    forms = assemble_forms([outcome.result for outcome in outcomes], {template.name: template})
    checked = {source.page: form.fields for form in forms for source in form.pages}
    pages = []
    for outcome in outcomes:
        result, fields = outcome.result, []
        for name in result.fields:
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
