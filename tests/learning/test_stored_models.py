import io
import json
import sys
import zipfile
from dataclasses import replace
from datetime import timedelta

import onnx
import pytest
from onnx import numpy_helper

from app.training.tuning.learn import reading_with
from app.training.tuning.process import require_train_extra
from model import recognizer
from model.errors import ModelError
from model.training.blending import blend, mean, same_build
from model.training.storage import packed
from model.tuned import TunedModel, models_in_use, pack_model, unpack_model
from store import models
from store.audit import COMMAND_LINE
from store.connect import open_store
from store.errors import Conflict
from store.settings import Settings
from store.tables import Model, now
from tests.model.lines import picture
from tests.service import servers
from worker.jobs.models import follow_live_models
from worker.recognition.confidence import load_calibration, shipped_calibration

CALIBRATION = shipped_calibration("latin").model_dump() | {"threshold": 0.777}
TUNED = TunedModel(
    "latin", "latin-tuned-0a", (recognizer.SHIPPED / "latin.onnx").read_bytes(), CALIBRATION, frozenset("a")
)


@pytest.fixture(scope="module")
def postgres():
    with servers.started(servers.Postgres()) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None
    return open_store(Settings(data=tmp_path, database_url=url))


def promote(store, version, beaten):
    store.files.put_bytes(key := models.model_key(), pack_model(replace(TUNED, version=version)))
    with store.db.write() as session:
        tuning = models.begin_tuning(session, COMMAND_LINE, "lines", 1)
        models.promote(session, tuning, Model(script="latin", version=version, key=key), beaten)
        models.end_tuning(session, tuning.id, "done")
    return key


def live(store):
    with store.db.read() as session:
        return [model.version for model in models.live_models(session)]


def test_a_tuned_model_needs_nothing_of_the_shipped_weights(monkeypatch, tmp_path):
    monkeypatch.setattr(recognizer, "SHIPPED", tmp_path)
    with reading_with(unpack_model(pack_model(TUNED), "it")):
        assert recognizer.load_recognizer("latin").version == TUNED.version
        assert recognizer.load_recognizer("latin").run([picture("2075")])[0].best_path() == "2075"
        assert load_calibration("latin").threshold == 0.777
    assert load_calibration("latin") == shipped_calibration("latin")


def test_a_model_of_another_build_is_told_apart():
    assert same_build(TUNED.network, TUNED.network)
    assert not same_build(TUNED.network, (recognizer.SHIPPED / "devanagari.onnx").read_bytes())


def test_a_blend_lies_between_its_networks():
    def last_layer(model):
        return next(tensor for tensor in model.graph.initializer if tensor.name == "reading.1")

    start = (recognizer.SHIPPED / "latin-cells.onnx").read_bytes()
    moved = onnx.load_from_string(start)
    bias = numpy_helper.to_array(last_layer(moved))
    last_layer(moved).CopyFrom(numpy_helper.from_array(bias + 4, "reading.1"))
    blended = onnx.load_from_string(blend(packed(start), moved.SerializeToString(), 0.75))
    assert numpy_helper.to_array(last_layer(blended)) == pytest.approx(bias + 3, abs=1e-4)
    averaged = onnx.load_from_string(mean([start, moved.SerializeToString(), start, start]))
    assert numpy_helper.to_array(last_layer(averaged)) == pytest.approx(bias + 1, abs=1e-4)


def test_a_damaged_or_newer_file_is_refused():
    whole = pack_model(TUNED)
    for content in (b"", TUNED.network, whole[:-30], whole[:9000] + b"junk" + whole[9004:]):
        with pytest.raises(ModelError, match="damaged"):
            unpack_model(content, "it")
    with zipfile.ZipFile(newer := io.BytesIO(), "w") as archive:
        archive.writestr("inkrow-model.json", json.dumps({"format": 3}))
    with pytest.raises(ModelError, match="newer Inkrow"):
        unpack_model(newer.getvalue(), "it")


def test_rollbacks_retrace_the_promotions_and_skip_a_deleted_model(store):
    for version, beaten in (("a", None), ("b", "a"), ("c", "b")):
        promote(store, version, beaten)
    with pytest.raises(Conflict, match="was changed"):
        promote(store, "d", "b")
    with pytest.raises(Conflict, match="is live"), store.db.write() as session:
        models.delete_model(session, COMMAND_LINE, "c")
    with store.db.write() as session:
        models.delete_model(session, COMMAND_LINE, "b")
    for expected in (["a"], []):
        with store.db.write() as session:
            models.roll_back(session, COMMAND_LINE, None)
        assert live(store) == expected
    with pytest.raises(Conflict, match="nothing to roll back"), store.db.write() as session:
        models.roll_back(session, COMMAND_LINE, "latin")


def test_a_lost_model_leaves_the_reading_to_the_shipped_one(store, caplog):
    store.files.delete(promote(store, "a", None))
    follow_live_models(store)
    assert models_in_use() == {}
    assert "roll it back" in caplog.text


def test_one_run_at_a_time_unless_its_process_died(store):
    def begin():
        with store.db.write() as session:
            return models.begin_tuning(session, COMMAND_LINE, "lines", 1).id

    first = begin()
    with pytest.raises(Conflict, match="being tuned already"):
        begin()
    with store.db.write() as session:
        models.get_tuning(session, first).heard_at = now() - models.SILENCE - timedelta(seconds=1)
    begin()
    with store.db.read() as session:
        assert [run.status for run in session.scalars(models.all_tunings())] == ["running", "failed"]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorflow", None)
    with pytest.raises(Conflict, match=r"pip install \"\.\[train\]\""):
        require_train_extra()
