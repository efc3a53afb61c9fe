"""The reviewed fields as examples. They are lifted from the stored pages each time, and never stored."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from app.training.tuning.examples import Example, bare_field
from app.training.tuning.labels import possible_spellings
from inkrow_core.scripts import Script
from store import models, templates
from store.connect import Store
from store.tables import FieldValue, Page
from templates_forms.schema import WRITTEN_TYPES
from worker.extraction.ink import FieldInk
from worker.pipeline import PreparedTemplate, lift_page, prepare_template


def corrected_examples(
    store: Store, script: Script | None, report: Callable[[float], None]
) -> Iterator[Example]:
    """Newest first. `report` is told the share of the pages that is done."""
    with store.db.read() as session:
        page_ids = models.reviewed_fields().with_only_columns(FieldValue.page_id)
        pages = [page_id for page_id, _ in itertools.groupby(session.scalars(page_ids))]
    prepared: dict[str, PreparedTemplate] = {}
    for done, page_id in enumerate(pages):
        report(done / len(pages))
        with store.db.read() as session:
            rows = session.scalars(models.reviewed_fields().where(FieldValue.page_id == page_id)).all()
            page = session.get(Page, page_id)
            if page is None or page.template_version_id is None or page.image_key is None:
                continue
            loaded = templates.load_version(session, page.template_version_id)
        written = {
            field.name
            for field in loaded.template.fields
            if field.type in WRITTEN_TYPES and (script in (None, field.script) or field.script == "auto")
        }
        if rows := [row for row in rows if row.name in written]:
            if loaded.digest not in prepared:
                prepared = {loaded.digest: prepare_template(loaded)}
            yield from page_examples(_lifted(store, page.image_key, prepared[loaded.digest]), rows)


def _lifted(store: Store, key: str, template: PreparedTemplate) -> list[FieldInk]:
    try:
        image = cv2.imdecode(np.frombuffer(store.files.read(key) or b"?", np.uint8), cv2.IMREAD_GRAYSCALE)
    except FileNotFoundError:  # The form was deleted a moment ago.
        return []
    return [] if image is None else lift_page(image, template) or []


def page_examples(inks: Sequence[FieldInk], rows: Sequence[FieldValue]) -> Iterator[Example]:
    by_name = {ink.field.name: ink for ink in inks if ink.lines and not ink.mark}
    for row in rows:
        ink = by_name.get(row.name)
        if ink and ink.field.prompt:
            # Accepting a cell settles its doubts, and dropping it leaves its value empty.
            if not row.value or len(ink.lines) > 1:
                continue
            ink = replace(ink, field=bare_field(ink.field.main_script), doubts=[])
        if ink:
            # A number's clean value has lost its script.
            ink = replace(
                ink, field=ink.field.as_written(row.value if ink.field.type == "text" else row.text)
            )
        # Writing that is struck out, cut off or hidden does not show what the clerk made of it.
        if ink and not ink.doubts:
            spellings = possible_spellings(ink.field, row.text, row.value, row.typed)
            yield Example(ink, row.value, spellings, f"form-{row.form_id}")
