"""Multi-year packs: one year, or all of them."""

import json
import zipfile
from functools import cache

import pytest

import les_tariffs
from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.models.years import for_each_year
from cdcm_les.base.problems import InputError
from tests.cdcm.reading.arranging import INPUTS, Style, arrange_pack, as_year, assert_reads_as, pack_of, save, source
from tests.support import DATA, EXAMPLE, EXAMPLES, REFERENCE, needs_reference, read_csv

PLAIN = Style(calculations=False)


@cache
def two_years():
    return [source(path) for path in EXAMPLES]


@needs_reference
@pytest.mark.parametrize("style", [Style(synonyms=True), Style("turned", (2, 3), 5, by_route=True, indented=False)])
def test_each_year_of_a_pack_gives_its_reference_tariffs(style):
    real = [("2021-22", "WMID"), ("2022-23", "WMID"), ("2022-23", "LPN"), ("2022-23", "SHEPD"), ("2022-23", "SEPD")]
    years = ["2021/22", "2022/23", "2024/25", "2025/26", "2026/27"]
    originals = [
        as_year(source(REFERENCE / "cdcm" / v / f"{a}.xlsx"), y) for (v, a), y in zip(real, years, strict=True)
    ]
    pack = pack_of(arrange_pack(originals, style, shown=2))
    datasets, left_out = for_each_year(pack, Draft.dataset)

    assert ([dataset.year for dataset in datasets], left_out) == (years, [])
    for dataset, original in zip(datasets, originals, strict=True):
        assert_reads_as(dataset, original)
        assert bool(dataset.own_tariffs) == (dataset.year == "2024/25")
    assert pack.dataset().year == "2024/25"


def test_year_all_writes_each_year_and_a_chart(cli, tmp_path):
    path = save(arrange_pack(two_years(), PLAIN), tmp_path / "ARP.xlsx")
    outcome = cli("run", path, "--year", "all", "--les-share", 0.005)
    results = tmp_path / "results"

    assert outcome.status == 0
    assert "2022/23: The baseline matches" in outcome.out
    every = read_csv(results / "tariffs.csv")
    for year in ("2022-23", "2027-28"):
        expected = {
            (r["table"], r["tariff"]): r for r in read_csv(DATA / f"cdcm-{year}.les.csv") if r["solution"] == "B"
        }
        rows = read_csv(results / year / "tariffs.csv")
        assert {(r["table"], r["tariff"]): r["fixed"] and float(r["fixed"]) for r in rows} == {
            key: row["fixed"] and float(row["fixed"]) for key, row in expected.items()
        }
        assert [{"year": year.replace("-", "/")} | row for row in rows] == [
            r for r in every if r["year"][:4] == year[:4]
        ]
    assert list(json.loads((results / "summary.json").read_text())["years"]) == ["2022/23", "2027/28"]
    with zipfile.ZipFile(results / "tariffs.xlsx") as archive:
        assert b"Year by year" in archive.read("xl/charts/chart1.xml")


def test_the_year_by_year_bill_is_the_tariff_times_average_use():
    from outputs.cdcm.years import domestic_bills_gbp

    years = les_tariffs.run_years(EXAMPLE)
    by_hand = (8.145 * 880_000 + 0.957 * 2_300_000 + 0.139 * 3_100_000) * 10 / 2_100_000 + 14.13 * 3.65
    assert domestic_bills_gbp(years.results["2022/23"]._run)[0] == pytest.approx(by_hand)
    assert list(years.tariffs.columns[:3]) == ["year", "table", "tariff"]


def test_a_year_that_is_not_there_lists_those_that_are():
    with pytest.raises(InputError, match='holds only 2022/23 and 2027/28, not "2024/25"'):
        pack_of(arrange_pack(two_years(), PLAIN)).dataset("2024/25")


def test_the_year_shown_is_known_by_its_values_if_it_is_not_stated():
    sheets = arrange_pack(two_years(), PLAIN, shown=1)
    del sheets["Cover"]
    dataset = pack_of(sheets).dataset()
    assert dataset.year == "2027/28"
    assert dataset.own_tariffs


