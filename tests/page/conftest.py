import io
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.page.serving import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    from tests.page.browsing import CHROMIUM, PATIENCE_MS, QUIET, expect, sync_api  # It skips without Playwright.

    expect.set_options(timeout=PATIENCE_MS)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, "--no-first-run", "--disable-gpu"])


@pytest.fixture
def page(browser, server):
    """At the start page, at laptop width. Any script error, or request to anywhere else, fails the test."""
    from tests.page.browsing import PATIENCE_MS

    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE_MS)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("request", lambda request: server.host in request.url or faults.append(request.url))
    page = context.new_page()
    page.goto(server.address)
    yield page
    assert page.evaluate("() => document.documentElement.scrollWidth <= innerWidth")
    context.close()
    assert not faults


@pytest.fixture
def repeats(page, cli):
    """Check that the page shows this command, and that in a folder of these files it writes what the page offers."""
    from tests.page.browsing import assert_same, expect, fetched

    def check(command, *files):
        expect(page.locator("#command")).to_have_text(command)
        for file in files:
            shutil.copy(file, Path(file).name)
        assert cli(*shlex.split(command)[1:]).status in (0, 1)
        archive = zipfile.ZipFile(io.BytesIO(fetched(page, "All files")))
        files_written = (path for path in Path("results").rglob("[!.]*") if path.is_file())
        written = {path.relative_to("results").as_posix() for path in files_written}
        assert set(archive.namelist()) == written
        for name in archive.namelist():
            assert_same(name, archive.read(name))
        for link in page.locator("main .downloads a").all():
            name = link.inner_text().removeprefix("Download ")
            assert name in (*archive.namelist(), "All files", "workings.xlsx", "template.xlsx")

    return check
