"""Real pages through a real worker: colour, two forms in one picture, and a damaged second reader."""

import http.server
import io
import threading

import pytest
from PIL import Image, ImageDraw

from tests.service import ballots
from worker.jobs import second_reader
from worker.jobs.runner import Runner

pytestmark = pytest.mark.parametrize("store", ["sqlite"], indirect=True)


def read(store, api, name, folder, picture):
    definition = (ballots.write_template(folder, name) / "template.json").read_bytes()
    api.ok(
        "POST", "/templates", files={"template": definition, "image": (folder / "blank1.png").read_bytes()}
    )
    batch = api.ok(
        "POST", "/batches", data={"template": name}, files={"files": ("a.png", ballots.encoded(picture))}
    )
    Runner(store, "a worker", lambda: None).drain()
    return batch["id"]


def test_each_form_in_a_picture_gets_one_row_and_its_crops_keep_their_colour(store, api, name, tmp_path):
    both = Image.new("RGB", (1640, 1000), "white")
    both.paste(ballots.page(5), (0, 0))
    both.paste(ballots.page(9), (840, 0))
    ImageDraw.Draw(both).rectangle((120, 535, 400, 565), fill=(255, 150, 200))
    batch = read(store, api, name, tmp_path, both)
    first, _ = forms = api.forms(batch)
    assert list(map(ballots.number_of, forms)) == [5, 9]
    crop = Image.open(io.BytesIO(api.get(f"/forms/{first['id']}/fields/note/crop").content))
    assert crop.getpixel((150, crop.height // 2)) == pytest.approx((255, 150, 200), abs=12)

    api.ok("POST", f"/batches/{batch}/reread")
    Runner(store, "a worker", lambda: None).drain()
    assert [(form["id"], ballots.number_of(form)) for form in api.forms(batch)] == [
        (first["id"], 5),
        (forms[1]["id"], 9),
    ]


def test_a_failed_download_and_a_damaged_second_reader_stop_no_page(store, api, name, tmp_path, monkeypatch):
    class Hub(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"not the model")

    with http.server.HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{hub.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("INKROW_SECOND_READER", raising=False)
        refused = api.post("/second-reader")
        hub.shutdown()
    assert (refused.status_code, "checksum" in refused.json()["detail"]) == (503, True)
    assert api.ok("GET", "/second-reader")["state"] == "absent"

    (second_reader.folder(store.settings) / "inference.onnx").write_bytes(b"torn")
    page = ballots.page(3)
    ImageDraw.Draw(page).line((120, 560, 140, 530, 160, 565, 200, 535, 230, 570), 20, 3)
    [form] = api.forms(read(store, api, name, tmp_path, page))
    assert (form["status"], ballots.number_of(form)) == ("needs_review", 3)
    assert api.ok("GET", "/second-reader")["state"] == "damaged"
    api.ok("DELETE", "/second-reader")
    assert api.ok("GET", "/second-reader")["state"] == "absent"
