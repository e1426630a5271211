"""`schedule --check` and `--host`: what the method can give passes, and what it cannot is found and located."""

import functools
import random

import numpy as np
import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import DECIMAL_PLACES
from les_schedule.checks.pricing import DISCOUNTS
from les_schedule.checks.tariffs import check_tariffs
from les_schedule.checks.whole import check_schedule
from les_tariffs.examples import EXAMPLE_SCHEDULE
from tests.schedule.made import inputs_of, priced, random_network
from tests.schedule.schedules import (
    ANNEX_1,
    ANNEX_2,
    ANNEX_4,
    ANNEX_7,
    BANDS,
    DOMESTIC,
    edited,
    replacing,
    row_of,
    schedule_of,
    setting,
    together,
)
from tests.schedule.test_published import SCHEDULES
from tests.support import EXAMPLE, REFERENCE, needs_reference, read_csv


@pytest.mark.parametrize("seed", range(24))
def test_whatever_the_engine_gives_passes_and_each_range_holds_its_discount(seed):
    inputs, discounts = random_network(seed)
    findings, ranges = check_tariffs(priced(inputs, discounts))
    assert findings == []
    assert [(each.boundary, each.users) for each in ranges] == list(DISCOUNTS)
    for each, discount in zip(ranges, [*inputs.ldno_discount, *discounts.ravel()], strict=True):
        assert each.low - 1e-9 <= discount <= each.high + 1e-9
        assert each.high - each.low < 0.002
    assert check_tariffs(priced(inputs, discounts, adder_places=2))[0] == []


def seeded_changes(schedule, count, seed):
    """Change one rate at a time by 5 to 1,000 in its last place: the cell, its right value, and the findings."""
    chance = random.Random(seed)
    for _ in range(count):
        row = chance.choice(list(chance.choice([schedule.tariffs, schedule.ldno_tariffs]).require().values()))
        c = chance.choice(np.flatnonzero(~np.isnan(row.charges)))
        right, step = row.charges[c], chance.choice([-1, 1]) * chance.choice([5, 10, 100, 1000])
        # The largest charges set the discounts, so rounding allows them more: docs/validation.md has the figures.
        step *= 1 + int(abs(right) * 10 ** DECIMAL_PLACES[c] / 100_000)
        row.charges[c] = round(right + step * 10.0 ** -DECIMAL_PLACES[c], DECIMAL_PLACES[c])
        findings, _ = check_tariffs(schedule)
        row.charges[c] = right
        yield row.sources[c], right, findings


@pytest.mark.parametrize("name", ["made", pytest.param("2027-28/LPN", marks=needs_reference)])
def test_any_one_changed_rate_is_found_and_located(name):
    schedule = (
        priced(inputs_of(EXAMPLE), np.linspace(0.9, 0.1, 20).reshape(5, 4)) if name == "made" else schedule_of(name)
    )
    for cell, right, (finding,) in seeded_changes(schedule, 25, seed=14):
        assert (finding.contradiction, finding.source, finding.or_else) == (True, cell, ())
        assert finding.fits_between[0] <= right <= finding.fits_between[1]


def test_several_changed_rates_are_each_located():
    schedule = priced(*random_network(2))
    rows = [*list(schedule.tariffs.require().values())[::9], *list(schedule.ldno_tariffs.require().values())[5::40]]
    for row in rows:
        row.charges[0] += 0.25
    assert [finding.source for finding in check_tariffs(schedule)[0]] == [row.sources[0] for row in rows]


def test_the_example_passes_and_writes_the_check(cli, tmp_path):
    outcome = cli("schedule", "--check")
    assert (outcome.status, outcome.err) == (0, "")
    assert "Found no contradiction." in outcome.out
    assert "Warning" not in outcome.out
    assert read_csv(tmp_path / "results/schedule-check.csv") == []
    ranges = read_csv(tmp_path / "results/schedule-discounts.csv")
    for row, discount in zip(ranges, inputs_of(EXAMPLE).ldno_discount, strict=True):
        assert float(row["low"]) <= discount <= float(row["high"])
    cli("schedule")
    assert not list((tmp_path / "results").glob("schedule-*"))


