"""What our own server, on loopback, refuses and survives."""

import html
import re
import signal
import socket
import subprocess
import sys

import pytest

from tests.page.serving import ROOT, serving
from tests.support import EXAMPLE, EXAMPLES

PATHS = ["/", "/tariffs", "/tariffs/tariffs.csv", "/static/page.js", "/progress", "/meanings", "/held/a/b", "/nowhere"]


def text_at(server, address):
    status, _, page = server.ask(address)
    assert status == 200
    return html.unescape(page)


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", "?token=%C3%A9%FF", "?example=1"])
def test_a_request_without_the_token_is_refused(server, query):
    assert [server.ask(path + query)[0] for path in PATHS] == [403] * len(PATHS)
    status, _, text = server.ask(f"/stop{query}", b"")
    assert status == 403
    assert server.token not in text


@pytest.mark.parametrize("host", ["example.com", "example.com:{port}", "127.0.0.1.example.com:{port}", "127.0.0.1", ""])
def test_another_host_is_refused(server, host):
    headers = {"Host": host.format(port=server.host.partition(":")[2])}
    assert server.ask(f"/?token={server.token}", headers=headers)[0] == 403


@pytest.mark.parametrize("origin", ["http://example.com", "null", "http://127.0.0.1:1", "https://{host}"])
def test_another_origin_is_refused(server, origin):
    headers = {"Origin": origin.format(host=server.host)}
    assert server.ask(f"/?token={server.token}", headers=headers)[0] == 403
    assert server.ask(f"/stop?token={server.token}", b"", headers)[0] == 403


def test_our_own_page_is_served_and_may_load_nothing_else(server):
    status, headers, page = server.ask(f"/?token={server.token}", headers={"Origin": f"http://{server.host}"})
    assert status == 200
    assert server.host.startswith("127.0.0.1:")
    assert set(re.findall(r" ([^ ;]+)", re.sub(r"; [a-z-]+", ";", headers["content-security-policy"]))) == {
        "'none'", "'self'",
    }  # fmt: skip
    assert "//" not in page


@pytest.mark.parametrize(
    "name",
    [
        "../../up.xlsx",
        "..\\up.xlsx",
        "*.xlsx",
        "?.xlsx",
        "..",
        "CON.xlsx",
        "-o $(x) `y`.xlsx",
        "é" * 300 + ".xlsx",
        "~",
    ],
)
def test_any_name_stays_in_the_folder_and_names_only_itself(server, name):
    before = set(server.temporary.rglob("*"))
    page = text_at(server, server.upload("tariffs", ("workbook", name, EXAMPLE.read_bytes())))

    [added] = [path for path in set(server.temporary.rglob("*")) - before if path.is_file()]
    assert len(added.relative_to(server.temporary).parts) == 3
    assert not re.search(r"\\|^\.+$|^CON\b", added.name)
    assert "the self-check passed" in page


@pytest.mark.parametrize("field", ["workbook", "layout", "les_volumes", "pcdm"])
@pytest.mark.parametrize("path", [EXAMPLES[1], EXAMPLE.parent / "*2027-28.xlsx", "tests/data/cdcm-2027-28.xlsx"])
def test_an_address_cannot_name_a_file_on_disk(server, field, path):
    page = text_at(server, f"/tariffs?token={server.token}&example=1&{field}={path}")
    assert "a file that was not uploaded" in page
    assert "Table 146B.1:" not in page


def test_a_layout_file_cannot_reach_another_file(server):
    layout = f"[inputs]\nrate_of_return = \"'[{EXAMPLES[1].as_posix()}]Input'!B62\"".encode()
    address = server.upload("tariffs", ("workbook", "a.xlsx", EXAMPLE.read_bytes()), ("layout", "a.toml", layout))
    assert "a.xlsx has no sheet" in text_at(server, address)


@pytest.mark.parametrize("job", ["tariffs", "build-up", "repair", "impact", "reconcile", "check", "compare"])
def test_a_bad_file_gets_the_usual_message(server, job):
    fields = {"check": ["schedule"], "compare": ["old", "new"]}.get(job, ["workbook"])
    for content, message in (
        (b"", "bad.xlsx: the file is empty"),
        (EXAMPLE.read_bytes()[:5000], "Download or copy it again"),
    ):
        page = text_at(server, server.upload(job, *((field, "bad.xlsx", content) for field in fields)))
        assert message in page
        assert str(server.temporary) not in page


