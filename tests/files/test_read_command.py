"""`inkrow read`, as a user runs it."""

import csv
import json
import shutil
import signal
import subprocess
import sys
import time

import openpyxl
import psutil
import pytest
from PIL import Image

from app.reading.output import OutputError, choose_format, open_output
from templates_forms.loading import load_template
from tests.files.helpers import INKROW, SAMPLES, inkrow
from tools.admission.applicants import APPLICANTS
from tools.filling import fill_page


def test_a_folder_with_every_kind_of_page_gives_one_row_each_in_order(tmp_path):
    scans = shutil.copytree(SAMPLES, tmp_path / "scans")
    (scans / "10-empty.jpg").touch()
    Image.new("L", (1654, 2339), 250).save(scans / "11-back.png")
    (scans / "rows.csv").write_text("from an earlier run")
    (tmp_path / "numpy.py").write_text("raise SystemExit")

    done = inkrow(
        "read", "admission", "scans", "-o", "scans/rows.csv", "--jobs", 2, "--debug", "drawn", cwd=tmp_path
    )

    assert (done.returncode, done.stdout) == (1, "")
    assert "Read 7 pages" in done.stderr
    assert "10-empty.jpg, page 1: failed. The file is empty." in done.stderr
    rows = list(csv.DictReader((scans / "rows.csv").read_text("utf-8-sig").splitlines()))
    assert [row["file"].partition("-")[0] for row in rows] == ["1", "2", "3", "4", "5", "10", "11"]
    assert [row["programme"] for row in rows[:4]] == ["Computer", "Civil", "Architecture", "Electrical"]
    assert [row["status"] for row in rows[4:]] == ["rejected", "failed", "blank"]
    assert "score" in rows[2]["review"].split(";")  # its total is not the sum of its parts
    assert len(list((tmp_path / "drawn").glob("*.png"))) == 4


def test_a_blank_with_writing_on_it_is_warned_of_once(tmp_path):
    folder = shutil.copytree(SAMPLES.parent, tmp_path / "form", ignore=shutil.ignore_patterns("samples"))
    loaded = load_template(folder)
    filled = fill_page(loaded.blanks[0], loaded.template.fields, APPLICANTS[0], seed=0)
    Image.fromarray(filled).save(folder / loaded.template.image)
    done = inkrow("read", folder, SAMPLES / "1-scan.jpg", SAMPLES / "1-scan.jpg")
    assert done.stderr.count("admission: The blank seems to have writing or ticks in") == 1
    assert "blank seems" not in inkrow("read", "admission", SAMPLES / "1-scan.jpg").stderr


def test_json_lines_go_to_standard_output():
    done = inkrow("read", "admission", SAMPLES / "1-scan.jpg", "--format", "jsonl")
    record = json.loads(done.stdout)
    assert (done.returncode, record["file"], record["template"]) == (0, "1-scan.jpg", "admission")
    assert record["fields"]["receipt"]["value"] == "SAMPLE-0001"


def test_the_format_follows_the_name_and_a_limit_follows_its_variable(tmp_path):
    inkrow(
        "read", "admission", SAMPLES / "1-scan.jpg", "-o", tmp_path / "rows.XLSX", INKROW_MAX_MEGAPIXELS="1"
    )
    assert "limit of 1 megapixels" in openpyxl.load_workbook(tmp_path / "rows.XLSX").active["D2"].value


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nonesuch", SAMPLES], "nonesuch"),
        (["admission", "missing.jpg"], "Cannot open missing.jpg"),
        (["admission", "empty"], "no files in empty"),
    ],
)
def test_a_run_that_cannot_start_says_why_and_keeps_the_old_output(words, cause, tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "rows.csv").write_text("old")
    done = inkrow("read", *words, "-o", "rows.csv", cwd=tmp_path)
    assert (done.returncode, (tmp_path / "rows.csv").read_text()) == (2, "old")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty", "rows.csv"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_leaves_no_process_and_no_half_file(how, tmp_path):
    (tmp_path / "rows.csv").write_text("old")
    command = [INKROW, "read", "admission", *[SAMPLES] * 50, "-o", tmp_path / "rows.csv"]
    # A shell starts background jobs, and so these tests, with Ctrl-C ignored.
    with psutil.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
        while not (children := run.children()):
            assert run.poll() is None
            time.sleep(0.005)  # so that the signal often meets the next fork
        run.send_signal(how)
        try:
            assert run.wait(60) == 128 + how
        finally:
            if run.is_running():
                run.kill()
    assert not psutil.wait_procs(children, 60)[1]
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("rows.csv", "old")]


def test_a_scan_or_an_input_is_never_replaced(tmp_path):
    scan = shutil.copy(SAMPLES / "1-scan.jpg", tmp_path / "scan.jpg")
    template = tmp_path / "template.json"
    template.write_text("{}")
    for path, cause in (
        (scan, "looks like a scan"),
        (template, "is an input"),
        (tmp_path / "no" / "a.csv", "Cannot write"),
    ):
        with pytest.raises(OutputError, match=cause), open_output(path, "csv", [template]):
            pytest.fail("it was opened")
    with pytest.raises(OutputError, match=r"\.xls file"):
        choose_format(None, tmp_path / "rows.xls", {".csv": "csv"})


def test_help_loads_no_heavy_library():
    code = "import sys; from app.cli.entry import build_cli; build_cli(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-P", "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert not {"numpy", "cv2", "PIL", "sqlalchemy", "fastapi", "onnxruntime"} & set(loaded.split())
