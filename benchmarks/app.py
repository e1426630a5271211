"""The page, from sending a change to having the new tables.

A change of LES share is timed against a whole `run`, and an edit against LibreOffice recalculating the workings.
"""

import itertools
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import ProxyHandler, Request, build_opener

from measuring import LES_TARIFFS, ROOT, Figure, best_time, libreoffice_baseline, process_usage, real_workbooks

_OPENER = build_opener(ProxyHandler({}))
_LIBRARIES = ("jinja2", "leather", "starlette", "uvicorn")


def _upload(address: str, workbook: Path) -> dict[str, str]:
    """What the page's form then holds."""
    head = f'--edge\r\nContent-Disposition: form-data; name="workbook"; filename="{workbook.name}"\r\n\r\n'
    body = head.encode() + workbook.read_bytes() + b"\r\n--edge--\r\n"
    with _OPENER.open(Request(address, body, {"Content-Type": "multipart/form-data; boundary=edge"})) as reply:
        return dict(parse_qsl(urlsplit(reply.url).query))


def _share_seconds(site: str, form: dict[str, str]) -> float:
    shares = itertools.count(1)  # Never the same twice, which the page would remember.

    def refresh() -> None:
        body = urlencode(form | {"les_share": next(shares) / 10}).encode()
        with _OPENER.open(f"{site}/tariffs?token={form['token']}", body) as reply:
            assert b"Table 146B.3" in reply.read()

    return best_time(refresh, repeats=15)


def _edit_seconds(site: str, form: dict[str, str], table: str, edit: Callable[[int], dict[str, str]]) -> float:
    """An edit's reply has the tariffs before and after, and the causes of the movement in each typical bill."""
    numbers, address = itertools.count(1), f"{site}/inputs/edit?{urlencode(form | {'les_share': 0.5, 'table': table})}"

    def refresh() -> None:
        with _OPENER.open(address, urlencode(edit(next(numbers))).encode()) as reply:
            assert b"Why the typical bill moved" in reply.read()

    return best_time(refresh, repeats=15)


def _page_seconds(workbook: Path) -> tuple[float, float, float]:
    """For a change of share, a new rate of return, and a paste of three volumes into the largest table."""
    with subprocess.Popen([*LES_TARIFFS, "app", "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = next(line.strip() for line in server.stdout if line.startswith("http"))
            site, form = address.partition("/?")[0], _upload(address, workbook)
            return (
                _share_seconds(site, form),
                _edit_seconds(
                    site, form, "rate_of_return", lambda n: {"do": "type", "at": "0-0", "text": f"5.{n:02}%"}
                ),
                _edit_seconds(
                    site, form, "volumes", lambda n: {"do": "paste", "at": "0-0", "text": f"{n}e5\t3e6\t4e6"}
                ),
            )
        finally:
            server.terminate()


def _against_libreoffice(workbook: Path, edits: dict[str, float]) -> Iterator[Figure]:
    comparison = "The slower of those, against LibreOffice"
    yield from (Figure(f"The page's tariffs and causes after {edit}", seconds, "s") for edit, seconds in edits.items())
    if not (soffice := shutil.which("soffice")):
        yield Figure(f"{comparison} (needs LibreOffice)", None, "times", at_most=0.05)
        return
    with tempfile.TemporaryDirectory() as folder:
        baseline = process_usage(libreoffice_baseline(soffice, workbook, Path(folder)), repeats=5).seconds
    yield Figure("Baseline: LibreOffice opens and recalculates one audit workbook", baseline, "s")
    yield Figure(comparison, max(edits.values()) / baseline, "times", at_most=0.05)


def measure() -> Iterator[Figure]:
    workbook = [ROOT / "les_tariffs" / "examples" / "example-networks.xlsx", *real_workbooks()][-1]
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["run", str(workbook), "--les-share", "0.005", "--out", folder]
        run = process_usage([*LES_TARIFFS, *arguments], repeats=10).seconds
        listing = [sys.executable, "-X", "importtime", "-m", "les_tariffs", *arguments]
        imports = subprocess.run(listing, capture_output=True, text=True, check=True).stderr.split()
    refresh, typed, pasted = _page_seconds(workbook)
    yield Figure(f"Baseline: `run` on {workbook.name}", run, "s")
    yield Figure("The page's tables after a change of LES share, before the browser draws them", refresh, "s")
    yield Figure("The same, against the baseline", refresh / run, "times", at_most=0.333)
    yield Figure("The page's libraries that `run` imports", sum(x in imports for x in _LIBRARIES), "", at_most=0)
    yield from _against_libreoffice(workbook, {"a new rate of return": typed, "a paste of volumes": pasted})
