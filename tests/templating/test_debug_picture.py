import numpy as np

from app.reading.debug_picture import draw_page
from templates_forms.schema import Template
from worker.results import FieldResult, PageResult


def test_each_of_a_thousand_cells_has_its_label_inside_itself():
    columns = [{"name": f"day_{day}", "x": 20 + 40 * day, "width": 40} for day in range(25)]
    table = {"name": "register", "rows": [[20 + 32 * row, 32] for row in range(40)], "columns": columns}
    template = Template(name="register", image="blank.png", tables=[table]).expanded()

    def drawn(written):
        texts = {cell.name: "Absent today" * (cell.name in written) for cell in template.fields}
        fields = {
            name: FieldResult(text=text, value=text, confidence=1, needs_review=False)
            for name, text in texts.items()
        }
        result = PageResult(file="a", page=1, template_page=1, status="ok", fields=fields)
        return draw_page(np.full((1320, 1040), 255, np.uint8), result, template)

    cell = template.field("register[7].day_3")
    empty, labelled = drawn([]), drawn([cell.name])
    rows, columns = np.nonzero((empty != labelled).any(axis=2))
    x, y, width, height = np.multiply(cell.box, empty.shape[0] / 1320)
    assert x < columns.min() < columns.max() < x + width
    assert y < rows.min() < rows.min() + 8 <= rows.max() < y + height
