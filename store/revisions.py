"""Notices that the paper form seems to have changed: pages whose print differs from their template's."""

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from inkrow_core.flags import Flag
from store import batches, templates
from store.tables import Form

LATEST_FORMS = 2000


class Revised(NamedTuple):
    template: str
    forms: int
    form_id: int
    """The latest of them."""


def suspected(session: Session) -> list[Revised]:
    """Among the latest forms. Saving a new version of the template puts the notice to rest."""
    newest = {version.id: version.name for version in session.scalars(templates.newest_versions())}
    latest = select(Form.id, Form.template_version_id, Form.reason_codes, Form.settled).where(
        batches.shown_forms()
    )
    found: dict[str, list[int]] = defaultdict(list)
    for form_id, version_id, codes, settled in session.execute(
        latest.order_by(Form.id.desc()).limit(LATEST_FORMS)
    ):
        if version_id in newest and Flag.NEW_VERSION.code in (settled["reason_codes"] if settled else codes):
            found[newest[version_id]].append(form_id)
    return [Revised(name, len(ids), ids[0]) for name, ids in sorted(found.items())]
