"""`run --year all` as the forecast that a pack publishes."""

import re
import zipfile

import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from outputs.forecast.commentary import paragraphs
from outputs.forecast.figures import MainBill, YearFigures
from tests.audit.packs import PACKS, WORDS, YEARS, bill_cells, open_pack, tariff_cells
from tests.support import EXAMPLE, read_csv


@pytest.fixture(scope="module")
def forecast():
    return les_tariffs.run_years(PACKS / "years-across.xlsx", layout=WORDS)


@pytest.fixture(scope="module")
def folder(forecast, tmp_path_factory):
    return forecast.write(tmp_path_factory.mktemp("forecast"))[0].parent


@pytest.fixture(scope="module")
def sheets(folder):
    book = openpyxl.load_workbook(folder / "tariffs.xlsx", read_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


def stated_bills(name):
    return {key: cell.value for key, cell in bill_cells(open_pack(name)).items()}


def by_year(rows):
    """The rows under each heading that is a year."""
    blocks, year = {}, None
    for row in rows:
        year = row[0] if row and row[0] in YEARS else year
        blocks.setdefault(year, []).append(row)
    return blocks


def test_typical_bills_are_the_packs_own_to_the_penny(folder, sheets):
    rows, stated = read_csv(folder / "typical-bills.csv"), stated_bills("years-across.xlsx")
    assert list(rows[0]) == ["year", "table", "tariff", "bill_gbp"]
    in_csv = {(row["year"], row["table"], row["tariff"]): float(row["bill_gbp"]) for row in rows}
    assert {(year, tariff): in_csv[year, "ATW", tariff] for year, tariff in stated} == stated
    listed = [row for row in sheets["Typical bills"] if row[1]][1:]
    assert {(year, *row[:2]): gbp for row in listed for year, gbp in zip(YEARS, row[2:], strict=True)} == in_csv


@pytest.mark.parametrize("name", ["a-sheet-a-year.xlsx", "next-year.xlsx"])
def test_the_other_packs_bills_too(name):
    bills = les_tariffs.run_years(PACKS / name, layout=WORDS).typical_bills.query("table == 'ATW'")
    assert stated_bills(name).items() <= bills.set_index(["year", "tariff"]).bill_gbp.to_dict().items()


@pytest.mark.parametrize("solution", ["A", "B"])
def test_a_bill_behind_an_les_is_the_same_customer_at_the_les_tariff(solution):
    years = les_tariffs.run_years(EXAMPLE, solution, les_share="0.5%")
    red, amber, green, fixed = years.results["2022/23"].table("146B.3").loc["Domestic Aggregated"].iloc[:4]
    by_hand = (red * 880_000 + amber * 2_300_000 + green * 3_100_000) * 10 / 2_100_000 + fixed * 3.65
    bills = years.typical_bills.set_index(["table", "tariff"]).bill_gbp
    # Under Solution A the rebate is rounded to the penny too.
    assert bills["146B.3", "Domestic Aggregated"] == pytest.approx(by_hand, abs=0.01 if solution == "A" else 0.005)


def test_each_year_has_its_tariffs_in_the_schedules_columns(sheets):
    for (year, tariff), cells in tariff_cells(open_pack()).items():
        row = next(row for row in sheets[f"Tariffs {year.replace('/', '-')}"] if row[0] == tariff)
        assert list(row[1 : 1 + len(COMPONENTS)]) == [cell.value for cell in cells]


def test_every_figure_in_the_commentary_is_in_that_years_tables(forecast, sheets, folder):
    text, tables = by_year(sheets["Commentary"]), by_year(sheets["Bill movements"])
    for year in YEARS:
        written = [row[0] for row in text[year][1:] if row and row[0]]
        assert written == forecast.commentary[year]
        numbers = {abs(cell) for row in tables[year] for cell in row if isinstance(cell, int | float)}
        prose = re.sub(r"Band \d|\d{4}/\d\d", "", " ".join(written))
        quoted = re.findall(r"(\d[\d,]*(?:\.\d+)?)(%?)", prose)
        assert len(quoted) > 15
        for figure, per_cent in quoted:
            assert round(float(figure.replace(",", "")) / (100 if per_cent else 1), 6) in numbers, (year, figure)
    with zipfile.ZipFile(folder / "tariffs.xlsx") as archive:
        charts = [archive.read(name) for name in archive.namelist() if name.startswith("xl/charts/chart")]
    assert sum(b"Bill movements" in chart for chart in charts) == len(YEARS)


def test_the_causes_are_those_of_compare_and_add_up_to_the_change_in_the_packs_bills(forecast):
    stated, moved = stated_bills("years-across.xlsx"), forecast.bill_movements
    for (year, tariff), parts in moved.groupby(["year", "tariff"]):
        *causes, change = parts.gbp
        earlier = YEARS[YEARS.index(year) - 1]
        assert sum(causes) == pytest.approx(change) == pytest.approx(stated[year, tariff] - stated[earlier, tariff])
    compared = les_tariffs.compare(forecast.results["2024/25"], forecast.results["2025/26"]).bills.iloc[0]
    ours = moved.query("year == '2025/26' and tariff == 'Domestic Aggregated'").set_index("part").gbp
    for part in ("Allowed revenue", "Network costs", "Volumes", "Typical usage"):
        assert ours[part] == round(compared[part.lower().replace(" ", "_")], 2) != 0


@pytest.mark.parametrize(
    ("new", "parts", "words"),
    [
        (100.0, {"Volumes": 1.0, "Rounding": -1.0}, "stays at £100.00."),
        (
            110.0,
            {"Volumes": 9.0, "LES volumes": 1.0},
            "rises by £10.00 (10.0%) to £110.00, mainly because of volumes (+£9.00).",
        ),
        (
            99.9,
            {"Volumes": -3.0, "LDNO discounts": -0.3, "Allowed revenue": 3.2},
            "falls by £0.10 (0.1%) to £99.90, mainly because of volumes (-£3.00) and LDNO discounts (-£0.30), "
            "largely offset by allowed revenue (+£3.20).",
        ),
    ],
)
def test_the_wording_of_a_movement(new, parts, words):
    figures = YearFigures("2024/25", "2023/24", 400.0, 390.0, [MainBill("Domestic", 100.0, new, parts)], {})
    assert list(paragraphs(figures)) == [
        "Compared with 2023/24, target revenue falls by £10.0m (2.5%) to £390.0m.",
        f"The typical Domestic bill {words}",
    ]


def test_inputs_by_year_say_what_changed(forecast, sheets):
    inputs = forecast.inputs.set_index("input")
    assert inputs.loc["Number of days in the charging year"].tolist()[2:] == [
        365, 366, 365, 365, 365, "2023/24, 2024/25"
    ]  # fmt: skip
    assert inputs.loc["Rate of return", "changed_in"] == ""
    changes = {row[1]: row[2:] for row in sheets["What changed"]}
    assert changes["CDCM target revenue"][0] == pytest.approx(451_341_000 / 433_421_000 - 1)
    assert (changes["Gross asset cost"], changes["Rate of return"]) == (("8 of 8",) * 4, (None,) * 4)


def test_the_last_line_counts_the_years_checked_and_wrong_bills_are_not_republished_in_silence(forecast, capsys):
    assert forecast.years_checked == "5 of 5 years were checked against their own results, and the tariffs agree."
    assert forecast.warnings == []
    les_tariffs.run_years(PACKS / "two-errors.xlsx", layout=WORDS).show()
    *earlier, last = capsys.readouterr().out.splitlines()
    assert last.startswith("SELF-CHECK FAILED")
    assert last.endswith("5 of 5 years were checked against their own results, and the tariffs differ in 2024/25.")
    assert any("'Typical bills'!E2: in 2025/26" in line and "£105.54 there" in line for line in earlier)


def test_the_forecasts_workbook_can_be_reconciled_and_a_gap_in_it_is_named(tmp_path):
    path = les_tariffs.run_years(EXAMPLE, les_share=0.005).write(tmp_path)[0]
    assert les_tariffs.reconcile(EXAMPLE, path, les_share=0.005).verdict["outcome"] == "Reconciled"
    book = openpyxl.load_workbook(path)
    book["Tariffs 2022-23"]["B5"] = None
    book.save(tmp_path / "edited.xlsx")
    with pytest.raises(les_tariffs.InputError, match=r"'Tariffs 2022-23'!B5: .*blank"):
        les_tariffs.reconcile(EXAMPLE, tmp_path / "edited.xlsx")
