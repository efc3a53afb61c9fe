"""What all the tests share: the folder of real handwriting, and quick, repeatable property tests."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

CHECKOUT = Path(__file__).resolve().parent.parent

# The tests run side by side already.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "inkrow",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("inkrow")


@pytest.fixture(scope="session")
def shared_data():
    folder = (CHECKOUT / os.environ.get("INKROW_SHARED_DATA", "../shared/data")).resolve()
    if not folder.is_dir():
        pytest.skip(f"The real handwriting and forms are not in {folder}; set INKROW_SHARED_DATA.")
    return folder