def test_a_contradiction_exits_1_and_is_in_the_workbook(cli, tmp_path):
    path = edited(tmp_path, setting(ANNEX_1, DOMESTIC, 1, 8.154))
    assert cli("schedule", path).status == 0
    assert les_tariffs.schedule(path).has_contradictions
    outcome = cli("schedule", path, "--check")
    assert outcome.status == 1
    assert "charges'!B20: the unit rate 1 for Domestic Aggregated is 8.154" in outcome.out
    sheet = openpyxl.load_workbook(tmp_path / "results/schedule-check.xlsx")["Findings"]
    assert [cell.value for cell in sheet[sheet.max_row]][:4] == ["Contradiction", f"'{ANNEX_1}'!B20", 8.154, 8.145]


def with_residual_charges(sheets, slip=0.0):
    """In £ a year, from the fixed charges of Annex 1."""
    row_of(sheets[BANDS], "Voltage").append("Residual Charge per MPAN (£)")
    for band in range(1, 5):
        banded, plain = (row_of(sheets[ANNEX_1], f"HV Site Specific {x}")[4] for x in (f"Band {band}", "No Residual"))
        sheets[BANDS][11 + band].append(round((banded - plain) * 3.65 + slip * (band == 2), 2))


def with_annex_2a(sheets):
    rows = sheets[ANNEX_2][7:]
    sheets["Annex 2a Import"] = [[row[0], *row[2:4], *row[6:10]] for row in rows]


def one_adder_for_all(sheets):
    for row in sheets[ANNEX_7][4:]:
        row[2] = 0.58


def empty_last_column(sheets):
    for row in sheets["Annex 2a Import"][1:]:
        row[-1] = ""


def with_llfcs(sheets):
    row_of(sheets[ANNEX_1], "Tariff name").append("Open LLFCs")
    row_of(sheets[ANNEX_1], DOMESTIC).append("1-9")
    row_of(sheets[ANNEX_1], "Unmetered S").append("007, 20")


EXTRACT = "Annex 2a Import"


@pytest.mark.parametrize(
    ("change", "kind", "check", "cell", "fits"),
    [
        (setting(ANNEX_4, "LDNO LV: Domestic", 1, 5.377), "contradiction", "discounts", "B5", 5.376),
        (setting(ANNEX_1, DOMESTIC, 5, 1.5), "contradiction", "bands", "F20", 0),
        (setting(ANNEX_7, DOMESTIC, 1, 5.0), "contradiction", "adders", "B5", pytest.approx(0.5, abs=0.011)),
        (one_adder_for_all, "contradiction", "adders", "C6", pytest.approx(0.06, abs=0.011)),
        (
            functools.partial(with_residual_charges, slip=1),
            *("contradiction", "residual-charges", "F14", pytest.approx(20328.42, abs=0.04)),
        ),
        (together(with_annex_2a, setting(EXTRACT, "Works 2", 4, 1.0)), "contradiction", "extracts", "E3", 16194.39),
        (together(with_annex_2a, setting(EXTRACT, "Works 2", 1, 999)), "query", "extracts", "B3", "102"),
        (together(with_annex_2a, lambda sheets: sheets[EXTRACT].pop(2)), "query", "extracts", "A10", None),
        (together(with_annex_2a, empty_last_column), "query", "extracts", "G2", 2.68),
        (setting(BANDS, "HV", 4, 500), "query", "band-limits", "E13", 422),
        (setting(ANNEX_2, "Works 2", 3, "9900000001027"), "query", "identifiers", "D10", "9900000001028"),
        (setting(ANNEX_2, "Works 2", 3, "9900000006017"), "query", "identifiers", "D10", None),
        (with_llfcs, "query", "identifiers", "I43", None),
        (replacing("21:00 to 24:00", "22:00 to 24:00"), "query", "time-bands", None, None),
        (setting(ANNEX_1, DOMESTIC, 1, "tbc"), "query", "unread", "B20", None),
        (setting(ANNEX_1, DOMESTIC, 0, "Homes"), "query", "unread", "B20", None),
    ],
)
def test_each_finding_names_its_cell_and_what_would_fit(change, kind, check, cell, fits, tmp_path):
    result = les_tariffs.schedule(edited(tmp_path, change), check=True)
    findings = result.findings
    assert set(zip(findings.kind, findings.check, strict=True)) == {(kind, check)}
    assert result.has_contradictions == (kind == "contradiction")
    if cell:
        cells = findings if result.finding_cells.empty else result.finding_cells
        (found,) = cells[cells.cell.str.endswith(f"!{cell}")].itertuples()
        assert fits is None or found.would_fit == fits


