"""A fillable PDF's own values are taken as they are, however they lie on the paper."""

import io

import pikepdf

from templates_forms.loading import BUNDLED, load_template
from tests.pipeline import sheets
from worker.pages import Limits, list_pages, load_scan
from worker.pipeline import read_page


def widget(document, box, **keys):
    left, top, width, height = (side * 72 / 200 for side in box)
    top = float(document.pages[0].MediaBox[3]) - top
    place = [left + 1, top - height + 1, left + width - 1, top - 1]
    return document.make_indirect(
        pikepdf.Dictionary(Type=pikepdf.Name.Annot, Subtype=pikepdf.Name.Widget, F=4, Rect=place, **keys)
    )


def test_text_typed_across_a_comb_is_copied_exactly(tmp_path):
    template = load_template("admission").template
    blank = BUNDLED / "admission" / "blank.pdf"
    values = {"phone": "9800000123", "roll_number": "004817", "rank": "0"}
    with pikepdf.open(io.BytesIO(blank.read_bytes())) as document:
        widgets = [
            widget(
                document, template.field(name).box, FT=pikepdf.Name.Tx, T=name, V=text, DA="/Helv 11 Tf 0 g"
            )
            for name, text in values.items()
        ]
        document.pages[0].Annots = widgets
        document.Root.AcroForm = pikepdf.Dictionary(Fields=widgets, NeedAppearances=True)
        document.save(path := tmp_path / "typed.pdf")
    scan = load_scan(path, list_pages(path, path.name, Limits())[0], Limits())
    fields = read_page(scan, [sheets.form("admission").template], file=path.name, page=1).result.fields
    assert {name: fields[name].text for name in values} == values
    assert [fields[name].reason_codes for name in values] == [[], [], ["out_of_range"]]
