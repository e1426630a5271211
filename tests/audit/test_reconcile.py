"""`reconcile` on the example, with differences planted in it."""

import json
import re

import openpyxl
import pytest

import les_tariffs
from les_tariffs.examples import EXAMPLE_SCHEDULE
from tests.schedule.schedules import (
    ANNEX_1,
    ANNEX_2,
    ANNEX_4,
    ANNEX_7,
    DOMESTIC,
    edited,
    replacing,
    row_of,
    setting,
    together,
)
from tests.support import EXAMPLE, EXAMPLES, find_row, read_csv


def summary(tmp_path):
    return json.loads((tmp_path / "results/summary.json").read_text())


def adding(sheet, start, column, amount):
    def change(sheets):
        row = row_of(sheets[sheet], start)
        row[column] = round(row[column] + amount, 8)

    return change


def atw_volume(tariff, column):
    """From table 1053 of the example's inputs."""
    sheet = openpyxl.load_workbook(EXAMPLE)["Input"]
    return sheet.cell(find_row(sheet, 1053, tariff), column).value


@pytest.mark.parametrize(
    "arguments", [[], ["--published-adders"], [EXAMPLE, EXAMPLE_SCHEDULE], *([path] for path in EXAMPLES)]
)
def test_the_examples_reconcile(arguments, cli, tmp_path):
    outcome = cli("reconcile", *arguments)

    assert (outcome.status, outcome.err) == (0, "")
    assert [summary(tmp_path)[key] for key in ("cells", "differences", "warnings")] == [539, 0, []]
    assert [row["status"] for row in read_csv(tmp_path / "results/reconciliation.csv")] == ["same"] * 539


def test_a_planted_thousandth_of_a_penny_is_found_and_priced(cli, tmp_path):
    outcome = cli("reconcile", EXAMPLE, edited(tmp_path, adding(ANNEX_1, DOMESTIC, 3, 0.001)))

    assert outcome.status == 1
    assert summary(tmp_path)["differences"] == 1
    effect_gbp = 0.001 / 100 * atw_volume("Domestic Aggregated", 4) * 1000
    assert list(read_csv(tmp_path / "results/reconciliation.csv")[0].values()) == [
        "ATW", "Domestic Aggregated", "unit_rate_3", "0.139", "0.140", "0.001", f"{effect_gbp:.2f}", "differs",
        "Not explained", f"schedule.xlsx, '{ANNEX_1}'!D20",
    ]  # fmt: skip
    book = openpyxl.load_workbook(tmp_path / "results/reconciliation.xlsx")
    rows = [row for row in book["Cells"].values if row[0] == "Domestic Aggregated"]
    assert rows[0][1:6] == ("Unit rate 3 (p/kWh)", 0.139, 0.14, 0.001, pytest.approx(effect_gbp))


def test_differences_come_first_and_largest_first(tmp_path):
    change = together(
        adding(ANNEX_4, "LDNO HV: HV Site Specific Band 4", 5, 0.01),
        adding(ANNEX_1, DOMESTIC, 4, -1),
        setting(ANNEX_1, "Unmetered S", 4, 5.0),
    )
    found = les_tariffs.reconcile(EXAMPLE, edited(tmp_path, change)).differences
    assert found.tariff[0] == "Domestic Aggregated"
    assert found.effect_gbp_per_year[0] == pytest.approx(-3.65 * atw_volume("Domestic Aggregated", 5))
    assert set(found.tariff[1:]) == {"LDNO HV: HV Site Specific Band 4", "Unmetered Supplies"}


def test_the_adders_are_named_only_for_what_they_close(cli, tmp_path):
    rows = [(ANNEX_1, DOMESTIC), (ANNEX_4, "LDNO LV: Dom"), (ANNEX_4, "LDNO HV: Dom")]
    higher = [c for sheet, name in rows for c in (adding(sheet, name, 4, 2), adding(ANNEX_7, name, 1, 2))]
    path = edited(tmp_path, together(*higher, adding(ANNEX_1, "LV Site Specific Band 1", 4, 2)))

    outcome = cli("reconcile", EXAMPLE, path)
    assert "--published-adders" in outcome.out
    assert [(c["cause"][:19], c["cells"]) for c in summary(tmp_path)["causes"]] == [
        ("Pass-through adders", 3), ("Not explained", 1)
    ]  # fmt: skip

    assert cli("reconcile", EXAMPLE, path, "--published-adders").status == 1
    assert summary(tmp_path)["differences"] == 1


def test_an_annex_7_that_disagrees_with_its_own_annex_1_is_named(tmp_path):
    path = edited(tmp_path, adding(ANNEX_7, DOMESTIC, 1, 1))
    assert les_tariffs.reconcile(EXAMPLE, path).reconciled
    (cause,) = les_tariffs.reconcile(EXAMPLE, path, published_adders=True).differences.cause
    assert cause.startswith("Annex 7")


def test_an_ldno_tariff_not_in_annex_7_takes_the_atw_adder(tmp_path):
    def atw_only(sheets):
        sheets[ANNEX_7] = [row for row in sheets[ANNEX_7] if not row[0].startswith(("LDNO", "HV Site Specific Band 1"))]

    path = edited(tmp_path, together(atw_only, adding(ANNEX_7, DOMESTIC, 1, 1)))
    result = les_tariffs.reconcile(EXAMPLE, path, published_adders=True)
    assert result.differences.difference.tolist() == [-1, -1, -1]
    assert "no row for HV Site Specific Band 1" in result.warnings[0]


