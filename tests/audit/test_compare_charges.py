"""`compare` where a side has no inputs, and the causes that it tells apart where both have."""

import shutil

import openpyxl
import pytest

import les_tariffs
from cdcm_les.audit.band_limits import LimitMove, limit_moves, limits_in_force
from cdcm_les.audit.charge_set import SCHEDULE, ChargeSet, Site
from cdcm_les.audit.movements import movements
from cdcm_les.base.axes import COMPONENTS
from les_tariffs.examples import EXAMPLE_SCHEDULE
from outputs.audit.compare import PART_COLUMNS
from tests.schedule.schedules import ANNEX_1, ANNEX_2, ANNEX_4, DOMESTIC, edited, replacing, row_of, setting, together
from tests.support import DATA, EXAMPLE, REFERENCE, needs_reference, read_csv

KEY, PARTS = ["table", "tariff", "component"], list(PART_COLUMNS)


@pytest.fixture(scope="module")
def model():
    return les_tariffs.load(EXAMPLE)


@pytest.fixture(scope="module")
def solutions(model, tmp_path_factory):
    """A result and its folder, for each of A and B."""
    results = {name: model.run(name, les_share=0.005) for name in "AB"}
    return {name: (x, x.write(tmp_path_factory.mktemp(name))[0].parent) for name, x in results.items()}


def independent(solution):
    rows = [row for row in read_csv(DATA / "cdcm-2022-23.les.csv") if row["solution"] == solution]
    return {(row["table"], row["tariff"], c): float(row[c]) for row in rows for c in COMPONENTS if row[c]}


@pytest.mark.parametrize("kinds", ["folder folder", "workbook result", "result result"])
def test_solution_a_against_b(kinds, solutions, tmp_path):
    def side(name, kind):
        result, folder = solutions[name]
        return {"result": result, "folder": folder}.get(kind) or shutil.copy(
            folder / "tariffs.xlsx", tmp_path / "x.xlsx"
        )

    result = les_tariffs.compare(*map(side, "AB", kinds.split()))
    charges = result.tariffs.set_index(KEY)
    assert (charges["old"].to_dict(), charges["new"].to_dict()) == (independent("A"), independent("B"))
    assert result.one_sided.empty
    assert not result.warnings
    assert result.split_by_cause == (kinds == "result result") == charges[PARTS].notna().any().any()


def test_one_workbook_under_two_solutions_moves_only_by_the_solution(model):
    charges = les_tariffs.compare(model, solution="A", new_solution="B", les_share=0.005).tariffs.set_index(KEY)
    assert charges["new"].to_dict() == independent("B")
    assert (charges["solution_and_options"] + charges["rounding"] - charges["change"]).abs().max() < 1e-8
    assert charges["rounding"].abs().max() <= 0.01


def test_pass_throughs_are_a_part_of_allowed_revenue(model):
    inputs = model._dataset.inputs
    solr = model.set("solr_gbp", float(inputs.solr_gbp) + 5e6)
    both = solr.set("target_revenue_gbp", float(inputs.target_revenue_gbp) + 7e6)
    other = model.set("target_revenue_gbp", float(inputs.target_revenue_gbp) + 2e6)
    found, rest = (les_tariffs.compare(model, new).bills.iloc[0] for new in (both, other))
    assert found["of_which_pass_throughs"] == pytest.approx(5e6 / inputs.volumes[:, 0, 3].sum())
    assert found["allowed_revenue"] == pytest.approx(found["of_which_pass_throughs"] + rest["allowed_revenue"])
    assert rest["of_which_pass_throughs"] == 0


def test_noise_in_an_input_is_no_change(model):
    assert les_tariffs.compare(model, model.scale("ldno_discount", 1 + 1e-12)).inputs.empty
    assert len(les_tariffs.compare(model, model.scale("ldno_discount", 1 + 1e-8)).inputs) == 4