def test_ordinary_sheets_that_disagree_with_the_forecast_are_an_error():
    sheets = arrange_pack(two_years(), PLAIN, shown=1)
    sheets["Cover"][3, 3] = "2022/23"
    with pytest.raises(InputError, match="CDCM target revenue is 433421000 here but 554920000"):
        pack_of(sheets).dataset()


def test_inputs_that_are_not_forecast_are_carried_with_a_warning():
    forecast = [name for name in INPUTS if name not in ("loss_factor", "gsp_peak_mw")]
    pack = pack_of(arrange_pack(two_years(), PLAIN, forecast=forecast))
    [warning] = pack.dataset("2027/28").warnings
    carried = "Network model GSP peak demand; Loss adjustment factor"
    assert f"only for 2022/23, and they were used for 2027/28: {carried}" in str(warning)
    assert pack.dataset("2022/23").warnings == ()


@pytest.mark.parametrize("name", ["volumes", "target_revenue_gbp", "days"])
def test_volumes_revenue_and_a_wrong_number_of_days_are_never_carried(name):
    pack = pack_of(arrange_pack(two_years(), PLAIN, forecast=[other for other in INPUTS if other != name]))
    with pytest.raises(InputError, match="is given only for 2022/23, so 2027/28 cannot be priced"):
        pack.dataset("2027/28")


def with_a_gap_in_2022():
    def change(blocks):
        is_2022 = next(block for block in blocks if block.name == "days").cells[()][0] == 365
        return [block for block in blocks if not (is_2022 and block.name in ("loss_factor", "diversity_allowance"))]

    return pack_of(arrange_pack(two_years(), PLAIN, shown=1, change=change))


def test_a_gap_in_one_year_is_not_filled_from_another():
    with pytest.raises(InputError, match="the loss adjustment factor for 132kV is blank") as raised:
        with_a_gap_in_2022().dataset("2022/23")
    assert "the diversity allowance for GSP is blank" in str(raised.value)


def test_an_incomplete_past_year_is_left_out_with_a_warning():
    datasets, [warning] = for_each_year(with_a_gap_in_2022(), Draft.dataset)
    assert [dataset.year for dataset in datasets] == ["2027/28"]
    assert "2022/23 is left out" in str(warning)


def with_bare_years(style, sheets_changed="ARP_"):
    """The second example stands in for 2023/24, and years are headed by the one in which they end."""
    first, second = two_years()
    sheets = arrange_pack([first, as_year(second, "2023/24")], style)
    for name in (name for name in sheets if name.startswith(sheets_changed)):
        sheets[name] = {at: {"2022/23": 2023, "2023/24": 2024}.get(x, x) for at, x in sheets[name].items()}
    return sheets


@pytest.mark.parametrize("form", ["across", "turned"])
def test_bare_years_are_read_only_once_a_layout_says_what_they_mean(form, tmp_path):
    path = save(with_bare_years(Style(form, calculations=False)), tmp_path / "ARP.xlsx")
    shown = les_tariffs.load(path)._dataset
    assert_reads_as(shown, two_years()[0])
    assert {warning.check for warning in shown.warnings} == {"unclear-year"}
    with pytest.raises(InputError, match="2023 could mean 2022/23 or 2023/24"):
        les_tariffs.load(path, year="2023/24")

    layout = tmp_path / "layout.toml"
    layout.write_text('[labels]\n"2023" = "2022/23"\n"2024" = "2023/24"\n')
    assert_reads_as(les_tariffs.load(path, year="2023/24", layout=layout)._dataset, two_years()[1])


def test_a_forecast_under_bare_years_is_not_replaced_by_the_year_shown():
    with pytest.raises(InputError) as raised:
        pack_of(with_bare_years(PLAIN, "ARP_Inputs by network")).dataset("2023/24")
    assert [problem.check for problem in raised.value.problems] == ["unclear-year"]


def test_bare_years_that_head_no_input_change_nothing():
    sheets = arrange_pack(two_years(), PLAIN)
    sheets["General inputs"] |= {(1, 3): "RPI", (1, 7): 2021, (1, 8): 2022, (2, 3): "April", (2, 7): 301, (2, 8): 335}
    dataset = pack_of(sheets).dataset()
    assert_reads_as(dataset, two_years()[0])
    assert dataset.warnings == ()
