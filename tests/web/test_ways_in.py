"""A scanner's folder, a phone, webhooks and the API's manual, on a real service and in a browser."""

import pytest
import zxingcpp
from PIL import Image, ImageFilter

from tests.service import ballots
from tests.service.clients import Receiver
from tests.service.harness import Service, eventually, refusal
from tests.web.browsing import PHONE, as_file

API = "/api/v1"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    (folder / "scans").mkdir()
    running = Service(folder, env={"INKROW_WATCH_QUIET_SECONDS": "0.5"})
    running.words += ("--watch", "scans")
    with running:
        running.client.add_template(ballots.write_template(folder / "ballot"))
        yield running


def test_a_saved_scan_is_read_and_a_webhook_tells_of_it(service, open_window):
    admin = open_window("/admin/webhooks")
    with Receiver() as receiver:
        admin.click("New webhook")
        admin.control("Address").fill(receiver.url)
        admin.control("Allow a private address").check()
        admin.click("Add webhook")
        secret = admin.control("Secret").input_value()
        admin.page.keyboard.press("Escape")

        (service.folder / "scans" / "1.png").write_bytes(ballots.scan(21)[1])
        (message,) = eventually(lambda: receiver.taken(secret), "the webhook")
        assert message["type"] == "batch.read"
        assert list(map(ballots.number_of, service.client.records(message["data"]["id"]))) == [21]
        admin.click("Deliveries")
        admin.sees("Delivered")
        admin.is_accessible()
        service.client.delete(f"{API}/webhooks/1").raise_for_status()
        admin.expects_refusal(404)


def test_a_phone_adds_photos_from_a_qr_code_and_hears_what_is_wrong(service, open_window, tmp_path):
    clerk = open_window("/batches/new")
    clerk.control("Template").select_option("ballot")
    clerk.click("Use a phone")
    clerk.page.get_by_alt_text("QR code").screenshot(path=tmp_path / "code.png")
    (code,) = zxingcpp.read_barcodes(Image.open(tmp_path / "code.png"))
    batch_id, secret = code.text.partition("#")[2].split("/")

    phone = open_window(token=None, device=PHONE)
    phone.page.goto(code.text)
    page = ballots.page(9)
    for number, (photo, words) in enumerate(
        (
            (ballots.encoded(page.filter(ImageFilter.GaussianBlur(7))), "too blurred"),
            (ballots.encoded(page.crop((0, 0, 560, 1000))), "cut off"),
            (ballots.stranger()[1], "not the form"),
            (ballots.encoded(page), "Photo 4: added"),
        )
    ):
        phone.choose_files("Take a photo", as_file(f"{number}.png", photo))
        phone.sees(words)
    phone.is_accessible()
    phone.click("Add anyway")
    phone.sees("2 files")
    service.wait(batch_id)
    read, stranger = service.client.records(batch_id)
    assert (ballots.number_of(read), stranger["status"]) == (9, "rejected")

    link, photos = service.client_with(secret), f"{API}/batches/{batch_id}/photos"
    assert link.post(photos, files={"file": ("again.png", ballots.encoded(page))}).json()["files"] == 2
    assert link.post(photos, files={"file": ("text.png", b"words")}).json()["problem"] == "unreadable_file"
    for route in (f"{API}/batches/{batch_id}/export", photos.replace(batch_id, "0" * 32)):
        assert refusal(link.get(route)) == (401, "invalid_token")
    clerk.click("End this link")
    clerk.sees("Results")
    assert refusal(link.get(photos)) == (401, "invalid_token")


def test_the_manual_names_every_route_and_loads_nothing_from_elsewhere(service, open_window):
    reader = open_window(token=None)
    addresses = []
    reader.page.on("request", lambda request: addresses.append(request.url))
    reader.page.goto("/docs")
    shown = {" ".join(text.split()[:2]) for text in reader.page.locator("summary").all_inner_texts()}
    paths = service.client.get("/openapi.json").json()["paths"]
    assert shown == {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert all(address.startswith(service.url) for address in addresses)
    reader.page.get_by_text(f"{API}/changes", exact=True).click()
    reader.sees('curl "$INKROW/api/v1/changes"')
    reader.is_accessible()
