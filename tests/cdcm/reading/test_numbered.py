"""The numbered layout as people leave it after editing, and the files that are mistaken for it."""

import copy
import csv
import random
import subprocess
import sys
from functools import cache

import pytest

import les_tariffs
from arp_inputs.cdcm.description import CDCM
from arp_inputs.files.books import Book
from arp_inputs.tables.lines import lines_of
from cdcm_les.base.problems import InputError
from les_tariffs.model import read_dataset
from tests.cdcm.reading.arranging import assert_reads_as, find, save, source, untidy
from tests.support import DATA, EXAMPLE, REFERENCE, needs_reference

TITLES = {number: form.title for number, form in CDCM.forms.items() if number != CDCM.results_table}


@cache
def _sheets():
    return {
        sheet.name: {(row, column): cell for row, cells in lines_of(sheet).items() for column, cell in cells.items()}
        for sheet in Book(EXAMPLE).sheets()
    }


@pytest.fixture
def sheets():
    return copy.deepcopy(_sheets())


def rows_of(cells, table):
    titles = sorted((r, text) for (r, c), text in cells.items() if c == 0 and str(text)[:4].isdigit())
    start = next(r for r, text in titles if text.startswith(f"{table}."))
    return range(start, next((r for r, _ in titles if r > start), 450))


def problems_of(sheets, tmp_path):
    with pytest.raises(InputError) as raised:
        read_dataset(save(sheets, tmp_path / "model.xlsx"))
    return raised.value


@pytest.mark.parametrize("seed", range(3))
def test_text_numbers_odd_labels_gaps_and_new_names_change_nothing(seed, sheets, tmp_path):
    rng = random.Random(seed)
    rows, columns = (sorted(rng.sample(range(3 * count), count)) for count in (450, 12))
    moved = {
        f"Tab {n}": {(rows[r], columns[c]): untidy(cell, rng) for (r, c), cell in cells.items()}
        for n, cells in enumerate(sheets.values())
    }
    dataset = read_dataset(save(moved, tmp_path / "model.xlsx"))
    assert_reads_as(dataset, source(EXAMPLE))
    assert len(dataset.own_tariffs) == 77


@pytest.mark.parametrize(
    ("table", "label", "column", "what"),
    [
        (1017, "HV", 1, "the diversity allowance for HV"),
        (1060, "LV network", 7, "the customer contribution for LV, HV/LV"),
        (1069, "GSPs", 4, "the black peaking probability for GSP"),
    ],
)
def test_a_deleted_value_that_could_mean_zero_is_a_warning(table, label, column, what, sheets, tmp_path):
    cells = sheets["Input"]
    [row] = [row for row in rows_of(cells, table) if cells.get((row, 0)) == label]
    del cells[row, column]
    [warning] = read_dataset(save(sheets, tmp_path / "model.xlsx")).warnings
    assert (warning.cause, warning.source.place) == (
        f"{what} is blank, and was taken as 0",
        f"Input!{'ABCDEFGH'[column]}{row + 1}",
    )


def test_a_deleted_header_is_one_problem(sheets, tmp_path):
    [(header, _)] = find(sheets["Input"], "Load factor")
    sheets["Input"] = {at: cell for at, cell in sheets["Input"].items() if at[0] != header}
    assert [x.cause for x in problems_of(sheets, tmp_path).problems] == ["table 1041 has no row of column headings"]


def test_a_note_that_starts_with_a_year_is_not_a_title(sheets, tmp_path):
    row = rows_of(sheets["Input"], 1041)[10]
    sheets["Input"] = {(r + (r >= row), c): cell for (r, c), cell in sheets["Input"].items()}
    sheets["Input"][row, 0] = "2021. Updated from the load research"
    assert_reads_as(read_dataset(save(sheets, tmp_path / "model.xlsx")), source(EXAMPLE))


def test_inserted_notes_and_totals_change_nothing(sheets, tmp_path):
    cells = {(2 * r, c + 1): cell for (r, c), cell in sheets["Input"].items()}
    for table in TITLES:
        rows = rows_of(sheets["Input"], table)
        header = max(r for r in rows if (r, 0) not in sheets["Input"] and (r, 1) in sheets["Input"])
        cells |= {(2 * rows[0], 0): "checked", (2 * header, 12): "Comments", (2 * header + 2, 12): "See the email"}
        cells |= {(2 * header + 1, 2): "updated in March", (2 * header + 3, 1): "Note", (2 * header + 3, 2): "agreed"}
    last = 2 * rows_of(sheets["Input"], 1053)[-1]
    cells |= {(last, 1): "Total", (last, 2): 2.5e6}
    assert_reads_as(read_dataset(save({"Input": cells}, tmp_path / "model.xlsx")), source(EXAMPLE))


