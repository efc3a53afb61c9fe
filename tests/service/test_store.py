"""The tables and the queue, on both databases."""

import errno
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select, text, update
from sqlalchemy.exc import OperationalError

from app.api.problems import explain
from store import audit, batches, forms, garbage, queue, templates
from store.batches import Upload
from store.connect import open_store
from store.errors import StoreError
from store.settings import Settings
from store.tables import AuditEntry, Base, Batch, FieldValue, Form, Garbage, Job, Page, now
from templates_forms.loading import load_template
from tests.service import ballots
from worker.jobs import recovery, saving
from worker.jobs.runner import Runner
from worker.results import FieldResult, FormResult, PageResult

ADMIN = audit.COMMAND_LINE


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def new_store(request, tmp_path_factory, ballot):
    opened = []

    def make(**settings):
        url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None
        own = {"database_url": url, "broker_url": None, "storage_url": None}
        opened.append(store := open_store(Settings(data=tmp_path_factory.mktemp("data"), **own, **settings)))
        with store.db.write() as session:
            templates.register(session, ADMIN, load_template(ballot))
        return store

    yield make
    for store in opened:
        store.db.engine.dispose()


def add_batch(store, count=1, content=b"not a picture"):
    uploads = []
    for number in range(count):
        (path := store.settings.scratch / str(number)).write_bytes(content)
        uploads.append(Upload(f"{number}.png", path, len(content), str(number)))
    return batches.create_batch(store, ADMIN, uploads, "ballot")


def claim(store, seconds=60):
    with store.db.write() as session:
        return queue.claim(session, "a worker", seconds)


def rows(store, table):
    with store.db.read() as session:
        return session.scalars(select(table).order_by(table.id)).all()


def test_the_migrations_make_exactly_the_tables(new_store):
    store = new_store()
    store.db.migrate()
    with store.db.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []


def test_a_database_from_a_newer_inkrow_is_left_alone(new_store):
    store = new_store()
    with store.db.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = 'future'"))
    with pytest.raises(StoreError, match="newer Inkrow"):
        store.db.migrate()


def test_no_job_goes_to_two_workers(new_store):
    store = new_store()
    add_batch(store, 30)
    with ThreadPoolExecutor(6) as pool:
        claimed = [job.id for job in pool.map(claim, [store] * 40) if job]
    assert len(claimed) == len(set(claimed)) == 30


def test_batches_are_served_in_rotation(new_store):
    store = new_store()
    large = add_batch(store, 20)
    for _ in range(5):
        claim(store)
    small = add_batch(store, 2)
    assert [claim(store).batch_id for _ in range(5)] == [large, small, large, small, large]


def test_an_expired_lease_is_void_and_attempts_are_bounded(new_store):
    store = new_store(max_attempts=2)
    add_batch(store)
    first = claim(store, seconds=-1)
    recovery.reclaim_expired(store)
    second = claim(store, seconds=-1)
    with store.db.write() as session:
        assert queue.still_held(session, first) is None
        assert queue.still_held(session, second) is not None
    recovery.reclaim_expired(store)
    assert rows(store, Job) == []
    assert [(form.file_name, form.status) for form in rows(store, Form)] == [("0.png", "failed")]
    assert rows(store, Batch)[0].finished_at is not None


def test_a_full_disk_makes_a_page_wait_and_not_fail(new_store):
    store = new_store(max_attempts=1, min_free_mb=2**40, spot_check_share=1)
    add_batch(store, content=ballots.scan(3)[1])
    runner = Runner(store, "a worker", lambda: None)
    runner.drain()
    assert [(job.kind, job.attempts) for job in rows(store, Job)] == [("read", 0)]

    store.settings.min_free_mb = 0
    with store.db.write() as session:
        session.execute(update(Job).values(not_before=now()))
    runner.drain()
    assert [form.status for form in rows(store, Form)] == ["needs_review"]
    assert [field.name for field in rows(store, FieldValue) if not field.spot_check] == ["note"]


def test_a_disk_that_fills_during_a_write_is_reported_and_undone(new_store):
    store = new_store()
    if store.db.is_sqlite:
        with pytest.raises(OperationalError) as full, store.db.write() as session:
            session.execute(text("PRAGMA max_page_count = 1"))
            audit.record(session, ADMIN, "large", "x" * 1_000_000)
    else:
        with pytest.raises(OperationalError) as full, store.db.write() as session:
            audit.record(session, ADMIN, "large", "x")
            session.flush()
            session.execute(text("DO $$ BEGIN RAISE disk_full; END $$"))
    for error in (full.value, OSError(errno.ENOSPC, "No space left on device")):
        assert explain(error).status_code == 507
    assert [entry.action for entry in rows(store, AuditEntry)] == ["template.save"]


def test_the_retention_period_deletes_finished_batches_only(new_store):
    store = new_store(retention_days=30)
    old, young = add_batch(store), add_batch(store)
    Runner(store, "a worker", lambda: None).drain()
    unfinished = add_batch(store)
    with store.db.write() as session:
        session.execute(update(Batch).where(Batch.id != young).values(created_at=now() - timedelta(days=31)))
    batches.delete_expired(store)
    garbage.collect(store)
    assert {batch.id for batch in rows(store, Batch)} == {young, unfinished}
    assert {path.name for path in (store.files.root / "batches").iterdir()} == {young, unfinished}
    last = rows(store, AuditEntry)[-1]
    assert (last.actor, last.action, last.subject) == ("retention period", "batch.delete", f"batch/{old}")


def test_files_of_an_upload_that_fails_are_removed(new_store):
    store = new_store()
    (whole := store.settings.scratch / "whole").write_bytes(b"page")
    uploads = [Upload("a", whole, 4, "a"), Upload("b", store.settings.scratch / "lost", 4, "b")]
    with pytest.raises(FileNotFoundError):
        batches.create_batch(store, ADMIN, uploads, "ballot")
    assert rows(store, Batch) == list((store.files.root / "batches").iterdir()) == []
    kept = add_batch(store)
    assert not any(kept in note.key for note in rows(store, Garbage))


def test_a_correction_follows_its_page_however_the_pages_are_joined(new_store):
    store = new_store()
    batch_id = add_batch(store, 4)
    Runner(store, "a worker", lambda: None).drain()
    reading = FieldResult(text="x\0", value="machine", confidence=0.5, needs_review=True)

    def join(session, group):
        fields = {f"on {page.id}": reading for page in group}
        result = FormResult(file="f", page=1, status="needs_review", fields=fields)
        saving.save_form(session, result, group, spot_check_share=0)

    with store.db.write() as session:
        for page in session.scalars(select(Page)).all():
            alone = PageResult(file="f", page=1, status="ok", fields={f"on {page.id}": reading})
            saving.save_page(session, page, alone)
            join(session, [page])
            field = forms.get_field(session, forms.get_form(session, page.form_id), f"on {page.id}")
            field.value, field.reviewed_at = f"typed {page.id}", now()

    @given(st.lists(st.integers(0, 3), min_size=4, max_size=4))
    def regroup(labels):
        with store.db.write() as session:
            pages = session.scalars(select(Page).order_by(Page.position)).all()
            for label in dict.fromkeys(labels):
                join(session, [page for page, own in zip(pages, labels, strict=True) if own == label])
        found = list(forms.in_upload_order(store.db, batch_id, 1, forms.with_parts))
        assert len(found) == len(set(labels))
        assert sum(len(whole.pages) for whole in found) == 4
        for whole in found:
            assert [field["value"] for field in whole.fields] == [f"typed {page.id}" for page in whole.pages]

    regroup()
