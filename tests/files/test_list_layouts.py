"""Lists as analysts lay them out: subheadings, tall and wide cells, and units over the headings."""

import pytest
from openpyxl.utils import range_boundaries

import les_tariffs
from arp_inputs.billing.monthly_kwh import read_monthly_kwh
from arp_inputs.billing.network import read_network
from arp_inputs.sweep.scenarios import read_scenarios
from cdcm_les.rules import tariffs_for_year
from tests.billing.networks import A, B, refusal
from tests.files.builders import saved
from tests.files.merging import cells_from, with_merges
from tests.files.test_merged_inputs import labelled
from tests.support import EXAMPLE


def book(folder, lines, *ranges):
    """Every merge hides a number."""
    merges = [(top - 1, left - 1, bottom - 1, right - 1) for left, top, right, bottom in map(range_boundaries, ranges)]
    return saved(folder, ".xlsx", {"List": with_merges(cells_from(x.split(",") for x in lines), merges, 999.0)})


def bands(path):
    return les_tariffs.bands(path, year="2022/23").sites[["site", "band"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("lines", "ranges"),
    [
        (["site,group,value,notes", "Mill,HV,500,One", ",,,Two", "Yard,HV,100"], ["A2:A3", "B2:B3", "C2:C3"]),
        (["site,group,value", "North", "Mill,HV,500", "South", "Yard,HV,100"], ["A2:C2", "A4:C4"]),
        (["site,,group,value", "Mill,,HV,500", "Yard,,HV,100"], ["A1:B1", "A2:B2", "A3:B3"]),
        (["Sites under 2 MVA", "site,group,value,unit", "Mill,HV,500,kVA", "Yard,HV,100"], ["A1:D1", "D3:D4"]),
    ],
)
def test_a_list_of_sites(lines, ranges, tmp_path):
    assert bands(book(tmp_path, lines, *ranges)) == [["Mill", 2], ["Yard", 1]]


def test_subheadings_and_footnotes_in_a_network(tmp_path):
    first, second = (f"{core},embedded,X,Domestic Aggregated" for core in (A, B))
    lines = ["metering,fully-settled", "boundary,LV", "core,role,supplier,tariff", first, "Block B", second, "Checked"]
    network, _ = read_network(book(tmp_path, lines, "A5:D5", "A7:D7"))

    assert [mpan.core for mpan in network.mpans] == [A, B]


def test_a_subheading_is_not_taken_to_name_a_case(tmp_path):
    path = book(tmp_path, ["case,input,change,value", "High return", ",rate_of_return,set,0.05"], "A2:D2")

    assert "List!A2: the merged cells here seem to name a case" in refusal(
        path, tariffs_for_year(2022), function=read_scenarios
    )


@pytest.mark.parametrize(
    ("read", "lines", "ranges", "words"),
    [
        (read_monthly_kwh, [",,MWh", "mpan,month,red,amber,green", f"{A},2022-10,5,6,7"], ["C1:E1"], 'C1: "MWh"'),
        (read_monthly_kwh, ["mpan,month,red,amber,green,Unit", f"{A},2022-10,5,6,7,MWh"], [], 'F2: "MWh"'),
        (bands, ["Capacity in MVA", "site,group,value", "Mill,HV,5"], ["A1:C1"], 'A1: "Capacity in MVA"'),
        (bands, ["site,group,value,Units", "Mill,HV,500,kVA", "Port,EHV,12,MVA"], [], 'D3: "MVA"'),
    ],
)
def test_figures_in_another_unit_are_refused(read, lines, ranges, words, tmp_path):
    assert f"{words} says that figures are in M" in refusal(book(tmp_path, lines, *ranges), function=read)


def test_a_les_volume_that_covers_three_rates_is_refused(tmp_path):
    lines = ["boundary,tariff,rate_1_mwh,rate_2_mwh,rate_3_mwh,mpans", "LV,Domestic Aggregated,100,,,30"]

    assert "List!C2:E2 (merged)" in refusal(
        EXAMPLE, les_volumes=book(tmp_path, lines, "C2:E2"), function=les_tariffs.run
    )


def test_a_unit_that_is_merged_across_a_model_s_columns_is_that_of_each(tmp_path):
    sheets = labelled("down")(tmp_path)
    clean = les_tariffs.run(saved(tmp_path, ".xlsx", sheets)).tariffs
    cells = sheets["Inputs by customer type"]
    top, left = min(at for at, cell in cells.items() if cell == "MWh")
    next_title = min(row for row, column in cells if row > top and column == 1)
    for (row, column), cell in cells.items():
        if row == top - 3:
            cells[row, column] = cell.replace(" (MWh)", "")
        elif top < row < next_title and column >= left:
            cells[row, column] = cell * 1000
    cells[top, left] = "kWh"
    sheets["Inputs by customer type"] = with_merges(cells, [(top, left, top, left + 2)], hidden="MWh")

    assert les_tariffs.run(saved(tmp_path, ".xlsx", sheets)).tariffs.equals(clean)
