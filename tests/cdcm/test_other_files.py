"""`run` and `explain` with a schedule's adders and with a PCDM."""

import json

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.schedule import read_schedule
from cdcm_les.base.axes import COMPONENTS, FIXED
from cdcm_les.pcdm.ldno_tariffs import EHV_ROUTES, extra_mpans
from les_tariffs.examples import EXAMPLE_SCHEDULE, FOLDER
from outputs.cdcm.files import TARIFF_COLUMNS, tariff_csv_rows
from outputs.cdcm.workings import build_workings
from tests.support import AREAS, DATA, EXAMPLE, EXAMPLES, REFERENCE, edited_copy, find_row, needs_reference, read_csv

PCDM = FOLDER / "pcdm" / "example-pcdm.xlsx"
CASES = [
    pytest.param(EXAMPLE, PCDM, DATA / "pcdm.ldno.csv", id="example"),
    pytest.param(EXAMPLES[1], DATA / "pcdm-2027-28.xlsx", DATA / "pcdm-2027-28.ldno.csv", id="example-2027"),
    *(
        pytest.param(REFERENCE / "cdcm" / name, path, path.with_suffix(".ldno.csv"), id=name, marks=needs_reference)
        for name in (f"{year}/{area}.xlsx" for year in ("2021-22", "2022-23") for area in AREAS)
        for path in [REFERENCE / "pcdm" / name]
    ),
]


def beside_negative_charges(result):
    """London's negative residual makes some LES charges negative, which is always warned of."""
    return [text for text in result.warnings if not ("London" in repr(result) and "charges are negative" in text)]


def real(area, year="2022-23"):
    return REFERENCE / "cdcm" / year / f"{area}.xlsx"


def published(area):
    return REFERENCE / "published" / "2022-23" / f"{area}.xlsx"


def checks(result, note=False):
    return [problem.check for problem in result.warning_details if problem.note == note]


def expected_rows(path):
    return [[row[column] for column in TARIFF_COLUMNS] for row in read_csv(path)]


@pytest.mark.parametrize(("cdcm", "pcdm", "expected"), CASES)
def test_ldno_tariffs_at_ehv_boundaries(cdcm, pcdm, expected):
    result = les_tariffs.run(cdcm, pcdm=pcdm)
    assert [row for row in tariff_csv_rows(result._run.tables()) if row[1].startswith(EHV_ROUTES)] == expected_rows(
        expected
    )
    assert result.summary["pcdm"]["self_check_status"] == "passed"
    if REFERENCE in cdcm.parents:
        assert not beside_negative_charges(result)


def test_the_rows_reach_every_file(cli, tmp_path):
    outcome = cli("run", EXAMPLE, "--pcdm", PCDM)
    expected = expected_rows(DATA / "pcdm.ldno.csv")
    ldno = [list(row.values()) for row in read_csv(tmp_path / "results/tariffs.csv") if row["table"] == "LDNO"]
    assert ldno[45:] == expected
    sheet = {row[0]: row[3:10] for row in openpyxl.load_workbook("results/tariffs.xlsx")["LDNO"].values}
    assert all(sheet[name] == tuple(float(x) if x else None for x in charges) for _, name, *charges in expected)
    # The example CDCM's own discounts are not its PCDM's result.
    assert "the CDCM's own discounts are used" in outcome.out
    assert ldno[:45] == [row for row in tariff_csv_rows(les_tariffs.run(EXAMPLE)._run.tables()) if row[0] == "LDNO"]
    assert "PCDM: " in outcome.out
    inputs = json.loads((tmp_path / "results/summary.json").read_text())["inputs"]
    assert [file["file"] for file in inputs] == [EXAMPLE.name, PCDM.name]


@pytest.mark.parametrize("adders", [None, EXAMPLE_SCHEDULE])
def test_the_workings_give_the_same_rows_by_formula(adders):
    workings = build_workings(les_tariffs.run(EXAMPLE, pcdm=PCDM, adders=adders)._run)
    assert workings["ehv_ldno"][EHV_ROUTES.index("LDNO HVplus"), 0, 0].value == 2.393
    assert workings.one("failures").value == 0


@needs_reference
def test_with_a_schedules_adders_every_cell_of_its_annexes_1_and_4_matches():
    differing = []
    for area in AREAS:
        result = les_tariffs.run(real(area), adders=published(area), pcdm=REFERENCE / "pcdm/2022-23" / f"{area}.xlsx")
        schedule, tables = read_schedule(published(area)), result._run.tables()
        theirs = {**schedule.tariffs.require(), **schedule.ldno_tariffs.require()}
        ours = {row.name: np.nan_to_num(row.charges) for row in tables["ATW"] + tables["LDNO"]}
        differing += [
            area for name, row in theirs.items() for x in ours[name] - np.nan_to_num(row.charges) if abs(x) > 1e-9
        ]
        assert not beside_negative_charges(result)
    assert differing == []


def test_a_failed_pcdm_self_check_is_reported(cli, tmp_path):
    def change(sheet):
        row = next(n for n in range(find_row(sheet, 1322), 999) if isinstance(sheet.cell(n, 2).value, int | float))
        sheet.cell(row, 2).value *= 1.2

    outcome = cli("run", EXAMPLE, "--pcdm", edited_copy(tmp_path / "pcdm.xlsx", change, PCDM), "--strict")
    assert outcome.status == 1
    assert "PCDM: SELF-CHECK FAILED" in outcome.out


