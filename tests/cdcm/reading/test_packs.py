"""Packs of several years, in words that only a layout file can explain, or with a numbered sheet for each year."""

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.models.years import for_each_year
from cdcm_les.base.problems import InputError
from les_tariffs.model import open_workbook
from tests.cdcm.reading.arranging import find
from tests.cdcm.reading.made_up_packs import PACKS, WORDS, YEARS, MadeUpPack, source_bills, source_tariffs
from tests.cdcm.reading.reworded import write_layout
from tests.support import EXAMPLES, REFERENCE, needs_reference, read_csv

REAL = REFERENCE / "packs"


def datasets(workbook, layout=None):
    return for_each_year(open_workbook(workbook, layout), Draft.dataset)[0]


def checks(workbook, layout=None):
    """Each year's self-check, as the number of cells compared and the cells that differ."""
    runs = les_tariffs.run_years(workbook, layout=layout)._runs
    return {x.dataset.year: (x.self_check.cells, [d.source.place for d in x.self_check.differences]) for x in runs}


def refusal(workbook, layout=None):
    with pytest.raises(InputError) as error:
        datasets(workbook, layout)
    return str(error.value)


def test_next_years_pack_is_priced_by_this_years_words(cli, tmp_path):
    outcome = cli(
        "run", PACKS / "next-year.xlsx", "--layout", WORDS, "--year", "all", "--les-share", "0.5%", "--strict"
    )
    rows = read_csv(tmp_path / "results" / "tariffs.csv")

    assert outcome.status == 0
    assert "5 of 5 years" in outcome.out.splitlines()[-1]
    written = {(row["year"], row["table"]) for row in rows}
    assert written >= {(year, f"146B.{n}") for year in (*YEARS[1:], "2027/28") for n in (1, 2, 3)}


@pytest.mark.parametrize("name", ["years-across", "a-sheet-a-year"])
def test_every_year_gives_the_packs_own_tariffs(name):
    assert checks(PACKS / f"{name}.xlsx", WORDS) == {year: (32 * 7, []) for year in YEARS}


def test_each_slip_in_a_packs_own_results_is_read_with_its_cell():
    years = {dataset.year: dataset for dataset in datasets(PACKS / "two-errors.xlsx", WORDS)}
    tariff, bill = (
        years["2024/25"].own_tariffs["Domestic Aggregated"],
        years["2025/26"].own_bills["Domestic Aggregated"],
    )

    assert (tariff.sources[0].place, bill.source.place) == ("Tariffs!B73", "'Typical bills'!E2")
    assert tariff.charges[0] == pytest.approx(source_tariffs()["2024/25"]["Domestic Aggregated"][0] + 1)
    assert bill.bill_gbp == pytest.approx(source_bills()["2025/26"]["Domestic Aggregated"] + 5)


# In 124 and 220, a table's header follows "Charging year | 2023/24". In 208, one outlasts its table over empty cells.
@pytest.mark.parametrize("seed", [*range(6), 124, 208, 220])
def test_a_pack_of_made_up_words_arrangement_order_and_units_gives_its_tariffs(seed, tmp_path):
    workbook, layout = MadeUpPack(seed).save(tmp_path)
    runs = les_tariffs.run_years(workbook, layout=layout)._runs

    assert [run.dataset.year for run in runs] == YEARS[:2]
    for run in runs:
        dataset = run.dataset
        assert (dataset.warnings, run.self_check.status, run.self_check.cells) == ((), "passed", 32 * 7)
        for name, stated in dataset.own_tariffs.items():
            expected = source_tariffs()[dataset.year]
            charges = expected.get(name) or expected[f"{name} No Residual"]
            np.testing.assert_array_equal(stated.charges, np.array(charges, float))
        assert {name: bill.bill_gbp for name, bill in dataset.own_bills.items()} == source_bills()[dataset.year]


@pytest.mark.parametrize(
    ("seed", "untaught", "cause"),
    [
        (12, "Load factor", '"Load factor" was not found'),
        (13, "HV/LV", "was not found for HV/LV"),
        (14, "Rate of return", '"Rate of return" was not found'),
        (15, "LDNO HV", "was not found for LDNO HV"),
        (16, "Domestic Aggregated", "has volumes, but is not a known tariff"),
        (17, "Amber", "was not found for"),
    ],
)
def test_a_word_that_is_not_taught_is_named(seed, untaught, cause, tmp_path):
    pack = MadeUpPack(seed)
    del pack.labels[pack.word(untaught)]
    assert cause in refusal(*pack.save(tmp_path))


def test_a_column_of_reference_codes_does_not_end_the_tables_whose_headings_stand_in_it(tmp_path):
    book = openpyxl.load_workbook(PACKS / "years-across.xlsx")
    for first, label, unit in book["Forecast inputs"].iter_rows(min_row=2, max_col=3):
        if unit.value == "Unit":
            first.value, label.value = label.value, None
        elif label.value:
            first.value = f"A{first.row:03}"
    book.save(tmp_path / "pack.xlsx")
    assert checks(tmp_path / "pack.xlsx", WORDS) == {year: (32 * 7, []) for year in YEARS}


def test_a_large_sheet_whose_labels_can_name_no_entry_is_not_searched(tmp_path):
    pack = MadeUpPack(0)
    rows = [["Input 101-A: A copied heading", "Unit", *YEARS]]
    rows += ([f"Step {n}", "MPANs", *[1.5] * len(YEARS)] for n in range(800))
    pack.sheets["Stages"] = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
    search = open_workbook(pack.save(tmp_path)[0]).search
    assert "Stages" not in [sheet.name for sheet in (*search.sheets, *search.unread_sheets)]


def test_a_meaning_that_is_misspelt_is_named(tmp_path):
    pack = MadeUpPack(0)
    pack.labels[pack.word("Load factor")] = "Laod factor"
    assert '"Laod factor" is none of our labels. Did you mean "Load factor"?' in refusal(*pack.save(tmp_path))


def test_percentages_that_are_not_said_to_be_are_refused_with_the_line_to_add(tmp_path):
    pack = next(pack for pack in map(MadeUpPack, range(99)) if pack.units.get("Rate of return") == "per cent")
    del pack.units["Rate of return"]
    assert '"Rate of return" = "per cent" under [units]' in refusal(*pack.save(tmp_path))


def test_an_unknown_tariff_on_one_years_sheet_is_not_passed_over(tmp_path):
    book = openpyxl.load_workbook(PACKS / "a-sheet-a-year.xlsx")
    sheet = book["Inputs 2024-25"]
    row = next(cell.row for cell in sheet["B"] if str(cell.value).startswith("Lordel ullor"))
    column = max(cell.column for cell in sheet[row - 1] if cell.value) + 1
    sheet.cell(row - 1, column, "Heat pumps"), sheet.cell(row, column, 12.5)
    book.save(tmp_path / "pack.xlsx")
    assert 'in 2024/25, "Heat pumps" has volumes, but is not' in refusal(tmp_path / "pack.xlsx", WORDS)


def test_a_years_sheet_that_has_lost_its_year_or_has_anothers_is_named(tmp_path):
    pack = MadeUpPack(3, YEARS[:3])
    title = pack.sheets["Inputs C"].pop((0, 0))
    [warning] = datasets(*pack.save(tmp_path))[0].warnings
    assert "'Inputs C'!A1: this sheet looks like one year's inputs, but nothing says which year" in str(warning)

    pack.sheets["Inputs C"][0, 0] = title
    pack.sheets["Inputs 2025-26"] = pack.sheets["Inputs C"] | {(0, 0): title.split(" in ")[-1]}
    assert "the sheet is named for 2025/26, but its headings say" in refusal(*pack.save(tmp_path))


def test_bills_that_cannot_be_read_are_a_note(tmp_path):
    pack = MadeUpPack(0)
    pack.sheets["Bills"][find(pack.sheets["Bills"], pack.word("Domestic Aggregated"))[0]] = "Homes"
    dataset = datasets(*pack.save(tmp_path))[0]
    [note] = dataset.warnings
    assert (note.check, note.note, len(dataset.own_bills)) == ("own-bills", True, 16)
    assert '"Homes" is not a known tariff' in note.cause


