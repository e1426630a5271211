"""What a layout file teaches: words, years and units that need no address, and addresses that cannot mislead."""

from dataclasses import replace

import openpyxl
import pytest

import les_tariffs
from arp_inputs.cdcm.description import CDCM
from arp_inputs.files.books import Book
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.surroundings import with_surroundings
from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.models.opening import pack_in
from cdcm_les.base.problems import InputError
from tests.cdcm.reading.arranging import Style, arrange, assert_reads_as, source
from tests.edcm.helpers import FCP, charges, results
from tests.edcm.helpers import edited as edited_edcm
from tests.files.builders import BUILDERS, cells_of
from tests.pcdm import helpers as pcdm
from tests.support import EXAMPLE, edited_copy, find_row

TAUGHT = {
    "Shop": "Non-Domestic Aggregated",
    "night": "Related MPAN",
    "S1": "Band 1",
    "Band 2": "Band 3",
    "Gadget L": "LV service model",
    "Peak GWh": "Rate 1 units",
    "LV": "LV circuits",
    "2025": "2024/25",
    "Plant (no kVArh)": "HV Generation Site Specific no RP charge",
}


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("LDNO HV: Shop night S1", "LDNO HV: Non-Domestic Aggregated (Related MPAN) Band 1"),
        ("SHOPS - s1", "Non-Domestic Aggregated Band 1"),
        ("LV Site Specific Band 2", "LV Site Specific Band 3"),  # A taught word beats ours, but not a longer phrase.
        ("Gadget L12", "LV service model 12"),
        ("Peak GWh, 2025", "Rate 1 units (GWh), 2024/25"),
        ("Load factor 2025/26", "Load factor 2025/26"),
        ("Plant (no kVArh)", "HV Generation Site Specific no RP charge"),
    ],
)
def test_a_taught_word_works_inside_a_longer_label(theirs, ours):
    read, expected = Vocabulary(CDCM.labels, TAUGHT).read(theirs), Vocabulary(CDCM.labels).read(ours)
    assert read.known
    assert (read.names, read.phrases, read.year) == (expected.names, expected.phrases, expected.year)
    assert read.units == expected.units


def test_a_taught_word_is_not_found_inside_another_word():
    vocabulary = Vocabulary(CDCM.labels, TAUGHT)
    assert vocabulary.unknown_parts("Workshop S1 at midnight") == ["Workshop", "midnight"]


def read(path, **told):
    return pack_in([CDCM], Book(path), Layout(**told)).dataset()


def scale(sheet, table, column, times, rows=range(1, 130)):
    top = find_row(sheet, table)
    for cell in (sheet.cell(top + step, column) for step in rows):
        if str(sheet.cell(cell.row, 1).value)[:4].isdigit() and "." in sheet.cell(cell.row, 1).value[:5]:
            break
        if isinstance(cell.value, int | float):
            cell.value, cell.number_format = cell.value * times, "General"


def test_units_and_words_in_numbered_tables(tmp_path):
    def change(sheet):
        scale(sheet, 1010, 2, 100), scale(sheet, 1053, 5, 1e-3), scale(sheet, 1020, 2, 1e-6)
        scale(sheet, 1001, 5, 1e-3, [step for step in range(1, 50) if step != 6])  # all but the price index
        scale(sheet, 1001, 6, 1e-3)
        for cell in sheet["A"]:
            cell.value = cell.value and str(cell.value).replace("LDNO LV: Domestic", "LDNO LV: Homes")

    units = {
        "Rate of return": "per cent", "Volume forecast: MPANs": "thousands", "gross_assets_gbp": "£m",
        "CDCM target revenue": "£k",
    }  # fmt: skip
    dataset = read(edited_copy(tmp_path / "a.xlsx", change), units=units, labels_as_typed={"Homes": "Domestic"})
    assert (dataset.layout, dataset.warnings) == ("numbered", ())
    assert_reads_as(dataset, source(EXAMPLE))


def test_per_cent_leaves_alone_a_cell_that_shows_a_percentage(tmp_path):
    def change(sheet):
        sheet["B62"].number_format = "0.00%"

    dataset = read(edited_copy(tmp_path / "a.xlsx", change), units={"Rate of return": "per cent"})
    assert dataset.inputs.rate_of_return == 0.035


@pytest.mark.parametrize("suffix", [".xls", ".xlsb"])
@pytest.mark.parametrize("by_label", [False, True])
def test_per_cent_is_warned_of_where_formats_cannot_be_seen(suffix, by_label, tmp_path):
    example = source(EXAMPLE)
    sheets = arrange(example, Style(calculations=False)) if by_label else cells_of(EXAMPLE)
    (path := tmp_path / f"a{suffix}").write_bytes(BUILDERS[suffix](sheets))
    assert "layout-percentage" not in {warning.check for warning in read(path).warnings}

    warnings = read(path, units={"Rate of return": "per cent"}).warnings
    [warning] = [warning for warning in warnings if warning.check == "layout-percentage"]
    assert '"Rate of return" in per cent' in warning.cause
    assert not warning.note


def test_a_unit_that_is_not_understood_is_named():
    with pytest.raises(InputError, match='"lakhs" is not a known unit'):
        read(EXAMPLE, units={"MPANs": "lakhs"})


def moved_out(path, rows, top=1):
    """The example, with its transmission exit charges on another sheet, among these rows."""
    book = openpyxl.load_workbook(EXAMPLE)
    book["Input"].delete_rows(find_row(book["Input"], 1055), 6)
    sheet = book.create_sheet("Money")
    for r, row in enumerate(rows, top):
        for c, cell in enumerate(row, 1):
            sheet.cell(r, c, cell)
    book.save(path)
    return path


