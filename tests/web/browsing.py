"""A browser window on Inkrow, and the small form that the browser tests work with."""

import json
import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.web.blanks import club_form

PATIENCE_MS = 90_000
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--disable-gpu",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}
MARKUP = "<img src=x><b>bold"

CLUB_FIELDS = {
    "name": {"box": [480, 270, 900, 76]},
    "name_ne": {"box": [480, 400, 900, 76], "script": "devanagari"},
    "district": {"box": [480, 530, 900, 76], "choices_list": "nepal_districts"},
    "paid": {"box": [480, 660, 900, 76], "type": "number", "max": 500},
    "beginner": {"box": [150, 830, 40, 40], "type": "checkbox"},
}


def as_file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def add_club(service, name, /, fields=tuple(CLUB_FIELDS), review="always", **keys):
    """Registers the club's form. Reviewed always, its queue does not hang on a recognizer's doubts."""
    chosen = [{"name": field, **CLUB_FIELDS[field], **keys.get(field, {})} for field in fields]
    definition = {"name": name, "image": "club.pdf", "review": review, "fields": chosen}
    parts = {"template": ("template.json", json.dumps(definition)), "image": ("club.pdf", club_form())}
    service.client.post("/api/v1/templates", files=parts).raise_for_status()
    return name


def read_club(service, template, *names):
    batch = service.upload([(f"{n}.pdf", club_form(name)) for n, name in enumerate(names, 1)], template)
    service.wait(batch)
    return batch


def values(service, batch, name):
    return [form["fields"][name]["value"] for form in service.client.forms(batch)]


class Window:
    def __init__(self, browser, url, address, token, device=DESKTOP):
        context = browser.new_context(base_url=url, **device)
        context.set_default_timeout(PATIENCE_MS)
        self.page, self.errors, self._refusals = context.new_page(), [], set()
        self.page.on("console", self._log)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        if token:
            context.request.post("/api/v1/session", data={"token": token}, fail_on_status_code=True)
        self.page.goto(f"/#{address}")

    def _log(self, message):
        if message.type == "error" and not any(refusal in message.text for refusal in self._refusals):
            self.errors.append(f"{message.text} at {message.location['url']}")

    def expects_refusal(self, words):
        """Chromium logs every answer of 400 or more, also where the test asks for one."""
        self._refusals.add(str(words))

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=re.compile(rf"^{re.escape(name)}(?!\w)")).first.click()

    def control(self, label):
        return self.page.get_by_label(label, exact=True)

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def is_at(self, title):
        expect(self.page.get_by_role("heading", name=title, exact=True)).to_be_visible()

    def choose_files(self, button, *files):
        with self.page.expect_file_chooser() as chooser:
            self.click(button)
        chooser.value.set_files(list(files))

    def download(self, name, role="button"):
        with self.page.expect_download() as download:
            self.click(name, role)
        return download.value.path().read_bytes()

    def is_accessible(self):
        found = Axe().run(self.page).response["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in serious] == []
        assert self.page.evaluate("document.documentElement.scrollWidth") <= self.page.viewport_size["width"]
