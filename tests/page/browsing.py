"""Drive the page in Chromium as a user would."""

import io
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.page.serving import ROOT

sync_api = pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright")
expect = sync_api.expect

BUNDLED = ROOT / "les_tariffs" / "examples"
SCHEDULE = BUNDLED / "schedule" / "example-schedule-2022-23.xlsx"
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PATIENCE_MS = 60_000

needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="the browser tests need chromium on the path")


def add(page, field, *paths):
    page.set_input_files(f"input[type=file][name={field}]", paths)
    expect(page.locator(f"input[type=hidden][name={field}]").first).to_be_attached()


def go_to(page, job):
    page.get_by_role("navigation", name="Jobs").get_by_text(job, exact=True).click()
    expect(page.locator("#jobs [aria-current]")).to_have_text(job)
    page.wait_for_load_state()


def fetched(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link, exact=True).click()
    return Path(download.value.path()).read_bytes()


def cells(content):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def assert_same(name, content):
    written = Path("results", name).read_bytes()
    assert cells(content) == cells(written) if name.endswith(".xlsx") else content == written, name


def charge(page, table, tariff, component):
    return page.locator(f'[data-key="{table}|{tariff}|{component}"]')
