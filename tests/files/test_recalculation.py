"""A workbook that records a pending calculation is refused, and no other is."""

import re
from pathlib import Path

import pytest

from arp_inputs.files.books import Book
from arp_inputs.files.formats.faults import UNTRUSTED_ZERO
from cdcm_les.base.problems import InputError
from tests.files.builders import saved, unzipped, xls, xlsb, xlsx, zipped

STALE = Path(__file__).parents[1] / "data" / "not-recalculated.xlsx"
FORMULA, NUMBER = ({"Notes": {(0, 0): "x"}, "Sheet": {(0, 0): cell}} for cell in ("=5", 5.0))


def with_settings(settings, content=None):
    parts = unzipped(content or STALE.read_bytes())
    rest = re.sub(rb"<calcPr[^>]*>|</workbook>", b"", parts["xl/workbook.xml"])
    return zipped(parts | {"xl/workbook.xml": rest + f"<calcPr {settings}/></workbook>".encode()})


def test_a_run_is_refused_with_the_fix(cli, tmp_path):
    outcome = cli("run", STALE)

    assert outcome.status == 2
    assert re.search("not-recalculated.xlsx: .*without being recalculated.*F9", " ".join(outcome.err.split()))
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    "content",
    [with_settings('calcCompleted="false"'), xls(FORMULA, pending=True), xlsb(FORMULA, calculation=0x5A)],
    ids=["xlsx", "xls", "xlsb"],
)
def test_a_pending_calculation_in_each_format(content, tmp_path):
    with pytest.raises(InputError) as stop:
        Book(saved(tmp_path, ".xlsx", content))
    assert [problem.check for problem in stop.value.problems] == ["not-recalculated"]


@pytest.mark.parametrize("settings", ['calcMode="manual"', 'calcMode="manual" calcOnSave="0"', 'calcCompleted="1"'])
def test_a_finished_calculation_is_read_in_any_mode(settings, tmp_path):
    assert Book(saved(tmp_path, ".xlsx", with_settings(settings))).sheet("Input").cell(61, 1) == 0.035


@pytest.mark.parametrize(
    "content",
    [with_settings('calcCompleted="0"', xlsx(NUMBER)), xls(NUMBER, pending=True), xlsb(NUMBER, calculation=0x5A)],
    ids=["xlsx", "xls", "xlsb"],
)
def test_a_workbook_with_no_formulas_cannot_be_out_of_date(content, tmp_path):
    assert Book(saved(tmp_path, ".xlsx", content)).sheet("Sheet").rows == [[5]]


@pytest.mark.parametrize(("flags", "zero"), [(0x6A, "0.0"), (0x6B, str(UNTRUSTED_ZERO))])
def test_the_zero_that_a_library_saves_in_an_xlsb_is_not_a_value(flags, zero, tmp_path):
    content = xlsb({"Sheet": {(0, 0): "=0", (0, 1): "=5", (0, 2): 0.0}}, calculation=flags)
    [row] = Book(saved(tmp_path, ".xlsb", content)).sheet("Sheet").rows
    assert list(map(str, row)) == [zero, "5.0", "0.0"]
