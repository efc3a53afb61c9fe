"""Batches whose readings a test dictates. They are saved as a worker saves them, but no page is read."""

import json
import uuid

from PIL import Image, ImageDraw, ImageFont
from sqlalchemy import delete, select

from store import audit, batches, templates
from store.batches import Upload
from store.tables import Job, Page, now
from templates_forms.loading import parse_template
from tests.service.ballots import encoded
from worker.jobs import saving
from worker.results import FieldResult, FormResult, PageResult

ADMIN = audit.COMMAND_LINE
SIZE = (900, 700)


def box(line, width=300):
    return [40, 30 + 60 * line, width, 50]


def add_template(store, name, fields, **keys):
    """Each field is a name or its keys. Without a box it gets the next line of the page."""
    fields = [{"name": field} if isinstance(field, str) else field for field in fields]
    fields = [{"box": box(line)} | field for line, field in enumerate(fields)]
    definition = json.dumps({"name": name, "image": "blank.png", "fields": fields} | keys).encode()
    blank = Image.new("L", SIZE, 255)
    ImageDraw.Draw(blank).rectangle((10, 10, SIZE[0] - 10, SIZE[1] - 10), outline=0, width=3)
    with store.db.write() as session:
        templates.register(session, ADMIN, parse_template(definition, {"blank.png": encoded(blank)}))
    return name


def doubtful(value, *alternatives):
    doubt = {"reason": "The reading is uncertain.", "reason_codes": ["low_confidence"]}
    return FieldResult(
        text=value, value=value, confidence=0.5, needs_review=True, alternatives=alternatives, **doubt
    )


def _picture(template, fields):
    page = Image.new("L", SIZE, 255)
    for name, field in fields.items():
        left, top, *_ = template.field(name).box
        ImageDraw.Draw(page).text((left + 8, top + 6), field.value, 40, ImageFont.load_default(32))
    return encoded(page, "JPEG")


def add_batch(store, template, rows, contents=None, reason=None):
    """Each row maps names to values, or to what `doubtful` gives. `contents` stand for the files' bytes."""
    uploads = []
    for number, content in enumerate(contents or [uuid.uuid4().hex for _ in rows], 1):
        (path := store.settings.scratch / uuid.uuid4().hex).write_text(content)
        uploads.append(Upload(f"{number}.png", path, len(content), content, only_page="{}"))
    batch_id = batches.create_batch(store, ADMIN, uploads, template)
    read(store, batch_id, rows, reason)
    return batch_id


def read(store, batch_id, rows, reason=None):
    """Stands in for the workers, also after a batch was queued to be read again."""
    with store.db.write() as session:
        batch = batches.get_batch(session, batch_id)
        [version_id] = batch.template_version_ids
        template = templates.load_version(session, version_id).template
        pages = session.scalars(select(Page).filter_by(batch_id=batch_id).order_by(Page.position)).all()
        for page, row in zip(pages, rows, strict=True):
            fields = {field.name: row.get(field.name, "") for field in template.fields}
            for name, value in fields.items():
                if isinstance(value, str):
                    fields[name] = FieldResult(text=value, value=value, confidence=1, needs_review=False)
            status = (
                "needs_review" if reason or any(field.needs_review for field in fields.values()) else "ok"
            )
            head = {
                "file": page.file_name,
                "page": 1,
                "template": template.name,
                "status": status,
                "reason": reason,
            }
            store.files.put_bytes(
                key := f"batches/{batch_id}/{uuid.uuid4().hex}.jpg", _picture(template, fields)
            )
            saving.save_page(session, page, PageResult(**head, fields=fields), version_id, (key, *SIZE))
            saving.save_form(
                session, FormResult(**head, fields=fields), [page], store.settings.spot_check_share
            )
        session.execute(delete(Job).filter_by(batch_id=batch_id))
        batch.finished_at = now()
