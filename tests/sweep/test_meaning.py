"""A scenario row means what its writer meant, and the workbook shows it."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import les_tariffs
from tests.files import builders
from tests.support import DATA, EXAMPLE

HEADER = "input,change,vary,value,low,high,steps,sd"


def row(text):
    return f"direct_cost_gbp,scale,{text}"


@pytest.mark.parametrize(
    ("changes", "factors"),
    [
        (",+60%,,,,", ",1.6,,,,"),
        (",-10%,,,,", ",0.9,,,,"),
        (",− 10 %,,,,", ",0.9,,,,"),
        (",(10%),,,,", ",0.9,,,,"),
        (",160%,,,,", ",1.6,,,,"),
        ("grid,-10%|0%|+10%,,,,", "grid,0.9|1|1.1,,,,"),
        ("grid,-10%|0|10%,,,,", "grid,0.9|1|1.1,,,,"),
        ("uniform,,0,+50%,,", "uniform,,1,1.5,,"),
        ("grid,,-10%,10%,3,", "grid,,0.9,1.1,3,"),
        ("grid,,90%,110%,3,", "grid,,0.9,1.1,3,"),
        ("uniform,,-25%,+50%,,", "uniform,,0.75,1.5,,"),
        ("triangular,0%,-25%,+50%,,", "triangular,1,0.75,1.5,,"),
        ("normal,+25%,,,,2%", "normal,1.25,,,,0.02"),
    ],
)
def test_a_signed_percentage_is_a_change(sweep, changes, factors):
    arguments = {"draws": 20} if changes.startswith(("uni", "tri", "nor")) else {}
    found, expected = (sweep(HEADER, row(text), **arguments) for text in (changes, factors))
    pd.testing.assert_frame_equal(found.tariffs, expected.tariffs)
    assert not [x for x in found.warning_details if x.check == "percentage"]


@pytest.mark.parametrize("text", ["grid,-10%|100%|110%,,,,", "grid,,-10%,1.1,3,", "uniform,,5%,+60%,,"])
def test_changes_mixed_with_factors_are_refused(sweep, text):
    with pytest.raises(les_tariffs.InputError, match=r"line 2.*could be changes or factors"):
        sweep(HEADER, row(text))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (row(",60%,,,,"), "by 0.6, which is a fall of 40%"),
        (row(",+0.6,,,,"), "by 0.6, which is a fall of 40%"),
        ("solr_gbp,scale,,-0.1,,,,", "reverses its sign"),
        ("rate_of_return,set,,+5%,,,,", "sets the input to this percentage"),
    ],
)
def test_a_row_that_may_have_been_meant_as_a_change_is_warned_of(sweep, line, words):
    assert any(words in warning for warning in sweep(HEADER, line).warnings)


def test_the_results_say_what_each_row_was_taken_to_mean(sweep, tmp_path, capsys):
    result = sweep(HEADER, row(",+60%,,,,"))
    result.show(result.write(tmp_path / "out"))
    assert "Direct cost multiplied by 1.6 (60% more)" in capsys.readouterr().out
    *_, last = openpyxl.load_workbook(tmp_path / "out" / "sweep.xlsx")["Changes"].values
    assert last[-2:] == ("Multiplied by", "1.6 (60% more)")


def test_one_grid_has_no_tornado_and_its_name_stays_text_in_the_chart(sweep, tmp_path):
    name = "Rate of return (Input!B12)"
    sweep("name,input,change,vary,low,high,steps", f"{name},rate_of_return,set,grid,3%,5%,5").write(tmp_path / "out")
    path = tmp_path / "out" / "sweep.xlsx"
    assert "Tornado" not in openpyxl.load_workbook(path).sheetnames
    chart = zipfile.ZipFile(path).read("xl/charts/chart1.xml").decode()
    assert not any("Input!" in formula for formula in re.findall("<c:f>(.*?)</c:f>", chart))
    assert "Rate of return" in chart


def test_the_distribution_counts_the_draws(sweep, tmp_path):
    result = sweep(HEADER, "target_revenue_gbp,scale,uniform,,0.9,1.1,,", draws=200, keep_draws=True)
    result.write(tmp_path / "out")
    rows = list(openpyxl.load_workbook(tmp_path / "out" / "sweep.xlsx")["Distribution"].values)
    start = next(n for n, cells in enumerate(rows) if cells[0] == "Typical bill") + 1
    bills, counted = result.draws["ATW: Domestic Aggregated"].to_numpy(), 0
    for label, share, *_ in rows[start : start + [cells[0] for cells in rows[start:]].index(None)]:
        low, high = map(float, re.findall(r"[\d.]+", label))
        assert share == np.mean((bills >= low) & (bills <= high))
        counted += share
    assert counted == pytest.approx(1)


@pytest.mark.parametrize(
    ("value", "shown", "factor", "is_warned"),
    [(0.6, "0%", 0.6, True), (0.05, "0.0%", 0.05, True), (-0.1, "+0%;-0%", 0.9, False), (0.6, '0.0" %"', 0.6, False)],
)
def test_a_percentage_in_a_workbook_means_what_it_does_in_a_csv(sweep, tmp_path, value, shown, factor, is_warned):
    book = openpyxl.Workbook()
    book.active.append(["input", "change", "value"])
    book.active.append(["direct_cost_gbp", "scale", value])
    book.active["C2"].number_format = shown
    book.save(tmp_path / "scenarios.xlsx")
    found = les_tariffs.sweep(EXAMPLE, tmp_path / "scenarios.xlsx")
    pd.testing.assert_frame_equal(found.tariffs, sweep(HEADER, row(f",{factor},,,,")).tariffs)
    assert sum("scenarios.xlsx" in warning for warning in found.warnings) == is_warned


def test_a_wrong_workbook_is_all_that_is_reported(cli):
    outcome = cli("sweep", DATA / "edcm-fcp.xlsx")
    assert (outcome.status, outcome.out) == (2, "")
    assert "this is an EDCM workbook" in outcome.err


@pytest.mark.parametrize(
    ("suffix", "value", "is_percentage", "factor", "is_warned"),
    [
        ("xls", 0.6, False, 0.6, True),
        ("xlsb", 0.6, False, 0.6, True),
        ("xls", 1.6, False, 1.6, False),
        ("ods", 0.6, False, 0.6, False),
        ("ods", 0.6, True, 0.6, True),
        ("ods", -0.1, True, 0.9, False),
    ],
)
def test_other_formats_show_percentages_or_warn(sweep, tmp_path, suffix, value, is_percentage, factor, is_warned):
    rows = [["input", "change", "value"], ["direct_cost_gbp", "scale", value]]
    cells = {(r, c): cell for r, line in enumerate(rows) for c, cell in enumerate(line)}
    content = getattr(builders, suffix)({"Scenarios": cells})
    if is_percentage:
        parts = builders.unzipped(content)
        content = builders.zipped(parts | {"content.xml": parts["content.xml"].replace(b'"float"', b'"percentage"')})
    (path := tmp_path / f"scenarios.{suffix}").write_bytes(content)
    found = les_tariffs.sweep(EXAMPLE, path)
    pd.testing.assert_frame_equal(found.tariffs, sweep(HEADER, row(f",{factor},,,,")).tariffs)
    assert sum("a fall of 40%" in warning for warning in found.warnings) == is_warned
