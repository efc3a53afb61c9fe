"""Counts the keys that a clerk who knows the truth needs for each flagged field, in Chromium.

    python -m benchmarks.scripted_clerk FORMS [--keyboard-only] [--pages N]

FORMS is a folder of form folders, each with template.json, pages/ and truth.csv. A real service reads them,
and the clerk works through the grid, taking the shortest way that the screen offers to each true value.
A chord such as Alt+1 counts as one key, and so does a click. Case and spaces do not count as errors.
At the end, every reviewed value is compared with the truth.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from playwright.sync_api import Locator, Page, expect, sync_playwright
from rapidfuzz.distance import Levenshtein

from app.evaluation.truth import read_truth
from templates_forms.loading import load_template
from templates_forms.schema import Field
from templates_forms.values import clean_value
from templates_forms.values.writing import comparable, fold
from tests.service.harness import Service
from tests.web.browsing import CHROMIUM_FLAGS, PATIENCE_MS, Window

MAX_KEYS = 1.5
SCREEN = {"viewport": {"width": 1366, "height": 768}}

Step = tuple[str, Any]
"""A key to press, a character to type, the number of a reading to click, or of a letter to click."""

LOOK = """cell => {
  const input = cell.querySelector("input.value");
  const row = cell.querySelector(".readings")?.getBoundingClientRect();
  return {
    letter: cell.querySelector("kbd").textContent.toLowerCase(),
    picture: cell.querySelector("img").src,
    value: input?.value,
    fits: input && input.scrollWidth <= input.clientWidth + 1,
    readings: [...cell.querySelectorAll(".reading")].map((button) => ({
      value: button.value,
      key: button.firstChild.textContent.replace(" ", "+"),
      shows: button.getBoundingClientRect().bottom <= row.bottom + 1,
    })),
    answers: [...cell.querySelectorAll(".answer")].map((button) => button.ariaPressed === "true"),
  };
}"""
# What the clerk would be offered first after each letter, on typing the value out.
OFFERS = """(cell, text) => {
  const input = cell.querySelector("input.value");
  const before = input.value;
  const offer = (value) => {
    input.value = value;
    input.dispatchEvent(new Event("input"));
    return cell.querySelector("[role=option]")?.firstChild.textContent ?? null;
  };
  const offers = [...text].map((_, index) => offer(text.slice(0, index + 1)));
  offer(before);
  input.dispatchEvent(new Event("blur"));
  return offers;
}"""
LETTER_PLACE = """async (input, index) => {
  input.scrollIntoView({ block: "nearest" });
  const places = (await import("/static/js/typing/letter-click.js")).letterPlaces(input);
  const { left, right, top, height } = input.getBoundingClientRect();
  const place = places.find(({ end }) => end > index);
  return [index < 0 ? left + 3 : place ? (place.left + place.right) / 2 : right - 3, top + height / 2];
}"""


def is_right(field: Field, value: str, truth: str) -> bool:
    typed = clean_value(field, value, typed=True).value
    return comparable(typed) == comparable(clean_value(field, truth).value)


def typing(text: str) -> list[Step]:
    return [("type", character) for character in text]


def edits(value: str, target: str) -> list[tuple[int, int, str]]:
    """Each stretch of the value that must change, with what goes there, the last first."""
    found: list[tuple[int, int, int, int]] = []
    for tag, start, end, first, last in Levenshtein.opcodes(value.lower(), target.lower()):
        if tag != "equal" and found and found[-1][1] == start:
            found[-1] = found[-1][0], end, found[-1][2], last
        elif tag != "equal":
            found.append((start, end, first, last))
    stretches = [(start, end, target[first:last]) for start, end, first, last in reversed(found)]
    return [each for each in stretches if fold(value[each[0] : each[1]]) != fold(each[2])]


def by_caret(value: str, target: str) -> list[Step]:
    """From a value that is all selected, with the arrow keys and Home."""
    steps: list[Step] = []
    caret = None
    for start, end, text in edits(value, target):
        from_home = [("press", "Home"), *[("press", "ArrowRight")] * end]
        back = [("press", "End")] if caret is None else []
        back += [("press", "ArrowLeft")] * ((len(value) if caret is None else caret) - end)
        # At the end of the value the right arrow would take a completion.
        steps += min(from_home, back, key=len) + [("press", "Backspace")] * (end - start) + typing(text)
        caret = start + len(text)
    return steps


def by_clicks(value: str, target: str) -> list[Step]:
    steps: list[Step] = []
    for start, end, text in edits(value, target):
        if start == end and 0 < start < len(value):
            end, text = end + 1, text + value[start]
        steps.append(("letter", -1 if end == 0 else start))
        steps += typing(text) + [("press", "Delete")] * max(0, end - start - bool(text))
    return steps


class Clerk:
    def __init__(self, page: Page, keyboard_only: bool) -> None:
        self.page, self.keyboard_only, self.counts = page, keyboard_only, Counter[str]()

    def ways(self, cell: Locator, seen: dict[str, Any], field: Field, truth: str) -> Iterator[list[Step]]:
        go: list[Step] = [("press", f"Alt+{seen['letter']}")]
        target = clean_value(field, truth).value
        for text in {truth, target}:
            if is_right(field, text, truth):
                yield go + (typing(text) or [("press", "Delete")])
        for length, offer in enumerate(cell.evaluate(OFFERS, target), 1):
            if offer and is_right(field, offer, truth):
                yield [*go, *typing(target[:length]), ("press", "ArrowRight")]
        starts = [(seen["value"], go)]
        for place, reading in enumerate(seen["readings"]):
            pick = [*go, ("press", reading["key"])]
            if place == 0:
                pick = [("press", f"Alt+Shift+{seen['letter']}")]
            elif reading["shows"] and not self.keyboard_only:
                pick = [("reading", place)]
            starts.append((reading["value"], pick))
        for value, start in starts:
            if is_right(field, value, truth):
                yield start
            elif is_right(field, target, truth):
                yield start + by_caret(value, target)
                if seen["fits"] and value and not self.keyboard_only:
                    yield (start if start is not go else []) + by_clicks(value, target)

    def ways_to_mark(self, seen: dict[str, Any], field: Field, truth: str) -> list[Step]:
        wanted = clean_value(field, truth).value
        go: list[Step] = [("press", f"Alt+{seen['letter']}")]
        if field.type != "choice":
            return go if seen["answers"][0] != (wanted == "1") else []
        marked = [option.value in wanted.split("; ") for option in field.options]
        if marked == seen["answers"][:-1]:
            return []
        pairs = enumerate(zip(marked, seen["answers"], strict=False))
        places = [at for at, (true, shown) in pairs if (true != shown if field.multiple else true)]
        if not self.keyboard_only:
            return [("answer", place) for place in places or [len(marked)]]
        return go + [("press", str(place + 1)) for place in places or [-1]]

    def do(self, cell: Locator | None, steps: list[Step]) -> None:
        for kind, what in steps:
            self.counts["keys" if kind in ("press", "type") else "clicks"] += 1
            if kind in ("press", "type"):
                getattr(self.page.keyboard, kind)(what)
            elif cell and kind == "letter":
                self.page.mouse.click(*cell.locator("input.value").evaluate(LETTER_PLACE, what))
            elif cell:
                cell.locator(f".{kind}").nth(what).click()

    def screenful(self, truth_of: Any) -> None:
        grid = self.page.locator(".grid").element_handle()
        cells = self.page.locator(".grid-cell")
        expect(self.page.locator(".grid-cell:not(:has(.cut-out[style]))")).to_have_count(0)
        for cell in cells.all():
            if not cell.evaluate("cell => cell.classList.contains('seen')"):
                cell.locator(".crop").scroll_into_view_if_needed()
                expect(cell).to_have_class(re.compile("seen"))
            seen = cell.evaluate(LOOK)
            form_id, name = re.findall(r"/forms/(\d+)/fields/([^/]+)/crop", seen["picture"])[0]
            field, truth = truth_of(int(form_id), unquote(name))
            if truth is None:
                continue
            if seen["answers"]:
                steps = self.ways_to_mark(seen, field, truth)
            elif is_right(field, seen["value"], truth):
                steps = []
            else:
                steps = min(self.ways(cell, seen, field, truth), key=len, default=[])
            self.counts.update(fields=1, wrong=bool(steps))
            self.do(cell, steps)
        self.do(None, [("press", "Control+Enter")])
        grid.wait_for_element_state("hidden")

    def review(self, truth_of: Any) -> None:
        page = self.page
        while True:
            expect(page.locator(".grid, .empty")).to_be_visible()
            if page.locator(".grid").count():
                self.screenful(truth_of)
            elif page.get_by_text("to look at again").count():
                # The paper holds what the template does not allow, and the clerk says so once more.
                if not page.locator("dialog").count():
                    self.do(None, [("press", "F4")])
                picture = page.locator("dialog .cut-out[style]").element_handle()
                self.do(None, [("press", "Enter")])
                picture.wait_for_element_state("hidden")
                page.wait_for_timeout(1000)
            else:
                return


def work_through(service: Service, window: Window, folder: Path, options: argparse.Namespace) -> Counter[str]:
    template = load_template(folder).template
    truths = {(row.file, row.page): row.labels for row in read_truth(folder / "truth.csv", template)}
    service.client.add_template(folder)
    batch = service.upload(sorted((folder / "pages").iterdir())[: options.pages], template.name)
    service.wait(batch, 1800)
    labels = {
        form["id"]: truths.get((form["file"], form["page"]), {}) for form in service.client.forms(batch)
    }
    clerk = Clerk(window.page, options.keyboard_only)
    window.page.goto(f"/#/batches/{batch}/review?view=grid")
    window.page.reload()
    clerk.review(lambda form_id, name: (template.field(name), labels[form_id].get(name)))
    for form in service.client.forms(batch):
        for name, field in form["fields"].items():
            truth = labels[form["id"]].get(name)
            if field["needs_review"] or (
                field["reviewed_at"]
                and truth is not None
                and not is_right(template.field(name), field["value"], truth)
            ):
                print(f"  {form['file']}, {name}: {field['value']!r} for {truth!r}")
                clerk.counts["missed"] += 1
    return clerk.counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("forms", type=Path)
    parser.add_argument("--keyboard-only", action="store_true")
    parser.add_argument("--pages", type=int, help="only the first so many of each folder")
    parser.add_argument("--only", nargs="+", help="the names of some of the form folders")
    options, total = parser.parse_args(), Counter[str]()
    folders = [path.parent for path in sorted(options.forms.glob("*/truth.csv"))]

    def report(name: str, counts: Counter[str]) -> float:
        each = (counts["keys"] + counts["clicks"]) / max(1, counts["fields"])
        figures = "".join(f"{counts[key]:8}" for key in ("fields", "wrong", "keys", "clicks", "missed"))
        print(f"{name:22}{figures}{each:9.2f}", flush=True)
        return each

    expect.set_options(timeout=PATIENCE_MS)
    with (
        tempfile.TemporaryDirectory() as scratch,
        Service(scratch, env={"INKROW_SPOT_CHECK_SHARE": "0"}) as service,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
        window = Window(browser, service.url, "/", service.token, SCREEN)
        print(f"{'':22} flagged   wrong    keys  clicks  missed  a field")
        for folder in folders:
            if folder.name in (options.only or [folder.name]):
                counts = work_through(service, window, folder, options)
                report(folder.name, counts)
                total += counts
    passed = report("all", total) <= MAX_KEYS and not total["missed"]
    print("Every target is met." if passed else "A target is MISSED.")
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
