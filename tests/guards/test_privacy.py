"""No library reports to its makers."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.conftest import CHECKOUT

# Stops before ONNX Runtime is loaded, so that a broken guard fails here and contacts nobody.
WATCH = """
import os, sys

def watch(event, details):
    if event == "import" and details[0].startswith("onnxruntime"):
        if os.environ.get("ORT_DISABLE_TELEMETRY") != "1":
            os._exit(77)
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo"):
        os._exit(78)

sys.addaudithook(watch)
"""
READ_A_LINE = """
import numpy
from model.recognizer import load_recognizer

load_recognizer("latin").run([numpy.full((32, 64), 255, numpy.uint8)])
"""


def without_network():
    """The words that start a program with no network, where this system allows that."""
    words = ["unshare", "--net", "--map-root-user"]
    allowed = (
        shutil.which("unshare") and subprocess.run([*words, "true"], capture_output=True).returncode == 0
    )
    return words if allowed else []


def run_at_home(code, home):
    # A bare environment, since ONNX Runtime also keeps quiet where it sees the variables of a CI service.
    environment = {"HOME": str(home), "PATH": os.environ["PATH"], "OMP_NUM_THREADS": "1"}
    command = [*without_network(), sys.executable, "-c", WATCH + code]
    done = subprocess.run(command, env=environment, cwd=home, capture_output=True, text=True)
    faults = {77: "ONNX Runtime was imported with its telemetry on.", 78: "Something opened a connection."}
    assert done.returncode == 0, faults.get(done.returncode, done.stderr)


def test_the_recognizer_writes_no_device_identifier(tmp_path):
    run_at_home(READ_A_LINE, tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == []


def test_reading_a_form_leaves_nothing_behind_and_opens_no_connection(tmp_path):
    page = CHECKOUT / "templates_forms" / "bundled" / "admission" / "samples" / "2-scan.png"
    words = ["inkrow", "read", "admission", str(page), "-o", "rows.csv"]
    run_at_home(f"from app.cli import main\nsys.argv = {words}\nmain()", tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["rows.csv"]


@pytest.mark.parametrize("package", ["app", "inkrow_core", "store", "templates_forms", "worker"])
def test_only_the_guarded_package_imports_onnx_runtime(package):
    sources = (CHECKOUT / package).rglob("*.py")
    statements = ("import onnxruntime", "from onnxruntime")
    assert [path for path in sources if any(one in path.read_text("utf-8") for one in statements)] == []
