"""One cause that explains many wrong figures is one finding, and a verdict covers only what was read."""

import functools
import random
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import FIXED
from les_schedule.checks.tariffs import check_tariffs
from les_schedule.published import Part
from les_tariffs.examples import EXAMPLE_SCHEDULE
from tests.schedule.made import inputs_of, priced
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
    setting,
    together,
)
from tests.schedule.test_check import with_annex_2a, with_residual_charges
from tests.schedule.test_slips import awkward
from tests.support import EXAMPLE, REFERENCE, needs_reference, read_csv

EVERY_COLUMN = range(7)


@functools.cache
def year(seed):
    """The example network's schedule in a year with other costs, volumes and discounts."""
    chance, inputs = np.random.default_rng(seed), inputs_of(EXAMPLE)
    changed = replace(
        inputs,
        volumes=inputs.volumes * chance.uniform(0.8, 1.2, inputs.volumes.shape),
        service_assets_gbp=inputs.service_assets_gbp * chance.uniform(0.7, 1.3),
        rate_of_return=inputs.rate_of_return * chance.uniform(0.6, 1.4),
        target_revenue_gbp=inputs.target_revenue_gbp * chance.uniform(1, 1.2),
        ldno_discount=inputs.ldno_discount * chance.uniform(0.8, 1.2, 4),
    )
    return priced(changed, np.linspace(0.9, 0.3, 20).reshape(5, 4) * chance.uniform(0.9, 1.1, (5, 4)))


def with_stale(schedule, last_year, annex, rows, columns):
    """The schedule with last year's figures in some rows and columns of one annex; their cells; those that changed."""
    own, old = getattr(schedule, annex).require(), getattr(last_year, annex).require()
    pasted, cells, changed = dict(own), set(), set()
    for name in list(own)[rows]:
        charges = own[name].charges.copy()
        charges[list(columns)] = old[name].charges[list(columns)]
        pasted[name] = replace(own[name], charges=charges)
        cells |= {own[name].sources[c] for c in columns}
        changed |= {own[name].sources[c] for c in np.flatnonzero(np.nan_to_num(charges - own[name].charges))}
    return replace(schedule, **{annex: Part(pasted)}), cells, changed


def blamed(finding):
    return {cell.source for cell in finding.cells or [finding]}


def shapes(seed):
    """Columns, rectangles, a boundary's block and a sheet. LDNO LV has 16 rows, and every other boundary 29."""
    chance = random.Random(seed)
    top, left, boundary = chance.randrange(18), chance.randrange(3), 45 + 29 * chance.randrange(5)
    return {
        "a column of Annex 1": ("tariffs", slice(None), [chance.randrange(7)]),
        "a column of Annex 4": ("ldno_tariffs", slice(None), [chance.randrange(7)]),
        "a block of Annex 1": ("tariffs", slice(top, top + chance.randint(3, 9)), range(left, chance.randint(3, 7))),
        "a block of Annex 4": ("ldno_tariffs", slice(top + 45, top + 50), range(left, chance.randint(3, 7))),
        "a boundary": ("ldno_tariffs", slice(boundary, boundary + 29), EVERY_COLUMN),
        "the fixed charges at EHV boundaries": ("ldno_tariffs", slice(45, None), [FIXED]),
    }


@pytest.mark.parametrize("shape", shapes(0))
@pytest.mark.parametrize("seed", [1, 2])
def test_a_stale_column_or_block_is_one_finding_of_its_own_cells(seed, shape):
    schedule, pasted, changed = with_stale(year(seed), year(seed + 1), *shapes(seed)[shape])
    (finding,), _ = check_tariffs(schedule)
    assert finding.contradiction
    assert blamed(finding) <= pasted
    assert len(blamed(finding)) > 0.8 * len(changed)
    assert not any(cell.fits_between[0] <= cell.published <= cell.fits_between[1] for cell in finding.cells)


def test_a_stale_sheet_is_one_finding():
    """Last year's Annex 4 has last year's adders in it, which places the fault."""
    (finding,), _ = check_tariffs(with_stale(year(1), year(2), "ldno_tariffs", slice(None), EVERY_COLUMN)[0])
    assert (finding.source.place, finding.or_else) == ("'Annex 4'!D12:J201", ())