@needs_reference
def test_wmids_restatement_is_all_supplier_of_last_resort(cli, tmp_path):
    outcome = cli("compare", *(REFERENCE / "cdcm" / year / "WMID.xlsx" for year in ("2022-23-original", "2022-23")))
    lines = {line[:30].strip(): line.split()[-1] for line in outcome.out.splitlines() if line.startswith("  ")}
    assert (lines["Pass-through costs (Supplier"], lines["Other allowed revenue"]) == ("34.10", "0.00")
    inputs = openpyxl.load_workbook(tmp_path / "results/compare.xlsx")["Changed inputs"]
    assert [row[0] for row in inputs.values][3:] == ["Allowed revenue"] * 2


def test_two_schedules(cli, tmp_path):
    later = together(
        replacing("2022", "2023"),
        setting(ANNEX_1, DOMESTIC, 4, 20.0),
        setting(ANNEX_1, DOMESTIC, 0, "LV Domestic Aggregated or CT"),
        setting(ANNEX_4, "LDNO HV: Unmetered", 0, "LDNO HV: Street lighting"),
        setting(ANNEX_2, "Works 2", 0, "Renamed works"),
    )
    outcome = cli("compare", EXAMPLE_SCHEDULE, edited(tmp_path, later))

    assert outcome.status == 0
    assert "not split by cause" in outcome.out
    rows = read_csv(tmp_path / "results/compare.csv")
    assert [[row[x] for x in (*KEY, "old", "new", "change", "rounding")] for row in rows if row["change"] != "0"] == [
        ["ATW", "Domestic Aggregated", "fixed", "14.13", "20", "5.87", ""]
    ]
    assert any(row["table"] == "EHV sites" for row in rows)
    one_sided = [list(row.values()) for row in read_csv(tmp_path / "results/compare-one-sided.csv")]
    assert one_sided[:2] == [
        ["old", "LDNO", "LDNO HV: Unmetered Supplies"],
        ["new", "LDNO", "LDNO HV: Street lighting"],
    ]
    largest = list(openpyxl.load_workbook(tmp_path / "results/compare.xlsx")["Largest movements"].values)
    assert largest[5][:7] == ("Domestic Aggregated", "ATW", "Fixed charge", "p/MPAN/day", 14.13, 20, 5.87)


def test_each_band_is_compared_with_the_tariff_that_it_replaced(tmp_path):
    def unbanded(sheets):
        row_of(sheets[ANNEX_1], "HV Site Specific No Residual")[:5] = ["HV Site Specific", 1, 1, 1, 99.0]
        sheets[ANNEX_1] = [row for row in sheets[ANNEX_1] if not str(row[0]).startswith("HV Site Specific Band")]

    earlier = edited(tmp_path, unbanded)
    for side, pair in (("old", (earlier, EXAMPLE_SCHEDULE)), ("new", (EXAMPLE_SCHEDULE, earlier))):
        result = les_tariffs.compare(*pair)
        bands = result.tariffs.query("other_name == 'HV Site Specific' and component == 'fixed'")
        assert (bands[side].tolist(), bands.tariff.iloc[-1]) == ([99.0] * 5, "HV Site Specific Band 4")
        assert result.one_sided.empty


def test_sites_are_matched_by_mpan_and_never_by_a_reused_name():
    def sites(*rows):
        listed = [Site(name, frozenset(mpans), {"import_fixed": float(n)}) for n, (name, mpans) in enumerate(rows)]
        return ChargeSet(SCHEDULE, "", {}, (), sites=listed)

    old = sites(("Tariff 1", "a"), ("Tariff 2", "b"), ("Mill", ""), ("Split", "cd"), ("Spare", ""), ("Spare", ""))
    new = sites(("Tariff 1", "bz"), ("Tariff 2", "y"), ("MILL", "m"), ("North", "c"), ("South", "d"), ("Spare", ""))
    found = movements(old, new)
    assert [(x.tariff, x.other_name, x.old) for x in found.charges] == [
        ("Tariff 1", "Tariff 2", 1),
        ("MILL", "Mill", 2),
    ]
    assert len(found.one_sided) == 8


