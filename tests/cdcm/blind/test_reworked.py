"""Reworked official-style workbooks give the spreadsheet's tariffs or, if in doubt, stop and name the input."""

import pytest

import les_tariffs
from cdcm_les.base.problems import InputError
from tests.cdcm.blind import reworked
from tests.cdcm.blind.test_arrangements import assert_tariffs_of
from tests.cdcm.blind.writer import save
from tests.support import EXAMPLE, EXAMPLES


def run(change, folder):
    if change.__name__.startswith("pack"):
        return les_tariffs.run(save(folder / "ARP.xlsx", change(*EXAMPLES), reworked.HOW), year="2025/26")
    return les_tariffs.run(save(folder / "CDCM.xlsx", change(EXAMPLE), reworked.HOW))


@pytest.mark.parametrize(
    "change",
    [
        reworked.money_in_millions,
        reworked.units_in_gwh,
        reworked.numbers_as_text,
        reworked.three_years_and_their_average,
        reworked.last_year_s_rows_first,
        reworked.last_year_s_column_first,
        reworked.totals_and_other_tables,
        reworked.published_names_in_reverse,
        reworked.headings_name_the_inputs,
        reworked.volumes_under_one_heading,
        reworked.routes_in_the_tariff_names,
        reworked.hours_and_discounts_across,
        reworked.a_gap_between_columns,
        reworked.everything_on_one_sheet,
        reworked.input_sheets_renamed,
        reworked.pack_with_past_years,
        reworked.pack_with_years_down,
    ],
)
def test_the_tariffs_are_the_same(change, tmp_path):
    assert_tariffs_of(EXAMPLE, run(change, tmp_path))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (reworked.percentages_as_whole_numbers, "rate of return is 3.5"),
        (reworked.an_old_copy_of_a_sheet, r"target revenue.*General inputs \(2\)"),
        (reworked.source_notes_beside_values, "target revenue"),
        (reworked.pack_with_a_forecast_row_misnamed, "target revenue.*2025/26"),
    ],
)
def test_a_doubtful_workbook_stops(change, words, tmp_path):
    with pytest.raises(InputError, match=words):
        run(change, tmp_path)
