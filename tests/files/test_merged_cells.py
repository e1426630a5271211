"""What merged cells mean, in every format."""

import pytest

import les_tariffs
from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.billing.network import read_network
from arp_inputs.edcm.customers import read_networks
from arp_inputs.files.books import Book
from arp_inputs.sweep.scenarios import read_scenarios
from arp_inputs.tables.lists import find_records
from cdcm_les.rules import tariffs_for_year
from tests.billing.networks import A, B, refusal
from tests.files.builders import Merged, saved
from tests.files.merging import FORMATS, cells_from
from tests.support import edited_copy, find_row

every_format = pytest.mark.parametrize("suffix", FORMATS)


def workbook(folder, lines, merges, suffix=".xlsx"):
    return saved(folder, suffix, {"List": Merged(cells_from(line.split(",") for line in lines), merges)})


def seen(path):
    sheet = Book(path).sheet("List")
    return [list(sheet.shown(row)) for row in range(len(sheet.rows))]


@every_format
def test_a_value_stands_for_every_cell_and_what_it_hides_is_not_used(suffix, tmp_path):
    lines = ["name,a,b,c", "x,1,9,hidden", "y,,#N/A,2", "z,,8,3"]
    merges = [(1, 1, 2, 2), (3, 1, 3, 2), (1, 3, 1, 3)]

    assert seen(workbook(tmp_path, lines, merges, suffix))[1:] == [
        ["x", 1, 1, "hidden"],
        ["y", 1, 1, 2],
        ["z", "", "", 3],
    ]


@every_format
def test_a_title_a_tall_row_and_a_wide_column_are_not_repeated(suffix, tmp_path):
    lines = ["Title,,,", "name,kWh,,kVA", "x,1,,2", ",,,", "A note,,,", "y,3,,4"]
    merges = [(0, 0, 0, 3), (1, 1, 1, 2), (2, 0, 3, 0), (2, 1, 3, 2), (2, 3, 3, 3), (4, 0, 4, 16_000), (5, 1, 5, 2)]

    assert seen(workbook(tmp_path, lines, merges, suffix)) == seen(workbook(tmp_path, lines, []))


def test_text_merged_across_is_in_the_rows_once_and_can_be_copied_once(tmp_path):
    sheet = Book(workbook(tmp_path, ["a,b,c", "1,x,", "2,,"], [(1, 1, 2, 2)])).sheet("List")

    assert (sheet.rows[2], sheet.cell(2, 2), sheet.source(2, 2).place) == ([2, "x", ""], "x", "List!B2:C3 (merged)")
    assert sheet.unmerged().rows[1:] == [[1, "x", ""], [2, "", ""]]


def test_thousands_of_overlapping_merges_are_damage(tmp_path):
    path = workbook(tmp_path, ["1,2"] * 2000, [(n, 0, 1_000_000, 1) for n in range(2000)])

    assert "the file is damaged" in refusal(path, function=seen)


def test_a_second_line_of_remarks_is_not_a_second_entry(tmp_path):
    lines = ["input,value,note", "days,365,From the", ",,calendar"]
    book = Book(workbook(tmp_path, lines, [(1, 0, 2, 0), (1, 1, 2, 1)]))

    assert find_records(book.sheets(), dict.fromkeys(("input", "value", "note"), ()), ["input"]).rows == [1]


NETWORK = ["metering,,fully-settled", "boundary,,LV", "core,role,supplier,tariff,Dates,", ",,,,from,to"]
NETWORK_MERGES = [(0, 0, 0, 1), (1, 0, 1, 1), *((2, column, 3, column) for column in range(4)), (2, 4, 2, 5)]


def test_a_network_with_wide_labels_and_two_rows_of_headings(tmp_path):
    lines = [*NETWORK, f"{A},embedded,AAAA,Domestic Aggregated,,2022-11-15", f"{B},,,,,"]
    merges = [*NETWORK_MERGES, *((4, column, 5, column) for column in (1, 2, 3, 5))]
    network, _ = read_network(workbook(tmp_path, lines, merges))

    assert [(x.core, x.supplier, str(x.connected.last)) for x in network.mpans] == [
        (x, "AAAA", "2022-11-15") for x in (A, B)
    ]


def test_a_capacity_that_two_mpans_share_is_refused(tmp_path):
    lines = ["metering,fully-settled", "boundary,LV", "core,role,tariff,import_capacity_kva"]
    lines += [f"{A},embedded,LV Site Specific,100", f"{B},embedded,LV Site Specific,"]

    assert refusal(workbook(tmp_path, lines, [(3, 3, 4, 3)]), function=read_network) == (
        "book.xlsx, List!D4:D5 (merged): import_capacity_kva is in merged cells, so the same amount would be counted "
        "more than once. Unmerge the cells, and type its own amount in each."
    )


