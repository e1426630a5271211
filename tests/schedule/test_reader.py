"""Reading a schedule through each kind of drift, and keeping each fault to its own part."""

import csv
from datetime import date

import numpy as np
import pytest

import les_tariffs
from arp_inputs.billing.tariffs import read_tariffs
from arp_inputs.schedule import read_schedule
from arp_inputs.schedule.names import identify
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError
from les_billing.billing.sources import SCHEDULE
from les_tariffs.examples import EXAMPLE_SCHEDULE
from outputs.schedule.files import schedule_files
from tests.schedule.schedules import (
    ANNEX_1,
    ANNEX_2,
    ANNEX_4,
    ANNEX_7,
    BANDS,
    DOMESTIC,
    TEMPLATE,
    edited,
    renaming,
    replacing,
    row_of,
    setting,
    together,
)
from tests.support import DATA, EXAMPLE, read_csv


def contents(path):
    result = les_tariffs.schedule(path)
    files, summary = schedule_files(result._schedule), result.summary
    files["tariffs.csv"] = result.tariffs.drop(columns="published_name").to_csv()
    return files, summary["company"], summary["year"], result.warnings


@pytest.fixture(scope="module")
def clean():
    return contents(EXAMPLE_SCHEDULE)


def test_the_command_writes_annexes_1_and_4_under_our_names(cli, tmp_path):
    outcome = cli("schedule")

    assert (outcome.status, outcome.err) == (0, "")
    assert "bundled example" in outcome.out
    baseline = [row for row in read_csv(DATA / "cdcm-2022-23.les.csv") if row.pop("solution") == "A"]
    written = [{column: row[column] for column in baseline[0]} for row in read_csv(tmp_path / "results/tariffs.csv")]
    assert written == [row for row in baseline if row["table"] in ("ATW", "LDNO")]
    assert read_csv(tmp_path / "results/time-bands.csv") == read_csv(TEMPLATE)


def test_the_other_parts():
    result = les_tariffs.schedule()
    site = result.ehv_sites.set_index("site").loc["Private network 1"]
    assert site.iloc[:8].tolist() == [0.405, 54368.96, 2.68, 2.68, -0.319, 1835.98, 0.08, 0.08]
    assert (site.import_mpans, site.export_llfc, site.residual_band) == ("9900000001019", "601", 2)
    assert result.residual_bands.set_index("group").loc["LV MIC"].tolist() == [80, 150, 231]
    assert result.adders.iloc[0].tolist() == [
        "Domestic Aggregated", "Supplier of Last Resort", pytest.approx(4e6 * 100 / 365 / 2_184_000)
    ]  # fmt: skip
    assert (len(result.tariffs), len(result.time_bands), result.summary["ehv_sites"]) == (77, 15, 60)


def moved(sheets):
    for name, rows in sheets.items():
        sheets[name] = [[], ["Back to Overview"], *(["", "", *row] for row in rows)]


def numbers_as_text(sheets):
    for name in (ANNEX_1, ANNEX_2, ANNEX_4, BANDS):
        sheets[name] = [
            [(f"({-c})" if c < 0 else f" {c:,.10g}\xa0") if isinstance(c, float) else c for c in row]
            for row in sheets[name]
        ]


def filling_blanks(value):
    def change(sheets):
        for row in sheets[ANNEX_1] + sheets[ANNEX_4]:
            if isinstance(row[1], float):
                row[1:] = [value if cell in ("", 0) else cell for cell in row[1:]]

    return change


def columns_reordered(sheets):
    sheets[ANNEX_4] = [["0, 1", *row[:0:-1], "Closed", row[0]] if row[1] != "" else row for row in sheets[ANNEX_4]]


def header_repeated_with_notes_and_totals(sheets):
    rows = sheets[ANNEX_4]
    rows[20:20] = [[], ["HV boundary"], row_of(rows, "Tariff name")]
    rows += [["* See the statement", "for details"], ["Total", 1.0, 2.0], [], ["", "total", 1234.5]]


def time_bands_side_by_side(sheets):
    rows = sheets[ANNEX_1]
    first, second = (n for n, row in enumerate(rows) if row[0] == "Time periods")
    left, right = [*rows[first : first + 5], [""] * 4], rows[second : second + 6]
    rows[first : second + 6] = [[*a[:3], "", a[3], "", b[0], "", *b[1:4]] for a, b in zip(left, right, strict=True)]


