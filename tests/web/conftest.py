"""A real service and a real Chromium, each started once for a file of tests."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from store.connect import connect
from store.settings import Settings
from tests.service.harness import Service
from tests.web.browsing import CHROMIUM_FLAGS, PATIENCE_MS, Window


@pytest.fixture(scope="module")
def service(tmp_path_factory, request):
    """A file whose readings are dictated sets `WORKERS` to 0."""
    workers = getattr(request.module, "WORKERS", 1)
    with Service(tmp_path_factory.mktemp("service"), workers, {"INKROW_SPOT_CHECK_SHARE": "0"}) as running:
        yield running


@pytest.fixture(scope="module")
def store(service):
    return connect(Settings(data=service.data, database_url=None, storage_url=None, spot_check_share=0))


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert program, "These tests need Chromium: sudo apt install chromium"
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)


@pytest.fixture
def open_window(browser, service):
    """Opens windows that share no cookies. The test fails if one of them logs an error."""
    windows = []

    def opened(address="/", token=service.token, **options):
        windows.append(Window(browser, service.url, address, token, **options))
        return windows[-1]

    yield opened
    for window in windows:
        window.page.context.close()
    assert [error for window in windows for error in window.errors] == []