def test_a_schedule_against_its_own_results_folder_and_its_workbook(model, tmp_path):
    les_tariffs.schedule(EXAMPLE_SCHEDULE).write(tmp_path)
    folder = les_tariffs.compare(tmp_path, EXAMPLE_SCHEDULE)
    assert {*folder.tariffs.table} == {"ATW", "LDNO", "EHV sites"}
    assert folder.one_sided.empty

    workbook = les_tariffs.compare(model, EXAMPLE_SCHEDULE)
    assert not folder.tariffs.change.any()
    assert not workbook.tariffs.change.any()
    assert workbook.bills.new[0] == pytest.approx(les_tariffs.compare(model, model).bills.new[0])
    assert "146B.1" in {*workbook.one_sided.query("only_in == 'old'").table}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--les-share", "0.005"], "already worked out"),
        (["--new-solution", "A"], "already worked out"),
        (["--old-year", "2030/31"], 'for 2022/23, not "2030/31"'),
    ],
)
def test_flags_that_could_do_nothing_are_refused(arguments, message, cli):
    outcome = cli("compare", EXAMPLE_SCHEDULE, EXAMPLE_SCHEDULE, *arguments)
    assert (outcome.status, message in outcome.err) == (2, True)


@needs_reference
def test_five_years_of_a_real_area():
    result = les_tariffs.compare(*(REFERENCE / "published" / year / "SWEST.xlsx" for year in ("2022-23", "2027-28")))
    assert result.tariffs.query("table != 'EHV sites'").tariff.nunique() == 32 + 190
    assert {*result.one_sided.table} == {"EHV sites"}
    assert not result.warnings


def test_a_sites_change_of_band_stands_beside_its_movement(cli, tmp_path):
    """The site is edited in the lists that `schedule` writes."""
    for name in ("old", "new"):
        les_tariffs.schedule(EXAMPLE_SCHEDULE).write(tmp_path / name)
    sites = read_csv(path := tmp_path / "new/ehv-sites.csv")
    site = next(row for row in sites if row["residual_band"] == "1")
    site.update(residual_band="4", import_fixed="9000000.00")
    path.write_text("\n".join(",".join(f'"{x}"' for x in row) for row in [site, *map(dict.values, sites)]))
    outcome = cli("compare", "old", "new")

    assert f"{site['site']} (band 1 to band 4)" in outcome.out.partition("the largest movement in each charge")[2]
    moved = [row for row in read_csv(tmp_path / "results/compare.csv") if row["change"] != "0"]
    assert [(row["tariff"], row["old_band"], row["new_band"]) for row in moved] == [(site["site"], "1", "4")]
    largest = openpyxl.load_workbook(tmp_path / "results/compare.xlsx")["Largest movements"].values
    assert {row[-1] for row in largest if row[0] == site["site"]} == {"Band 1 to band 4"}
    assert not (tmp_path / "results/compare-band-limits.csv").exists()


def test_the_band_limits_that_moved_are_shown(cli, tmp_path):
    outcome = cli("compare")
    assert "11 limits of the residual bands moved" in outcome.out
    limits = [list(row.values()) for row in read_csv(tmp_path / "results/compare-band-limits.csv")]
    # Band 2 ends at 150 kVA in both years.
    assert [row for row in limits if row[0] == "LV MIC"] == [
        ["LV MIC", "1", "kVA", "80", "90"], ["LV MIC", "3", "kVA", "231", "250"]
    ]  # fmt: skip


def test_a_schedules_own_band_limits_are_compared_before_the_national_ones():
    old, new = (
        ChargeSet(SCHEDULE, "", {}, (), year="2023/24", band_limits=own) for own in ({}, {"HV": (422, 999, 1800)})
    )
    assert limit_moves(limits_in_force(old), limits_in_force(new)) == [LimitMove("HV", 2, 1000, 999)]
