import json

import cv2
import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from app.cli.entry import build_cli
from app.evaluation.line_sets import LineRules
from app.evaluation.scoring import EvaluationError, Item, error_curve, summarize
from app.evaluation.truth import read_truth
from templates_forms.loading import BUNDLED
from tests.files.helpers import inkrow
from tests.values.helpers import make_field, make_template, typed


def evaluate(*words):
    return CliRunner().invoke(build_cli(), ["evaluate", *map(str, words)], catch_exceptions=False).stdout


def item(characters, errors, confidence, flagged, **more):
    counts = {"characters": characters, "errors": errors}
    return Item(source="a", truth="", text="", confidence=confidence, flagged=flagged, **counts, **more)


def test_the_summary_counts_each_kind_apart():
    items = [item(10, 0, 0.9, False), item(6, 1, 0.9, False), item(4, 2, 0.2, True), item(0, 2, 0.5, False)]
    total = summarize([*items, item(0, 1, 1, True, is_mark=True)])
    assert (total.cer, total.written, total.exact) == (0.25, 3, 1)
    assert (total.passed, total.passed_wrong, total.unflagged_wrong) == (2, 1, 2)
    assert (total.boxes, total.boxes_right, total.empty, total.empty_right) == (1, 0, 1, 0)
    assert error_curve(items) == [(2 / 3, 1 / 2), (1, 2 / 3)]


def test_the_exceptions_of_a_line_set():
    assert LineRules().scored("Nom : a b") == "Nom : a b"
    rules = LineRules(captions=("NOM :", "PRENOM :"))
    assert [rules.scored(text) for text in ("PRENOM: LEA", "NOM : ROY", "NOMA")] == ["LEA", "ROY", "NOMA"]
    assert LineRules(digits_only=True).scored("12.500.-") == "12500"


def test_truth_as_excel_saves_it(tmp_path):
    path = tmp_path / "truth.csv"
    path.write_text('Labels;;\n\nFile;Entry;Notes\na.png;"3,4";x\n;;\nb.png;?;\n', encoding="utf-16")
    rows = read_truth(path, make_template(make_field()))
    assert [(row.file, row.labels) for row in rows] == [("a.png", {"entry": "3,4"}), ("b.png", {})]
    path.write_text("file,entry\na.png,3,4\n")
    with pytest.raises(EvaluationError, match="row 2"):
        read_truth(path, make_template(make_field()))


def test_a_line_set_is_scored_with_case_and_spaces(tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), typed("2735"))
    (tmp_path / "labels.tsv").write_text("file\ttext\na.png\t2735\na.png\t27 35\n")
    total = json.loads(evaluate(tmp_path, "--json", "--language-model", "none"))
    assert (total["characters"], total["character_errors"], total["exact"]) == (9, 1, 1)
    assert "100.0% (2 of 2)" in evaluate(tmp_path, "--digits-only", "--closed-set")


def test_a_form_folder_with_a_refused_page_and_its_report(tmp_path):
    blank = np.array(Image.open(BUNDLED / "admission" / "blank.png").convert("L"))
    blank[700:900, 200:900] = 255
    fields = [
        make_field("number", "amount", box=(220, 750, 400, 80)),
        make_field("text", "unknown", box=(640, 750, 100, 80)),
        make_field("checkbox", "tick", box=(800, 760, 40, 40)),
    ]
    cv2.rectangle(blank, (800, 760), (840, 800), 0, 2)
    (tmp_path / "template.json").write_text(make_template(*fields).model_dump_json())
    cv2.imwrite(str(tmp_path / "blank.png"), blank)
    writing = typed("27.35")
    blank[755 : 755 + len(writing), 240 : 240 + writing.shape[1]] = writing
    (tmp_path / "pages").mkdir()
    cv2.imwrite(str(tmp_path / "pages" / "a.png"), blank)
    (tmp_path / "pages" / "b.png").write_bytes(b"")
    (tmp_path / "truth.csv").write_text('file,amount,unknown,tick\na.png,"27, 35",?,0\nb.png,<b>12,?,0\n')

    total = json.loads(evaluate(tmp_path, "--json", "--html", tmp_path / "report.html"))
    assert (total["characters"], total["character_errors"], total["exact"], total["written"]) == (10, 5, 1, 2)
    assert (total["boxes"], total["boxes_right"]) == (2, 1)
    assert total["sets"][0]["refused"][0].startswith("b.png: failed")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;12" in report
    assert "data:image/jpeg" in report
    assert "<polyline" in report


def test_confirmed_rows_are_a_memory_in_order_and_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.delenv("INKROW_SECOND_READER", raising=False)
    blank = np.array(Image.open(BUNDLED / "admission" / "blank.png").convert("L"))
    blank[700:900, 200:900] = 255
    template = make_template(make_field("number", "ph", box=(220, 750, 400, 80)))
    (tmp_path / "template.json").write_text(template.model_dump_json())
    cv2.imwrite(str(tmp_path / "blank.png"), blank)
    writing = typed("73")
    blank[755 : 755 + len(writing), 240 : 240 + writing.shape[1]] = writing
    (tmp_path / "pages").mkdir()
    for name in ("a.png", "b.png"):
        cv2.imwrite(str(tmp_path / "pages" / name), blank)
    (tmp_path / "truth.csv").write_text("file,ph\na.png,7.1\nb.png,73\n")
    (tmp_path / "earlier.csv").write_text("ph\n" + "".join(f"{6 + step / 10:.1f}\n" for step in range(15)))

    report = json.loads(evaluate(tmp_path, "--in-order", "--json"))
    first, second = report["sets"][0]["items"]
    assert list(report["helps"]) == ["No help", "Memory"]
    assert first["text"] == second["text"] == "73"
    assert second["confidence"] < first["confidence"]
    done = inkrow("read", ".", "pages/a.png", "--confirmed", "earlier.csv", "--format", "jsonl", cwd=tmp_path)
    field = json.loads(done.stdout)["fields"]["ph"]
    assert (field["value"], field["reason_codes"]) == ("73", ["unusual_shape"])