def grid_bill():
    return float(source(EXAMPLE).inputs.transmission_exit_gbp)


def test_an_input_moved_out_of_the_numbered_tables_is_found_by_its_taught_label(tmp_path):
    path = moved_out(tmp_path / "a.xlsx", [["Grid bill (£k)", grid_bill() / 1e3]])
    words = {"Grid bill": "Transmission exit charges", "LF": "Load factor", "B1": "Band 1"}  # as in table 1001's codes
    dataset = read(path, labels_as_typed=words)
    assert dataset.warnings == ()
    assert_reads_as(dataset, source(EXAMPLE))


def test_a_taught_unit_that_contradicts_the_workbook_is_followed_with_a_warning(tmp_path):
    path = moved_out(tmp_path / "a.xlsx", [["Grid bill (£k)", grid_bill() / 1e6]])
    dataset = read(path, labels_as_typed={"Grid bill": "Transmission exit charges"}, units={"Grid bill": "£m"})
    assert dataset.inputs.transmission_exit_gbp == pytest.approx(grid_bill())
    assert [warning.check for warning in dataset.warnings] == ["layout-overrides"]


BY_ADDRESS = Layout(inputs={None: {"transmission_exit_gbp": "Money!B3"}})


def money(years=("2022/23", "2023/24"), added=()):
    return [["Costs", *years], ["Rent", 5, 6], *added, ["Grid bill", grid_bill(), 7]]


def test_an_address_that_nothing_confirms_is_followed_with_a_warning(tmp_path):
    [warning] = pack_in([CDCM], Book(moved_out(tmp_path / "a.xlsx", money())), BY_ADDRESS).dataset().warnings
    assert warning.check == "layout-unconfirmed"
    assert 'transmission_exit_gbp from Money!B3 ("Grid bill")' in warning.cause


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"added": [["Post", 8, 9]]}, 'Money!A3: .* said "Grid bill", and now says "Post"'),
        ({"years": ("2023/24", "2024/25")}, 'Money!B1: .* said "2022/23", and now says "2023/24"'),
    ],
)
def test_an_address_stops_working_when_its_surroundings_change(change, words, tmp_path):
    book = Book(moved_out(tmp_path / "a.xlsx", money()))
    layout = with_surroundings(book, BY_ADDRESS)
    assert pack_in([CDCM], book, layout).dataset().warnings == ()
    with pytest.raises(InputError, match=words):
        pack_in([CDCM], Book(moved_out(tmp_path / "b.xlsx", money(**change))), layout).dataset()


def test_a_figure_with_no_label_of_its_own_is_guarded_by_the_empty_cells_around_it(tmp_path):
    book = Book(moved_out(tmp_path / "a.xlsx", [[None, "Costs"], [None, 5], [None, grid_bill()]]))
    later = Book(moved_out(tmp_path / "b.xlsx", [[None, "Costs"], [None, 5], [None, 8], [None, grid_bill()]]))
    with pytest.raises(InputError, match=r"Money!B4: .* this cell was empty"):
        pack_in([CDCM], later, with_surroundings(book, BY_ADDRESS)).dataset()


def test_a_released_address_is_refused_once_the_years_have_moved_on(tmp_path):
    book = Book(moved_out(tmp_path / "a.xlsx", money(years=("2023/24", "2024/25"))))
    with pytest.raises(InputError, match="for 2022/23 from this cell, but the cell is headed 2023/24"):
        pack_in([CDCM], book, replace(BY_ADDRESS, year=2022)).dataset()


def test_the_edcms_lists_and_results_take_taught_words_and_units(tmp_path):
    book = openpyxl.load_workbook(FCP)
    heading = next(cell for cell in book["935"][6] if cell.value == "Maximum import capacity (kVA)")
    under = (book["935"].cell(row, heading.column) for row in range(7, 67))
    cells = {f"935!{cell.coordinate}": cell.value / 1e3 for cell in under if isinstance(cell.value, int | float)}
    cells[f"935!{heading.coordinate}"] = "Maximum intake"
    cells |= {f"Results!{x.coordinate}": x.value.replace("Import", "Intake") for x in book["Results"][21] if x.value}
    layout = tmp_path / "layout.toml"
    layout.write_text('[labels]\n"Intake" = "Import"\n"Maximum intake" = "Maximum import capacity"\n')
    layout.write_text(layout.read_text() + '[units]\n"Maximum intake" = "MVA"\n')

    result = les_tariffs.edcm(edited_edcm(tmp_path, cells), layout=layout)
    assert charges(result) == results(FCP)
    assert result.summary["self_check"]["cells"] == 480


def test_the_pcdms_inputs_and_results_take_taught_words(tmp_path):
    book = openpyxl.load_workbook(pcdm.EXAMPLE)
    for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)):
        cell.value = cell.value.replace("LDNO HV:", "Guest HV:").replace("Faults", "Mishaps")
    book.save(tmp_path / "pcdm.xlsx")
    (tmp_path / "layout.toml").write_text('[labels]\n"Guest" = "LDNO"\n"Mishaps" = "Faults"\n')

    result, expected = (
        les_tariffs.pcdm(tmp_path / "pcdm.xlsx", layout=tmp_path / "layout.toml"),
        les_tariffs.pcdm(pcdm.EXAMPLE),
    )
    assert result.discounts.equals(expected.discounts)
    assert result.summary["self_check"] == expected.summary["self_check"]
