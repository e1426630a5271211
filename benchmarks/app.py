"""Changing the LES share on the page, from sending the form to having the new tables, against a whole `run`."""

import itertools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import ProxyHandler, Request, build_opener

from measuring import LES_TARIFFS, ROOT, Figure, best_time, process_usage, real_workbooks

_OPENER = build_opener(ProxyHandler({}))
_LIBRARIES = ("jinja2", "leather", "starlette", "uvicorn")


def _upload(address: str, workbook: Path) -> dict[str, str]:
    """What the page's form then holds."""
    head = f'--edge\r\nContent-Disposition: form-data; name="workbook"; filename="{workbook.name}"\r\n\r\n'
    body = head.encode() + workbook.read_bytes() + b"\r\n--edge--\r\n"
    with _OPENER.open(Request(address, body, {"Content-Type": "multipart/form-data; boundary=edge"})) as reply:
        return dict(parse_qsl(urlsplit(reply.url).query))


def _refresh_seconds(workbook: Path) -> float:
    shares = itertools.count(1)  # Never the same twice, which the page would remember.
    with subprocess.Popen([*LES_TARIFFS, "app", "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = next(line.strip() for line in server.stdout if line.startswith("http")).replace("/?", "/tariffs?")
            form = _upload(address, workbook)

            def refresh() -> None:
                with _OPENER.open(address, urlencode(form | {"les_share": next(shares) / 10}).encode()) as reply:
                    assert b"Table 146B.3" in reply.read()

            return best_time(refresh, repeats=15)
        finally:
            server.terminate()


def measure() -> Iterator[Figure]:
    workbook = [ROOT / "les_tariffs" / "examples" / "example-networks.xlsx", *real_workbooks()][-1]
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["run", str(workbook), "--les-share", "0.005", "--out", folder]
        run = process_usage([*LES_TARIFFS, *arguments], repeats=10).seconds
        listing = [sys.executable, "-X", "importtime", "-m", "les_tariffs", *arguments]
        imports = subprocess.run(listing, capture_output=True, text=True, check=True).stderr.split()
    refresh = _refresh_seconds(workbook)
    yield Figure(f"Baseline: `run` on {workbook.name}", run, "s")
    yield Figure("The page's tables after a change of LES share, before the browser draws them", refresh, "s")
    yield Figure("The same, against the baseline", refresh / run, "times", at_most=0.333)
    yield Figure("The page's libraries that `run` imports", sum(x in imports for x in _LIBRARIES), "", at_most=0)
