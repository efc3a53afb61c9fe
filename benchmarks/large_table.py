"""The CPU time that a page of 1,000 cells takes to read, and to draw for `--debug`.

    python benchmarks/large_table.py [PICTURE]

The page is synthetic: a register of 40 rows and 25 columns, filled in with a handwriting font, in every cell
and then in every tenth. PICTURE is where to save the debug picture of the full page.
"""

import json
import sys
import time

import cv2
import numpy as np

from app.reading.debug_picture import draw_page
from benchmarks.drawn_tables import Style, draw_table
from templates_forms.loading import parse_template
from tools.filling import fill_page
from worker.pipeline import prepare_template, read_page

REGISTER = Style(tuple((str(day), 58) for day in range(1, 26)), rows=40, height=46)


def main() -> None:
    drawn = draw_table(REGISTER)
    columns = [
        {"name": f"day_{day}", "type": "digits", "x": x, "width": width}
        for day, (x, _, width, _) in enumerate(drawn.cells[0], 1)
    ]
    table = {"name": "days", "rows": [[row[0][1], row[0][3]] for row in drawn.cells], "columns": columns}
    definition = json.dumps({"name": "register", "image": "blank.png", "tables": [table]}).encode()
    loaded = parse_template(definition, {"blank.png": cv2.imencode(".png", drawn.image)[1].tobytes()})
    template, prepared = loaded.template, [prepare_template(loaded)]
    random = np.random.default_rng(1)
    # The first round loads the models, and is not shown.
    for every in (500, 10, 1):
        entries = {cell.name: str(random.integers(1, 100)) for cell in template.fields[::every]}
        page = fill_page(drawn.image, template.fields, entries)
        started = time.process_time()
        outcome = read_page(page, prepared, file="register", page=1, device="cpu", keep_image=True)
        seconds = time.process_time() - started
        right = sum(field.value == entries.get(name, "") for name, field in outcome.result.fields.items())
        if every < 500:
            print(f"{len(entries):5,} cells written: {seconds:.1f} s, {right:,} of 1,000 cells right")
    assert outcome.aligned is not None
    started = time.process_time()
    picture = draw_page(outcome.aligned, outcome.result, template)
    print(f"The debug picture: {time.process_time() - started:.1f} s")
    if sys.argv[1:]:
        cv2.imwrite(sys.argv[1], picture)


if __name__ == "__main__":
    main()
