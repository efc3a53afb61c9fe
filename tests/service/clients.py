"""The other systems: one that follows the change feed, and one that takes webhooks on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook


class Follower:
    """Keeps a copy of the forms, as the manual tells an integrator to."""

    def __init__(self, route="/api/v1/changes"):
        self.route, self.cursor, self.forms = route, "", {}

    def catch_up(self, client, limit=500):
        """Gives the items that came."""
        items, more = [], True
        while more:
            answer = client.get(self.route, params={"after": self.cursor, "limit": limit})
            page = answer.raise_for_status().json()
            for item in page["items"]:
                if item["deleted"]:
                    self.forms.pop(item["id"], None)
                else:
                    self.forms[item["id"]] = item
            items += page["items"]
            self.cursor, more = page["cursor"], page["more"]
        return items


class Receiver(ThreadingHTTPServer):
    """`answer` gives the status for each request. All are kept, as path, headers, body and status."""

    def __init__(self, answer=lambda: 204):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.requests, self._given = answer, [], 0
        self.url = f"http://127.0.0.1:{self.server_port}/hook"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def taken(self, secret):
        """The messages accepted since the last call, each checked by the specification's own library."""
        new = self.requests[self._given :]
        self._given += len(new)
        return [
            Webhook(secret).verify(body, headers) | {"id": headers["webhook-id"]}
            for _, headers, body, status in new
            if status < 300
        ]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        length = int(self.headers["Content-Length"])
        if len(body := self.rfile.read(length)) < length:
            return  # The sender was killed.
        status = self.server.answer()
        self.server.requests.append((self.path, dict(self.headers), body, status))
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass
