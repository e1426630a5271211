"""`reconcile` on someone else's LES tables. They are laid out here, from another implementation's figures."""

import random
import shutil

import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from tests.support import AREAS, DATA, EXAMPLE, REFERENCE, needs_reference, read_csv

FIGURES = DATA / "cdcm-2022-23.les.csv"
CONNECTIONS = {"146B.1": "LV", "146B.2": "LV Substation", "146B.3": "HV"}
HEADINGS = [
    "Tariff Name", "Unit rate 1 p/kWh", "Unit rate 2 p/kWh", "Unit rate 3 p/kWh", "Fixed charge p/MPAN/day",
    "Capacity charge p/kVA/day", "Exceeded Capacity charge p/kVA/day", "Reactive power charge p/kVArh",
]  # fmt: skip
AS_IN_THE_TEXT = {"Domestic Aggregated": "LV Domestic Aggregated", "Unmetered Supplies": "Unmetered Supplies**"}
CELLS = 7 * (16 + 16 + 29)


@pytest.fixture(scope="module")
def model():
    return les_tariffs.load(EXAMPLE)


def laid_out(path, solution="B", figures=FIGURES, title="Table {table}:  Licence Exempt System Tariffs", **layout):
    """The three tables on one sheet, or with `sheets` on one each. Returns the book, to be changed and saved again."""
    book, rows = openpyxl.Workbook(), [row for row in read_csv(figures) if row["solution"] == solution]
    sheet, width = book.active, layout.get("width", 8)
    sheet.append([layout.get("heading", "Our view of Tables 146B.1 to 146B.3")])
    for table, connection in CONNECTIONS.items():
        sheet = book.create_sheet(table) if layout.get("sheets") else sheet
        sheet.append([None, title.format(table=table, connection=connection)])
        sheet.append([None, *HEADINGS[:width]])
        for row in (row for row in rows if row["table"] == table):
            charges = [layout.get("cell", float)(row[c]) if row[c] else layout.get("blank") for c in COMPONENTS]
            sheet.append([None, AS_IN_THE_TEXT.get(row["tariff"], row["tariff"]), *charges][: width + 1])
        sheet.append([None, "* See Table 146B.1 for a boundary on the LV network."])
    book.save(path)
    return book


def test_tables_side_by_side(model, tmp_path):
    apart, book = laid_out(path := tmp_path / "tables.xlsx", sheets=True), openpyxl.Workbook()
    for n, table in enumerate(CONNECTIONS):
        for cell in (cell for row in apart[table] for cell in row):
            book.active.cell(cell.row, cell.column + 10 * n, cell.value)
    book.active["P3"] = 99.99
    book.save(path)
    result = les_tariffs.reconcile(model, path, les_share=0.005)
    (line,) = result.differences.itertuples()
    assert (len(result.cells), line.table, line.component, "P3" in str(line)) == (CELLS, "146B.2", "fixed", True)


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"title": "Licence Exempt System Tariffs - {connection} connection*", "width": 5},
        {"title": "", "sheets": True, "cell": str, "blank": "-"},
        {"heading": "Example Networks - Effective from 1 April 2022", "blank": 0},
    ],
)
def test_layouts_like_the_legal_text(layout, model, tmp_path):
    laid_out(path := tmp_path / "theirs.xlsx", **layout)
    result = les_tariffs.reconcile(model, path, les_share=0.005)
    assert (result.reconciled, result.summary["cells"], result.warnings) == (True, CELLS, [])


def test_seeded_changes_are_found_and_located(model, tmp_path):
    book = laid_out(path := tmp_path / "theirs.xlsx")
    cells = [cell for row in book.active.rows for cell in row if isinstance(cell.value, float)]
    planted = {}
    for cell in random.Random(328).sample(cells, 12):
        planted[f"theirs.xlsx, Sheet!{cell.coordinate}"] = step = 0.01 if cell.column == 6 else -0.001
        cell.value = round(cell.value + step, 3)
    book.save(path)
    found = les_tariffs.reconcile(model, path, les_share=0.005).differences
    assert dict(zip(found.source, found.difference, strict=True)) == planted
    assert {*found.cause} == {"Not explained"}


@pytest.mark.parametrize(
    ("solution", "flags", "cause"),
    [
        ("B", {}, "an LES share of 0.5%"),
        ("B", {"solution": "A"}, "Solution B and an LES share of 0.5%"),
        ("draft", {"les_share": 0.005}, "Draft legal text"),
        ("A", {"solution": "A", "hv_customer_costs": "exclude"}, '"HV customer costs: kept"'),
    ],
)
def test_other_settings_are_named(solution, flags, cause, model, tmp_path):
    laid_out(path := tmp_path / "theirs.xlsx", solution)
    (found,) = les_tariffs.reconcile(model, path, **flags).summary["causes"]
    assert found["cause"] == f"Other LES settings: the difference closes with {cause}"


def test_our_own_files_sent_alone_are_checked_under_the_solution_that_they_state(cli, model, tmp_path):
    model.run("draft", les_share=0.005).write(tmp_path / "sent")
    alone = shutil.copy(tmp_path / "sent/tariffs.xlsx", tmp_path / "received.xlsx")
    for path in (tmp_path / "sent", tmp_path / "sent/tariffs.csv", alone):
        result = les_tariffs.reconcile(model, path, les_share=0.005)
        assert (result.reconciled, result.summary["solution"], result.warnings) == (True, "draft", [])

    book = openpyxl.load_workbook(alone)
    cell = next(row[4] for row in book["Table 146B.2"].rows if row[0].value == "Domestic Aggregated")
    cell.value = None
    book.save(alone)
    assert cli("reconcile", EXAMPLE, alone, "--les-share", "0.5%").status == 1
    first, second, *_ = read_csv(tmp_path / "results/reconciliation.csv")
    assert (first["table"], first["component"], second["status"]) == ("146B.2", "fixed", "same")
    assert first["source"].endswith(cell.coordinate)


def test_a_table_or_a_row_that_is_not_there_is_named(model, tmp_path):
    book = laid_out(path := tmp_path / "theirs.xlsx", sheets=True)
    del book["146B.2"]
    book["146B.3"].delete_rows(3)
    book.save(path)
    result = les_tariffs.reconcile(model, path, les_share=0.005)
    assert result.summary["not_published"] == ["146B.3: Domestic Aggregated"]
    assert "no Table 146B.2 was found" in result.warnings[0]


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("C4", "Red", r"Sheet!C4.*Red"),
        ("F3", "Fixed charge £/year", "not in p/MPAN/day"),
        ("B21", None, "in table 146B.1 at Sheet!C4 too"),
    ],
)
def test_faults_name_their_cell(cell, value, message, model, tmp_path):
    book = laid_out(path := tmp_path / "theirs.xlsx")
    book.active[cell] = value
    book.save(path)
    with pytest.raises(les_tariffs.InputError, match=message):
        les_tariffs.reconcile(model, path)


@needs_reference
@pytest.mark.parametrize("solution", ["A", "B", "draft"])
def test_real_areas(solution, tmp_path):
    folder, areas = REFERENCE / "cdcm/2022-23-original", AREAS[len(solution) + ord(solution[0]) % 2 :: 4]
    for area in areas:
        laid_out(tmp_path / f"{area} tables.xlsx", solution, folder / f"{area}.les.csv")
    workbooks = [folder / f"{area}.xlsx" for area in areas]
    result = les_tariffs.reconcile(workbooks, tmp_path, solution=solution, les_share=0.005)
    assert (result.reconciled, result.areas.cells.tolist()) == (True, [CELLS] * len(areas))
