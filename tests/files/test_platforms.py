"""What Windows and macOS need, as far as Linux can show it."""

import io
import os
import re
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from inkrow_core import tesseract
from inkrow_core.children import Child
from model import recognizer
from templates_forms.pictures.images import decode_frame
from tests.conftest import CHECKOUT
from tests.files.helpers import SAMPLES, inkrow, saved

PLATFORMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin")


def describe_self(pipe, name):
    pipe.send((name, os.path.samestat(os.fstat(0), Path(os.devnull).stat())))


def test_a_child_gets_its_arguments_whole_and_has_no_pipe_for_standard_input():
    child = Child(describe_self, Path("डाटा"), environment={"PYTHONIOENCODING": "cp1252"})
    assert child.pipe.recv() == (Path("डाटा"), True)
    assert child.wait(60)
    assert child.exit_code == 0


def test_a_checkout_by_git_for_windows_keeps_the_scripts_line_ends(tmp_path):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("This is not a Git checkout.")
    git = ["git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/"]
    subprocess.run([*git, "run", ".ci/run", "run.cmd"], cwd=CHECKOUT, check=True)
    assert b"\r" not in (tmp_path / "run").read_bytes() + (tmp_path / ".ci" / "run").read_bytes()
    launcher = (tmp_path / "run.cmd").read_bytes().decode("ascii")
    assert launcher.count("\r\n") == launcher.count("\n")
    assert set(re.findall(r"(?:goto |call :)(\w+)", launcher)) == set(re.findall(r"^:(\w+)", launcher, re.M))


def test_every_library_has_a_wheel_for_windows_and_both_kinds_of_mac():
    def resolve(platform):
        words = "pip compile pyproject.toml --extra postgres --extra s3 --only-binary :all: --quiet"
        words += f" --python-version 3.13 --python-platform {platform}"
        command = [Path(sys.executable).with_name("uv"), *words.split(), "--python", sys.executable]
        return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)

    with ThreadPoolExecutor() as threads:
        for done in threads.map(resolve, PLATFORMS):
            assert done.returncode == 0, done.stderr
            assert "onnxruntime==" in done.stdout


def test_tesseract_is_found_where_its_windows_installer_puts_it(tmp_path, monkeypatch):
    program = tmp_path / "Tesseract-OCR" / "tesseract"
    program.parent.mkdir()
    program.symlink_to(tesseract.find_program())
    monkeypatch.setenv("PATH", str(tmp_path / "nowhere"))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    assert tesseract.find_program() == str(program)
    assert tesseract.is_installed()
    assert tesseract.read_scattered(np.full((40, 40), 255, np.uint8)) == []


def test_a_missing_visual_cpp_runtime_is_named(tmp_path):
    error = "ImportError('DLL load failed while importing onnxruntime_pybind11_state')"
    (tmp_path / "onnxruntime.py").write_text(f"raise {error}")
    doctor = inkrow("doctor", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert doctor.returncode == 1
    assert re.search(r"FAILED +models .*Visual C\+\+", doctor.stdout)
    read = inkrow("read", "admission", SAMPLES / "2-scan.png", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert (read.returncode, "Visual C++" in read.stderr, "Traceback" in read.stderr) == (2, True, False)


def test_the_cuda_libraries_are_loaded_before_a_gpu_is_asked_for(monkeypatch):
    steps = []
    monkeypatch.setattr(recognizer.onnxruntime, "get_available_providers", lambda: ["CUDAExecutionProvider"])
    monkeypatch.setattr(recognizer.onnxruntime, "preload_dlls", lambda: steps.append("libraries"))
    monkeypatch.setattr(recognizer.onnxruntime, "InferenceSession", lambda *given: steps.append(given[2][0]))
    recognizer.open_session(b"", "latin", "auto")
    assert steps == ["libraries", "CUDAExecutionProvider"]


def test_a_16_bit_picture_is_not_copied_whole():
    levels = np.full((4000, 4000), 4095, np.uint16)
    levels[-8:, :8] = 0
    stream = io.BytesIO(saved(Image.fromarray(levels), "PNG", compress_level=1))
    tracemalloc.start()  # It sees every copy, but not Pillow's own two bytes a pixel.
    try:
        page = decode_frame(stream, 0, megapixels=99, pixels=1_000_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (page[0, 0], page[-1, 0]) == (255, 0)
    assert peak < 1.5 * levels.size
