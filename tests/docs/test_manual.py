"""The manual's commands and Python run as written, and what it points to exists."""

import re
import shlex
import urllib.request
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import typer

from les_tariffs.cli import build_app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = typer.main.get_command(build_app()).commands
FENCED = r"(?:<!-- exit status (?P<status>\d) -->\n)?^```(?P<language>\w*)\n(?P<block>.*?)^```$"
CODE = re.compile(rf"{FENCED}|^    (?P<indented>les-tariffs [^\n]+)|`(?P<inline>[^`]+)`", re.MULTILINE | re.DOTALL)
CALL = re.compile(r"(?:^|[/\\]|&& )les-tariffs (.+)", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(FENCED, "", text_of(page), flags=re.MULTILINE | re.DOTALL)


def steps(page):
    """(kind, content, exit status) for each command, Python block and quoted output, in order."""
    for code in CODE.finditer(text_of(page)):
        if code["language"] in ("python", "text"):
            yield code["language"], code["block"], 0
        else:
            for call in CALL.findall(code["block"] or code["indented"] or " ".join((code["inline"] or "").split())):
                yield "command", call, int(code["status"] or 0)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """(file, anchor) for each link or picture within the project."""
    targets = map(urlsplit, re.findall(r"\]\(([^)]+)\)", prose_of(page)))
    return [((page.parent / x.path).resolve() if x.path else page, x.fragment) for x in targets if not x.scheme]


@pytest.fixture
def visited(monkeypatch):
    """Stands in for the browser that `app` opens: it fetches the page, then presses Stop."""
    opener, pages = urllib.request.build_opener(urllib.request.ProxyHandler({})), []

    def visit(address):
        parts = urlsplit(address)
        try:
            with opener.open(address, timeout=30) as reply:
                pages.append(reply.read().decode())
        finally:
            opener.open(parts._replace(path="/stop").geturl(), b"", timeout=30).close()

    monkeypatch.setattr(webbrowser, "open", visit)
    return pages


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.stem)
def test_commands_and_python_run_as_written(page, cli, visited):
    assert cli("examples").status == 0
    names, printed = {}, ""
    for kind, content, status in steps(page):
        if kind == "python":
            exec(content, names)
        elif kind == "text":
            assert content in printed
        else:
            outcome = cli(*shlex.split(content))
            assert outcome.status == status, f"les-tariffs {content}\n{outcome.out}{outcome.err}"
            printed = outcome.out
            if content == "app":
                assert "Try the example" in visited.pop()


@each_page
def test_links_and_pictures_resolve(page):
    broken = [(path, at) for path, at in links(page) if not path.exists() or (at and at not in anchors(path))]
    assert broken == []


def test_every_page_and_picture_is_linked():
    files = {path for path in (ROOT / "docs").rglob("*") if path.suffix in (".md", ".png")}
    assert files - {path for page in PAGES for path, _ in links(page) if path != page} == set()


def test_every_command_is_shown_running():
    shown = {content.split()[0] for page in PAGES for kind, content, _ in steps(page) if kind == "command"}
    assert set(COMMANDS) - shown == set()


@each_page
def test_flags_and_files_that_are_named_exist(page):
    spans = re.findall(r"`([^`]+)`", prose_of(page))
    flags = {flag for command in COMMANDS.values() for option in command.params for flag in option.opts} | {"--help"}
    assert {span.split()[0] for span in spans if span.startswith("--")} - flags == set()
    folders = {"examples": ROOT / "les_tariffs"} | {path.parent.name: ROOT for path in ROOT.glob("*/__init__.py")}
    paths = [folders[top] / span for span in spans if (top := span.partition("/")[0]) in folders]
    assert [path for path in paths if not path.exists()] == []


def test_pages_named_in_the_source_exist():
    sources = [path for package in ROOT.glob("*/__init__.py") for path in package.parent.rglob("*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", text_of(path))}
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_every_option(name, cli):
    outcome = cli(name, "-h")
    assert outcome.status == 0
    assert not re.search(r"docs/|\.md\b|the manual", outcome.out)
    assert [option.name for option in COMMANDS[name].params if not option.hidden and not option.help] == []
