"""Sends the messages that are due, signed as the Standard Webhooks specification says."""

import asyncio
import base64
import functools
import hmac
import logging
import socket
import ssl
import threading
import time

import httpx

from app.webhooks.addresses import objection
from store import webhooks
from store.database import Database
from store.tables.webhooks import Delivery, Webhook
from store.webhooks import Outcome

log = logging.getLogger(__name__)

LOOK_SECONDS = 2
ATTEMPT_SECONDS = 15
CONNECT_SECONDS = 5


class Sender:
    """Each webhook has a thread while messages wait for it, so that a dead one holds up no other."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._threads: dict[int, threading.Thread] = {}

    def look(self) -> None:
        webhooks.announce(self._db)
        with self._db.read() as session:
            due = webhooks.with_messages_due(session)
        self._threads = {key: thread for key, thread in self._threads.items() if thread.is_alive()}
        for webhook_id in set(due) - set(self._threads):
            self._threads[webhook_id] = threading.Thread(target=self._drain, args=(webhook_id,), daemon=True)
            self._threads[webhook_id].start()

    def _drain(self, webhook_id: int) -> None:
        try:
            while send_next(self._db, webhook_id):
                pass
        except Exception:
            log.warning(
                "A webhook's message waits for another try", extra={"webhook": webhook_id}, exc_info=True
            )


def send_next(db: Database, webhook_id: int) -> bool:
    """Makes one attempt at the oldest message that is due. False if there is none."""
    with db.write() as session:
        claimed = webhooks.claim(session, webhook_id)
    if claimed is None:
        return False
    outcome = asyncio.run(_attempt(*claimed))
    with db.write() as session:
        webhooks.note_attempt(session, claimed[1].id, outcome)
    return True


def signed_headers(secret: str, message_id: str, body: bytes) -> dict[str, str]:
    key, moment = base64.b64decode(secret.removeprefix(webhooks.SECRET_PREFIX)), str(int(time.time()))
    signature = hmac.digest(key, f"{message_id}.{moment}.".encode() + body, "sha256")
    return {
        "webhook-id": message_id,
        "webhook-timestamp": moment,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }


async def _attempt(webhook: Webhook, delivery: Delivery) -> Outcome:
    url = httpx.URL(webhook.url)
    try:
        # One limit for it all: the client's own would start afresh with each byte of a slow answer.
        async with asyncio.timeout(ATTEMPT_SECONDS):
            found = await asyncio.get_running_loop().getaddrinfo(url.raw_host, None, type=socket.SOCK_STREAM)
            addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
            for address in addresses:
                if refusal := objection(address, webhook.allow_private):
                    return Outcome(error=refusal)
            for address in addresses[:-1]:
                try:
                    return await _post(url, address, webhook, delivery)
                except (httpx.ConnectError, httpx.ConnectTimeout):
                    continue
            return await _post(url, addresses[-1], webhook, delivery)
    except (TimeoutError, httpx.TimeoutException):
        return Outcome(error="The receiver did not answer in time.")
    except (socket.gaierror, UnicodeError):
        return Outcome(error="The host's name was not found.")
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        # Not the error's own words, which may quote what a private server answered.
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        return Outcome(error="The certificate is not trusted." if untrusted else "The connection failed.")


async def _post(url: httpx.URL, address: str, webhook: Webhook, delivery: Delivery) -> Outcome:
    """To the address that was judged. A second look-up of the name could give another."""
    body = delivery.body.encode()
    headers = {"Host": url.netloc.decode(), "Content-Type": "application/json", "User-Agent": "Inkrow"}
    timeout = httpx.Timeout(None, connect=CONNECT_SECONDS)
    async with (
        httpx.AsyncClient(
            verify=_trust(), trust_env=False, follow_redirects=False, timeout=timeout
        ) as client,
        client.stream(
            "POST",
            url.copy_with(host=address),
            content=body,
            headers=headers | signed_headers(webhook.secret, delivery.message_id, body),
            extensions={"sni_hostname": url.raw_host.decode()},
        ) as answer,
    ):
        return Outcome(answer.status_code, "Redirects are not followed." if answer.is_redirect else None)


@functools.cache
def _trust() -> ssl.SSLContext:
    """The public authorities, and those that this computer trusts, such as an office's own."""
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context
