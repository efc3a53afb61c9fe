"""Routes that use filled copies of a form: a blank from them, and what they teach. They store nothing."""

import base64
import shutil
import tempfile
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Annotated, Any

import cv2
import numpy as np
from fastapi import APIRouter, File, Form, UploadFile
from pydantic import BaseModel, TypeAdapter, ValidationError

from app.api.dependencies import HEAVY_WORK, Admin, StoreDep
from app.api.routes.designer import Blanks, ChoiceLists
from app.api.routes.templates import uploaded_template
from store.settings import Settings
from templates_forms.blanks import decode_blank
from templates_forms.errors import TemplateError
from templates_forms.limits import template_limits
from templates_forms.loading import parse_definition
from templates_forms.schema.parts import Box
from worker.jobs.limits import page_limits
from worker.jobs.models import follow_live_models

if TYPE_CHECKING:
    from app.templating.copies import Copy

router = APIRouter(tags=["designer"])

Filled = Annotated[list[UploadFile], File(description="Filled copies: pictures, PDFs or ZIPs")]


class Picture(BaseModel):
    size: tuple[int, int]
    picture: str
    """A PNG, as a data: URL."""


class MadeBlank(Picture):
    copies: int
    """The number of pages that it was made from."""
    notes: list[str]


class Place(BaseModel):
    table: str | None
    name: str
    """Of a field, or of a column of that table."""


class Lessons(BaseModel):
    template: dict[str, Any]
    pages: int
    notes: list[str]
    unused: list[Place]
    """Where nobody wrote."""
    grown: list[str]
    """The fields whose boxes people overrun, which were made larger."""


def _picture(image: np.ndarray) -> Picture:
    content = base64.b64encode(cv2.imencode(".png", image)[1]).decode()
    return Picture(size=(image.shape[1], image.shape[0]), picture=f"data:image/png;base64,{content}")


def _copies(uploads: list[UploadFile], settings: Settings) -> tuple[list["Copy"], list[str]]:
    from app.templating.copies import load_copies

    with tempfile.TemporaryDirectory(dir=settings.scratch) as folder:
        files = []
        for number, upload in enumerate(uploads):
            path = Path(folder) / str(number)
            with path.open("wb") as copy:
                shutil.copyfileobj(upload.file, copy)
            files.append((path, PureWindowsPath(upload.filename or "page").name))
        return load_copies(files, page_limits(settings))


@router.post("/designer/blanks")
def blank_from_copies(store: StoreDep, _: Admin, filled: Filled) -> MadeBlank:
    """Makes one page of a blank from three or more filled copies of it."""
    from app.templating.blank import make_blank

    with HEAVY_WORK:
        copies, notes = _copies(filled, store.settings)
        made = make_blank(copies)
    return MadeBlank(**dict(_picture(made.image)), copies=len(made.used), notes=notes + made.notes)


@router.post("/designer/wipes")
def wipe_blank(
    _: Admin, image: UploadFile, places: Annotated[str, Form(description="JSON: a list of boxes")]
) -> Picture:
    """Wipes parts of a blank's first page, but for the rules that run through them."""
    from app.templating.wiping import wipe
    from templates_forms.suggest.shapes import Rect

    try:
        boxes = TypeAdapter(list[Box]).validate_json(places)
    except ValidationError:
        raise TemplateError('"places" must be a JSON list of boxes, each [x, y, width, height].') from None
    with HEAVY_WORK:
        blank = decode_blank(image.file.read(), "blank", template_limits())[0]
        return _picture(wipe(blank, [Rect(*box) for box in boxes]))


@router.post("/designer/lessons")
def learn_from_filled(
    store: StoreDep, _: Admin, template: UploadFile, image: Blanks, files: ChoiceLists, filled: Filled
) -> Lessons:
    """Gives the template back with the types, keys and box sizes that the filled copies suggest."""
    from app.templating.examples import learn_from_copies

    loaded = uploaded_template(template, image, files)
    definition = parse_definition(loaded.definition).model_dump(mode="json", exclude_unset=True)
    follow_live_models(store)
    with HEAVY_WORK:
        copies, notes = _copies(filled, store.settings)
        lessons = learn_from_copies(definition, loaded.files, copies)
    return Lessons(
        template=lessons.template,
        pages=lessons.pages,
        notes=notes + lessons.notes,
        unused=[Place(table=table, name=name) for table, name in lessons.unused],
        grown=lessons.grown,
    )
