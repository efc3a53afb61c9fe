import io
import json
import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from templates_forms.errors import TemplateError
from templates_forms.loading import load_template, parse_template
from templates_forms.schema import Anchor, Check, Column, Field, Table, Template
from tests.conftest import CHECKOUT

BOX = [10, 10, 200, 40]


def picture(kind="PNG", **options):
    stream = io.BytesIO()
    Image.new("L", (400, 300), 255).save(stream, kind, **options)
    return stream.getvalue()


BLANK = {"blank.png": picture()}


def definition(*fields, **keys):
    fields = [{"name": "entry", "box": BOX, **field} for field in fields or [{}]]
    return json.dumps({"name": "form", "image": "blank.png", "fields": fields, **keys}, ensure_ascii=False)


def refusal(text, files=BLANK):
    with pytest.raises(TemplateError) as caught:
        parse_template(text.encode(), files)
    return str(caught.value)


def test_the_real_forms_are_valid_as_they_stand(shared_data):
    for name in ("c1_plano_photo", "ku_bird_specimen", "odk_checkbox", "quexf_survey"):
        assert load_template(shared_data / "forms" / name).template.name == name


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ({"requierd": True}, 'unknown key "requierd" (did you mean "required"?)'),
        ({"type": "txt"}, 'not "txt"'),
        ({"box": [300, 10, 200, 40]}, "runs off the page, which is 400 × 300"),
        ({"box": [-1, 10, 200, 40]}, "starts off the page"),
        ({"box": [1, 2, 3]}, "four numbers"),
        ({"box": [1, 2, 0, 9]}, "at least 2 pixels"),
        ({"page": 2}, '"page" is 2, but the blank has 1'),
        ({"type": "checkbox", "cells": 3}, '"cells" is for the types'),
        ({"cells": 100}, "do not fit"),
        ({"type": "choice"}, 'needs "options"'),
        ({"type": "number", "min": 5, "max": 1}, "greater than"),
        ({"type": "date", "min": "2023-02-30"}, "YYYY-MM-DD"),
        ({"threshold": 90}, "less than or equal to 1"),
        ({"pattern": "[a-"}, "not a regular expression"),
        ({"pattern": "((a{999}){999}){999}"}, "repeats too much"),
        ({"pattern": "(?R)"}, "recursion"),
        ({"choices": ["a"], "choices_list": "nepal_districts"}, "only one of"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(field, cause):
    message = refusal(definition(field))
    assert 'field "entry"' in message
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (definition({}, {"name": "Entry"}), "two fields have this name"),
        (definition({"name": "Status"}), "reserved"),
        (definition(name="../form"), '"name" must be'),
        (definition(format=2), "newer Inkrow"),
        (definition(checks=[{"type": "equal", "fields": ["entry", "other"]}]), 'no field "other"'),
        (
            definition({}, {"name": "b"}, checks=[{"type": "same_date", "fields": ["entry", "b"]}]),
            "date fields",
        ),
        (definition({}, {"name": "b"}, page_key=["entry", "b"]), "one field on each page"),
        (definition(*({"name": f"f{number}"} for number in range(1001))), "INKROW_MAX_TEMPLATE_FIELDS"),
        (definition(image="other.png"), '"other.png", which was not sent'),
        ('{"name": "a",\n "name": "b"}', '"name" stands twice'),
        ('{"name": "a",\n}', "line"),
        ("[" * 100_000, "nests too deeply"),
        ("[]", "JSON object"),
    ],
    ids=lambda value: value[:30],
)
def test_an_invalid_template_is_refused(text, cause):
    assert cause in refusal(text)


json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["", "choice", "date", "\ud800"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["value", "box"]), inner),
    max_leaves=5,
)


@given(json_values)
def test_any_value_under_any_key_is_taken_or_refused_cleanly(value):
    documents = [definition({key: value}) for key in Field.model_fields]
    documents += [definition(**{key: value}) for key in Template.model_fields]
    for document in documents:
        try:
            assert parse_template(json.dumps(json.loads(document)).encode(), BLANK).digest
        except TemplateError as error:
            assert str(error).encode()