def test_another_target_revenue_is_named_with_its_size(tmp_path):
    model = les_tariffs.load(EXAMPLE)
    target = model.run().summary["target_revenue_gbp"]
    fixed = model.set("target_revenue_gbp", target + 3e6).run().tariffs.head(77).set_index("tariff").fixed.dropna()

    def republish(sheets):
        for row in sheets[ANNEX_1] + sheets[ANNEX_4]:
            row[4] = fixed.get(row[0].removesuffix(" with Residual"), row[4])

    causes = les_tariffs.reconcile(EXAMPLE, edited(tmp_path, republish)).summary["causes"]
    assert causes[0]["cells"] > 35
    assert "a target about £3,000,000 higher" in causes[0]["cause"]


def test_a_figure_with_hidden_decimal_places_is_a_difference(tmp_path):
    found = les_tariffs.reconcile(EXAMPLE, edited(tmp_path, adding(ANNEX_1, DOMESTIC, 4, 0.001))).differences
    assert (found.difference.tolist(), found.cause[0][:14]) == ([0.001], "Decimal places")


def test_tariffs_on_one_side_only(cli, tmp_path):
    outcome = cli("reconcile", EXAMPLE, edited(tmp_path, setting(ANNEX_1, "Unmetered S", 0, "+Street lighting")))

    assert outcome.status == 1
    assert [summary(tmp_path)[key] for key in ("cells", "differences", "not_published", "not_calculated")] == [
        532, 2, ["Unmetered Supplies"], ["+Street lighting"]
    ]  # fmt: skip
    assert read_csv(tmp_path / "results/reconciliation.csv")[1]["tariff"] == "'+Street lighting"


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (replacing("2022", "2023"), "the schedule is for 2023/24, but the CDCM workbook is for 2022/23"),
        (replacing("Example Networks", "SP Manweb"), "the area may differ"),
        (together(replacing("to 19:00", "to 19:30"), replacing("19:00 to", "19:30 to")), "last 910 / 2,610 / 5,240"),
        (replacing("to 19:00", "to 18:00"), "hours were not checked"),
        (lambda sheets: sheets.pop(ANNEX_4), "no LDNO tariffs are compared"),
    ],
)
def test_warnings(change, warning, tmp_path):
    result = les_tariffs.reconcile(EXAMPLE, edited(tmp_path, change))
    assert result.reconciled
    assert [warning in text for text in result.warnings] == [True]


def test_a_fault_in_a_part_that_is_not_needed_blocks_nothing(cli, tmp_path):
    path = edited(tmp_path, together(setting(ANNEX_2, "Works 2", 7, "POA"), setting(ANNEX_7, DOMESTIC, 1, "tbc")))
    assert cli("reconcile", EXAMPLE, path).status == 0

    outcome = cli("reconcile", EXAMPLE, path, "--published-adders")
    assert outcome.status == 2
    assert re.search(r"Annex 7.*B5.*tbc", outcome.err)
    assert "POA" not in outcome.err


def test_faulty_adders_are_never_used_to_name_a_cause(tmp_path):
    path = edited(tmp_path, together(adding(ANNEX_1, DOMESTIC, 4, 1), setting(ANNEX_7, "HV Site", 2, "tbc")))
    assert "could not be tested as a cause" in les_tariffs.reconcile(EXAMPLE, path).warnings[0]


def test_a_change_in_the_workbooks_own_table(cli, tmp_path):
    def change(sheets):
        row = row_of(sheets["Tariffs"], "Domestic Aggregated")
        row[row.index(8.145)] = 8.146

    workbook = edited(tmp_path, change, EXAMPLE).rename(tmp_path / "model.xlsx")
    assert cli("reconcile", workbook).status == 1
    assert summary(tmp_path)["differences"] == 1

    result = les_tariffs.reconcile(workbook, edited(tmp_path, adding(ANNEX_1, DOMESTIC, 1, 0.001)))
    assert "own tariff table has the published figure" in result.differences.cause[0]
    assert "SELF-CHECK FAILED" in result.warnings[0]


def test_a_workbook_with_no_table_needs_a_schedule(cli, tmp_path):
    outcome = cli("reconcile", edited(tmp_path, lambda sheets: sheets.pop("Tariffs"), EXAMPLE))
    assert outcome.status == 2
    assert "no tariff table of its own" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "messages"),
    [
        ([EXAMPLE, "--published-adders"], ["needs a schedule"]),
        ([EXAMPLE_SCHEDULE, EXAMPLE], ["Give the CDCM workbook first"]),
        (["one.xlsx", "two.xlsx"], ["one.xlsx", "two.xlsx"]),
    ],
)
def test_bad_usage(arguments, messages, cli, tmp_path):
    outcome = cli("reconcile", *arguments)
    assert outcome.status == 2
    assert all(message in outcome.err for message in messages)
    assert not (tmp_path / "results").exists()


def test_the_schedule_is_never_written_over(cli, tmp_path):
    (path := tmp_path / "reconciliation.xlsx").write_bytes(EXAMPLE_SCHEDULE.read_bytes())
    assert cli("reconcile", EXAMPLE, path, "--out", tmp_path).status == 2
    assert path.read_bytes() == EXAMPLE_SCHEDULE.read_bytes()
