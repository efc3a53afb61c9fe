"""Webhooks. Every message here goes to the test's own server on loopback."""

import asyncio
import socket
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import update

from app.webhooks import sending
from app.webhooks.addresses import checked_url, objection
from store import webhooks
from store.errors import StoreError
from store.tables import now
from store.tables.webhooks import Delivery, Webhook
from tests.service.clients import Receiver
from tests.service.harness import refusal
from tests.service.seeding import add_batch, add_template, doubtful


@pytest.fixture
def receiver():
    with Receiver() as server:
        yield server


@pytest.fixture
def hook(api, receiver):
    made = api.ok("POST", "/webhooks", json={"url": receiver.url, "allow_private": True})
    yield made | {"route": f"/webhooks/{made['id']}"}
    api.ok("DELETE", f"/webhooks/{made['id']}")


def send(store, hook):
    """One round of the service's chore, with every wait over."""
    webhooks.announce(store.db)
    with store.db.write() as session:
        session.execute(update(Delivery).filter_by(status="pending").values(next_attempt_at=now()))
    while sending.send_next(store.db, hook["id"]):
        pass


def newest(api, hook):
    return api.ok("GET", f"{hook['route']}/deliveries")["items"][0]


def test_a_batch_is_announced_when_read_and_when_reviewed(store, api, name, receiver, hook):
    def news():
        send(store, hook)
        assert all(b"Namuna" not in body for _, _, body, _ in receiver.requests)
        return [(one["type"], one["data"]["id"]) for one in receiver.taken(hook["secret"])]

    batch = add_batch(store, add_template(store, name, ["student"]), [{"student": doubtful("Namuna")}])
    assert (news(), news()) == ([("batch.read", batch)], [])
    assert not api.ok("GET", f"/batches/{batch}")["review_complete"]
    (form,) = api.forms(batch)
    for action, expected in (("save", [("batch.reviewed", batch)]), ("undo", [])) * 2:
        api.answer(form, "student", action=action)
        assert news() == expected
        assert api.ok("GET", f"/batches/{batch}")["review_complete"] == bool(expected)

    sure = add_batch(store, name, [{"student": "Namuna"}])
    assert news() == [("batch.read", sure), ("batch.reviewed", sure)]
    assert hook["secret"] not in api.get("/webhooks").text + api.get("/audit").text


def test_a_message_is_tried_until_it_is_taken_and_follows_no_redirect(store, api, receiver, hook):
    receiver.answer = iter([500, 307, 200]).__next__
    api.ok("POST", f"{hook['route']}/test")
    for _ in range(4):
        send(store, hook)
    assert [(path, headers["webhook-id"]) for path, headers, *_ in receiver.requests] == [
        ("/hook", newest(api, hook)["message_id"])
    ] * 3
    delivery = newest(api, hook)
    assert delivery["status"] == "delivered"
    assert [attempt["http_status"] for attempt in delivery["attempts"]] == [500, 307, 200]


def test_a_message_is_given_up_in_the_end_and_can_be_sent_again(store, api, receiver, hook, monkeypatch):
    monkeypatch.setattr(webhooks, "RETRY_WAITS", webhooks.RETRY_WAITS[:1])
    receiver.answer = iter([503, 503, 410]).__next__
    delivery = api.ok("POST", f"{hook['route']}/test")
    for _ in range(3):
        send(store, hook)
    assert (newest(api, hook)["status"], len(receiver.requests)) == ("failed", 2)

    api.ok("POST", f"{hook['route']}/deliveries/{delivery['id']}/retry")
    send(store, hook)
    assert refusal(api.post(f"{hook['route']}/test")) == (409, "webhook_disabled")
    assert api.ok("PATCH", hook["route"], json={"disabled": False})["disabled"] is False


def test_a_name_that_leads_to_a_private_address_gets_nothing(store, api, receiver, hook, monkeypatch):
    async def look_up(_loop, _host, *_, **__):
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", 0))]

    monkeypatch.setattr(asyncio.BaseEventLoop, "getaddrinfo", look_up)
    url = receiver.url.replace("127.0.0.1", "records.invalid")
    api.ok("POST", f"{hook['route']}/test")
    for allowed in (False, True):
        with store.db.write() as session:
            session.execute(update(Webhook).filter_by(id=hook["id"]).values(url=url, allow_private=allowed))
        send(store, hook)
    refused, _ = newest(api, hook)["attempts"]
    assert "private address" in refused["error"]
    assert [headers["Host"] for _, headers, *_ in receiver.requests] == [url.split("/")[2]]


def test_which_addresses_are_allowed():
    """These are only judged, as text."""
    for address in (
        "127.0.0.1",
        "10.1.2.3",
        "192.168.0.9",
        "100.64.0.1",
        "::1",
        "fd12::1",
        "::ffff:10.0.0.1",
    ):
        assert (bool(objection(address, False)), objection(address, True)) == (True, None), address
    for address in ("169.254.10.10", "0.0.0.0", "224.0.0.9", "fe80::1", "::ffff:169.254.10.10"):
        assert objection(address, True), address
    assert checked_url(" https://records.invalid/in?key=1", False) == "https://records.invalid/in?key=1"
    for url in (
        "records.invalid",
        "ftp://records.invalid",
        "http://a:b@records.invalid",
        "http://localhost/",
    ):
        with pytest.raises(StoreError):
            checked_url(url, False)


@given(
    st.sampled_from(["", "http://", "https://[", "http://xn--"]), st.text("aé.:/@[]%#0 \\\n१-"), st.booleans()
)
def test_any_text_is_an_address_or_is_refused_with_a_reason(start, rest, allow_private):
    with suppress(StoreError):
        assert checked_url(start + rest, allow_private).startswith(("http://", "https://"))
