"""Review at speed, the register and the trash in real Chromium, on batches whose readings are dictated."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.service.harness import eventually
from tests.service.seeding import add_batch, add_template, box, doubtful
from tests.web.browsing import PHONE, values

pytestmark = pytest.mark.timeout(600)
WORKERS = 0

MARKS = {"name": "marks", "type": "number", "max": 999}


def is_at(window, label, file):
    expect(window.page.locator(".review .heading")).to_have_text(f"{label}{file}")
    expect(window.control(label)).to_be_focused()


def fields(service, batch):
    return [field for form in service.client.forms(batch) for field in form["fields"].values()]


def test_200_values_typed_fast_survive_latency_a_dropped_connection_and_a_reload(service, store, open_window):
    names = [f"q{number}" for number in range(10)]
    add_template(store, "fast", [{"name": name, "type": "number"} for name in names])
    batch = add_batch(store, "fast", [dict.fromkeys(names, doubtful("7"))] * 20)
    typed = [str(400 + number) for number in range(200)]
    window = open_window(f"/batches/{batch}/review")
    window.expects_refusal("net::ERR_")
    network = window.page.context.new_cdp_session(window.page)
    network.send("Network.enable")

    def set_line(offline):
        line = {"offline": offline, "latency": 300, "downloadThroughput": -1, "uploadThroughput": -1}
        network.send("Network.emulateNetworkConditions", line)

    def type_values(start, end):
        window.page.keyboard.type("".join(f"{value}\n" for value in typed[start:end]), delay=40)

    set_line(offline=False)
    is_at(window, "Q0", "1.png")
    type_values(0, 50)
    set_line(offline=True)
    type_values(50, 120)
    window.sees("Typed ahead")  # More than can be claimed ahead, so the keys outran the fields.
    set_line(offline=False)
    type_values(120, 140)
    is_at(window, "Q0", "15.png")

    network.send("Network.setBlockedURLs", {"urls": ["*/review/answers"]})
    type_values(140, 150)
    is_at(window, "Q0", "16.png")
    window.page.reload()
    is_at(window, "Q0", "16.png")
    assert sum(field["needs_review"] for field in fields(service, batch)) >= 60
    network.send("Network.setBlockedURLs", {"urls": []})
    type_values(150, 200)
    window.is_at("All reviewed")
    assert [(field["value"], field["revision"]) for field in fields(service, batch)] == [
        (value, 2) for value in typed
    ]
    assert [key for key in window.page.evaluate("Object.keys(localStorage)") if "answer" in key] == []


def test_enter_confirms_no_field_whose_picture_is_not_there(service, store, open_window):
    batch = add_batch(store, add_template(store, "unseen", [MARKS]), [{"marks": doubtful("7")}] * 2)
    late = service.client.forms(batch)[1]["id"]
    window = open_window()
    window.expects_refusal("ERR_FAILED")
    window.page.route(crops := re.compile(f"/forms/{late}/fields/marks/crop"), lambda route: route.abort())
    window.page.goto(f"/#/batches/{batch}/review")
    is_at(window, "Marks", "1.png")
    window.page.keyboard.type("\n\n\n")
    window.sees("Waiting for the picture")
    window.page.unroute(crops)
    is_at(window, "Marks", "2.png")
    eventually(lambda: not fields(service, batch)[0]["needs_review"], "the first save")
    window.sees("1 done · 1 left")
    assert fields(service, batch)[1]["needs_review"]


def test_undo_illegible_a_question_and_completion(service, store, open_window):
    batch = add_batch(
        store, add_template(store, "answers", ["village"]), [{"village": doubtful("Ramkot")}] * 5
    )
    service.client.patch(
        f"/api/v1/forms/{service.client.forms(batch)[0]['id']}/fields/village", json={"value": "Bhaktapur"}
    )
    window = open_window(f"/batches/{batch}/review")
    keyboard = window.page.keyboard
    is_at(window, "Village", "2.png")
    keyboard.type("A slip\n")
    is_at(window, "Village", "3.png")
    keyboard.press("Control+z")
    is_at(window, "Village", "2.png")
    expect(window.control("Village")).to_have_value("Ramkot")
    eventually(lambda: fields(service, batch)[1]["revision"] == 3, "the undo")
    assert fields(service, batch)[1]["needs_review"]

    keyboard.type("Bha")
    expect(window.page.get_by_role("option", name="Bhaktapur")).to_be_visible()
    keyboard.press("ArrowRight")
    keyboard.press("Enter")
    is_at(window, "Village", "3.png")
    keyboard.type("Bhakta\n")
    is_at(window, "Village", "4.png")
    keyboard.press("F8")
    is_at(window, "Village", "5.png")
    keyboard.press("F9")
    keyboard.type("Ram or Rum?\n")
    window.sees("1 field waits for a colleague")
    assert values(service, batch, "village") == ["Bhaktapur", "Bhaktapur", "Bhakta", "?", "Ramkot"]
    window.control("Order").select_option("asked")
    window.sees("Ram or Rum?")


def test_a_screenful_is_confirmed_with_one_key_once_the_odd_ones_are_fixed(service, store, open_window):
    add_template(store, "grid", [MARKS, {"name": "paid", "type": "checkbox", "box": [60, 200, 40, 40]}])
    readings = ["10", "9", "10", "71", "9"]
    batch = add_batch(
        store, "grid", [{"marks": doubtful(each, "77"), "paid": doubtful("1")} for each in readings]
    )
    window = open_window(f"/batches/{batch}/review?view=grid")
    press = window.page.keyboard.press

    def sees_screenful(name):
        expect(window.control(name)).to_be_focused()
        expect(window.page.locator(".grid-cell.seen")).to_have_count(5)

    sees_screenful("Marks: 5 fields")
    assert [cell.input_value() for cell in window.page.locator(".grid input").all()] == [
        "9",
        "9",
        "10",
        "10",
        "71",
    ]
    window.is_accessible()
    press("Enter")
    sees_screenful("Paid: 5 fields")
    press("Control+z")
    sees_screenful("Marks: 5 fields")
    for key in ("b", "8", "Alt+e", "Alt+1", "Alt+c", "PageDown", "Enter", "Enter"):
        press(key)
    sees_screenful("Paid: 5 fields")
    window.is_accessible()
    press("d")
    press("Enter")
    window.is_at("1 skipped field left")
    assert values(service, batch, "marks") == ["10", "9", "10", "77", "8"]
    assert values(service, batch, "paid") == ["1", "1", "1", "0", "1"]
    assert [form["status"] for form in service.client.forms(batch)] == ["needs_review", *["ok"] * 4]


def test_a_click_in_the_grid_hits_although_its_cell_unfolds(service, store, open_window):
    reason = {"reason": "Something is amiss with this field, and it takes a long sentence to say what. " * 2}
    reading = doubtful("1234", "1284").model_copy(update=reason | {"reason_codes": ["hidden"]})
    batch = add_batch(
        store, add_template(store, "clicks", ["other", "code"]), [{"other": reading, "code": reading}]
    )
    window = open_window(f"/batches/{batch}/review?view=grid")
    expect(window.page.locator(".grid-cell.seen")).to_have_count(2)  # Short columns share a screen.
    window.page.locator(".reading").last.click()
    window.page.keyboard.press("Control+Enter")
    window.is_at("All reviewed")
    assert [field["value"] for field in fields(service, batch)] == ["1234", "1284"]


def test_a_click_on_a_letter_of_a_selected_value_selects_that_letter(service, store, open_window):
    batch = add_batch(store, add_template(store, "letters", ["code"]), [{"code": doubtful("Dmuar", "Dwuar")}])
    window = open_window(f"/batches/{batch}/review?view=grid")
    expect(window.page.locator(".grid-cell.seen")).to_have_count(1)
    window.page.locator(".reading").last.click()
    place = """async (input) => {
      const { left, right } = (await import("/static/js/typing/letter-click.js")).letterPlaces(input)[1];
      const { top, bottom } = input.getBoundingClientRect();
      return [(left + right) / 2, (top + bottom) / 2];
    }"""
    window.page.mouse.click(*window.page.locator("input.value").evaluate(place))
    window.page.keyboard.type("j")
    expect(window.page.locator("input.value")).to_have_value("Djuar")


def test_a_cell_is_shown_with_its_row_and_the_template_with_its_figures(service, store, open_window):
    table = {"name": "t", "rows": [[200, 40], [240, 40]], "columns": [{"name": "a", "x": 500, "width": 90}]}
    batch = add_batch(
        store, add_template(store, "cells", ["own"], tables=[table]), [{"t[2].a": doubtful("7")}]
    )
    window = open_window(f"/batches/{batch}/review")
    expect(window.page.get_by_alt_text("The row and the heading of a, row 2")).to_be_visible()
    window.page.goto("/#/templates/cells")
    expect(window.page.get_by_role("row", name="t: a 100%")).to_be_visible()
    window.page.goto("/#/admin/second-reader")
    window.sees("Not installed")


def test_on_a_phone_a_wide_crop_is_wrapped(store, open_window):
    add_template(store, "wide", [{"name": "address", "box": [10, 30, 880, 36]}])
    batch = add_batch(store, "wide", [{"address": doubtful("Ward 4, Made-up Lane, Nowhere Municipality")}])
    window = open_window(f"/batches/{batch}/review", device=PHONE)
    strips = window.page.locator(".crop canvas")
    expect(strips).to_be_visible()
    assert strips.bounding_box()["height"] > 80


def test_a_form_is_found_compared_deleted_and_restored(service, store, open_window):
    add_template(store, "applicants", ["student", "roll", MARKS | {"box": box(3)}], unique=["roll"])
    for rows in (["Sita", "2770 5091", "9"], ["Hari", "15", "40"]), (["Sitaa", "27705091", "10"],):
        add_batch(
            store, "applicants", [dict(zip(["student", "roll", "marks"], row, strict=True)) for row in rows]
        )
    window = open_window("/register/applicants")
    students = window.page.locator(".register td:nth-child(3)")
    window.click("Marks")
    expect(students).to_have_text(["Sita", "Sitaa", "Hari"])
    window.click("Add a filter")
    window.control("Field").select_option("marks")
    window.control("Condition").select_option(">=")
    window.control("Value").fill("10")
    window.page.keyboard.press("Enter")
    window.control("Search all forms").fill("27705090")
    expect(students).to_have_text(["Sitaa"])
    window.page.reload()
    window.sees("Near match")
    window.is_accessible()
    [row] = csv.DictReader(io.StringIO(window.download("Download CSV", "link").decode("utf-8-sig")))
    assert (row["student"], bool(row["duplicate_of"])) == ("Sitaa", True)

    window.click("Compare them", "link")
    window.is_at("3 of 3 values differ")
    window.is_accessible()
    window.click("Keep only this: the later form")
    window.is_at("No duplicates are left")
    window.page.goto("/#/trash")
    window.is_at("Single forms")
    window.is_accessible()
    window.click("Restore 1.png")
    window.sees("1.png is back")
    window.page.goto("/#/register/applicants/duplicates")
    window.click("Keep both")
    window.is_at("No duplicates are left")
    assert service.client.get("/api/v1/templates/applicants/register").json()["total"] == 3
