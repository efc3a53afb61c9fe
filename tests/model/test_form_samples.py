"""The samples that format 2 learns from: crops of synthetic forms, and cuts of real words."""

from itertools import chain, islice
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.training.synthetic.crops import FormCrops
from model.preprocess import FOREIGN, LIFTED, PAGE, prepare_planes
from model.recognizer import shipped_recognizer
from model.training import latin_paths
from model.training.corpus import training_lines, validation_lines
from model.training.cutting import cut_numbers
from model.training.devanagari_cuts import SYLLABLE, cut_syllables
from model.training.samples import Writing, scanned_ink
from model.training.strokes import draw
from tests.model.lines import picture


def test_a_crop_of_a_synthetic_form_shows_its_label_and_the_print_around_it():
    def source(random):
        text = str(random.randint(2000, 99999))
        return Writing(scanned_ink(picture(text)), text, variation=0.2)

    # Some captures are too poor to give a crop.
    pages = (FormCrops(source, "latin").page(Random(seed)) for seed in range(5))
    crops = list(islice(chain.from_iterable(pages), 40))
    assert len(crops) == 40
    lattices = shipped_recognizer("latin").run([255 - crop.ink for crop in crops])
    assert sum(seen.best_path() == crop.text for seen, crop in zip(lattices, crops, strict=True)) >= 32
    assert sum(crop.ink[..., FOREIGN].max() > 100 for crop in crops) >= 20


def test_what_lifting_dropped_is_still_read_from_the_page():
    page = picture("4.75")
    lifted = page.copy()
    columns = np.flatnonzero(np.diff((page < 128).any(axis=0).astype(int)))
    lifted[:, columns[2] - 1 : columns[3] + 3] = 255
    reader = shipped_recognizer("latin")
    without, with_page = reader.run([lifted, np.dstack([lifted, page, np.full_like(page, 255)])])
    assert without.best_path().replace(" ", "") == "475"
    assert with_page.best_path() == "4.75"


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 200), st.integers(1, 500), st.integers(0, 2**16), st.floats(0, 1))
def test_any_crop_is_framed_to_the_networks_height(height, width, seed, inked):
    noise = np.random.default_rng(seed).random((height, width, 3))
    crop = np.where(noise < inked**3, 0, 255).astype(np.uint8)
    line = prepare_planes(crop, 32)
    assert line.ink.shape == (32, len(line.columns), 3) and line.ink.shape[1] % 8 == 0


def test_a_plain_picture_is_all_page():
    ink = prepare_planes(picture("Ward 7"), 32).ink
    assert ink[..., LIFTED].any() and (ink[..., LIFTED] == ink[..., PAGE]).all()
    assert not ink[..., FOREIGN].any()


def test_halves_in_the_pens_own_paths_are_read_as_halves():
    random = Random(7)

    def digit(text):
        return latin_paths.drawn(text, random) - np.float32([0, 1])

    clouds = [
        np.concatenate([digit("6"), latin_paths.fraction("½", digit, random) + np.float32([0.8, 0])])
        for _ in range(20)
    ]
    lattices = shipped_recognizer("latin").run(
        [np.pad(255 - draw(each, 30, 2.5), 4, "maximum") for each in clouds]
    )
    assert sum(seen.best_path() == "6½" for seen in lattices) >= 15


@pytest.mark.parametrize(
    ("word", "syllables"), [("कार्यालय", "का र्या ल य"), ("क्षेत्री", "क्षे त्री"), ("छन्।", "छ न् ।"), ("आँखा", "आँ खा")]
)
def test_a_word_parts_into_its_syllables(word, syllables):
    assert [match[0] for match in SYLLABLE.finditer(word)] == syllables.split()


def test_cut_syllables_hang_from_the_headline_and_come_back_from_the_cache(shared_data, tmp_path):
    words = training_lines(shared_data, "devanagari")["nhd-words"][::70]
    cuts = cut_syllables(words, tmp_path)
    clouds = [cloud for found in cuts.syllables.values() for cloud in found]
    assert len(clouds) >= 25
    assert all(any(text in word.text for word in words) for text in cuts.syllables)
    assert abs(np.median([cloud[:, 1].max() for cloud in clouds])) < 0.15
    assert np.median([cloud[:, 1].min() for cloud in clouds]) < -0.9
    assert list(cut_syllables(words, tmp_path).syllables) == list(cuts.syllables)


def test_numbers_cut_out_of_lines_read_as_their_labels(shared_data, tmp_path):
    lines = [
        line for line in validation_lines(shared_data, "latin")["unipen-lines"] if not line.text.isalpha()
    ]
    numbers = cut_numbers([line for line in lines if " " in line.text][:80], tmp_path)
    assert len(numbers) >= 5
    lattices = shipped_recognizer("latin").run([number.pixels() for number in numbers])
    right = sum(seen.best_path() == number.text for seen, number in zip(lattices, numbers, strict=True))
    assert right >= 0.6 * len(numbers)