def residual_bands_as_ranges(sheets):
    names = ["Non-Domestic Aggregated", "LV Site Specific", "HV Site Specific", "EDCM"]
    rows = [row for row in sheets[BANDS] if isinstance(row[1], float)]
    sheets[BANDS] = [["Band", "Boundary thresholds"]] + [
        [f"{names[n // 4]} Band {row[1]:g}", f"{row[3]:g} to {row[4]}"] for n, row in enumerate(rows)
    ]


def residual_groups_merged(sheets):
    for row in sheets[BANDS]:
        row[0] = "" if row[1] in (2, 3, 4) else row[0]


def adders_with_a_total(sheets):
    for row in sheets[ANNEX_7]:
        row += ["Total adder p/MPAN/day", "Fixed charge including adders"] if row[0] == "Tariff name" else [9.0, 9.0]


def other_sheets(sheets):
    for name in ("Annex 2a Import", "Annex 3 Preserved charges", "Annex 10", "Charge Calculator"):
        sheets[name] = sheets[ANNEX_2 if "2a" in name else ANNEX_1]


DRIFTS = {
    "sheet numbers": renaming(annex_1="ANNEX1_LV", annex_2=" annex 02 - EDCM", annex_7="Annex 7 - Pass - Through"),
    "sheet subjects": renaming(annex_1="LV and HV", annex_2="EHV", annex_4="IDNO", annex_7="Pass-through"),
    "sheet contents": renaming(annex_1="Sheet1", annex_4="Sheet2", annex_7="Sheet3"),
    "headings": together(
        replacing("Red/black unit charge", "Unit rate 1"),
        replacing("Amber/yellow unit charge", "Amber or yellow charge"),
        replacing("Exceeded capacity", "Excess capacity"),
        replacing("Tariff name", ""),
        replacing(" Time Band", ""),
    ),
    "names": together(replacing("Domestic Aggregated", "domestic aggregated or CT"), replacing("LV Sub ", "LVS ")),
    "times": together(replacing(":00", ".00"), replacing(" to ", " – "), replacing("24.00", "00.00")),
    "short date": replacing("from 1 April 2022", "between 1/4/22 and 31/3/23"),
    "serial date": replacing("1 April 2022", "44652"),
    "year alone": replacing("Effective from 1 April 2022", "2022/23"),
    "dashes": filling_blanks("-"),
    "zeros": filling_blanks(0),
} | {
    change.__name__: change
    for change in (
        moved, numbers_as_text, columns_reordered, header_repeated_with_notes_and_totals, time_bands_side_by_side,
        residual_bands_as_ranges, residual_groups_merged, adders_with_a_total, other_sheets,
    )
}  # fmt: skip


@pytest.mark.parametrize("drift", DRIFTS)
def test_drift_changes_nothing(drift, clean, tmp_path):
    assert contents(edited(tmp_path, DRIFTS[drift])) == clean


def test_annex_1_saved_alone_as_a_csv(tmp_path):
    def save(sheets):
        with open(tmp_path / "annex.csv", "w", newline="", encoding="cp1252") as file:
            csv.writer(file).writerows(sheets[ANNEX_1])

    edited(tmp_path, save)
    result = les_tariffs.schedule(tmp_path / "annex.csv")
    assert result.tariffs.equals(les_tariffs.schedule().tariffs.head(32))
    assert result.summary["time_band_hours"]["metered"]["red"] == 780
    assert "no sheet for Annex 4" in result.warnings[0]


@pytest.mark.parametrize(
    ("published", "ours"),
    [
        ("Domestic Aggregated or CT with Residual", "Domestic Aggregated"),
        ("Non Domestic Aggregated (related MPAN)*", "Non-Domestic Aggregated (Related MPAN)"),
        ("LV Substation Site-Specific Band 2", "LV Sub Site Specific Band 2"),
        ("HV Generation Site Specific (no reactive power charge)", "HV Generation Site Specific no RP charge"),
        ("HV Site Specific (Non-Final Demand)", "HV Site Specific No Residual"),
        ("IDNO HV - Unmetered Supplies", "LDNO HV: Unmetered Supplies"),
        ("LDNO HV plus: HV Site Specific No Residual", "LDNO HVplus: HV Site Specific No Residual"),
        ("LDNO 132kV/EHV: LV Site Specific", "LDNO 132kV/EHV: LV Site Specific"),
        ("Domestic Aggregated No Residual", None),
        ("LV Site Specific Band 5", None),
        ("LV Site Specific Storage Import", None),
    ],
)
def test_tariff_names(published, ours):
    name = identify(published)
    assert (name.tariff and name.ours) == ours


