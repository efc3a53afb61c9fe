"""The watched folder, on a clock that the tests move."""

import io
import itertools
import zipfile
from pathlib import Path

import pillow_heif
import pytest
from sqlalchemy import select

from app.watching.watcher import Watcher, check_folder
from app.watching.wholeness import is_whole
from store import audit, templates
from store.connect import Store, open_store
from store.errors import StoreError
from store.settings import Settings
from store.tables import Batch, File
from templates_forms.loading import load_template
from tests.service import ballots

QUIET, PATIENCE = 10, 120
SMALL = ballots.page(5).resize((80, 100))
SCAN = ballots.encoded(SMALL)


class Killed(BaseException):
    pass


class Office:
    def __init__(self, store):
        self.store, self.root, self._clock, self._known = store, store.settings.watch, 0, set()
        self.restart()
        self.new_batches()

    def restart(self):
        check_folder(self.store.settings)
        self.watcher = Watcher(self.store, lambda: None)

    def save(self, name, content=SCAN):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_bytes(content)

    def after(self, seconds):
        """The batches made by then, each as its template and its files' names."""
        self.watcher.look(self._clock)
        self._clock += seconds
        self.watcher.look(self._clock)
        return self.new_batches()

    def new_batches(self):
        with self.store.db.read() as session:
            rows = session.execute(
                select(Batch.id, Batch.template, File.name).join(File).order_by(File.id)
            ).all()
        new = [row for row in rows if row.id not in self._known]
        self._known |= {row.id for row in rows}
        grouped = itertools.groupby(new, lambda row: (row.id, row.template))
        return [(template, [row.name for row in files]) for (_, template), files in grouped]

    def moved(self):
        return sorted(path.name for path in (self.root / "_done").rglob("*") if path.is_file())


@pytest.fixture(scope="module")
def store(tmp_path_factory, ballot):
    opened = open_store(Settings(data=tmp_path_factory.mktemp("data"), database_url=None, storage_url=None))
    with opened.db.write() as session:
        templates.register(session, audit.COMMAND_LINE, load_template(ballot))
    return opened


@pytest.fixture
def office(store, tmp_path):
    return Office(Store(store.settings.model_copy(update={"watch": tmp_path}), store.db, store.files))


def test_a_run_of_files_becomes_one_batch_and_a_subfolder_chooses_the_template(office):
    for name in ("10.png", "Thumbs.db", "9.png", "next.pdf.part"):
        office.save(name)
        assert office.after(QUIET / 2 - 1) == []
    office.save("BALLOT/सोमबार/फारम.png")
    assert sorted(office.after(QUIET), key=str) == [("ballot", ["फारम.png"]), (None, ["9.png", "10.png"])]
    assert office.after(PATIENCE) == []

    office.save("9.png", ballots.encoded(SMALL.rotate(180)))
    assert office.after(QUIET) == [(None, ["9.png"])]
    assert office.moved() == ["10.png", "9 (2).png", "9.png", "फारम.png"]


def test_a_file_is_awaited_while_its_scanner_pauses_and_taken_if_it_stays_cut_off(office):
    for name in ("paused.png", "cut.png"):
        office.save(name, SCAN[:-30])
    assert office.after(PATIENCE - QUIET - 1) == []
    office.save("paused.png")
    assert office.after(QUIET) == [(None, ["paused.png"])]
    assert office.after(1) == [(None, ["cut.png"])]


@pytest.mark.parametrize("moves_first", [False, True])
def test_a_kill_beside_the_move_reads_nothing_twice(office, monkeypatch, moves_first):
    def rename(path, target, real=Path.rename):
        if office.root not in path.parents or moves_first:
            real(path, target)
        if office.root in path.parents:
            raise Killed

    office.save("1.png")
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Path, "rename", rename)
        office.after(QUIET)
    assert office.new_batches() == [(None, ["1.png"])]
    office.restart()
    assert (office.after(QUIET), office.moved()) == ([], ["1.png"])

    office.save("1.png")  # Saved again on purpose, perhaps since its batch was deleted.
    assert office.after(QUIET) == [(None, ["1.png"])]


def test_a_file_stays_until_it_is_stored_and_is_read_once_if_it_cannot_be_moved(office):
    office.save("1.png")
    office.store.settings.min_free_mb = 2**40
    assert (office.after(QUIET), office.moved(), office.watcher.is_working()) == ([], [], False)

    office.store.settings.min_free_mb = 0
    (office.root / "_done").rmdir()
    office.save("_done", b"")
    made = office.after(QUIET) + office.after(QUIET) + office.after(QUIET)
    assert (made, office.watcher.is_working()) == ([(None, ["1.png"])], False)

    (office.root / "_done").unlink()
    assert (office.after(3600), office.moved(), office.watcher.is_working()) == ([], ["1.png"], True)


def test_a_share_that_goes_away_is_told_and_taken_up_again(office, tmp_path_factory):
    office.save("1.png")
    away = office.root.rename(tmp_path_factory.mktemp("away") / "share")
    assert (office.after(QUIET), office.watcher.is_working()) == ([], False)
    away.rename(office.root)
    assert (office.after(QUIET), office.watcher.is_working()) == ([(None, ["1.png"])], True)


def test_a_folder_that_is_missing_or_holds_the_data_is_refused(tmp_path):
    for watch, words in ((tmp_path / "typo", "no folder"), (tmp_path, "its own files")):
        with pytest.raises(StoreError, match=words):
            check_folder(Settings(data=tmp_path / "data", watch=watch))


def test_each_kind_of_file_is_whole_only_at_its_end(tmp_path):
    kinds = ("JPEG", "PNG", "WEBP", "BMP", "GIF", "PDF", "JPEG2000", "TIFF")
    files = {kind: ballots.encoded(SMALL, kind) for kind in kinds}
    several = {"save_all": True, "append_images": [SMALL]}
    files["pages"] = ballots.encoded(SMALL, "TIFF", compression="tiff_lzw", **several)
    pillow_heif.from_pillow(SMALL).save(heic := io.BytesIO(), enc_params={"preset": "ultrafast"})
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as opened:
        opened.writestr("1.png", SCAN)
    path = tmp_path / "scan"
    for kind, content in (files | {"HEIC": heic.getvalue(), "ZIP": archive.getvalue()}).items():
        for length in (0, 20, len(content) // 2, len(content) - 30, len(content)):
            path.write_bytes(content[:length])
            assert is_whole(path) == (length == len(content)), (kind, length)
