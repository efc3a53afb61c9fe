"""Files that are empty, damaged, locked or too large fail with their cause, and nothing else is lost."""

import os
import struct
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from tests.files.helpers import pages_of, sample_page, saved, zipped
from tests.files.kinds import changed_pdf, locked, pdf
from worker.pages import LimitExceeded, Limits, UnreadableFile, list_pages, loading
from worker.pages.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:PIL.TiffImagePlugin")

SMALL = sample_page().reduce(16)
FORMATS = ["JPEG", "PNG", "WEBP", "BMP", "TIFF", "GIF", "HEIF", "AVIF", "PDF"]
WHOLE = {format: saved(SMALL.convert("RGB"), format) for format in FORMATS}
WHOLE["G4 TIFF"] = saved(SMALL.convert("1"), "TIFF", compression="group4")
WHOLE["ZIP"] = zipped({"a.png": WHOLE["PNG"], "b.pdf": WHOLE["PDF"]})


def only_error(content, folder, **limits):
    [(_, error)] = pages_of(content, folder, **limits)
    assert isinstance(error, UnreadableFile)
    return error


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"name,score\n", "not a picture"),
        (locked(SMALL, "secret"), "password"),
        (zipped({}), "no files"),
        (zipped({"[Content_Types].xml": "<x/>", "word/media/a.png": WHOLE["PNG"]}), "office document"),
        (zipped({"a.png": WHOLE["PNG"]}, zipfile.ZIP_BZIP2), "compression"),
        (b"Rar!\x1a\x07", "only ZIP"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(content, cause, tmp_path):
    assert cause in str(only_error(content, tmp_path))


def test_a_zip_with_a_password_is_named_as_such(tmp_path):
    content = bytearray(zipped({"a.png": WHOLE["PNG"]}))
    content[content.rfind(b"PK\x01\x02") + 8] |= 1
    assert "password" in str(only_error(content, tmp_path))


@pytest.mark.parametrize("share", [0.3, 0.9])
@pytest.mark.parametrize("kind", WHOLE)
def test_a_cut_off_file_fails(kind, share, tmp_path):
    assert "cut off" in str(only_error(WHOLE[kind][: int(len(WHOLE[kind]) * share)], tmp_path))


def test_a_cut_off_pdf_made_for_the_web_does_not_pass_for_its_first_page(tmp_path):
    content = saved(SMALL, "PDF", save_all=True, append_images=[SMALL.rotate(180), SMALL.rotate(5)])
    content = changed_pdf(content, linearize=True)
    assert "cut off" in str(only_error(content[: len(content) * 2 // 3], tmp_path))


def test_a_cut_off_tiff_keeps_its_whole_pages_and_tells_of_the_rest(tmp_path):
    content = saved(SMALL, "TIFF", compression="tiff_lzw", save_all=True, append_images=[SMALL, SMALL])
    (_, first), (_, rest) = pages_of(content[: len(content) // 2], tmp_path)
    assert np.array_equal(first, SMALL)
    assert "cut off" in str(rest)


@pytest.mark.parametrize("kind", WHOLE)
@settings(max_examples=40)
@given(
    damage=st.lists(
        st.tuples(st.integers(0, 300) | st.integers(-300, 10**6), st.binary(min_size=1, max_size=4)),
        min_size=1,
        max_size=6,
    )
)
def test_damage_gives_a_page_or_a_reason(kind, damage, tmp_path_factory):
    content = bytearray(WHOLE[kind])
    for place, noise in damage:
        place %= len(content)
        content[place : place + len(noise)] = noise
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loading, "SETTINGS", Settings(needed_pixels=20_000))  # or PDFs are drawn at full size
        pages = pages_of(content, tmp_path_factory.getbasetemp(), megapixels=2)
    assert pages
    for _, page in pages:
        assert isinstance(page, UnreadableFile) or (page.ndim, page.dtype) == (2, np.uint8)


def png_claiming(width, height):
    content = bytearray(WHOLE["PNG"])
    content[16:24] = struct.pack(">II", width, height)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    return content


def pdf_with_image_claiming(side):
    def enlarge(document):
        for image in document.pages[0].Resources.XObject.values():
            image.Width = image.Height = side

    return changed_pdf(pdf(SMALL), enlarge)


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)}) if depth else WHOLE["PNG"]


THREE = {"save_all": True, "append_images": [SMALL, SMALL]}
OVER_A_LIMIT = {
    "210 megapixels": (png_claiming(60_000, 60_000), {}),
    "200 megapixels": (pdf_with_image_claiming(30_000), {"megapixels": 200}),
    "1 MB": (WHOLE["PNG"] + bytes(2**20), {"file_bytes": 2**20}),
    "2 MB": (zipped({"a.png": bytes(3 * 2**20)}), {"file_bytes": 2 * 2**20}),
    "3 MB": (
        zipped({"a": bytes(2 * 2**20), "b.zip": zipped({"c": bytes(2 * 2**20)})}),
        {"zip_bytes": 3 * 2**20},
    ),
    "2 pages": (saved(SMALL, "PDF", **THREE), {"pages": 2}),
    "1 pages": (saved(SMALL, "TIFF", **THREE), {"pages": 1}),
    "5 entries": (zipped({f"{number}.png": b"" for number in range(6)}), {"zip_entries": 5}),
    "4 entries": (zipped({name: zipped({"a": b"", "b": b""}) for name in "xy"}), {"zip_entries": 4}),
    "limit of 3": (nested(4), {}),
}


@pytest.mark.parametrize("limit", OVER_A_LIMIT)
def test_past_a_limit_the_refusal_names_it(limit, tmp_path):
    content, limits = OVER_A_LIMIT[limit]
    error = only_error(content, tmp_path, **limits)
    assert isinstance(error, LimitExceeded)
    assert limit in str(error)


def test_a_file_just_within_its_limits_is_read(tmp_path):
    assert len(pages_of(saved(SMALL, "TIFF", **THREE), tmp_path, pages=3)) == 3
    assert np.array_equal(pages_of(nested(3), tmp_path)[0][1], SMALL)


def test_a_photo_of_200_megapixels_is_decoded_small(tmp_path):
    [(_, pixels)] = pages_of(saved(Image.new("L", (16320, 12240), 200), "JPEG"), tmp_path)
    assert pixels.shape == (1530, 2040)


def test_a_pipe_or_a_lost_file_does_not_block(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "ordinary file" in list_pages(tmp_path / "pipe", "pipe", Limits())[0].error
    assert "No such file" in list_pages(tmp_path / "gone", "gone", Limits())[0].error
