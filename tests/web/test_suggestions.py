import json

import cv2
import numpy as np
import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.suggestions import LEAST_OVERLAP, TARGET, missed_fields, overlap
from templates_forms.loading import load_template, parse_template
from templates_forms.schema import Field, Table
from templates_forms.suggest import suggest_from_files, suggest_template
from templates_forms.suggest.naming import unique_name
from templates_forms.suggest.shapes import Rect
from tests.service.harness import inkrow
from tests.web.blanks import Sheet, as_scanned, club_form, every_style


def by_name(template):
    """A table's cells go by their row's and column's captions, as `Sheet` names their places."""
    cells = {
        f"{cell.row_label}_{cell.column.name}".lower(): {"type": cell.type, "box": cell.box}
        for table in template.get("tables", [])
        for cell in Table.model_validate(table).as_cells()
    }
    return {field["name"]: field for field in template["fields"]} | cells


def png(image):
    return cv2.imencode(".png", image)[1].tobytes()


@pytest.fixture(scope="module")
def styles():
    sheet = every_style()
    content = sheet.content()
    return sheet.places, content, suggest_template(content, "Library card.pdf")


def test_each_style_of_field_is_found_and_named_and_nothing_else(styles):
    places, _, template = styles
    fields = by_name(template)
    assert sorted(fields) == sorted(places)
    for name, box in places.items():
        assert overlap(Rect(*fields[name]["box"]), Rect(*box)) >= LEAST_OVERLAP, name


def test_types_and_options_follow_from_shape_and_label(styles):
    fields = by_name(styles[2])
    expected = {
        "full_name": {"type": "text", "content": "name"},
        "phone": {"type": "phone"},
        "e_mail": {"type": "email"},
        "date_of_birth": {"type": "date", "cells": 8, "date_order": "dmy"},
        "card_number": {"type": "digits", "cells": 6},
        "member_student": {"type": "checkbox"},
        "yearly": {"type": "checkbox"},
        "physics_marks": {"type": "number"},
        "affix_photo": {"type": "photo"},
        "signature": {"type": "signature"},
    }
    assert {name: {key: fields[name].get(key) for key in keys} for name, keys in expected.items()} == expected


def test_the_suggestion_is_a_valid_template_anchored_on_its_title(styles):
    _, content, suggested = styles
    template = parse_template(json.dumps(suggested).encode(), {"Library card.pdf": content}).template
    assert template.name == "library_card"
    assert template.anchors[0].text == "LIBRARY MEMBERSHIP CARD"


@pytest.mark.parametrize(("degrees", "scale"), [(1.3, 1.5), (-0.6, 0.6)])
def test_a_tilted_noisy_scan_gives_the_same_fields(styles, degrees, scale):
    places, content, _ = styles
    scan, matrix = as_scanned(content, degrees, scale)
    found = [Rect(*field["box"]) for field in by_name(suggest_template(scan, "scan.png")).values()]
    for name, (x, y, width, height) in places.items():
        left, top = matrix @ (x + width / 2, y + height / 2, 1) - (width * scale / 2, height * scale / 2)
        moved = Rect(left, top, width * scale, height * scale)
        assert max(overlap(moved, box) for box in found) >= LEAST_OVERLAP, name
    assert len(found) == len(places)


def test_the_bundled_blank_is_found_with_no_line_from_its_devanagari_print():
    loaded = load_template("admission")
    image = loaded.template.images[0]
    suggested = suggest_template(loaded.files[image], image)
    assert len(missed_fields(loaded.template, suggested)) <= (1 - TARGET) * len(loaded.template.fields)
    real = [Rect(*part.box) for field in loaded.template.fields for part in field.options or [field]]
    stray = [f["name"] for f in suggested["fields"] if not any(overlap(Rect(*f["box"]), box) for box in real)]
    assert stray == []
    assert by_name(suggested)["full_name_devanagari"]["script"] == "devanagari"


@pytest.mark.parametrize("form", ["ku_bird_specimen", "quexf_survey"])
def test_real_blanks_meet_the_target(shared_data, form):
    loaded = load_template(shared_data / "forms" / form)
    missed = missed_fields(loaded.template, suggest_template(loaded.files["blank.png"], "blank.png"))
    assert len(missed) <= (1 - TARGET) * len(loaded.template.fields)


def test_bubbles_with_letters_inside_are_check_boxes():
    sheet = Sheet("ANSWER SHEET")
    for place, letter in enumerate("ABCD"):
        sheet.box(letter, 300 + 70 * place, 400, 44, 44, radius=7.92)
        sheet.text(314 + 70 * place, 430, letter, size=8)
    fields = suggest_template(sheet.content(), "answers.pdf")["fields"]
    assert [field["type"] for field in fields] == ["checkbox"] * 4
    assert [field["box"] for field in fields] == [pytest.approx(box, abs=4) for box in sheet.places.values()]


