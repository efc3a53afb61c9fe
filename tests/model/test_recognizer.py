import cv2
import numpy as np
import onnxruntime
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

from model.errors import ModelError
from model.preprocess import ink_levels, prepare_line
from model.recognizer import SHIPPED, Recognizer, load_cell_reader, load_recognizer
from tests.model.lines import picture


def read(*images, script="latin"):
    return [seen.read().text for seen in load_recognizer(script, "cpu").run(images)]


def test_lines_are_read_at_any_size_contrast_and_margin():
    text = "Ward 27"
    images = [
        picture(text),
        picture(text, scale=6),
        picture(text, ink=110, paper=160),
        picture(text, margins=(500, 60)),
    ]
    assert read(*images) == [text] * 4


def test_single_cells_are_read_at_any_size_and_a_bare_one_as_nothing():
    cells = [picture(letter, scale=scale) for letter in "7B4G" for scale in (1, 4)]
    cells += [np.full((30, 20), 255, np.uint8), np.zeros((0, 0), np.uint8)]
    seen = load_cell_reader("latin", "cpu").run(cells)
    assert [cell.best_path() for cell in seen] == [*"77BB44GG", "", ""]


def test_single_syllables_are_read_with_their_signs_at_any_size():
    def cell(text, size):
        image = Image.new("L", (3 * size, 3 * size), 250)
        font = ImageFont.truetype("NotoSansDevanagari-Regular.ttf", size)
        ImageDraw.Draw(image).text((size // 2, size // 2), text, 10, font)
        return np.asarray(image)

    texts = ["कि", "क्षौ", "मू", "सं", "७", "४८"]
    cells = [cell(text, size) for size in (28, 90) for text in texts] + [np.full((30, 20), 255, np.uint8)]
    seen = load_cell_reader("devanagari", "cpu").run(cells)
    assert [each.best_path() for each in seen] == [*texts, *texts, ""]


def test_devanagari_is_read():
    image = Image.new("L", (330, 80), 250)
    font = ImageFont.truetype("NotoSansDevanagari-Regular.ttf", 40)
    ImageDraw.Draw(image).text((10, 10), "सीता कुमारी", 10, font)
    assert read(np.asarray(image), script="devanagari") == ["सीता कुमारी"]


def test_a_reading_does_not_depend_on_its_batch():
    recognizer = load_recognizer("latin", "cpu")
    images = [picture(text) for text in ("12", "a much longer line of text", "21", "Kaski")]
    for together, image in zip(recognizer.run(images), images, strict=True):
        np.testing.assert_allclose(together.log_probs, recognizer.run([image])[0].log_probs, atol=1e-3)


def test_characters_are_placed_where_they_stand_across_a_wide_gap():
    left, right = picture("48"), picture("25")
    image = np.hstack([left, np.full((len(left), 600), 245, np.uint8), right])
    places = {c.text: c.x for c in load_recognizer("latin", "cpu").run([image])[0].read().characters}
    assert 0 < places["4"] < places["8"] < left.shape[1] + 20
    assert left.shape[1] + 580 < places["2"] < places["5"] < image.shape[1]


def test_faint_writing_is_read_and_not_the_bold_caption_above_it():
    writing = picture("MARTHA", ink=150)
    caption = np.full((30, writing.shape[1]), 245, np.uint8)
    cv2.putText(caption, "NAME", (10, 22), cv2.FONT_HERSHEY_SIMPLEX, 0.7, 0, 2)
    assert read(np.vstack([caption, writing])) == ["MARTHA"]


def test_the_middle_line_is_read_and_not_a_longer_one_at_the_edge():
    image = np.full((130, 520), 245, np.uint8)
    for text, baseline in (("NAME", 26), ("MARTHA", 82), ("DATE OF BIRTH AND CLASS", 128)):
        cv2.putText(image, text, (10, baseline), cv2.FONT_HERSHEY_SIMPLEX, 1, 0, 2)
    assert read(image) == ["MARTHA"]


def test_tall_loose_vowel_signs_stay_in_a_devanagari_line():
    image = np.full((110, 150), 245, np.uint8)
    cv2.line(image, (10, 55), (140, 55), 0, 3)
    for x in (35, 80, 125):
        cv2.line(image, (x, 55), (x, 90), 0, 3)
        cv2.line(image, (x, 46), (x - 14, 14), 0, 3)
    rows = np.flatnonzero((prepare_line(image, 40, signs=True).ink > 90).mean(axis=1) > 0.4)
    assert 18 < rows.mean() < 24  # the headline stands halfway down, under its signs


@pytest.mark.parametrize("script", ["latin", "devanagari"])
def test_bare_paper_reads_as_nothing(script):
    grain = np.random.default_rng(0).normal(220, 2, (50, 300)).astype(np.uint8)
    assert read(np.full((50, 300), 255, np.uint8), grain, script=script) == ["", ""]


@given(st.integers(0, 400), st.integers(0, 700), st.integers(0, 1000), st.sampled_from([0.001, 0.05, 0.5, 1]))
def test_any_picture_becomes_an_input_of_the_right_shape(rows, columns, seed, inked):
    image = (255 * (np.random.default_rng(seed).random((rows, columns)) > inked)).astype(np.uint8)
    line = prepare_line(image, 32)
    assert line.ink.shape == (32, len(line.columns))
    assert line.ink.shape[1] % 8 == 0
    assert 0 <= line.columns.min() <= line.columns.max() <= max(columns, 1)


@pytest.mark.skipif("CUDAExecutionProvider" in onnxruntime.get_available_providers(), reason="CUDA is here")
def test_asking_for_cuda_without_one_is_a_clear_error():
    with pytest.raises(ModelError, match=r"no CUDA GPU.*INKROW_DEVICE=cpu"):
        load_recognizer("latin", "cuda")


def test_a_damaged_model_is_a_clear_error(tmp_path):
    (tmp_path / "cut.onnx").write_bytes((SHIPPED / "latin.onnx").read_bytes()[:5000])
    with pytest.raises(ModelError, match="damaged"):
        Recognizer(tmp_path / "cut.onnx")


@pytest.mark.parametrize("script", ["latin", "devanagari"])
def test_a_model_with_its_language_models_is_under_twelve_megabytes(script):
    files = list(SHIPPED.glob(f"{script}*"))
    assert len(files) >= 3
    assert sum(path.stat().st_size for path in files) <= 12_000_000


def test_ink_on_pure_white_has_the_same_levels_with_or_without_the_search_for_paper():
    lifted = np.pad(picture("Sample 42"), 3, constant_values=255)
    touched = lifted.copy()
    touched[0, 0] = 254
    assert np.array_equal(ink_levels(lifted)[1:], ink_levels(touched)[1:])