@pytest.mark.parametrize(
    ("company", "area"),
    [
        ("South Eastern Power Networks", "SPN"),
        ("Eastern Power Networks plc", "EPN"),
        ("Northern Powergrid (Northeast) plc", "NPgN"),
        ("National Grid Electricity Distribution (East Midlands)", "EMID"),
        ("Scottish and Southern Electricity Networks", None),
        ("London Independent Networks _E", "WMID"),
        ("Some Networks (GSP Group P)", "SHEPD"),
        ("Example Networks", None),
    ],
)
def test_areas(company, area):
    assert area_named(company) == area


def headings_as_formulas(sheets):
    row_of(sheets[ANNEX_4], "Tariff name")[:] = ["=A1"] * 8


def most_rows_faulty(sheets):
    for row in sheets[ANNEX_1][21:]:
        row[1] = "tbc"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (together(numbers_as_text, replacing(".", ",", ANNEX_1)), 'is "0,957", which is not a number'),
        (most_rows_faulty, 'the unit rate 1 for Unmetered Supplies is "tbc"'),
        (replacing("p/MPAN/day", "£/MPAN/day", ANNEX_1), "is not in p/MPAN/day"),
        (replacing("Reactive power charge", "Other"), "no column holds the reactive power charge"),
        (replacing("Reactive power charge", "Last year's fixed charge"), "could each be the fixed charge"),
        (headings_as_formulas, "no table of charges was found, and this cell is a formula with no saved value"),
        (replacing(DOMESTIC, "Domestic Unrestricted"), "before 2021/22"),
        (lambda sheets: sheets.update({"Annex 1 (old)": sheets[ANNEX_1]}), "Annex 1 could be"),
        (lambda sheets: sheets.pop(ANNEX_1), "no sheet for Annex 1"),
        (replacing("Effective from 1 April 2022", "Final"), "no title gives the charging year"),
    ],
)
def test_a_fault_in_a_whole_table_of_tariffs_stops_the_command(change, message, cli, tmp_path):
    outcome = cli("schedule", edited(tmp_path, change))
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "results").exists()


def test_a_cdcm_workbook_is_not_a_schedule(cli):
    outcome = cli("schedule", EXAMPLE)
    assert outcome.status == 2
    assert "not a schedule of charges" in outcome.err


@pytest.mark.parametrize(
    ("change", "file", "message"),
    [
        (replacing("(p/day)", "(£/day)", ANNEX_2), "ehv-sites.csv", "is not in p/day"),
        (replacing("p/MPAN/day", "£/year", ANNEX_7), "adders.csv", "is not in p/MPAN/day"),
        (replacing("Upper threshold", "Top", BANDS), "residual-bands.csv", "no column holds the residual bands"),
        (replacing("21:00 to 24:00", "22:00 to 24:00"), "time-bands.csv", "no time band covers 21:00 to 22:00 on 260"),
        (replacing("UK clock time", "GMT"), "time-bands.csv", "Give the times in UK clock time"),
        (replacing("clock time", "clock time. Bank holidays are green"), "time-bands.csv", "note that is not applied"),
    ],
)
def test_any_other_faulty_part_is_left_out_with_a_warning(change, file, message, cli, tmp_path):
    cli("schedule")
    outcome = cli("schedule", edited(tmp_path, change))

    assert outcome.status == 0
    assert message in outcome.out
    assert "The results leave out" in outcome.out
    assert len(read_csv(tmp_path / "results/tariffs.csv")) == 77
    written = tmp_path / "results" / file
    assert not written.exists() or {row["table"] for row in read_csv(written)} == {"super-red"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (setting(ANNEX_1, DOMESTIC, 4, ""), "the fixed charge for Domestic Aggregated is blank, and is read as 0"),
        (setting(ANNEX_1, "Unmetered S", 0, "Unmetred Supplies"), 'Did you mean "Unmetered Supplies"?'),
        (setting(ANNEX_1, DOMESTIC, 1, "n/a"), "the unit rate 1 for Domestic Aggregated is n/a, and is read as 0"),
        (setting(ANNEX_1, "Unmetered S", 0, ""), "a row of charges has no name"),
        (setting(ANNEX_2, "Works 2", 3, "9.9E+12"), "is not 13 digits"),
        (replacing("2022", "2023", ANNEX_4), "this title is not for 2022/23"),
        (setting(ANNEX_2, "Monday", 0, "Monday to Friday"), "super red applies here all year"),
        (replacing("1 April", "1 October"), "start on 01/10/2022"),
        (together(replacing("2022", "2023"), replacing("to January", "to 28 February", ANNEX_2)), "not on the 29th"),
    ],
)
def test_warnings(change, message, tmp_path):
    assert message in " ".join(les_tariffs.schedule(edited(tmp_path, change)).warnings)