def test_revenue_at_ehv_boundaries_shows_the_adders_apart():
    ldno = les_tariffs.run(EXAMPLE, pcdm=PCDM)._run.ehv_ldno
    volumes = np.zeros(ldno.rounded.shape)
    volumes[EHV_ROUTES.index("LDNO HVplus"), 0, :4] = 100, 200, 300, 1000
    volumes[0, 1:3, FIXED] = 7, 50  # related MPANs, which pay no adders, and non-domestic ones
    revenue = ldno.revenue(volumes)
    assert revenue.total_gbp[4, 0] == pytest.approx(10 * (239.3 + 56.2 + 12.3) + 4.55 * 3650)
    adder = ldno.inputs.solr_gbp / ldno.inputs.volumes[:, 0, FIXED].sum()
    assert adder * 1000 < revenue.adders_gbp[4, 0] < revenue.total_gbp[4, 0]
    assert revenue.adders_gbp[0, 1] == 0
    assert extra_mpans(ldno.inputs.tariffs, volumes) == {"extra_solr_mpans": 1000, "extra_bad_debt_mpans": 1050}


@needs_reference
def test_a_workbook_may_be_its_own_pcdm():
    for path in (REFERENCE / "whole").glob("*with-pcdm*"):
        result = les_tariffs.run(path, pcdm=path)
        assert "LDNO 0000: Domestic Aggregated" in result.table("LDNO").index
        assert len(result.summary["inputs"]) == 1
        assert not result.self_check_failed
        assert "ldno-discounts-differ" not in checks(result)


@needs_reference
def test_londons_les_fixed_charges_with_and_without_its_adders():
    def fixed(result):
        return [result.table(f"146B.{n}").loc["Domestic Aggregated", "fixed"] for n in (1, 2, 3)]

    assert fixed(les_tariffs.run(real("LPN"))) == [-0.22, -1.61, -1.46]
    result = les_tariffs.run(real("LPN"), adders=published("LPN"))
    assert fixed(result) == [9.44, 8.05, 8.20]
    assert result.summary["self_check_status"] == "passed"
    assert result.summary["inputs"][-1]["file"] == published("LPN").name
    assert not beside_negative_charges(result)


@needs_reference
def test_files_of_another_area_or_year_are_refused_together(cli):
    outcome = cli("run", real("WMID"), "--adders", published("LPN"), "--pcdm", REFERENCE / "pcdm/2022-23/EPN.xlsx")
    assert outcome.status == 2
    assert "the schedule is for the area LPN" in outcome.err
    assert "the PCDM is for the area EPN" in outcome.err


def test_another_years_adders_are_refused_and_its_pcdm_is_a_warning():
    with pytest.raises(les_tariffs.InputError, match="schedule is for 2022/23, but the CDCM workbook is for 2027/28"):
        les_tariffs.run(EXAMPLES[1], adders=EXAMPLE_SCHEDULE)
    assert "other-year" in checks(les_tariffs.run(EXAMPLES[1], pcdm=PCDM))


def test_of_several_years_only_the_schedules_own_takes_its_adders():
    years = les_tariffs.run_years(next((FOLDER / "workbooks").glob("*.xlsx")), adders=EXAMPLE_SCHEDULE)
    given = {year: EXAMPLE_SCHEDULE.name in str(result.summary["inputs"]) for year, result in years.results.items()}
    assert [year for year in given if given[year]] == ["2022/23"]
    assert "adders-year" in checks(years, note=True)


@pytest.mark.parametrize("adders", [None, EXAMPLE_SCHEDULE])
@pytest.mark.parametrize(
    ("tariff", "boundary"),
    [("LDNO HVplus: Domestic Aggregated", None), ("hv site 2", "LDNO 132kV/EHV"), ("hv gen site specific", "0000")],
)
def test_explain_builds_up_a_tariff_at_an_ehv_boundary(tariff, boundary, adders, tmp_path):
    model = les_tariffs.load(EXAMPLE)
    explained = les_tariffs.explain(model, tariff=tariff, boundary=boundary, pcdm=PCDM, adders=adders)
    steps = explained.steps.set_index("step")
    charges = steps[list(COMPONENTS)].fillna(0)
    expected = model.run(pcdm=PCDM, adders=adders).table("LDNO").loc[explained.tariff].fillna(0)
    assert list(charges.loc["Final tariff"]) == list(expected)
    np.testing.assert_allclose(charges[~steps["subtotal"]].sum(), expected, atol=1e-9)
    assert PCDM.name in steps.loc["LDNO discount", "input_cells"]
    mix = explained.by_boundary.groupby("boundary")["amount"].sum()
    assert mix[explained.tariff.split(":")[0]] == pytest.approx(steps.loc["Final tariff", "gbp_per_customer_year"])
    if adders and "Domestic" in tariff:
        assert EXAMPLE_SCHEDULE.name in steps.loc["Pass-through adders", "input_cells"]
    assert explained.write(tmp_path)


def test_explain_names_what_an_ehv_boundary_needs():
    with pytest.raises(les_tariffs.InputError, match="--pcdm"):
        les_tariffs.explain(EXAMPLE, boundary="LDNO EHV")
    with pytest.raises(les_tariffs.InputError, match="tariff is for LDNO HV, but"):
        les_tariffs.explain(EXAMPLE, tariff="LDNO HV: Domestic Aggregated", boundary="LDNO EHV", pcdm=PCDM)