@pytest.mark.parametrize("name", ["../blank.png", "..\\blank.png", "/blank.png", "C:\\blank.png", "link.png"])
def test_no_file_outside_the_folder_is_read(tmp_path, name):
    (tmp_path / "blank.png").write_bytes(picture())
    folder = tmp_path / "form"
    folder.mkdir()
    (folder / "link.png").symlink_to(tmp_path / "blank.png")
    (folder / "template.json").write_text(definition(image=name))
    with pytest.raises(TemplateError, match="the template's folder"):
        load_template(folder)


def test_a_huge_blank_is_refused_by_its_header():
    header = b"IHDR" + struct.pack(">IIBBBBB", 50_000, 50_000, 8, 0, 0, 0, 0)
    claimed = picture()[:12] + header + struct.pack(">I", zlib.crc32(header)) + picture()[33:]
    assert "40 megapixels" in refusal(definition(), {"blank.png": claimed})


def test_pages_come_from_several_files_and_a_pdf_counts_at_200_dpi():
    pdf = picture("PDF", resolution=100, save_all=True, append_images=[Image.new("L", (400, 300))])
    text = definition({"page": 3}, image=["blank.png", "rest.pdf"])
    loaded = parse_template(text.encode(), {**BLANK, "rest.pdf": pdf})
    assert [blank.shape for blank in loaded.blanks] == [(300, 400), (600, 800), (600, 800)]


def test_a_choice_takes_the_box_around_its_options():
    options = [{"value": "yes", "box": [10, 10, 20, 20]}, {"value": 2, "box": [50, 15, 20, 20]}]
    field = Field(name="pick", type="choice", options=options)
    assert (field.box, field.options[1].value) == ((10, 10, 60, 25), "2")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_the_encoding_of_the_json_changes_nothing(encoding):
    text = definition({"label": "नाम"})
    saved = parse_template(text.replace(", ", ",\r\n").encode(encoding), BLANK)
    assert saved.digest == parse_template(text.encode(), BLANK).digest
    assert saved.digest != parse_template(definition().encode(), BLANK).digest


def choices_in(name, content, **keys):
    text = definition({"name": "town", "choices_file": name, **keys})
    template = parse_template(text.encode(), {**BLANK, name: content}).template
    assert Template.model_validate_json(template.model_dump_json()) == template
    return template.fields[0].choices


@pytest.mark.parametrize(
    ("name", "content", "keys"),
    [
        ("a.txt", "Birgunj, East\r\n\r\n धरान \r\n".encode("utf-8-sig"), {}),
        ("a.txt", 'Town\tCode\r\n"Birgunj, East"\t1\r\nधरान\t2\r\n'.encode("utf-16"), {}),
        ("a.csv", 'Our list\n\n"Birgunj, East"\nधरान\n'.encode(), {}),
        ("a.csv", "Towns;\n;\nid;town\n1;Birgunj, East\0\n2;धरान\n;\n".encode(), {}),
        ("a.csv", "sep=;\nid;Name\n1;Birgunj, East\n2;धरान\n".encode(), {"choices_column": "name"}),
    ],
)
def test_choice_lists_as_notepad_and_excel_save_them(name, content, keys):
    assert choices_in(name, content, **keys) == ["Birgunj, East", "धरान"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("a\nZürich".encode("cp1252"), "line 2"), (b"1,a\n2,b", "choices_column"), (b"\n\n", "0 choices")],
)
def test_an_unclear_choice_list_is_refused(content, cause):
    with pytest.raises(TemplateError, match=cause):
        choices_in("a.csv", content)


def test_the_manual_names_every_key():
    manual = "".join((CHECKOUT / "docs" / name).read_text("utf-8") for name in ("templates.md", "checks.md"))
    keys = [key for part in (Template, Field, Anchor, Check, Table, Column) for key in part.model_fields]
    assert [key for key in keys if f"`{key}`" not in manual] == []
