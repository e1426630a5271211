"""tariffs.xlsx and edcm.xlsx are read themselves, wherever they are, and give what their CSV files hold."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.billing.tariffs import read_tariffs
from cdcm_les.base.axes import COMPONENTS
from edcm_les.charges import CHARGES
from les_tariffs import examples
from tests.libreoffice import needs_libreoffice, recalculated
from tests.support import DATA, read_csv

RELEASED = Path(__file__).parents[1] / "compatibility" / "released"
TWO_YEARS = examples.FOLDER / "workbooks" / "two-years.xlsx"


@pytest.fixture(scope="module")
def folders(tmp_path_factory, runs):
    root = tmp_path_factory.mktemp("results")
    les_tariffs.run_years(TWO_YEARS, "draft").write(root / "years")
    les_tariffs.edcm().write(root / "edcm")
    released = {f"released {name}": RELEASED / name for name in ("run-a", "run-b", "edcm")}
    return {"A": runs["A"], "B": runs["B"], "years": root / "years", "edcm": root / "edcm", **released}


def alone(folder, name, tmp_path):
    return Path(shutil.copy(folder / name, tmp_path / "as sent.xlsx"))


def changed(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def cell_beside(sheet, label, offset):
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == label).offset(0, offset)


def assert_as_in_csv(sources, folder):
    expected = {
        (row.get("year", "2022/23")[:4], row["table"], row["tariff"]): [float(row[c] or "nan") for c in COMPONENTS]
        for row in read_csv(folder / "tariffs.csv")
    }
    found = {
        (str(source.prices.year), table, tariff): charges
        for source in sources
        for table, rows in source.prices.tables.items()
        for tariff, charges in rows.charges.items()
    }
    assert found.keys() == expected.keys()
    np.testing.assert_array_equal([found[key] for key in expected], list(expected.values()))
    rebates = read_csv(folder / "rebates.csv") if (folder / "rebates.csv").exists() else []
    assert sources[0].prices.rebates_gbp == {
        (row["boundary"], row["tariff"]): float(row["gbp_per_customer_year"]) for row in rebates
    }


def assert_sites_as_in_csv(source, folder):
    for row in read_csv(folder / "edcm.csv"):
        site = source.prices.ehv.site(row["site"], date(2022, 4, 1))
        assert site.charges.ravel().tolist() == [float(row[charge]) for charge in CHARGES]
        assert (site.residual_band or 0) == int(row["residual_band"])


@pytest.mark.parametrize(
    ("name", "solution"), [("A", "A"), ("B", "B"), ("years", "draft"), ("released run-a", "A"), ("released run-b", "B")]
)
def test_a_workbook_sent_on_its_own_has_every_table(folders, tmp_path, name, solution):
    sources = read_tariffs(alone(folders[name], "tariffs.xlsx", tmp_path))
    assert_as_in_csv(sources, folders[name])
    assert {(s.company, s.prices.solution, s.warnings) for s in sources} == {("Example Networks", solution, ())}


@pytest.mark.parametrize("name", ["edcm", "released edcm"])
def test_an_edcm_workbook_sent_on_its_own_has_every_site(folders, tmp_path, name):
    (source,) = read_tariffs(alone(folders[name], "edcm.xlsx", tmp_path))
    assert (source.company, source.prices.year) == ("Example Networks", 2022)
    assert_sites_as_in_csv(source, folders[name])


@needs_libreoffice
def test_workbooks_that_libreoffice_saved_again(folders, tmp_path):
    files = {"A": "tariffs.xlsx", "years": "tariffs.xlsx", "edcm": "edcm.xlsx"}
    recalculated({name: (folders[name] / file).read_bytes() for name, file in files.items()}, tmp_path)
    for name in ("A", "years"):
        assert_as_in_csv(read_tariffs(tmp_path / "out" / f"{name}.xlsx"), folders[name])
    assert_sites_as_in_csv(read_tariffs(tmp_path / "out" / "edcm.xlsx")[0], folders["edcm"])


def test_the_workbook_is_read_and_not_the_csv_beside_it(folders, tmp_path):
    def edit(book):
        sheet = book["Table 146B.3"]
        cell_beside(sheet, "Domestic Aggregated", 4).value = 7.77
        sheet.insert_rows(1, 2)
        cell_beside(sheet, "Domestic Aggregated", 11).value = "checked by Ann"
        book.move_sheet("Cover", 3)
        book.create_sheet("My notes", 0)["A1"] = "Solution"

    folder = shutil.copytree(folders["B"], tmp_path / "run")
    (source,) = read_tariffs(changed(folder / "tariffs.xlsx", edit))
    assert source.prices.tables["146B.3"].charges["Domestic Aggregated"][3] == 7.77
    assert [file.path.name for file in source.files] == ["tariffs.xlsx"]


def test_a_failed_self_check_travels_with_the_workbook(tmp_path):
    def spoil(book):
        cell_beside(book["Tariffs"], "Domestic Aggregated", 4).value = 99

    model = changed(Path(shutil.copy(DATA / "cdcm-2022-23.xlsx", tmp_path)), spoil)
    les_tariffs.run(model).write(tmp_path / "run")
    (source,) = read_tariffs(alone(tmp_path / "run", "tariffs.xlsx", tmp_path))
    assert [warning.check for warning in source.warnings] == ["self-check"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda book: book.remove(book["Cover"]), "a workbook of tariffs with its cover sheet"),
        (lambda book: setattr(cell_beside(book["Cover"], "Charging year", 1), "value", None), "no charging year"),
        (lambda book: setattr(cell_beside(book["Cover"], "Solution", 1), "value", "C"), "gives no solution"),
        (lambda book: setattr(cell_beside(book["ATW"], "Domestic Aggregated", 6), "value", None), "fixed is blank"),
        (lambda book: setattr(cell_beside(book["ATW"], "Domestic Aggregated", 6), "value", "tbc"), "not a number"),
        (lambda book: setattr(cell_beside(book["ATW"], "Tariff name", 6), "value", "Daily"), "headings have been"),
    ],
)
def test_a_damaged_workbook_is_refused(folders, tmp_path, change, words):
    with pytest.raises(les_tariffs.InputError, match=words):
        read_tariffs(changed(alone(folders["B"], "tariffs.xlsx", tmp_path), change))


def test_any_other_file_is_told_what_would_serve(tmp_path):
    les_tariffs.bill().write(tmp_path)
    for path, words in {
        DATA / "cdcm-2022-23.xlsx": "this is a CDCM workbook, not a schedule of charges",
        tmp_path / "bills.xlsx": "les-tariffs wrote this workbook, but it has no tariffs",
        tmp_path / "bills.csv": "this is not a schedule of charges",
    }.items():
        with pytest.raises(les_tariffs.InputError, match=f"{words}.*the tariffs.xlsx of les-tariffs run"):
            read_tariffs(path)