def test_where_either_sheet_could_be_the_stale_one_both_are_named():
    (finding,), _ = check_tariffs(with_stale(year(1), year(2), "tariffs", slice(None), EVERY_COLUMN)[0])
    assert {x.place for x in (finding.source, *finding.or_else)} == {"'Annex 1'!D12:J43", "'Annex 4'!D12:J201"}
    assert "does not show which of the two" in finding.fix


@pytest.mark.parametrize("slipped", [1, 4])
def test_a_slip_beside_a_stale_column_is_its_own_finding(slipped):
    schedule, _, changed = with_stale(year(1), year(2), "tariffs", slice(None), [0])
    rows = dict(schedule.ldno_tariffs.require())
    row = rows["LDNO HV: HV Site Specific Band 2"]
    rows["LDNO HV: HV Site Specific Band 2"] = replace(row, charges=row.charges + np.eye(7)[slipped])
    (column, slip), _ = check_tariffs(replace(schedule, ldno_tariffs=Part(rows)))
    assert (blamed(column), slip.source, slip.fits) == (changed, row.sources[slipped], row.charges[slipped])


def test_figures_too_far_gone_to_place_blame_no_cell():
    chance, schedule = np.random.default_rng(0), year(1)
    rows = schedule.tariffs.require()
    noisy = {name: replace(row, charges=(row.charges * chance.uniform(1, 2, 7)).round(2)) for name, row in rows.items()}
    findings, _ = check_tariffs(replace(schedule, tariffs=Part(noisy), ldno_tariffs=Part({})))
    assert [finding.contradiction for finding in findings] == [True]


def last_years_residual_charges(sheets):
    with_residual_charges(sheets)
    for row in sheets[BANDS][12:16]:
        row[-1] = round(row[-1] * 0.9, 2)


def test_a_finding_s_cells_are_beneath_it_in_each_output(cli, tmp_path):
    outcome = cli("schedule", edited(tmp_path, last_years_residual_charges), "--check")
    assert outcome.status == 1
    assert "F13:F16: 4 residual charges are lower than the rest of the schedule allows" in outcome.out
    assert "  - and 1 more, in schedule-check.xlsx." in outcome.out
    (finding,) = read_csv(tmp_path / "results/schedule-check.csv")
    assert finding["cells"] == f"'{BANDS}'!F13, F14, F15, F16"
    cells = read_csv(tmp_path / "results/schedule-check-cells.csv")
    assert [(row["finding"], row["cell"][-3:]) for row in cells] == [("1", f"F{row}") for row in range(13, 17)]
    sheet = openpyxl.load_workbook(tmp_path / "results/schedule-check.xlsx")["Findings"]
    assert [cell.value for cell in sheet["A"][-5:]] == ["Contradiction", *["Its cell"] * 4]


def test_a_stale_column_of_annex_2a_is_one_finding(tmp_path):
    def change(sheets):
        with_annex_2a(sheets)
        for row in sheets["Annex 2a Import"][1:]:
            row[4] += 1

    (finding,) = les_tariffs.schedule(edited(tmp_path, change), check=True).findings.itertuples()
    assert (finding.cell, finding.or_wrong_cell) == ("'Annex 2a Import'!E2:E61", f"'{ANNEX_2}'!H9:H68")


def outcomes(text):
    """The printed result of each check, by the first words of its rule."""
    rules = ("The time bands in use", "The charges, residual", "Annex 7 fits", "One set of", "Every row")
    return {rule: line for rule in rules for line in text.splitlines() if line.strip().startswith(rule)}


