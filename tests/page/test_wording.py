"""What the page says in its own terms, where a command's words or figures would mislead."""

import html
import io

import pandas as pd
import pytest

import les_tariffs
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import job_page
from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import charge, movement, table
from les_tariffs.page.workspace import Workspace
from tests.support import edited_copy


def shown(workspace, job, **values):
    return html.unescape(job_page(Task.of(JOBS[job], values.items(), workspace), lambda doing: None))


@pytest.fixture
def workspace():
    with Workspace() as workspace:
        yield workspace


@pytest.mark.parametrize("job", ["tariffs", "build-up", "impact", "reconcile", "compare", "publish"])
@pytest.mark.parametrize("share", ["150", "-1", "0,5", "nan"])
def test_a_bad_share_is_explained_in_per_cent(workspace, job, share):
    page = shown(workspace, job, example="1", les_share=share)
    assert f"The LES share is '{share}'; it must be a number from 0 to 100. For 0.5% of customers, type 0.5." in page


def test_a_large_share_is_not_advised_to_be_a_fraction(workspace):
    assert "If you meant a share such as 0.5%, write 0.5%." in shown(workspace, "tariffs", example="1", les_share="50")


def test_advice_names_the_pages_option_and_not_a_flag(workspace, tmp_path):
    book = edited_copy(tmp_path / "a.xlsx", lambda sheet: sheet.__setitem__("B62", 0.3))
    page = shown(workspace, "tariffs", workbook=workspace.store("a.xlsx", io.BytesIO(book.read_bytes())))
    assert "(DCP 450)” under More options." in page
    assert "use --" not in page


def test_a_refused_workbook_is_not_read_again(monkeypatch):
    reads, inspect = [], les_tariffs.inspect
    monkeypatch.setattr(les_tariffs, "inspect", lambda *given, **more: reads.append(given) or inspect(*given, **more))
    with Workspace() as workspace:
        key = workspace.store("a.xlsx", io.BytesIO())
        for _ in range(2):
            assert "a.xlsx: the file is empty" in shown(workspace, "repair", workbook=key)
    assert len(reads) == 1


def test_charges_have_their_published_places():
    rows = [
        ("unit_rate_3", 0.2, 0.131),
        ("fixed", 17.8, -11.14),
        ("import_super_red", 1.0, 0.0),
        ("fixed", 1.234, 0.004),
    ]
    frame = pd.DataFrame(rows, columns=["component", "new", "change"])
    assert table(frame, {}, {"new": ("", charge), "change": ("", movement)}).rows == [
        ["0.200", "+0.131"], ["17.80", "-11.14"], ["1.000", "0.000"], ["1.234", "+0.004"],
    ]  # fmt: skip
