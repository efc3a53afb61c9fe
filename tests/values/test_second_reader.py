"""The second reader's files, its download and its say, with a tiny network of PP-OCR's shape."""

import hashlib
import http.server
import string
import threading

import numpy as np
import onnx
import pytest

from model import second_reader_files
from model.errors import ModelError
from model.second_reader import SecondReader
from model.second_reader_files import NETWORK, copy_from, download
from tests.values.helpers import judged, lattice, make_field
from worker.extraction import FieldInk
from worker.recognition import without_second_reader
from worker.recognition.lattices import FieldLattices, InkQuality, LineLattices
from worker.recognition.written_fields import with_second_reader

CHARACTERS = [*string.digits, *string.ascii_letters, "７", "中"]


@pytest.fixture
def network(tmp_path):
    """It reads every picture as a full-width 7."""
    probs = np.eye(len(CHARACTERS) + 2, dtype=np.float32)[None, [0, CHARACTERS.index("７") + 1, 0]]
    make = onnx.helper
    graph = make.make_graph(
        [make.make_node("Constant", [], ["y"], value=onnx.numpy_helper.from_array(probs))],
        "tiny",
        [make.make_tensor_value_info("x", onnx.TensorProto.FLOAT, [1, 3, 48, None])],
        [make.make_tensor_value_info("y", onnx.TensorProto.FLOAT, probs.shape)],
    )
    model = make.make_model(graph, ir_version=8, opset_imports=[make.make_opsetid("", 13)])
    make.set_model_props(model, {"character": "\n".join(CHARACTERS)})
    onnx.save(model, tmp_path / "tiny.onnx")
    return tmp_path / "tiny.onnx"


def test_its_classes_are_folded_onto_our_alphabet(network, tmp_path):
    copy_from(network, tmp_path / "reader")
    [seen] = SecondReader(tmp_path / "reader" / NETWORK).run([np.full((30, 90), 255, np.uint8)])
    assert seen.best_path() == "7"


def test_a_damaged_file_is_refused_and_replaces_nothing(network, tmp_path):
    copy_from(network, tmp_path / "reader")
    whole = network.read_bytes()
    network.write_bytes(whole[:200])
    with pytest.raises(ModelError, match="tiny"):
        copy_from(network, tmp_path / "reader")
    assert (tmp_path / "reader" / NETWORK).read_bytes() == whole


@pytest.mark.parametrize(
    ("status", "body", "fault"),
    [(200, b"whole", None), (200, b"torn", "checksum"), (403, b"", "answered 403")],
)
def test_a_download_is_kept_only_with_its_checksum(status, body, fault, tmp_path, monkeypatch):
    class Hub(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    monkeypatch.setattr(
        second_reader_files, "PUBLISHED", {NETWORK: (5, hashlib.sha256(b"whole").hexdigest())}
    )
    (tmp_path / NETWORK).write_bytes(b"old")
    with http.server.HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.handle_request, daemon=True).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{hub.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        if fault:
            with pytest.raises(ModelError, match=fault):
                download(tmp_path)
        else:
            download(tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old" if fault else b"whole"]


@pytest.mark.parametrize(("written", "is_asked"), [("62", True), ("6½", False)])
def test_it_is_not_asked_about_a_half(written, is_asked, network, monkeypatch):
    monkeypatch.setenv("INKROW_SECOND_READER", str(network))
    field = make_field("number")
    ink = FieldInk(field, field.box, crops=[np.full((30, 90, 3), 255, np.uint8)])
    seen = FieldLattices(field, [LineLattices([lattice(written)])], InkQuality())
    assert bool(with_second_reader(ink, seen, "cpu")) == is_asked


def test_both_readers_choose_together_and_a_dissent_lowers_the_confidence():
    field, ours = make_field("digits"), ["4", {"1": 0.6, "7": 0.4}]
    both = judged(field, *ours, second=lattice("4", {"7": 0.99, "1": 0.01}))
    assert (both.text, without_second_reader(field, both).text) == ("47", "41")
    ours = ["4", {"1": 0.999, "7": 0.001}]
    agreeing, dissenting = (
        judged(field, *ours, second=lattice("4", {"1": share, "7": 1 - share})) for share in (0.999, 0.1)
    )
    assert dissenting.text == "41"
    assert dissenting.confidence < agreeing.confidence
