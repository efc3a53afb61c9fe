"""A real worker on pages whose lattices a test dictates. Only the looking at pictures is left out."""

import uuid

import numpy as np

from store import batches
from store.batches import Upload
from tests.service.seeding import ADMIN, SIZE
from tests.values.test_decoding import lattice
from worker.jobs import steps
from worker.jobs.runner import Runner
from worker.pages import PageRef, Scan
from worker.pipeline import PageOutcome
from worker.recognition import under_threshold
from worker.recognition.judging import judge_field, read_lines
from worker.recognition.lattices import FieldLattices, InkQuality, LineLattices
from worker.results import FieldResult, PageResult


def _result(template, field, entry):
    """An entry is certain text, the parts of a lattice, or a `FieldResult`."""
    if isinstance(entry, str):
        entry = FieldResult(text=entry, value=entry, confidence=1, needs_review=False)
    elif isinstance(entry, tuple):
        seen = FieldLattices(field, [LineLattices([lattice(*entry)] * 2)], InkQuality(40))
        entry = judge_field(seen, read_lines(seen))
    return under_threshold(entry, field, template)


class Dictation:
    def __init__(self, store, monkeypatch):
        self.store, self.pages = store, {}
        self.runner = Runner(store, "a worker", lambda: None)
        paper = np.full(SIZE[::-1], 255, np.uint8)

        def read_page(scan, templates, *, file, page, **_):
            [template], entries = templates, self.pages[file]
            number = template.field(next(iter(entries))).page
            own = [field for field in template.fields if field.page == number]
            fields = {field.name: _result(template, field, entries.get(field.name, "")) for field in own}
            head = {"file": file, "page": page, "template": template.name, "template_page": number}
            return PageOutcome(PageResult(**head, status="ok", fields=fields), paper[:8, :8])

        monkeypatch.setattr(steps, "load_scan", lambda *_: Scan(paper))
        monkeypatch.setattr(steps, "_prepare", lambda _, loaded: loaded.template)
        monkeypatch.setattr(steps, "read_page", read_page)

    def upload(self, template, pages):
        uploads = []
        for entries in pages:
            self.pages[name := f"{uuid.uuid4().hex}.png"] = entries
            (path := self.store.settings.scratch / name).write_text(name)
            uploads.append(Upload(name, path, 1, name, PageRef(file=name, page=1).model_dump_json()))
        return batches.create_batch(self.store, ADMIN, uploads, template)

    def work(self, until=lambda: False):
        self.runner.drain(until)

    def read(self, template, pages):
        batch = self.upload(template, pages)
        self.work()
        return batch
