"""Routes for templates and their versions."""

import io
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any

from fastapi import APIRouter, File, Query, Response, UploadFile
from pydantic import BaseModel, Field

from app.api.dependencies import HEAVY_WORK, LARGEST_NUMBER, Admin, Paging, Reader, StoreDep
from app.api.downloads import attachment, gives, png
from app.api.schemas import FromRow, Paged, paged
from store import templates
from store.audit import Actor
from store.connect import Store
from store.errors import NotFound, TooLarge
from store.settings import MEGABYTE
from store.tables import TemplateVersion
from templates_forms.errors import TemplateError
from templates_forms.loading import (
    BUNDLED,
    DEFINITION,
    LoadedTemplate,
    bundled_names,
    load_template,
    parse_definition,
    parse_template,
)
from worker.pages.names import is_litter

router = APIRouter(tags=["templates"])

Version = Annotated[int | None, Query(ge=1, le=LARGEST_NUMBER, description="The newest if left out.")]


class TemplateSummary(FromRow):
    name: str
    version: int
    pages: int = Field(validation_alias="page_count")
    field_count: int
    created_at: datetime
    created_by: str


class TemplateOut(BaseModel):
    name: str
    version: int
    pages: int
    field_count: int
    created_at: datetime
    created_by: str
    definition: dict[str, Any]
    files: list[str]
    page_sizes: list[tuple[int, int]]


class SavedTemplate(TemplateOut):
    warnings: list[str]
    """What is valid but likely to do harm, such as a blank that has been filled in."""


class BundledTemplates(BaseModel):
    names: list[str]


def _load(store: Store, name: str, number: int | None) -> tuple[TemplateVersion, LoadedTemplate]:
    with store.db.read() as session:
        version = templates.get_version(session, name, number)
        return version, templates.load_version(session, version.id)


def _show(version: TemplateVersion, loaded: LoadedTemplate) -> TemplateOut:
    return TemplateOut(
        **TemplateSummary.model_validate(version).model_dump(),
        definition=parse_definition(loaded.definition).model_dump(mode="json", exclude_unset=True),
        files=list(loaded.files),
        page_sizes=[(blank.shape[1], blank.shape[0]) for blank in loaded.blanks],
    )


def _register(store: Store, actor: Actor, loaded: LoadedTemplate) -> TemplateOut:
    with store.db.write() as session:
        return _show(templates.register(session, actor, loaded), loaded)


def _save(store: Store, actor: Actor, loaded: LoadedTemplate) -> SavedTemplate:
    from templates_forms.suggest.writing import filled_blank_warnings  # It starts OpenCV.

    with HEAVY_WORK:
        warnings = filled_blank_warnings(loaded.template, loaded.blanks)
    return SavedTemplate(**dict(_register(store, actor, loaded)), warnings=warnings)


def _kept_files(store: Store, name: str) -> dict[str, bytes]:
    with store.db.read() as session:
        newest = templates.find_newest(session, name)
        return templates.files_of(session, newest.id) if newest else {}


def uploaded_template(
    template: UploadFile,
    image: Sequence[UploadFile],
    files: Sequence[UploadFile] = (),
    store: Store | None = None,
) -> LoadedTemplate:
    """With `store`, a file that was not sent is taken from the newest version of that name."""
    definition = template.file.read()
    declared = parse_definition(definition)
    lists = declared.choice_files
    sent = [(PureWindowsPath(upload.filename or "").name, upload.file.read()) for upload in (*image, *files)]
    by_name = dict(sent)
    found = _kept_files(store, declared.name) if store else {}
    for name in (*declared.images, *lists):
        if PureWindowsPath(name).name in by_name:
            found[name] = by_name[PureWindowsPath(name).name]
    # A client need not give its blanks the names that the template does: then their order counts.
    named = {PureWindowsPath(name).name for name in (*declared.images, *lists)}
    unnamed = [content for name, content in sent[: len(image)] if name not in named]
    if len(unnamed) == len(declared.images):
        found |= zip(declared.images, unnamed, strict=True)
    elif unnamed:
        raise TemplateError(f"Send the blanks under the template's names for them: {declared.images}.")
    with HEAVY_WORK:
        return parse_template(definition, found)


def register_if_bundled(store: Store, actor: Actor, name: str | None) -> None:
    """So that a batch may name a bundled template, as `inkrow read` may."""
    if name is None or name not in bundled_names():
        return
    with store.db.read() as session:
        known = session.scalar(templates.versions_of(name).limit(1))
    if known is None:
        _register(store, actor, load_template(BUNDLED / name))


