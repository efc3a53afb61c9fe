import csv
import io
import json

import pytest
from playwright.sync_api import expect

from tests.templating import marksheets
from tests.templating.marksheets import BOXES, COLUMNS, COPIES, ROW_HEIGHT, TOPS, XS, png
from tests.web.browsing import as_file

MOST_ACTIONS = 30
COUNT_ACTIONS = """
    window.actions = 0;
    for (const type of ["pointerdown", "keydown"]) addEventListener(type, () => window.actions++, true);
    addEventListener("change", ({ target }) => target.type === "file" && window.actions++, true);
"""


def drag(window, start, end):
    """Between two points of the blank."""
    board = window.page.locator(".board")
    sheet, mouse = board.bounding_box(), window.page.mouse
    scale = sheet["width"] / board.locator("img").evaluate("image => image.naturalWidth")
    mouse.move(sheet["x"] + start[0] * scale, sheet["y"] + start[1] * scale)
    mouse.down()
    mouse.move(sheet["x"] + end[0] * scale, sheet["y"] + end[1] * scale, steps=2)
    mouse.up()


def open_marks(service, open_window, name, **keys):
    fields = [{"name": each, "label": "Misread", "box": BOXES[each]} for each in ("pupil", "issued")]
    anchors = [{"text": "RIVERSIDE SCHOOL", "box": [140, 120, 540, 65]}]
    definition = {"name": name, "image": "blank.png", "anchors": anchors, "fields": fields} | keys
    parts = {"template": ("t.json", json.dumps(definition)), "image": ("blank.png", png(marksheets.blank()))}
    service.client.post("/api/v1/templates", files=parts).raise_for_status()
    window = open_window(f"/templates/{name}/edit")
    window.is_at("2 fields")
    return window


def saved(service, window, name):
    window.click("Save template")
    window.sees("Version 2")
    return service.client.get(f"/api/v1/templates/{name}").json()["definition"]


