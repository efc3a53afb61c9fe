"""Every kind of file gives the clean page's picture, and so its values."""

from dataclasses import replace

import numpy as np
import pikepdf
import pytest
from PIL import Image

from templates_forms.loading import load_template
from tests.files.helpers import ADMISSION, pages_of, sample_page, saved
from tests.files.kinds import KINDS, add_widget, changed_pdf, deep, oriented, pdf
from worker.pipeline import prepare_template, read_page


@pytest.fixture(scope="module")
def page():
    return sample_page()


@pytest.fixture(scope="module")
def read():
    """Reads the marks, codes and numbers: the clearest writing, and the quickest to decode."""
    loaded = load_template("admission")
    fields = [field for field in loaded.template.fields if field.type not in ("text", "email", "date")]
    template = prepare_template(
        replace(loaded, template=loaded.template.model_copy(update={"fields": fields}))
    )
    return lambda pixels: read_page(pixels, [template], file="page", page=1).result


@pytest.fixture(scope="module")
def clean_fields(page, read):
    return read(np.asarray(page)).fields


def difference(pixels, page):
    """In grey levels, at a size where only a wrong turn, shape or tone shows."""
    assert pixels.shape[1] / pixels.shape[0] == pytest.approx(page.width / page.height, rel=0.01)
    small = [
        np.asarray(image.resize((70, 99), Image.Resampling.BOX), float)
        for image in (Image.fromarray(pixels), page)
    ]
    return np.abs(small[0] - small[1]).mean()


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gives_the_values_of_the_clean_page(kind, page, read, clean_fields, tmp_path):
    [(_, pixels)] = pages_of(KINDS[kind](page), tmp_path)
    assert difference(pixels, page) < (9 if "one bit" in kind else 2)
    fields = read(pixels).fields
    assert (fields["programme"].value, fields["roll_number"].value) == ("Civil", "031562")
    sure = [name for name, field in clean_fields.items() if not field.needs_review]
    assert {name: fields[name].value for name in sure} == {name: clean_fields[name].value for name in sure}


@pytest.mark.parametrize("orientation", range(10))
@pytest.mark.parametrize("format", ["JPEG", "TIFF", "PNG", "WEBP"])
def test_every_orientation_is_undone_once(format, orientation, page, tmp_path):
    small = page.reduce(8)
    [(_, pixels)] = pages_of(
        oriented(small, format, orientation, **({} if format == "TIFF" else {"quality": 95})), tmp_path
    )
    assert difference(pixels, small) < 2


def test_a_turned_fax_gets_square_pixels_along_the_right_side(page, tmp_path):
    stored = page.reduce(4).transpose(Image.Transpose.ROTATE_90).reduce((1, 2))
    [(_, pixels)] = pages_of(saved(stored, "TIFF", dpi=(200, 100), tiffinfo={0x0112: 6}), tmp_path)
    assert difference(pixels, page) < 3


def test_twelve_bits_in_a_sixteen_bit_file_are_not_black(page, tmp_path):
    small = page.reduce(8)
    [(_, pixels)] = pages_of(saved(deep(small, 12), "TIFF"), tmp_path)
    assert difference(pixels, small) < 2


@pytest.mark.parametrize("format", ["TIFF", "PDF"])
def test_the_pages_of_a_document_come_in_order(format, tmp_path):
    sheets = [Image.new("L", (200, 300), level) for level in (40, 120, 200)]
    pages = pages_of(saved(sheets[0], format, save_all=True, append_images=sheets[1:]), tmp_path)
    assert [(ref.page, round(np.median(pixels) / 40)) for ref, pixels in pages] == [(1, 1), (2, 3), (3, 5)]


def test_a_phone_s_preview_frame_is_no_page(page, tmp_path):
    small = page.reduce(8)
    assert len(pages_of(saved(small, "MPO", save_all=True, append_images=[small.reduce(2)]), tmp_path)) == 1


@pytest.mark.parametrize("resolution", [15, 200, 5000])
def test_a_pdf_is_rendered_at_a_useful_size_whatever_size_it_claims(resolution, page, tmp_path):
    [(_, pixels)] = pages_of(pdf(page, resolution), tmp_path)
    assert 2.9e6 < pixels.size < 9e6


def test_typed_values_of_a_fillable_pdf_are_read(read, tmp_path):
    x, y, width, height = (side * 72 / 200 for side in load_template("admission").template.field("rank").box)
    top = 2339 * 72 / 200 - y

    def type_rank(document):
        box = [x + 4, top - height, x + width, top]
        add_widget(document, FT=pikepdf.Name.Tx, T="rank", V="2053", DA="/Helv 16 Tf 0 g", Rect=box)

    [(_, pixels)] = pages_of(changed_pdf((ADMISSION / "blank.pdf").read_bytes(), type_rank), tmp_path)
    assert read(pixels).fields["rank"].value == "2053"


def test_the_back_of_a_duplex_scan_is_blank(page, read, tmp_path):
    shows_through = page.transpose(Image.Transpose.FLIP_LEFT_RIGHT).point(lambda level: 240 + level // 25)
    pages = pages_of(
        saved(page, "PDF", resolution=200, save_all=True, append_images=[shows_through]), tmp_path
    )
    assert read(pages[1][1]).status == "blank"