@router.post("/templates", status_code=201)
def save_template(
    store: StoreDep,
    actor: Admin,
    template: Annotated[UploadFile, File(description="template.json")],
    image: Annotated[list[UploadFile], File(default_factory=list, description="The blank form")],
    files: Annotated[list[UploadFile], File(default_factory=list, description="Choice lists")],
) -> SavedTemplate:
    """A change makes a new version. Old results keep theirs."""
    return _save(store, actor, uploaded_template(template, image, files, store))


def _unpack(archive: UploadFile, limit_mb: int) -> Mapping[str, bytes]:
    """The files beside and below the archive's template.json. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(archive.file) as opened:
            entries = {
                PurePosixPath(entry.filename): entry
                for entry in opened.infolist()
                if not entry.is_dir() and not any(map(is_litter, entry.filename.split("/")))
            }
            if sum(entry.file_size for entry in entries.values()) > limit_mb * MEGABYTE:
                raise TooLarge(
                    f"Unpacked, it is over the limit of {limit_mb} MB (INKROW_MAX_DIRECT_UPLOAD_MB)."
                )
            folders = [path.parent for path in entries if path.name == DEFINITION]
            if len(folders) != 1:
                raise TemplateError(f"The ZIP must hold exactly one {DEFINITION}.")
            return {
                str(path.relative_to(folders[0])): _read_entry(opened, entry)
                for path, entry in entries.items()
                if path.is_relative_to(folders[0])
            }
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise TemplateError("This is not a ZIP of a template, or it is damaged or locked.") from None


def _read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # Only so does the declared size bound the memory: the other methods unpack a whole block at once.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise TemplateError("The ZIP is packed in an unusual way. Pack it again with plain Deflate.")
    with archive.open(entry) as stream:
        return stream.read(entry.file_size)


@router.post("/templates/import", status_code=201)
def import_template(store: StoreDep, actor: Admin, archive: UploadFile) -> SavedTemplate:
    """Takes a ZIP of a template's folder, as the export gives."""
    with HEAVY_WORK:
        files = _unpack(archive, store.settings.max_direct_upload_mb)
        loaded = parse_template(files[DEFINITION], files)
    return _save(store, actor, loaded)


@router.get("/templates")
def list_templates(store: StoreDep, _: Reader, paging: Paging) -> Paged[TemplateSummary]:
    with store.db.read() as session:
        return paged(session, templates.newest_versions(), paging, TemplateSummary.model_validate)


@router.get("/templates/{name}")
def get_template(store: StoreDep, _: Reader, name: str, version: Version = None) -> TemplateOut:
    return _show(*_load(store, name, version))


@router.delete("/templates/{name}", status_code=204)
def delete_template(store: StoreDep, actor: Admin, name: str) -> None:
    """New batches no longer use it. Old results keep their version."""
    with store.db.write() as session:
        templates.retire(session, actor, name)


@router.get("/templates/{name}/versions")
def list_versions(store: StoreDep, _: Reader, name: str, paging: Paging) -> Paged[TemplateSummary]:
    with store.db.read() as session:
        templates.get_version(session, name, 1)
        return paged(session, templates.versions_of(name), paging, TemplateSummary.model_validate)


@router.get("/templates/{name}/blank", response_class=Response, responses=gives("image/png"))
def get_blank(
    store: StoreDep, _: Reader, name: str, version: Version = None, page: Annotated[int, Query(ge=1)] = 1
) -> Response:
    blanks = _load(store, name, version)[1].blanks
    if page > len(blanks):
        raise NotFound(f"The blank has no page {page}.", code="page_not_found")
    return png(blanks[page - 1])


@router.get("/templates/{name}/export", response_class=Response, responses=gives("application/zip"))
def export_template(store: StoreDep, _: Reader, name: str, version: Version = None) -> Response:
    """The template's folder as a ZIP. Unpacked, `inkrow read` takes it."""
    found, loaded = _load(store, name, version)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for file, data in {**loaded.files, DEFINITION: loaded.definition}.items():
            archive.writestr(PureWindowsPath(file).as_posix(), data)
    headers = attachment(f"{found.name}-v{found.version}", "zip")
    return Response(content.getvalue(), headers=headers, media_type="application/zip")


@router.get("/bundled-templates")
def list_bundled(_: Reader) -> BundledTemplates:
    return BundledTemplates(names=bundled_names())


@router.post("/bundled-templates/{name}", status_code=201)
def add_bundled(store: StoreDep, actor: Admin, name: str) -> TemplateOut:
    if name not in bundled_names():
        raise NotFound(f'There is no bundled template "{name}".', code="template_not_found")
    return _register(store, actor, load_template(BUNDLED / name))