def numbered_pack(path, results, change=lambda book: None):
    """The two examples as one workbook. `results` names each year's sheet of tariffs: one name stacks them."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for example, inputs, tariffs in zip(EXAMPLES, ("Model.1", "Model.2"), results, strict=True):
        for ours, theirs in (("Input", inputs), ("Tariffs", tariffs)):
            sheet = book[theirs] if theirs in book else book.create_sheet(theirs)
            for row in openpyxl.load_workbook(example, read_only=True)[ours].iter_rows(values_only=True):
                sheet.append(row)
    change(book)
    book.save(path)
    return path


@pytest.mark.parametrize("results", [("Tariffs", "Tariffs"), ("Tariffs.1", "Tariffs.2"), ("Model.1", "Model.2")])
def test_a_numbered_sheet_for_each_year_is_checked_against_that_years_results(results, tmp_path):
    assert checks(numbered_pack(tmp_path / "pack.xlsx", results)) == {"2022/23": (539, []), "2027/28": (539, [])}


def test_a_sheet_copied_for_another_year_must_have_its_year_changed(tmp_path):
    def rename(book):
        book["Model.2"].title = "Inputs 2026-27"

    path = numbered_pack(tmp_path / "pack.xlsx", ("Tariffs", "Tariffs"), rename)
    assert "the charging year is 2027/28, but the sheet is named for 2026/27" in refusal(path)


def test_a_table_that_one_year_lacks_is_not_borrowed_from_another(tmp_path):
    def drop_table(book):
        book["Model.2"].delete_rows(next(x.row for x in book["Model.2"]["A"] if str(x.value).startswith("1055.")), 6)

    message = refusal(numbered_pack(tmp_path / "pack.xlsx", ("Tariffs", "Tariffs"), drop_table))
    assert "'Model.2'!A1: in 2027/28, table 1055 (Transmission exit charges) is missing" in message


@needs_reference
def test_the_peer_pack_gives_five_years_each_equal_to_its_block():
    assert checks(REAL / "peer-five-years.xlsx") == {year: (77 * 7, []) for year in YEARS}


@needs_reference
def test_a_pack_from_before_2021_gets_one_line():
    [line] = refusal(REAL / "peer-2018.xlsx").splitlines()
    assert "is a tariff from before 2021/22" in line


@pytest.fixture(scope="module")
def reworded_layout(tmp_path_factory):
    return write_layout(tmp_path_factory.mktemp("reworded") / "words.toml")


@needs_reference
@pytest.mark.parametrize("name", ["WMID-partly", "EMID-partly", "WMID-all", "WMID-all-reworded-row-added"])
def test_one_layout_of_words_prices_every_reworded_workbook(name, reworded_layout):
    workbook = REAL / (f"{name}.xlsx" if "reworded" in name else f"{name}-reworded.xlsx")
    result = les_tariffs.run(workbook, layout=reworded_layout, year="2022/23")
    expected = les_tariffs.run(REFERENCE / "cdcm" / "2022-23" / f"{name[:4]}.xlsx")
    assert result.tariffs.equals(expected.tariffs)
    assert result._run.self_check.status == ("passed" if "partly" in name else "not run")


@needs_reference
def test_a_released_layout_of_addresses_says_what_each_now_points_at():
    layout = REAL / "WMID-all-reworded-addresses.toml"
    tariffs = les_tariffs.run(REAL / "WMID-all-reworded.xlsx", layout=layout).tariffs
    assert tariffs.fixed[0] == 25.73
    warnings = les_tariffs.run(REAL / "WMID-all-reworded-row-added.xlsx", layout=layout).warnings
    [warning] = [text for text in warnings if "nothing confirms these addresses" in text]
    assert 'solr_gbp from Money!D5 ("of which smart meter costs")' in warning


def test_large_sheets_that_only_repeat_taught_labels_are_passed_over_with_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr("arp_inputs.tables.labelled.search._MOST_CELLS_SCANNED_UNASKED", 0)
    book = openpyxl.load_workbook(PACKS / "years-across.xlsx")
    rows, stages = list(book["Forecast inputs"].values)[2:], book.create_sheet("Stages")
    for factor in (2, 3):
        for row in rows:
            stages.append([factor * cell if isinstance(cell, int | float) else cell for cell in row])
    book.save(tmp_path / "pack.xlsx")

    result = les_tariffs.run(tmp_path / "pack.xlsx", layout=WORDS, year=YEARS[0])

    assert (result.summary["self_check_status"], result.warnings) == ("passed", [])
    assert "were taken for calculations, and not read: Stages." in " ".join(result.notes)
