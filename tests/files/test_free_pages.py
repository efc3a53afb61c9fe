"""Finding and reading the lines of a page that has no template."""

import io
import json

import cv2
import docx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein

from app.training.capture import photograph, scan
from tests.files.helpers import inkrow, saved
from tests.service.harness import Service
from tools.filling import DEVANAGARI_FONT
from tools.free_pages import compose_page
from worker.freehand.flatten import flatten
from worker.freehand.layout import find_lines
from worker.freehand.page import read_free_page
from worker.freehand.rules import remove_rules

LATIN_FONT = DEVANAGARI_FONT.with_name("NotoSans-Italic.ttf")
ENGLISH = [
    "the weather was good that morning",
    "so we walked down to the market",
    "and came home",
    "before the rain started",
]
NEPALI = ["नेपाल सरकार काठमाडौं", "मेरो घर पोखरामा छ"]


def line(text, size=44):
    font = ImageFont.truetype(LATIN_FONT if text.isascii() else DEVANAGARI_FONT, size)
    picture = Image.new("L", (int(font.getlength(text)) + size // 2, size * 3 // 2), 255)
    ImageDraw.Draw(picture).text((size // 4, size * 1.1), text, 20, font, anchor="ls")
    return np.array(picture)


def read(image, script="auto", one_line=False):
    return read_free_page(image, file="page", page=1, script=script, one_line=one_line, device="cpu")


def assert_reads_as(texts, expected):
    assert len(texts) == len(expected)
    for text, truth in zip(texts, expected, strict=True):
        assert Levenshtein.normalized_distance(text.lower(), truth) < 0.25


@pytest.mark.parametrize(("paper", "turns"), [("plain", 2), ("ruled", 1), ("squared", 0)])
def test_a_tilted_shaded_photo_is_read_in_order_whichever_way_it_lies(paper, turns):
    photo = photograph(
        compose_page([line(text) for text in ENGLISH], paper), turns, turn=8, size=(1500, 2000)
    )
    assert_reads_as(read(np.ascontiguousarray(np.rot90(photo, turns))).text.split("\n"), ENGLISH)


def test_each_line_has_its_own_script_and_its_place_in_the_picture():
    texts = [ENGLISH[0], NEPALI[0], " ", " ", ENGLISH[1], NEPALI[1]]
    picture = scan(compose_page([line(text) for text in texts])[:900], 3)
    page = read(picture)
    assert [found.script for found in page.lines] == ["latin", "devanagari"] * 2
    assert [found.starts_paragraph for found in page.lines] == [True, False, True, False]
    assert_reads_as([found.text for found in page.lines], [text for text in texts if text.strip()])
    for x, y, width, height in (found.box for found in page.lines):
        assert height < 80
        picture[y : y + height, x : x + width] = 255
    assert picture.min() > 150


def test_two_columns_are_read_one_after_the_other():
    left, right = (compose_page([line(text, 30)] * 6, pitch=50)[:600, 100:800] for text in ENGLISH[:2])
    assert [found.box[0] > 700 for found in find_lines(flatten(np.hstack([left, right])).ink)] == [
        False
    ] * 6 + [True] * 6


def test_a_headline_is_not_taken_for_a_rule():
    ink = 255 - compose_page([line("काठमाडौं महानगरपालिका सार्वजनिक विद्यालयहरू", 60)] * 4, pitch=100)[:700]
    assert np.array_equal(remove_rules(ink), ink)


def test_lines_that_touch_are_parted():
    page = compose_page([line("jumpy gypsy light jolly happy kid")] * 5, pitch=43)[:600]
    assert len(find_lines(flatten(page).ink)) == 5


@pytest.mark.parametrize("paper", ["plain", "ruled"])
def test_an_unwritten_page_is_blank(paper):
    assert read(photograph(compose_page([], paper), size=(1200, 1600))).status == "blank"


@pytest.mark.parametrize(("size", "inverted"), [(28, True), (400, False)])
def test_a_single_character_gives_its_five_likeliest_readings(size, inverted):
    [found] = read(255 - line("क", size) if inverted else line("क", size), "devanagari").lines
    probabilities = [candidate.probability for candidate in found.candidates]
    assert found.text == found.candidates[0].text == "क"
    assert len({candidate.text for candidate in found.candidates}) == 5
    assert probabilities == sorted(probabilities, reverse=True)
    assert 0.5 < sum(probabilities) <= 1


@settings(max_examples=25)
@given(st.integers(1, 300), st.integers(1, 300), st.integers(1, 40), st.booleans())
def test_any_picture_gives_a_result(width, height, grain, one_line):
    noise = np.random.default_rng(grain).integers(0, 256, (grain, grain), dtype=np.uint8)
    page = read(cv2.resize(noise, (width, height)), "latin", one_line)
    assert bool(page.text) == (page.status == "ok") == (page.reason is None)


def test_the_command_gives_one_line_for_each_picture(tmp_path):
    for number, text in enumerate([ENGLISH[0], " ", ENGLISH[1]]):
        cv2.imwrite(str(tmp_path / f"{number}.png"), line(text))
    (tmp_path / "3.png").touch()
    done = inkrow("ocr", "--line", tmp_path)
    assert done.returncode == 1
    assert_reads_as(done.stdout.splitlines(), [ENGLISH[0], "", ENGLISH[1], ""])
    record = json.loads(inkrow("ocr", "--line", tmp_path / "0.png", "--format", "jsonl").stdout)
    assert (record["file"], record["text"]) == ("0.png", done.stdout.splitlines()[0])


def test_the_api_reads_a_page_and_makes_a_word_document(tmp_path):
    page = {
        "file": (
            "note.png",
            saved(Image.fromarray(compose_page([line(text) for text in ENGLISH])[:600]), "PNG"),
        )
    }
    with Service(tmp_path, workers=0) as service:
        shown = service.client.post("/api/v1/ocr", files=page, data={"pictures": "true"}).json()["pages"][0]
        word = service.client.post("/api/v1/ocr?format=docx", files=page)
        edited = service.client.post("/api/v1/ocr/docx", json={"pages": ["नमस्ते\n<b>\x01", "two"]})
        empty = service.client.post("/api/v1/ocr?format=text", files={"file": ("a.jpg", b"")})
        unknown = service.client.post("/api/v1/ocr", files=page, data={"script": "greek"})
    assert_reads_as(shown["text"].split("\n"), ENGLISH)
    assert shown["picture"].startswith("data:image/jpeg;base64,")
    paragraphs = [
        [each.text for each in docx.Document(io.BytesIO(answer.content)).paragraphs]
        for answer in (word, edited)
    ]
    assert paragraphs == [shown["text"].split("\n"), ["नमस्ते", "<b>", "two"]]
    assert (empty.status_code, empty.json()["code"], unknown.status_code) == (422, "unreadable_file", 422)