def test_the_input_sheet_saved_as_csv(tmp_path):
    with open(tmp_path / "model.csv", "w", encoding="cp1252", newline="") as file:
        csv.writer(file).writerows(Book(EXAMPLE).sheet("Input").rows)
    assert_reads_as(read_dataset(tmp_path / "model.csv"), source(EXAMPLE))


@pytest.mark.parametrize("table", TITLES)
def test_deleting_or_contradicting_any_table_is_an_error_that_names_it(table, sheets, tmp_path):
    cells, rows = sheets["Input"], rows_of(sheets["Input"], table)
    deleted = {at: cell for at, cell in cells.items() if at[0] not in rows}
    assert f"table {table} ({TITLES[table]}) is missing" in str(problems_of({"Input": deleted}, tmp_path))
    other = {(r + 500, c): cell for (r, c), cell in cells.items() if r in rows}
    twice = cells | {
        at: x + 1 if isinstance(x, float) else "Other" if x == "Illustrative" else x for at, x in other.items()
    }
    assert f"table {table} is also at" in str(problems_of({"Input": twice}, tmp_path))


def test_unknown_repeated_and_blank_entries_are_reported_together(sheets, tmp_path):
    cells = sheets["Input"]
    volumes = rows_of(cells, 1053)
    [*_, unmetered] = [at for at in find(cells, "Unmetered Supplies") if at[0] in volumes]
    cells[unmetered] = "Unmetred Supplies"
    cells[175, 0] = "Non-Domestic Aggregated Band 2"
    del cells[61, 4]
    messages = str(problems_of(sheets, tmp_path))
    assert (
        '"Unmetred Supplies" is not a tariff that table 1053 can have. Did you mean "Unmetered Supplies"?' in messages
    )
    assert 'Input!A177: table 1041 has 2 rows for "Non-Domestic Aggregated Band 2", the first at Input!A176' in messages
    assert "Input!E62: the power factor is blank" in messages


def test_days_that_are_not_the_years_are_a_warning(sheets, tmp_path):
    sheets["Input"][6, 2] = "2023/24"
    [warning] = read_dataset(save(sheets, tmp_path / "model.xlsx")).warnings
    assert "is given 365 days, but 2023/24 has 366" in str(warning)


def test_tariffs_from_before_2021_are_refused_by_name(sheets, tmp_path):
    sheets["Input"][208, 0] = "Domestic Unrestricted"
    assert '"Domestic Unrestricted" is a tariff from before 2021/22' in str(problems_of(sheets, tmp_path))


def test_les_volumes_may_be_given_by_year(tmp_path):
    path = tmp_path / "les.csv"
    path.write_text("year,boundary,tariff,share\n2022/23,LV,All tariffs,0.1%\n2027-28,LV,All tariffs,2%\n")
    assert les_tariffs.run(EXAMPLE, les_volumes=path)._run.dataset.inputs.les_share[0, 0] == 0.001
    path.write_text("year,boundary,tariff,share\n2027/28,LV,All tariffs,2%\n")
    with pytest.raises(InputError, match="there are no rows for 2022/23"):
        les_tariffs.run(EXAMPLE, les_volumes=path)


def test_a_numbered_workbook_is_priced_without_the_slow_imports(tmp_path):
    code = (
        f"import sys, les_tariffs; les_tariffs.run({str(EXAMPLE)!r}).write({str(tmp_path)!r});"
        "print(sorted({'pandas', 'openpyxl', 'arp_inputs.tables.labelled.search'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


def kind_of(path):
    with pytest.raises(InputError) as raised:
        read_dataset(path)
    [problem] = raised.value.problems
    return str(problem)


def test_the_wrong_kind_of_file_is_named(tmp_path):
    les_tariffs.run(EXAMPLE, "A").write(tmp_path)
    official_edcm = save({"General inputs": {(0, 0): "x"}, "LRIC inputs": {(0, 0): "x"}}, tmp_path / "edcm.xlsx")
    (tmp_path / "les.csv").write_text("boundary,tariff,share\nLV,All tariffs,0.1%\n")

    assert "this is an EDCM workbook" in kind_of(DATA / "edcm-fcp.xlsx")
    assert "les-tariffs edcm" in kind_of(official_edcm)
    for name in ("tariffs.xlsx", "tariffs.csv", "rebates.csv"):
        assert "results written by les-tariffs" in kind_of(tmp_path / name)
    assert "--les-volumes" in kind_of(tmp_path / "les.csv")
    assert "tariffs with no inputs" in kind_of(save({"Tariffs": _sheets()["Tariffs"]}, tmp_path / "only.xlsx"))
    assert "no CDCM input tables" in kind_of(save({"Budget": {(0, 0): "Rent", (0, 1): 900}}, tmp_path / "budget.xlsx"))


@needs_reference
def test_a_schedule_of_charges_is_named():
    assert "a published schedule of charges" in kind_of(min((REFERENCE / "published" / "2022-23").glob("WMID*")))