def fillable_pdf():
    sheet = Sheet()

    def place(*box):
        return dict(zip(("x", "y", "width", "height"), sheet.points(*box), strict=True))

    def corner(x, y):
        left, bottom, size, _ = sheet.points(x, y, 40, 40)
        return {"x": left, "y": bottom, "size": size}

    form = sheet.pdf.acroForm
    form.textfield(name="Surname", tooltip="Family name", fieldFlags="required", **place(300, 300, 800, 60))
    form.textfield(name="PIN", fieldFlags="comb", maxlen=6, **place(300, 400, 300, 60))
    form.checkbox(name="agree", fieldFlags="", **corner(300, 500))
    for x, value in ((300, "Day"), (500, "Night")):
        form.radio(name="shift", value=value, fieldFlags="radio", **corner(x, 600))
    form.choice(name="city", value="Dharan", options=["Dharan", "Ilam"], **place(300, 700, 400, 60))
    return sheet.content()


def test_a_fillable_pdf_gives_its_own_fields():
    content = fillable_pdf()
    template = suggest_template(content, "form.pdf")
    fields = by_name(template)
    assert list(fields) == ["surname", "pin", "agree", "shift", "city"]
    assert fields["surname"]["box"] == pytest.approx([300, 300, 800, 60], abs=2)
    assert (fields["surname"]["label"], fields["surname"]["required"]) == ("Family name", True)
    assert (fields["pin"]["cells"], fields["agree"]["type"]) == (6, "checkbox")
    assert [option["value"] for option in fields["shift"]["options"]] == ["Day", "Night"]
    assert fields["city"]["choices"] == ["Dharan", "Ilam"]
    parse_template(json.dumps(template).encode(), {"form.pdf": content})


def test_the_fields_of_a_rotated_fillable_pdf_turn_with_it(tmp_path):
    (tmp_path / "upright.pdf").write_bytes(fillable_pdf())
    with pikepdf.open(tmp_path / "upright.pdf") as pdf:
        pdf.pages[0].Rotate = 90
        pdf.save(tmp_path / "turned.pdf")
    fields = by_name(suggest_template((tmp_path / "turned.pdf").read_bytes(), "turned.pdf"))
    assert fields["surname"]["box"] == pytest.approx([2339 - 360, 300, 60, 800], abs=3)


def test_pages_in_several_files_get_page_numbers_and_distinct_names():
    template, blanks, _ = suggest_from_files({"front.pdf": club_form(), "back.pdf": club_form()})
    fields = by_name(template)
    assert (template["image"], len(blanks)) == (["front.pdf", "back.pdf"], 2)
    assert (fields["district"].get("page"), fields["district_2"]["page"]) == (None, 2)


def test_without_tesseract_the_boxes_are_still_found(monkeypatch):
    monkeypatch.setenv("PATH", "")
    template = suggest_template(club_form(), "club.pdf")
    assert list(by_name(template)) == ["text", "text_2", "text_3", "text_4", "checkbox"]
    assert template["anchors"] == []


@settings(max_examples=25)
@given(st.integers(32, 400), st.integers(32, 400), st.integers(0, 2**16))
def test_any_picture_gives_a_valid_template_or_no_fields(width, height, seed):
    random = np.random.default_rng(seed)
    image = np.full((height, width), random.choice([0, 128, 255, 255]), np.uint8)
    for _ in range(random.integers(12)):
        corners = random.integers(-5, (width + 5, height + 5), (2, 2)).tolist()
        cv2.rectangle(image, *corners, int(random.integers(256)), int(random.choice([-1, 1, 2])))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", "")
        template = suggest_template(png(image), "blank.png")
    if template["fields"]:
        parse_template(json.dumps(template).encode(), {"blank.png": png(image)})


@given(st.lists(st.text(max_size=90) | st.sampled_from(["Page", "Status:", "नाम", "1."]), max_size=6))
def test_any_labels_give_distinct_valid_names(labels):
    taken = set()
    names = [Field(name=unique_name(label, "text", taken), box=(0, 0, 9, 9)).name for label in labels]
    assert len(set(names)) == len(labels)


def test_the_command_writes_a_template_that_loads_and_keeps_an_older_one(tmp_path):
    (tmp_path / "club.pdf").write_bytes(club_form())
    printed = inkrow("template", "suggest", tmp_path / "club.pdf")
    (tmp_path / "template.json").write_text(printed.stdout, encoding="utf-8")
    assert inkrow("template", "check", tmp_path).stdout == "club is valid. Pages: 1, fields: 5.\n"
    again = inkrow("template", "suggest", tmp_path / "club.pdf", "-o", tmp_path / "template.json")
    assert (again.returncode, "exists" in again.stderr) == (2, True)


@pytest.mark.parametrize(
    ("content", "advice"),
    [(b"no picture", "cannot be used"), (png(np.full((400, 300), 255, np.uint8)), "No boxes or lines")],
    ids=["not a picture", "empty page"],
)
def test_the_command_explains_a_useless_blank(tmp_path, content, advice):
    (tmp_path / "blank.png").write_bytes(content)
    result = inkrow("template", "suggest", tmp_path / "blank.png")
    assert (result.returncode, result.stdout) == (2, "")
    assert advice in result.stderr