def test_from_filled_copies_of_a_table_form_to_its_rows_in_a_csv(open_window):
    window = open_window()
    page = window.page
    page.evaluate(COUNT_ACTIONS)
    copies = [as_file(f"{number}.png", png(marksheets.scan(number))) for number in range(3)]
    window.click("Templates", "link")
    window.click("New template", "link")
    window.choose_files("Choose the blank form", copies[0])
    window.sees("This page seems to be filled in already")
    window.choose_files("Make a blank with more filled copies", *copies[1:])
    window.is_at("Page 1, made from 3 copies")
    window.is_accessible()
    made = page.locator(".board img").get_attribute("src")
    drag(window, (120, 90), (205, 200))
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    assert page.locator(".board img").get_attribute("src") != made
    window.click("Undo")
    window.click("Use this blank")
    window.sees("Nobody wrote in 1 striped field")
    window.click("Delete the striped fields")
    window.click("Save template")
    window.click("Read forms", "link")
    window.choose_files("Choose files", *copies)
    window.click("Upload and read")
    expect(page.get_by_role("link", name="2.png")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_be_hidden()
    rows = list(csv.DictReader(io.StringIO(window.download("CSV of table", "link").decode("utf-8-sig"))))

    assert page.evaluate("window.actions") <= MOST_ACTIONS
    assert "office_use" not in rows[0]
    expected = [
        (f"{number}.png", str(row), values[1], values[2], "1")
        for number, copy in enumerate(COPIES)
        for row, values in enumerate(copy[3], 1)
    ]
    ticks = {f"{number}.png": copy[2] for number, copy in enumerate(COPIES)}
    assert [(r["file"], r["row"], r["written"], r["oral"], r[ticks[r["file"]]]) for r in rows] == expected


def test_a_table_is_drawn_roughly_snaps_to_the_print_and_its_columns_are_set_at_once(service, open_window):
    window = open_marks(service, open_window, "snapped")
    window.click("Add table")
    drag(window, (120, 530), (1060, 840))
    window.is_at("2 columns")
    window.click("written")
    window.control("Column name").fill("theory")
    window.click("Back to the table")
    drag(window, (XS[3] - 8, TOPS[3] - 8), (1440, 975))
    window.is_at("3 columns")
    expect(window.control("Rows")).to_have_value("4")
    window.is_accessible()
    window.click("theory")
    window.page.locator(".table-column").last.click(modifiers=["Shift"])
    window.is_at("2 columns")
    window.control("Type").select_option("number")
    window.control("Highest").fill("75")
    window.click("Template")
    window.click("Add a check")
    window.control("Rule").select_option("ordered")
    window.page.get_by_role("group", name="Check 1").get_by_label("Field 1").select_option("table.theory")
    window.click("Fields")
    window.click("table")
    window.control("Table name").fill("marks")

    definition = saved(service, window, "snapped")
    (table,) = definition["tables"]
    assert table["rows"] == [pytest.approx([top, ROW_HEIGHT], abs=3) for top in TOPS]
    assert [column["x"] for column in table["columns"]] == pytest.approx(XS[1:-1], abs=3)
    assert [(each["name"], each["type"], each.get("max")) for each in table["columns"]] == [
        (COLUMNS[0], "text", None),
        ("theory", "number", 75),
        (COLUMNS[2], "number", 75),
    ]
    assert definition["checks"] == [{"type": "ordered", "fields": ["marks.theory"]}]


def test_a_rename_keeps_rules_and_corrections_and_offers_to_change_the_label(service, open_window):
    window = open_marks(service, open_window, "renamed", unique=["pupil"])
    window.click("pupil")
    window.control("Column name").fill("full_name")
    window.page.keyboard.press("Tab")
    window.click("Change the label to “Full name” too")
    window.click("Template")
    window.control("Wrong values that may pass unflagged, in percent").fill("0.5")
    window.click("Add a check")
    window.control("Rule").select_option("roster")
    window.page.get_by_role("group", name="Check 1").get_by_label("Field 1").select_option("full_name")
    window.choose_files("Choose the list", as_file("class.csv", b"Who,House\nMaya Rai,Red\n"))
    window.control("Heading of full_name in the list").fill("Who")
    window.control("Columns to copy from the list").fill("House")

    definition = saved(service, window, "renamed")
    field = definition["fields"][0]
    assert (field["name"], field["id"], field["label"]) == ("full_name", "pupil", "Full name")
    assert (definition["unique"], definition["target_error"]) == (["full_name"], 0.005)
    roster = {"file": "class.csv", "columns": {"full_name": "Who"}, "fill": ["House"]}
    assert definition["checks"] == [{"type": "roster", "fields": ["full_name"], **roster}]


def test_deleting_all_spares_the_anchors_and_a_box_is_drawn_right_beside_a_selected_one(service, open_window):
    window = open_marks(service, open_window, "cleared")
    for key in ("Control+a", "Delete"):
        window.page.get_by_role("application").press(key)
    drag(window, (300, 300), (600, 380))
    drag(window, (605, 383), (900, 460))
    definition = saved(service, window, "cleared")
    assert len(definition["anchors"]) == 1
    boxes = [field["box"] for field in definition["fields"]]
    assert boxes == [pytest.approx(box, abs=3) for box in ([300, 300, 300, 80], [605, 383, 295, 77])]


def test_saving_a_filled_page_as_the_blank_brings_a_warning(service):
    fields = [{"name": name, "type": "checkbox", "box": BOXES[name]} for name in ("boarder", "bus", "meals")]
    definition = json.dumps({"name": "filled", "image": "blank.png", "fields": fields})
    parts = {"template": ("t.json", definition), "image": ("blank.png", png(marksheets.filled(1)))}
    (warning,) = service.client.post("/api/v1/templates", files=parts).json()["warnings"]
    assert "ticks in bus." in warning