@pytest.mark.parametrize(
    ("change", "rule", "why"),
    [
        (replacing("Red Time Band", "ReE Time BanE"), "The time bands in use", "the metered time bands could not be"),
        (lambda sheets: sheets.pop(ANNEX_7), "Annex 7 fits", "Annex 7 was not found"),
        (replacing("p/MPAN/day", "£/MPAN/year", ANNEX_7), "Annex 7 fits", "Annex 7 could not be read"),
        (setting(ANNEX_1, DOMESTIC, 1, "tbc"), "One set of", "1 row of Annex 1 could not be read"),
        (lambda sheets: sheets.pop(ANNEX_2), "Every row", "Annex 2 was not found"),
    ],
)
def test_what_was_not_read_is_never_said_to_hold(change, rule, why, cli, tmp_path):
    path = edited(tmp_path, change)
    outcome = cli("schedule", path, "--check")
    assert "not checked" in outcomes(outcome.out)[rule]
    assert f"Some of it was not checked: {why}" in " ".join(outcome.out.split())
    assert (outcome.status, "Warning" in outcome.out + outcome.err) == (0, True)
    assert cli("schedule", path, "--check", "--strict").status == 1


def with_time_bands_in_annex_4(sheets):
    annex_1 = sheets[ANNEX_1]
    sheets[ANNEX_4][1:1] = [list(row) for row in annex_1[1 : annex_1.index(row_of(annex_1, "Tariff name"))]]


def test_annex_4_s_time_bands_must_be_annex_1_s(tmp_path):
    assert les_tariffs.schedule(edited(tmp_path, with_time_bands_in_annex_4), check=True).is_clean
    earlier = edited(tmp_path, together(with_time_bands_in_annex_4, replacing("16:00", "15:30", ANNEX_4)))
    findings = les_tariffs.schedule(earlier, check=True).findings
    assert list(zip(findings.kind, findings.check, strict=True)) == [("contradiction", "time-bands")] * 2
    assert findings.cell.str.contains(ANNEX_4).all()
    assert findings.or_wrong_cell.str.contains(ANNEX_1).all()
    assert set(les_tariffs.schedule(host=earlier).findings.check) == {"host-itself"}


@pytest.mark.parametrize(
    ("change", "check", "what"),
    [
        (
            together(with_time_bands_in_annex_4, replacing("Red Time Band", "ReE Time BanE", ANNEX_4)),
            "time-bands",
            "the metered time bands of Annex 4",
        ),
        (
            together(with_residual_charges, replacing("Residual", "ResiEual", BANDS)),
            "residual-charges",
            "the residual charges",
        ),
    ],
)
def test_a_table_that_only_the_check_reads_is_not_passed_over_in_silence(change, check, what, tmp_path):
    path, why = edited(tmp_path, change), f"{what} could not be read"
    for result, name in (
        (les_tariffs.schedule(path, check=True), check),
        (les_tariffs.schedule(host=path), "host-itself"),
    ):
        assert result.summary["not_checked"][name] == why
        assert why in result.verdict
        assert [what in warning for warning in result.warnings] == [True]


def test_sites_under_unreadable_headings_are_not_taken_for_super_red_times(tmp_path):
    def change(sheets):
        header = next(row for row in sheets[ANNEX_2] if "Name" in row)
        header[:] = ["?x"] * len(header)

    result = les_tariffs.schedule(edited(tmp_path, change), check=True)
    assert (result.summary["unread"], len(result.findings)) == (["Annex 2 could not be read"], 1)


def higher_ldno_fixed_charges(sheets):
    for row in sheets[ANNEX_4]:
        if str(row[0]).startswith("LDNO HV: LV Site"):
            row[4] += 3


def test_a_fault_in_the_host_is_the_host_s(cli, tmp_path):
    result = les_tariffs.schedule(host=edited(tmp_path, higher_ldno_fixed_charges))
    assert list(zip(result.findings.kind, result.findings.check, strict=True)) == [
        ("contradiction", "host-itself"),
        ("query", "host"),
    ]
    assert result.findings.cell[0].startswith(f"schedule.xlsx, '{ANNEX_4}'!E")
    assert "Only the host's schedule contradicts itself." in result.verdict