def test_a_name_stays_text_and_extra_places_are_kept(cli, tmp_path):
    change = together(setting(ANNEX_1, DOMESTIC, 1, 8.14549), setting(ANNEX_2, "Works 2", 0, "@SUM(A1)"))
    cli("schedule", edited(tmp_path, change))
    assert read_csv(tmp_path / "results/tariffs.csv")[0]["unit_rate_1"] == "8.14549"
    assert read_csv(tmp_path / "results/ehv-sites.csv")[1]["site"] == "'@SUM(A1)"


def test_a_site_is_found_by_name_or_mpan(tmp_path):
    path = edited(tmp_path, setting(ANNEX_2, "Works 2", 3, "9900000001028;\n99 0000 0009 999, MSID 7001"))
    schedule = read_schedule(path)
    assert schedule.ehv_site("works 2").mpans == ("9900000001028", "9900000009999")
    assert schedule.ehv_site("99 0000 0009 999").charges.tolist() == [[0, 16194.39, 2.03, 2.03], [0, 0, 0, 0]]
    with pytest.raises(InputError, match='Did you mean "Private network 1"'):
        schedule.ehv_site("Privat network 1")


def test_an_mpan_at_two_sites_is_refused(tmp_path):
    schedule = read_schedule(edited(tmp_path, setting(ANNEX_2, "Works 2", 3, 9900000001019)))
    with pytest.raises(InputError, match='could be "Private network 1" here or "Works 2"'):
        schedule.ehv_site("9900000001019")


def test_annex_6_replaces_annex_2_from_its_date(tmp_path):
    def amend(sheets):
        header, works = ["Effective from date", *row_of(sheets[ANNEX_2], "Name")], row_of(sheets[ANNEX_2], "Works 2")
        sheets["Annex 6 New or Amended EHV"] = [
            header,
            ["01/10/2022", *works[:7], 100.0, *works[8:]],
            [date(2022, 6, 1), "New works", 1, "", "", "", "", 0, 50.0, 1, 1],
            ["", "EDCM import 3"],
            [*header[:7], "Import LLF period 1", "Import LLF period 2"],
            ["01/10/2022", *works[:6], 1.01, 1.02],
        ]

    schedule = read_schedule(edited(tmp_path, amend))
    before, after = (schedule.ehv_site("Works 2", day) for day in (date(2022, 9, 30), date(2022, 10, 1)))
    np.testing.assert_equal([before.charges[0, 1], after.charges[0, 1]], [16194.39, 100])
    assert "Annex 6 gives charges for Works 2 from 01/10/2022" in str(before.warnings[0])
    assert schedule.ehv_site("New works").charges[0, 1] == 50


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ((ANNEX_1, DOMESTIC, 1, "8,145"), "B20: the unit rate 1 for Domestic Aggregated is read as 8145 p/kWh"),
        ((ANNEX_1, "LV Generation Aggregated", 2, 0.6), "is read as 0.6 p/kWh. Export earns a credit"),
        ((ANNEX_4, "LDNO HV: LV Generation Aggregated", 1, 5), "is read as 5 p/kWh. Export earns a credit"),
        ((ANNEX_2, "Private network 1", 10, 0.319), "export super-red unit charge for Private network 1 is read as 0"),
    ],
)
def test_a_lost_decimal_point_or_minus_sign_gets_a_warning(tmp_path, cell, words):
    (warning,) = les_tariffs.schedule(edited(tmp_path, setting(*cell))).warnings
    assert words in warning


def test_a_folder_keeps_the_summary_of_its_tariffs(cli, tmp_path):
    cli("run", DATA / "cdcm-2027-28.xlsx")
    cli("schedule")
    run, schedule = sorted(read_tariffs(tmp_path / "results"), key=lambda source: source.kind == SCHEDULE)
    assert (schedule.kind, schedule.prices.year, set(schedule.prices.tables)) == (SCHEDULE, 2022, {"ATW", "LDNO"})
    assert run.prices.year == 2027