def test_a_boundary_s_capacity_may_be_merged_over_its_own_customers_only(tmp_path):
    lines = ["network,customer,side,installed_kva,agreed_kva", "P,a,import,1,500", "P,b,import,2,", "Q,c,import,3,"]

    assert read_networks(workbook(tmp_path, lines, [(1, 4, 2, 4)]))[0][0].agreed_kva[0] == 500
    assert "List!E2:E4 (merged)" in refusal(workbook(tmp_path, lines, [(1, 4, 3, 4)]), function=read_networks)


def test_a_reading_that_covers_two_half_hours_is_refused_unless_it_is_zero(tmp_path):
    def path(value):
        lines = ["MPAN,Start (UTC),kWh", f"{A},2022-11-01 00:00,{value}", ",2022-11-01 00:30,"]
        return workbook(tmp_path, lines, [(1, 0, 2, 0), (1, 2, 2, 2)])

    assert "List!C2:C3 (merged): the reading is in merged cells" in refusal([path(5)], function=read_meter_data)
    assert read_meter_data([path(0)]).series[A, "AI"].values.tolist() == [0, 0]


def test_a_site_s_value_that_covers_two_sites_is_refused(tmp_path):
    path = workbook(tmp_path, ["site,group,value", "a,HV,500", "b,HV,"], [(1, 2, 2, 2)])

    assert "List!C2:C3 (merged): the value" in refusal(path, function=les_tariffs.bands, year="2022/23")


@pytest.mark.parametrize(("table", "label", "column"), [(1053, "Domestic Aggregated", 2), (1020, "132kV", 2)])
def test_an_amount_that_covers_two_of_a_model_s_inputs_is_refused(table, label, column, tmp_path):
    def merge(sheet):
        row = find_row(sheet, table, label)
        sheet.merge_cells(start_row=row, end_row=row + 1, start_column=column, end_column=column)

    assert "would be counted more than once" in refusal(
        edited_copy(tmp_path / "a.xlsx", merge), function=les_tariffs.run
    )


def test_a_revenue_item_that_covers_two_rows_is_refused(tmp_path):
    def merge(sheet):
        row = next(n for n in range(find_row(sheet, 1001), 99) if str(sheet.cell(n, 1).value).startswith("Base"))
        column = next(cell.column for cell in sheet[row] if isinstance(cell.value, int | float))
        sheet.merge_cells(start_row=row, end_row=row + 1, start_column=column, end_column=column)

    assert "would be counted more than once" in refusal(
        edited_copy(tmp_path / "a.xlsx", merge), function=les_tariffs.run
    )


@pytest.mark.parametrize("under_each_time", [["kWh"], ["kWh", "Flag"], ["Flag", "kWh"]])
def test_meter_data_under_two_rows_of_merged_headings(under_each_time, tmp_path):
    width, times = len(under_each_time), [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
    upper = ["MPAN", "Date", *(time for time in times for _ in range(width))]
    cells = [{"kWh": f"{n}.5", "Flag": "E" if n == 3 else "A"}[kind] for n in range(48) for kind in under_each_time]
    lines = [upper, ["", "", *under_each_time * 48], [A, "2022-11-01", *cells], ["", "2022-11-02", *cells]]
    merges = [
        (0, 0, 1, 0),
        (0, 1, 1, 1),
        (2, 0, 3, 0),
        *((0, 2 + n * width, 0, 1 + (n + 1) * width) for n in range(48)),
    ]
    data = read_meter_data([workbook(tmp_path, map(",".join, lines), merges)])

    assert data.series[A, "AI"].values.tolist() == [n + 0.5 for n in range(48)] * 2
    assert data.series[A, "AI"].estimated.sum() == 2 * (width - 1)
    assert all(warning.note for warning in data.warnings)


def test_meter_data_with_a_title_over_each_channel(tmp_path):
    periods = ",".join(map(str, range(1, 49)))
    lines = [
        "MPAN,Date,Import kWh" + "," * 48 + "Export kWh",
        f",,{periods},{periods}",
        f"{A},2022-11-01" + ",7" * 48 + ",2" * 48,
    ]
    data = read_meter_data([workbook(tmp_path, lines, [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 49), (0, 50, 0, 97)])])

    assert {channel: set(series.values) for (_, channel), series in data.series.items()} == {"AI": {7}, "AE": {2}}


def test_a_scenario_s_amount_may_cover_two_cases_but_not_two_costs_in_one(tmp_path):
    def read(case):
        lines = ["case,input,change,value", "High,direct_cost_gbp,set,5000000", f"{case},indirect_cost_gbp,set,"]
        return read_scenarios(workbook(tmp_path, lines, [(1, 3, 2, 3)]), tariffs_for_year(2022))

    assert [change.values for change in read("Low").changes] == [(5_000_000,)] * 2
    assert "List!D2:D3 (merged): the value is in merged cells" in refusal("High", function=read)