def test_uploads_are_limited(server):
    large = server.upload("tariffs", ("workbook", "large.xlsx", bytes(51_000_000)))
    assert "large.xlsx: the file is 51 MB; the limit is 50 MB" in text_at(server, large)
    status, _, page = server.ask(f"/tariffs?token={server.token}", b"", {"Content-Length": "600000000"})
    assert (status, "the limit is 500 MB" in page) == (400, True)
    status, _, page = server.ask(f"/tariffs?token={server.token}", b"", {"Content-Length": "501000001"})
    assert "The upload is 502 MB; the limit is 500 MB" in page
    barely = server.upload("tariffs", ("workbook", "large.xlsx", bytes(50_000_001)))
    assert "large.xlsx: the file is 50.1 MB; the limit is 50 MB" in text_at(server, barely)
    broken = {"Content-Type": "multipart/form-data; boundary=edge"}
    assert server.ask(f"/tariffs?token={server.token}", b"nonsense", broken)[0] == 400


@pytest.mark.parametrize(("count", "status"), [(200, 303), (201, 400), (300, 400)])
def test_the_page_takes_200_files_at_a_time(server, count, status):
    answer, _, page = server.post("impact", *(("workbook", f"{n}.xlsx", b"x") for n in range(count)))
    assert (answer, "more than 200 files" in page) == (status, status == 400)


@pytest.mark.parametrize(
    "target",
    [
        "tariffs?les_share=lots&solution=Z", "tariffs?les_share=nan", "tariffs?show=x&year=1", "build-up?tariff=x",
        "build-up?charge=x", "impact?split=0&area=x", "impact?area=x&bill=x", "compare?show=x&bill=x",
        "repair?input=x&at=Input!XFD1048576", "repair?input=volumes&part=x&cells=Input!A1:XFD9999&times=x",
        "repair?input=days&cells=Nowhere!A1", "repair?at=!", "tariffs/nothing.csv?", "nowhere?",
        "inputs?table=x&show=x&bill=x", "inputs?changes=x", "cases?cases=x", "forecast?show=x&charge=x",
        "tariffs?asset_scale=x&all.changes=x", "tariffs/les-tariffs-work.zip?all.cases=x", "held/x/y?", "glossary?",
    ],
)  # fmt: skip
def test_a_mistyped_address_is_no_fault_of_ours(server, target):
    assert server.ask(f"/{target}&example=1&token={server.token}")[0] in (200, 400, 404)


@pytest.fixture
def interruptible():
    """Tests started as a background job ignore Ctrl+C, and so would any server that they start."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("how", ["button", *([] if sys.platform == "win32" else ["SIGINT", "SIGTERM", "SIGHUP"])])
def test_it_clears_up_when_it_stops(how, tmp_path):
    with serving(tmp_path) as server:
        server.upload("tariffs", ("workbook", "a.xlsx", EXAMPLE.read_bytes()))
        assert list(tmp_path.rglob("a.xlsx"))
        if how == "button":
            server.ask(f"/stop?token={server.token}", b"")
        else:
            server.process.send_signal(getattr(signal, how))
        assert server.process.wait(30) == 0
    assert not list(tmp_path.iterdir())


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "les_tariffs", "app", "--port", port, "--no-browser"]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert done.stderr.startswith(f"Port {port} cannot be used")


def test_run_imports_nothing_of_the_page(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "les_tariffs", "run", "--out", tmp_path]
    imported = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr.split()
    assert "numpy" in imported
    assert not {"les_tariffs.page", "starlette", "uvicorn", "jinja2", "leather"} & set(imported)


def test_the_windows_launcher_has_the_line_endings_that_its_labels_need():
    content = (ROOT / "Open les-tariffs.cmd").read_bytes()
    assert content.count(b"\n") == content.count(b"\r\n") > 0
    assert set(re.findall(rb"goto (\w+)", content)) == set(re.findall(rb"\n:(\w+)", content))