def test_residual_charges_are_compared_with_the_host_s(tmp_path):
    def with_ehv_charge(pounds):
        return together(with_residual_charges, lambda sheets: sheets[BANDS][16].append(pounds))

    (tmp_path / "host").mkdir()
    host = edited(tmp_path / "host", with_ehv_charge(5000))
    (finding,) = les_tariffs.schedule(edited(tmp_path, with_ehv_charge(4000)), host=host).findings.itertuples()
    assert (finding.check, finding.cell, finding.would_fit) == ("host", f"'{BANDS}'!F17", 5000)
    assert "only the host's schedule gives residual" in les_tariffs.schedule(host=host).summary["not_checked"]["host"]


def test_sites_may_share_an_llfc(tmp_path):
    path = edited(tmp_path, lambda sheets: setting(ANNEX_2, "Works 2", 2, sheets[ANNEX_2][8][2])(sheets))
    assert les_tariffs.schedule(path, check=True).findings.empty


@pytest.mark.parametrize("sites", [True, False])
def test_super_red_times_are_doubted_only_if_a_site_uses_them(sites, tmp_path):
    def change(sheets):
        replacing("Monday to Friday", "every day", ANNEX_2)(sheets)
        if not sites:
            del sheets[ANNEX_2][sheets[ANNEX_2].index(row_of(sheets[ANNEX_2], "Works 2")) - 1 :]

    assert bool(les_tariffs.schedule(edited(tmp_path, change), host=EXAMPLE_SCHEDULE).warnings) == sites


@needs_reference
class TestRealSlips:
    def test_stale_residuals(self):
        (finding,) = les_tariffs.schedule(awkward("stale-residuals"), check=True).findings.itertuples()
        assert finding.cell == "'Residual Charging Bands'!F6:F17"
        assert "the whole column, 'Residual Charging Bands'!F5:F21" in finding.message

    def test_high_ldno_residuals(self):
        result = les_tariffs.schedule(awkward("high-ldno-residuals"), check=True)
        assert list(result.findings.cell) == ["'Annex 4 LDNO charges'!G57:G195"]
        # Unmetered supplies pay their residual in unit rates, which are too high by the same cause.
        elsewhere = result.finding_cells[~result.finding_cells.cell.str.contains("!G")]
        assert elsewhere.message.str.contains("Unmetered Supplies is").all()

    def test_a_sound_schedule_with_a_faulty_host(self):
        assert les_tariffs.schedule(awkward("sound"), check=True).findings.empty
        findings = les_tariffs.schedule(awkward("sound"), host=awkward("stray-row")).findings
        assert list(findings.check) == ["host-itself", "host"]
        assert "charges of Annex 4 differ from the host's" in findings.message[1]

    def test_time_bands_that_overlap_are_not_said_to_be_the_host_s(self):
        unchecked = les_tariffs.schedule(awkward("repeated-times"), host=awkward("stray-mark")).summary["not_checked"]
        assert "the metered time bands could not be read" in unchecked["host"]

    def test_garbled_heading(self):
        assert "time-bands" in les_tariffs.schedule(awkward("garbled-heading"), check=True).summary["not_checked"]

    @pytest.mark.parametrize("ending", ["tiny-gap", "template-times"])
    def test_clean(self, ending):
        result = les_tariffs.schedule(awkward(ending), check=True)
        assert (len(result.findings), result.warnings) == (0, [])

    def test_the_one_query_on_a_distributor_s_own_schedule_is_real(self):
        book = openpyxl.load_workbook(REFERENCE / "published/2025-26/ENWL.xlsx", read_only=True, data_only=True)
        _, *cells = (row[0] for row in book["Annex 2b Export"].iter_rows(4, min_col=8, max_col=8, values_only=True))
        assert not any(isinstance(cell, float) for cell in cells)


def test_an_adder_merged_over_two_columns_is_not_counted_twice(tmp_path):
    book = openpyxl.load_workbook(EXAMPLE_SCHEDULE)
    book[ANNEX_7].merge_cells("B5:C5")
    book.save(path := tmp_path / "merged.xlsx")
    result = les_tariffs.schedule(path)
    assert ["B5" in warning and "merged cells" in warning for warning in result.warnings] == [True]
    assert "Domestic Aggregated" not in set(result.adders.tariff)
