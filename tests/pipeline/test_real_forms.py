"""The real pages: each is taken for its own form and no other, and its boxes and empty fields are right."""

import csv
import itertools

import cv2
import pytest

from app.reading.debug_picture import draw_page
from templates_forms.loading import load_template
from templates_forms.schema import WRITTEN_TYPES
from tests.pipeline import drawn
from worker.pipeline import prepare_template, read_page

LEAST_BOXES_RIGHT = {"ku_bird_specimen": 69, "c1_plano_photo": 0, "quexf_survey": 77, "odk_checkbox": 267}


@pytest.fixture(scope="module")
def templates(shared_data):
    return {name: prepare_template(load_template(shared_data / "forms" / name)) for name in LEAST_BOXES_RIGHT}


def pages(folder):
    with (folder / "truth.csv").open(encoding="utf-8") as table:
        for truth in csv.DictReader(table):
            yield cv2.imread(str(folder / "pages" / truth["file"]), cv2.IMREAD_GRAYSCALE), truth


@pytest.mark.parametrize("name", LEAST_BOXES_RIGHT)
def test_real_pages_are_found_among_all_templates_and_read(name, templates, shared_data):
    boxes_right = 0
    for image, truth in pages(shared_data / "forms" / name):
        result = drawn.read(image, *templates.values())
        assert result.template == name, (truth["file"], result.reason)
        for field in templates[name].template.fields:
            reading, wanted = result.fields[field.name], truth[field.name]
            boxes_right += field.type == "checkbox" and reading.text == wanted
            if field.type in WRITTEN_TYPES and not reading.needs_review:
                assert bool(reading.text) == bool(wanted), (truth["file"], field.name)
    assert boxes_right >= LEAST_BOXES_RIGHT[name]


@pytest.mark.parametrize("name", ["c1_plano_photo", "quexf_survey", "odk_checkbox"])
def test_pages_of_other_real_forms_are_rejected(name, templates, shared_data):
    for image, truth in itertools.islice(pages(shared_data / "forms" / name), 2):
        result = drawn.read(image, templates["ku_bird_specimen"])
        assert result.status == "rejected", truth["file"]
        assert "is not the form" in result.reason, truth["file"]


def test_the_debug_picture_shows_which_fields_are_flagged():
    page = drawn.blank_page()
    drawn.cross(page, "Mon")
    drawn.cross(page, "Tue")
    outcome = read_page(page, [drawn.library()], file="a", page=1, keep_image=True)
    picture = draw_page(outcome.aligned, outcome.result, drawn.library().template)

    def strongest_colour(name):
        x, y, width, height = drawn.BOXES[name]
        return "BGR"[picture[y + height, x + width // 2].argmax()]

    assert (strongest_colour("Mon"), strongest_colour("Books")) == ("R", "G")
