"""Slows down the guessing of bearer tokens."""

import hashlib
import threading
import time
from collections import OrderedDict

from store.audit import Actor
from store.credentials import ENVIRONMENT_ADMIN, FAILURE_WINDOW
from store.errors import TooManySignIns

MOST_ADDRESSES = 10_000
MOST_REPEATS = 200
"""A program that keeps sending one stale token is not guessing, and is told what is wrong for longer."""


class TokenThrottle:
    """Counts in memory, so that a stranger's requests write nothing."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._lock = threading.Lock()
        self._failures: OrderedDict[str, list[tuple[float, bytes]]] = OrderedDict()
        self._admin_addresses: set[str] = set()

    def note(self, address: str, secret: str, actor: Actor | None) -> None:
        """Raises if this address has been guessing. `actor` is whom the secret stands for, if anyone.

        A token that Inkrow made cannot be guessed, so it always works. INKROW_ADMIN_TOKEN is chosen by a
        person: from an address that is guessing and has never shown it, it gets a wrong token's answer.
        """
        with self._lock:
            if actor is not None and (actor != ENVIRONMENT_ADMIN or address in self._admin_addresses):
                return
            since = time.monotonic() - FAILURE_WINDOW.total_seconds()
            recent = [failure for failure in self._failures.get(address, ()) if failure[0] > since]
            guesses = len({digest for _, digest in recent})
            if guesses >= self._limit or len(recent) >= max(self._limit, MOST_REPEATS):
                raise TooManySignIns(
                    f"Too many wrong tokens from this address: the limit is {self._limit} in 15 minutes "
                    "(INKROW_MAX_FAILED_SIGN_INS). Wait, then try again."
                )
            if actor is not None:
                self._admin_addresses.add(address)
                return
            digest = hashlib.sha256(secret.encode(errors="replace")).digest()
            self._failures[address] = [*recent, (time.monotonic(), digest)]
            self._failures.move_to_end(address)
            if len(self._failures) > MOST_ADDRESSES:
                self._failures.popitem(last=False)
