"""Registered templates and their versions."""

import threading
from collections import OrderedDict
from collections.abc import Sequence

from sqlalchemy import Select, func, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, defer

from store import audit
from store.audit import Actor
from store.errors import Conflict, NotFound
from store.tables import TemplateFile, TemplateVersion
from templates_forms.loading import LoadedTemplate, parse_template

KEPT_TEMPLATES = 16
_loaded: OrderedDict[str, LoadedTemplate] = OrderedDict()
_loading = threading.Lock()


def newest_versions() -> Select[TemplateVersion]:
    newest = select(func.max(TemplateVersion.id)).group_by(TemplateVersion.name)
    return (
        select(TemplateVersion)
        .where(TemplateVersion.id.in_(newest), ~TemplateVersion.retired)
        .order_by(TemplateVersion.name)
        .options(defer(TemplateVersion.definition))
    )


def versions_of(name: str) -> Select[TemplateVersion]:
    return select(TemplateVersion).filter_by(name=name).order_by(TemplateVersion.version.desc())


def find_newest(session: Session, name: str) -> TemplateVersion | None:
    return session.scalar(versions_of(name).filter_by(retired=False).limit(1))


def get_version(session: Session, name: str, version: int | None = None) -> TemplateVersion:
    """A retired template is still found by its version, since old results name it."""
    if version is None:
        found = find_newest(session, name)
    else:
        found = session.scalar(versions_of(name).filter_by(version=version))
    if found is None:
        wanted = f'template "{name}"' + ("" if version is None else f" of version {version}")
        raise NotFound(f"There is no {wanted}.", code="template_not_found")
    return found


def files_of(session: Session, version_id: int) -> dict[str, bytes]:
    files = session.scalars(select(TemplateFile).filter_by(version_id=version_id))
    return {file.name: file.content for file in files}


def load_version(session: Session, version_id: int, room_for: int = KEPT_TEMPLATES) -> LoadedTemplate:
    digest = session.scalars(select(TemplateVersion.digest).filter_by(id=version_id)).one()
    with _loading:
        if digest not in _loaded:
            definition = session.get_one(TemplateVersion, version_id).definition
            _loaded[digest] = parse_template(definition, files_of(session, version_id))
            if len(_loaded) > max(room_for, KEPT_TEMPLATES):
                _loaded.popitem(last=False)
        _loaded.move_to_end(digest)
        return _loaded[digest]


def load_versions(session: Session, version_ids: Sequence[int]) -> dict[int, LoadedTemplate]:
    """However many a batch uses, they stay in memory together: each page needs them all."""
    return {key: load_version(session, key, room_for=2 * len(version_ids)) for key in version_ids}


def is_in_memory(digest: str) -> bool:
    return digest in _loaded


def register(session: Session, actor: Actor, loaded: LoadedTemplate) -> TemplateVersion:
    """A new version, or the newest one if nothing changed."""
    name = loaded.template.name
    last = session.scalar(versions_of(name).limit(1))
    if last and last.digest == loaded.digest and not last.retired:
        return last
    version = TemplateVersion(
        name=name,
        version=last.version + 1 if last else 1,
        digest=loaded.digest,
        definition=loaded.definition,
        page_count=len(loaded.blanks),
        field_count=len(loaded.template.fields),
        created_by=actor.name,
    )
    session.add(version)
    try:
        session.flush()
    except IntegrityError:
        raise Conflict(
            f'Someone else saved the template "{name}" at the same moment. Try again.', code="edit_conflict"
        ) from None
    session.add_all(
        TemplateFile(version_id=version.id, name=file, content=content)
        for file, content in loaded.files.items()
    )
    audit.record(session, actor, "template.save", f"template/{name}", version=version.version)
    return version


def retire(session: Session, actor: Actor, name: str) -> None:
    get_version(session, name)
    session.execute(update(TemplateVersion).filter_by(name=name).values(retired=True))
    audit.record(session, actor, "template.delete", f"template/{name}")


def versions_to_read_with(session: Session, name: str | None) -> list[int]:
    """The newest version of the named template, or of every template if none is named."""
    if name is not None:
        return [get_version(session, name).id]
    versions = [version.id for version in session.scalars(newest_versions())]
    if not versions:
        raise Conflict("No template is registered yet. Add one, then upload the pages.", code="no_templates")
    return versions
