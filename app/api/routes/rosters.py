"""Routes for a template's rosters. Each is a file of the template, so replacing it makes a new version."""

from typing import Annotated

from fastapi import APIRouter, Query, UploadFile
from pydantic import BaseModel

from app.api.dependencies import HEAVY_WORK, Admin, Reader, StoreDep, Text
from store import templates
from store.errors import Conflict, NotFound, StoreError
from templates_forms.loading import parse_template
from templates_forms.schema import Template

router = APIRouter(tags=["templates"])


class RosterOut(BaseModel):
    file: str
    rows: int
    columns: list[str]
    """The fields that it bears out, and the columns that it fills in."""


class Rosters(BaseModel):
    version: int
    """Of the template."""
    items: list[RosterOut]


def _rosters(template: Template) -> list[RosterOut]:
    found: dict[str, RosterOut] = {}
    for check in template.checks:
        if check.file and check.roster:
            shown = found.setdefault(
                check.file, RosterOut(file=check.file, rows=len(check.roster.keys[0]), columns=[])
            )
            names = [*(template.field(name).plain_name for name in check.fields), *check.fill]
            shown.columns = list(dict.fromkeys([*shown.columns, *names]))
    return list(found.values())


@router.get("/templates/{name}/rosters")
def list_rosters(store: StoreDep, _: Reader, name: str) -> Rosters:
    with store.db.read() as session:
        version = templates.get_version(session, name)
        return Rosters(
            version=version.version, items=_rosters(templates.load_version(session, version.id).template)
        )


@router.put("/templates/{name}/rosters")
def replace_roster(
    store: StoreDep,
    actor: Admin,
    name: str,
    roster: UploadFile,
    file: Annotated[Text | None, Query(description="Which roster, where the template has several.")] = None,
) -> Rosters:
    """Puts a CSV or XLSX file in a roster's place. Older batches use it once they are read again."""
    with store.db.read() as session:
        old = templates.get_version(session, name)
        loaded = templates.load_version(session, old.id)
    files = [each.file for each in _rosters(loaded.template) if file in (None, each.file)]
    if not files:
        raise NotFound(
            "The template has no such roster. Add a roster check to it first.", code="roster_not_found"
        )
    if len(files) > 1:
        raise StoreError('The template has several rosters. Say which one with "file".')
    with HEAVY_WORK:
        renewed = parse_template(loaded.definition, loaded.files | {files[0]: roster.file.read()})
    with store.db.write() as session:
        if templates.get_version(session, name).id != old.id:
            raise Conflict("Someone else has just changed the template. Try again.", code="edit_conflict")
        return Rosters(
            version=templates.register(session, actor, renewed).version, items=_rosters(renewed.template)
        )
