"""The browser app in real Chromium. One file, since starting Chromium and the service is most of the cost."""

import csv
import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from templates_forms.schema import Field
from tests.service import ballots
from tests.service.harness import eventually
from tests.web.blanks import club_form
from tests.web.browsing import MARKUP, PHONE, add_club, as_file, read_club, values

pytestmark = pytest.mark.timeout(600)


def definition(service, name):
    return service.client.get(f"/api/v1/templates/{name}").raise_for_status().json()["definition"]


def at_field(window, label, file=None):
    if file:
        expect(window.page.locator(".review .heading")).to_contain_text(file)
    expect(window.control(label)).to_be_focused()


def answer(window, label, keys="", file=None):
    at_field(window, label, file)
    window.page.keyboard.type(keys)
    window.page.keyboard.press("Enter")


def test_from_sign_in_to_a_corrected_csv(service, open_window):
    person = {"name": "Admin <i>", "role": "admin", "password": "a long pass phrase"}
    service.client.post("/api/v1/people", json=person).raise_for_status()
    window = open_window(token=None)
    page, keyboard = window.page, window.page.keyboard
    window.is_at("Sign in")
    window.is_accessible()
    window.control("Name").fill(person["name"])
    window.control("Password").fill(person["password"])
    keyboard.press("Enter")
    window.sees("Admin <i>")
    assert page.evaluate("document.cookie") == ""

    window.click("Templates", "link")
    window.click("New template", "link")
    window.choose_files("Choose the blank form", as_file("chess.pdf", club_form()))
    window.click("district")
    window.control("Built-in list").select_option("nepal_districts")
    window.control("Label").fill(MARKUP)
    window.is_accessible()
    window.click("Template")
    window.control("Review fields").select_option("always")
    filled = as_file(f"{MARKUP}.pdf", club_form("MAYA RAI", ticked=True))
    window.choose_files("Try on a filled page", filled)
    expect(page.get_by_role("row", name="beginner")).to_contain_text("Ticked")
    expect(page.get_by_alt_text("Crop of full_name")).to_be_visible()
    keyboard.press("Escape")
    window.click("Save template")

    window.click("Read forms", "link")
    window.choose_files("Choose files", filled, as_file("broken.jpg", b"no picture"))
    window.control("Batch name (optional)").fill(MARKUP)
    window.click("Upload and read")
    window.sees("5 doubtful fields to review")
    window.is_at("Pages that were not read")
    window.is_accessible()
    window.click("Download CSV")
    window.sees("5 doubtful fields have not been reviewed")
    window.click("Review first", "link")

    at_field(window, "Full name")
    window.is_accessible()
    answer(window, "Full name", "A slip")
    at_field(window, "Name in Devanagari")
    keyboard.press("ArrowUp")
    expect(window.control("Full name")).to_have_value("A slip")
    answer(window, "Full name", MARKUP)
    answer(window, "Name in Devanagari", "raam thaapaa")
    answer(window, MARKUP, "kask")
    answer(window, "Amount paid")
    answer(window, "Beginner", "0")
    window.is_at("All reviewed")
    keyboard.press("Enter")

    window.sees("Nothing is left to review")
    expect(page.get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()
    assert page.locator("b, i, img[src=x]").count() == 0
    rows = list(csv.DictReader(io.StringIO(window.download("Download CSV").decode("utf-8-sig"))))
    assert sorted(row["status"] for row in rows) == ["failed", "ok"]
    row = next(row for row in rows if row["status"] == "ok")
    assert [row[name] for name in ("full_name", "name_devanagari", "district", "beginner", "review")] == [
        *(MARKUP, "राम थापा", "Kaski", "0", "")
    ]


def test_boxes_are_drawn_moved_resized_copied_deleted_and_undone(service, open_window):
    window = open_window(f"/templates/{add_club(service, 'drawn', ['name', 'beginner'])}/edit")
    page, press = window.page, window.page.keyboard.press
    window.is_at("2 fields")
    sheet = page.locator(".board").bounding_box()
    scale = sheet["width"] / 1654

    def drag(start, end):
        page.mouse.move(sheet["x"] + start[0] * scale, sheet["y"] + start[1] * scale)
        page.mouse.down()
        page.mouse.move(sheet["x"] + end[0] * scale, sheet["y"] + end[1] * scale, steps=2)
        page.mouse.up()

    def box():
        return [int(window.control(side).input_value()) for side in ("Left", "Top", "Width", "Height")]

    drag((500, 500), (900, 580))
    assert box() == pytest.approx([500, 500, 400, 80], abs=3)
    drag((600, 540), (700, 590))
    drag((992, 622), (1092, 642))
    drawn = box()
    assert drawn == pytest.approx([600, 550, 500, 100], abs=4)
    for key in ("ArrowRight", "Shift+ArrowDown", "Alt+ArrowLeft", "Control+d"):
        press(key)
    expect(window.control("Column name")).to_have_value("field_2")
    for key in ("Delete", "Control+z", "Control+z", "Control+y", "Delete"):
        press(key)
    window.click("Move field up")
    window.click("Templates", "link")
    window.is_at("Leave this page?")
    window.click("Cancel")
    window.click("Save template")
    window.sees("Version 2")
    fields = definition(service, "drawn")["fields"]
    assert [field["name"] for field in fields] == ["name", "field", "beginner"]
    assert fields[1]["box"] == [drawn[0] + 1, drawn[1] + 10, drawn[2] - 1, drawn[3]]

    exported = window.download("Export", "link")
    assert sorted(zipfile.ZipFile(io.BytesIO(exported)).namelist()) == ["club.pdf", "template.json"]
    service.client.delete("/api/v1/templates/drawn").raise_for_status()
    window.click("Templates", "link")
    window.choose_files("Import a ZIP", as_file("drawn.zip", exported))
    window.sees("Version 3")


def test_check_boxes_become_a_choice_that_is_answered_by_one_key(service, open_window):
    add_club(service, "grouped", ["paid", "beginner"], paid={"type": "checkbox", "max": None})
    window = open_window("/templates/grouped/edit")
    window.page.get_by_role("application").press("Control+a")
    window.click("Group as one choice")
    window.control("Column name").fill("page")
    window.control("Value of box 2").fill("New")
    window.expects_refusal(422)
    window.click("Save template")
    window.sees("the name is reserved")
    window.control("Column name").fill("kind")
    window.click("Save template")
    window.sees("Version 2")
    batch = read_club(service, "grouped", "")
    window.page.goto(f"/#/batches/{batch}/review")
    answer(window, "Kind", "2")
    window.is_at("All reviewed")
    assert values(service, batch, "kind") == ["New"]


def test_the_designer_has_a_control_for_every_key_of_the_schema(open_window):
    page = open_window().page
    keys = page.evaluate("import('/static/js/designer/settings.js').then(m => Object.keys(m.FIELD_SETTINGS))")
    types = page.evaluate("import('/static/js/ui/format.js').then(m => Object.keys(m.TYPE_NAMES))")
    with_own_controls = {"id", "name", "type", "box", "page", "options", "choices_file"}
    assert set(keys) | with_own_controls == {*Field.model_fields, "ditto"}
    assert set(types) == set(Field.model_json_schema()["properties"]["type"]["enum"])


def test_romanized_typing(open_window):
    words = {
        "raam": "राम", "Maayaa": "माया", "shreShTha": "श्रेष्ठ", "kRiShNa": "कृष्ण", "laxmee": "लक्ष्मी",
        "gurung": "गुरुङ", "gangaa": "गङ्गा", "gyaan": "ज्ञान", "bhaag\\ya": "भाग्य", "Shyaam": "श्याम",
        "kaaThamaaDauM": "काठमाडौं", "gaau~": "गाउँ", "gaa_u~": "गाउँ", "aaitabaar": "आइतबार",
        "raaI": "राई", "Raam 12|": "राम १२।", "shreemaan\\": "श्रीमान्", "Aashaa": "आशा",
    }  # fmt: skip
    script = "words => import('/static/js/typing/romanize.js').then(m => words.map(m.romanize))"
    assert dict(zip(words, open_window().page.evaluate(script, list(words)), strict=True)) == words


def test_review_by_field_with_a_skip_an_invalid_value_and_a_clash(service, open_window):
    batch = read_club(service, add_club(service, "fees", ["paid", "beginner"]), "", "", "")
    window = open_window(f"/batches/{batch}/review")
    window.control("Order").select_option("only:paid")
    window.sees("3 left")
    at_field(window, "Paid", "1.pdf")
    window.page.keyboard.press("PageDown")
    answer(window, "Paid", "900", "2.pdf")
    window.sees("1 answer was not accepted")
    at_field(window, "Paid", "3.pdf")
    window.page.keyboard.press("F4")
    expect(window.page.locator("dialog .cut-out[style]")).to_be_visible()
    window.sees("If the paper really says so")
    window.page.keyboard.press("Enter")
    expect(window.page.get_by_role("dialog")).to_have_count(0)

    at_field(window, "Paid", "3.pdf")
    third = service.client.forms(batch)[2]["id"]
    service.client.patch(f"/api/v1/forms/{third}/fields/paid", json={"value": "7"}).raise_for_status()
    answer(window, "Paid", "8")
    window.is_at("1 answer to look at again")
    window.page.keyboard.press("Enter")
    expect(window.page.locator("dialog .cut-out[style]")).to_be_visible()
    window.sees("has just set this to “7”")
    assert values(service, batch, "paid")[2] == "7"
    window.page.keyboard.press("Enter")
    window.is_at("1 skipped field left")
    window.page.keyboard.press("Enter")
    answer(window, "Paid", "5", "1.pdf")
    window.is_at("This field is done")
    assert values(service, batch, "paid") == ["5", "900", "8"]


def test_a_second_clerk_gets_the_fields_of_one_who_has_walked_away(service, open_window):
    batch = read_club(service, add_club(service, "shared", ["beginner"]), "")
    first = open_window()
    first.page.clock.install()
    first.page.goto(f"/#/batches/{batch}/review")
    expect(first.page.locator(".ring")).to_be_visible()
    second = open_window(f"/batches/{batch}/review")
    second.sees("1 field is open in another window")
    first.page.clock.fast_forward("04:30")
    first.is_at("Paused")
    at_field(second, "Beginner")


def test_a_collected_sample_is_accepted_or_dropped_by_one_key(service, open_window):
    add_club(service, "sheet", ["name"], name={"prompt": "RAM"})
    batch = read_club(service, "sheet", "RAM", "SITA")
    window = open_window(f"/batches/{batch}/review")
    answer(window, "Name", file="1.pdf")
    at_field(window, "Name", "2.pdf")
    window.page.keyboard.press("Delete")
    window.is_at("All reviewed")
    assert values(service, batch, "name") == ["RAM", ""]


def test_doubtful_letters_are_marked_and_other_readings_are_a_key_away(service, open_window):
    batch = read_club(service, add_club(service, "marked", ["name"]), "")
    window = open_window()

    def with_doubts(route):
        claims = route.fetch().json()
        for item in claims["items"]:
            doubts = {"character_confidences": [1, 0.4, 1, 1], "alternatives": ["Rema", "Roma"]}
            item["field"] |= {"text": "Rama", "value": "Rama", **doubts}
        route.fulfill(json=claims)

    window.page.route("**/review/claims", with_doubts, times=1)
    window.page.goto(f"/#/batches/{batch}/review")
    at_field(window, "Name")
    expect(window.page.locator("mark")).to_have_text("a")
    for keys, value in (("ArrowDown", "Rema"), ("Alt+2", "Roma"), ("Escape", "Rama"), ("F2 i", "Rima")):
        for key in keys.split():
            window.page.keyboard.press(key)
        expect(window.control("Name")).to_have_value(value)


def test_on_a_phone_a_page_is_replaced_found_and_edited(service, open_window):
    add_club(service, "phone", ["name_ne", "beginner"], review="doubtful")
    batch = service.upload([ballots.stranger()], "phone")
    service.wait(batch)
    window = open_window(f"/batches/{batch}", device=PHONE)
    expect(window.page.locator(".unread")).to_contain_text("not the form")
    window.choose_files("Replace", as_file("better.pdf", club_form(ticked=True)))
    window.sees("Nothing is left to review")
    window.is_accessible()
    window.control("Search the results").fill("nobody")
    window.is_at("No rows match")
    window.control("Search the results").fill("better")
    window.click("better.pdf", "link")
    window.click("Name ne")
    window.control("On-screen keyboard").check()
    for key in ("स", "◌ी", "त", "◌ो", "Erase", "◌ा"):
        window.page.get_by_role("button", name=key, exact=True).tap()
    window.is_accessible()
    window.click("Save")
    window.sees("Corrected")
    assert values(service, batch, "name_ne") == ["सीता"]


def test_an_admin_lets_a_reader_in_by_link_and_shuts_them_out(service, open_window):
    admin = open_window("/admin")
    admin.click("Add a person")
    admin.control("Name").fill("Visitor")
    admin.control("Role").select_option("read-only")
    admin.page.keyboard.press("Tab")
    admin.control("Name").press("Enter")
    link = admin.control("Link").input_value()
    admin.page.keyboard.press("Escape")

    visitor = open_window(link.split("#")[1], token=None)
    visitor.sees("Set a password")
    assert "token" not in visitor.page.url
    expect(visitor.page.get_by_role("link", name=re.compile("New batch|Admin"))).to_have_count(0)

    visitor.expects_refusal(401)
    admin.click("Edit Visitor")
    admin.control("Disabled: cannot sign in").check()
    admin.click("Save")
    expect(admin.page.get_by_role("row", name="Visitor")).to_contain_text("Disabled")
    admin.is_accessible()
    visitor.sees("Your session has ended")

    admin.click("Tokens", "link")
    admin.click("New token")
    admin.control("Name").fill("scanner")
    admin.click("Make token")
    scanner = service.client_with(admin.control("Token").input_value())
    assert scanner.get("/api/v1/batches").status_code == 200
    admin.page.keyboard.press("Escape")
    admin.click("Revoke scanner")
    admin.page.get_by_role("dialog").get_by_role("button", name="Revoke").click()
    eventually(lambda: scanner.get("/api/v1/batches").status_code == 401, "the token to be revoked", 30)
    admin.click("Audit log", "link")
    admin.sees("Token revoke")


def test_free_handwriting_is_edited_beside_its_picture(open_window):
    window = open_window("/handwriting")
    window.control("Language").select_option("latin")
    window.choose_files(
        "Choose files", as_file("note.png", ballots.encoded(ballots.page(0).crop((0, 0, 800, 200))))
    )
    text = window.control("Text of note.png")
    expect(text).to_have_value(re.compile(r"\w+"))
    expect(window.page.get_by_alt_text("note.png")).to_be_visible()
    text.fill("Dear Sita,\nनमस्ते")
    assert window.download("Download text").decode() == "Dear Sita,\nनमस्ते\n"
    assert (
        "नमस्ते"
        in zipfile.ZipFile(io.BytesIO(window.download("Download Word"))).read("word/document.xml").decode()
    )
