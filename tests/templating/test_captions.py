import pytest

from app.templating.captions import read_devanagari
from templates_forms.suggest import suggest_from_files
from tools.admission.sheet import Sheet

CAPTIONS = {
    "Name of college": ("name_of_college", {"content": "words"}),
    "Date of birth (A.D.)": ("date_of_birth_ad", {"type": "date", "calendar": None}),
    "Date of birth (B.S.)": ("date_of_birth_bs", {"type": "date", "calendar": "bs"}),
    "Name in Nepali": ("name_nepali", {"script": "devanagari", "content": "name"}),
    "District": ("district", {"choices_list": "nepal_districts"}),
    "Province": ("province", {"choices_list": "nepal_provinces"}),
    "Photo no.": ("photo_no", {"type": "text"}),
    "बुबाको नाम": ("father_name", {"script": "devanagari", "content": "name"}),
    "जन्म मिति": ("birth_date", {"type": "date", "calendar": "bs"}),
    "फोन नम्बर": ("phone_number", {"type": "phone"}),
}


@pytest.fixture(scope="module")
def fields():
    sheet = Sheet("Captions")
    sheet.text(150, 170, "APPLICATION FOR A SCHOLARSHIP", 48, "bold")
    for row, caption in enumerate(CAPTIONS):
        sheet.text(150, 330 + 120 * row, caption, 30)
        sheet.frame((520, 280 + 120 * row, 800, 74))
    sheet.text(150, 1560, "Gender:", 30)
    for x, letter in ((330, "M"), (500, "F")):
        sheet.frame((x, 1528, 40, 40))
        sheet.text(x + 54, 1560, letter, 30)
    found = suggest_from_files({"form.pdf": sheet.pdf()}, read_devanagari).template["fields"]
    return {field["name"]: field for field in found}


@pytest.mark.parametrize("caption", CAPTIONS)
def test_a_caption_gives_the_name_and_keys(fields, caption):
    name, keys = CAPTIONS[caption]
    assert name in list(fields)
    assert {key: fields[name].get(key) for key in keys} == keys


def test_boxes_for_m_and_f_are_one_choice(fields):
    assert [option["value"] for option in fields["gender"]["options"]] == ["M", "F"]
    assert len(fields) == len(CAPTIONS) + 1