def test_sound_extras_give_no_finding(tmp_path):
    result = les_tariffs.schedule(edited(tmp_path, together(with_annex_2a, with_residual_charges)), check=True)
    assert result.findings.empty
    assert result.summary["not_checked"] == {
        "residual-charges": "there is no figure for 8 bands",
        "extracts": "Annex 2b was not found",
        "host": "no host's schedule was given",
    }


def free_unmetered_green(sheets):
    """Every route's rate changes, so the schedule still agrees with itself."""
    for row in sheets[ANNEX_1] + sheets[ANNEX_4]:
        if str(row[0]).endswith("Unmetered Supplies"):
            row[3] = 0.0


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        (together(), 0, "Found no contradiction."),
        (free_unmetered_green, 1, "the unit rate 3 for Unmetered Supplies is 0.000, but the host's is"),
        (replacing("07:30", "07:00"), 1, "amber here, but green in example-schedule"),
        (replacing("16:00 to 20:00", "16:00 to 19:00", ANNEX_2), 1, "for 19:00 to 20:00 on"),
        (setting(BANDS, "HV", 4, 500), 1, "HV band 1 is 500, but the host's is 422"),
        (lambda sheets: sheets[ANNEX_4].pop(), 0, "Annex 4 lacks 1 tariff that the host has"),
        (replacing("2022", "2023"), 2, "the host's schedule is for 2022/23"),
    ],
)
def test_against_a_host(change, status, words, cli, tmp_path):
    outcome = cli("schedule", edited(tmp_path, change), "--host", EXAMPLE_SCHEDULE)
    assert outcome.status == status
    assert words in outcome.out + outcome.err


def test_what_publish_writes_reads_cleanly_and_passes(tmp_path):
    model = les_tariffs.load().scale("target_revenue_gbp", 0.4)
    les_tariffs.publish(model, previous=EXAMPLE_SCHEDULE, adders=EXAMPLE_SCHEDULE, solution="B").write(tmp_path)
    result = les_tariffs.schedule(tmp_path / "schedule.xlsx", check=True)
    assert result.tariffs.set_index("tariff").fixed["HV Site Specific Band 4"] == 0
    assert (result.warnings, len(result.findings)) == ([], 0)


@needs_reference
@pytest.mark.parametrize("name", SCHEDULES)
def test_published_schedules_have_no_contradiction_and_allow_the_inferred_discounts(name):
    check = check_schedule(schedule_of(name))
    # ENWL's Annex 2b does lack a column: see test_causes.py.
    assert [finding.check for finding in check.findings] == (["extracts"] if name == "2025-26/ENWL" else [])
    assert check.contradictions == 0
    assert len(check.discounts) == 24
    ours = {(each.boundary, each.users): each for each in check.discounts}
    for row in read_csv(REFERENCE / "pcdm/inferred.csv"):
        if f"{row['year']}/{row['area']}" == name:
            # Ours also uses the bands' shared prices, so it may be narrower.
            each = ours[row["boundary"], row["users"]]
            assert float(row["low"]) - 1e-7 <= each.low <= each.high <= float(row["high"]) + 1e-7
    if name.startswith("2022"):
        real_inputs = inputs_of(REFERENCE / "cdcm" / f"{name}.xlsx")
        for each, discount in zip(check.discounts, real_inputs.ldno_discount, strict=False):
            assert each.low <= discount <= each.high
