"""Inkrow as a user gets it: from a wheel, or through the run script."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.conftest import CHECKOUT


@pytest.mark.timeout(900)
def test_the_demo_runs_from_a_wheel_with_only_its_own_dependencies(tmp_path):
    def run(*command):
        clean = {
            name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "INKROW"))
        }
        done = subprocess.run(command, cwd=tmp_path, env=clean, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    uv = Path(sys.executable).with_name("uv")
    run(uv, "build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, CHECKOUT)
    [wheel] = tmp_path.glob("*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if name.startswith(("tests/", "tools/"))]
    run(uv, "venv", "--python", sys.executable, "venv")
    run(uv, "pip", "install", "--python", "venv/bin/python", wheel)
    for package in ("app", "model", "store", "worker"):
        (tmp_path / f"{package}.py").write_text("raise SystemExit('imported from the current folder')")

    demo = run("venv/bin/inkrow", "demo")

    assert "synthetic" in demo.stdout + demo.stderr
    rows = (tmp_path / "inkrow-demo.csv").read_text("utf-8-sig").splitlines()
    assert len(rows) == 6
    assert "Computer" in rows[1]
    assert "rejected" in rows[5]
    assert not list(tmp_path.glob("venv/lib/*/site-packages/tensorflow"))
    shutil.rmtree(tmp_path / "venv")  # half a gigabyte, which pytest would keep for three runs


def test_the_run_script_says_when_there_is_no_python(tmp_path):
    environment = os.environ | {"PYTHON": "python2.1", "INKROW_VENV": "venv"}
    done = subprocess.run(
        [CHECKOUT / "run", "demo"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "Python 3.11 or newer" in done.stderr


def test_the_run_script_never_clears_a_folder_that_is_no_environment(tmp_path):
    (tmp_path / "letter.txt").touch()
    environment = os.environ | {"PYTHON": sys.executable, "INKROW_VENV": str(tmp_path)}
    done = subprocess.run([CHECKOUT / "run", "demo"], env=environment, capture_output=True, text=True)
    assert "holds other files" in done.stderr
    assert (tmp_path / "letter.txt").exists()
