"""`inkrow sheets`: printed, filled, photographed and read back."""

import codecs

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from app.training.capture import photograph
from app.training.sheets.lettering import Lettering
from app.training.sheets.printing import plan_sheets
from app.training.sheets.prompts import SETS, SheetError, load_prompts
from benchmarks.sheets import count_right, fill_sheet
from model.linesets import read_line_set
from templates_forms.loading import load_template
from tests.files.helpers import SAMPLES, inkrow, pages_of
from tools.filling import DEVANAGARI_FONT
from worker.pipeline import prepare_template, read_page


def glyph(text):
    picture = Image.new("L", (100, 100), 255)
    ImageDraw.Draw(picture).text((50, 50), text, 0, ImageFont.truetype(DEVANAGARI_FONT, 60), anchor="mm")
    return np.array(picture)


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    assert inkrow("sheets", "print", "barakhari", "-o", folder).returncode == 0
    sheets = [load_template(path) for path in folder.glob("sheet-*")]
    return folder, sorted(sheets, key=lambda sheet: sheet.template.title)


@pytest.fixture(scope="module")
def filled(printed):
    """The second sheet with its first three rows filled, as a photo."""
    sheet = printed[1][1]
    page, written = fill_sheet(
        sheet, {field.prompt: [glyph(field.prompt)] for field in sheet.template.fields[1:37]}, 1
    )
    return photograph(page, 1), written


def test_the_barakhari_is_printed_whole_with_a_template_for_each_page(printed, tmp_path):
    folder, sheets = printed
    prompts = [field.prompt for sheet in sheets for field in sheet.template.fields if field.prompt]
    assert len(set(prompts)) == 36 * 12
    assert prompts[:12] == "क का कि की कु कू के कै को कौ कं कः".split()
    pages = pages_of((folder / "sheets.pdf").read_bytes(), tmp_path)
    for (_, pixels), sheet in zip(pages, sheets, strict=True):
        assert cv2.absdiff(pixels, sheet.blanks[0]).mean() < 2


def test_filled_cells_come_back_under_their_labels_and_only_once(printed, filled, tmp_path):
    photo, written = filled
    cv2.imwrite(str(tmp_path / "photo.jpg"), np.rot90(photo))
    inputs = [tmp_path / "photo.jpg", SAMPLES / "1-scan.jpg", tmp_path / "photo.jpg"]
    done = inkrow("sheets", "read", printed[0], *inputs, "-o", tmp_path / "crops", "--writer", "pupil 1")
    assert done.returncode == 1
    assert "1-scan.jpg, page 1: rejected" in done.stderr
    lines = read_line_set(tmp_path / "crops")
    assert [(line.text, line.writer) for line in lines] == [(label, "pupil 1") for label, _ in written]
    assert count_right([(line.text, line.pixels()) for line in lines], written) == len(written)


def test_as_ordinary_templates_the_sheets_are_told_apart_and_their_cells_go_to_review(printed, filled):
    photo, written = filled
    result = read_page(photo, [prepare_template(sheet) for sheet in printed[1]], file="photo", page=1).result
    assert result.template == printed[1][1].template.name
    assert [field.value for field in result.fields.values() if field.needs_review] == [
        label for label, _ in written
    ]


def test_a_word_list_may_come_from_excel_in_either_script(tmp_path):
    path = tmp_path / "words.csv"
    path.write_bytes(codecs.BOM_UTF16_LE + "id;word\r\n1;काठमाडौं\r\n\r\n2;New Road\r\n".encode("utf-16-le"))
    words = load_prompts(str(path), "word")
    assert words == ["काठमाडौं", "New Road"]
    columns, [plan] = plan_sheets(words, Lettering(words, None))
    assert 1 < columns < 6
    assert plan == words * (6 * columns)
    with pytest.raises(SheetError, match="--column"):
        load_prompts(str(path), None)


def test_prompts_that_cannot_be_printed_are_refused(tmp_path):
    with pytest.raises(SheetError, match="has no letter 漢"):
        Lettering(["漢"], None)
    with pytest.raises(SheetError, match="not a font"):
        Lettering(["क"], tmp_path / "none.ttf")
    with pytest.raises(SheetError, match=", ".join(SETS)):
        load_prompts("barakari", None)
