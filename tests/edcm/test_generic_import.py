import pytest

import les_tariffs
from edcm_les.categories import ASSET_LEVELS, LEVELS, USE_LEVELS
from tests.edcm.helpers import both_methods, charges, refusal, write_csv

ZERO = "direct_cost_gbp indirect_cost_gbp solr_gbp bad_debt_gbp om_rate_gbp_per_kw gp_gbp gl_gbp"
ZERO += " cdcm_generation_2005_2010_kva cdcm_generation_post_2010_kva"
SITES = """\
site,location,category,import_kva,export_post_2010_kva,sole_use_assets_gbp,use_factor_132kv,kw_per_kva,kvar_per_kva,\
exposure,band,consumption_kwh,generation_dominated
A,North,1000,100,1000,11000,2,0.1,0,1,0,,{}
B,South,1000,300,1000,0,2,0.5,0,1,0,,
C,,0000,1000,,0,,0.8,0,1,1,5000000,
"""


def small_network(folder, a_is_dominated=""):
    """The case worked by hand in docs/reference/edcm-examples.md."""
    general = dict.fromkeys(ZERO.split(), 0) | {
        "Charging year": "2022/23", "days": 365, "super_red_hours": 365, "allowed_revenue_gbp": 1_390_901.5,
        "transmission_exit_gbp": 365_000, "network_rates_gbp": 36_500,
    }  # fmt: skip
    rows = [("Input", "Level", "Value"), *((name, "", value) for name, value in general.items())]
    rows += [(name, level, value) for name, value in (("diversity", 0.9), ("loss_factor", 1)) for level in LEVELS]
    rows += [("cdcm_peak_kw", level, 9040 if level == "GSP" else 9790) for level in LEVELS]
    rows += [("cdcm_assets_gbp", level, 979_000 * (level == "132kV")) for level in ASSET_LEVELS]
    rows += [(f"{end}_use_factor", level, value) for end, value in (("min", 0.5), ("max", 3)) for level in USE_LEVELS]
    (folder / "sites.csv").write_text(SITES.format(a_is_dominated))
    (folder / "locations.csv").write_text(
        "location,linked,charge_1,remote_charge_1,kw,kvar\nNorth,,3.65,3.65,-100,0\nSouth,,18.25,0,-100,0\n"
    )
    lists = {"sites": folder / "sites.csv", "locations": folder / "locations.csv"}
    return {"workbook": write_csv(folder / "general.csv", rows), **lists}


@pytest.mark.parametrize(("reading", "capacity", "fixed"), [("average", 8.25, 1139.73), ("zero", 4.25, 2739.73)])
def test_the_case_worked_by_hand_in_the_docs(tmp_path, reading, capacity, fixed):
    result = les_tariffs.edcm(**small_network(tmp_path), generic_generator_import=True, generic_charge_1=reading)
    assert charges(result) == [
        ["A", 0, 0, capacity, capacity, 0, 110, 0, 0],
        ["B", 0, 0, capacity, capacity, 0, 0, 0, 0],
        ["C", 0, fixed, 8, 8, 0, 0, 0, 0],
    ]
    assert result.summary["demand_pot_gbp"] == result.summary["unrounded_import_revenue_gbp"] == 45_405


def test_each_sites_change(tmp_path):
    change = les_tariffs.edcm(**small_network(tmp_path), generic_generator_import=True).generic_changes.iloc[0]
    # Without DCP 229, rates are 36,500 / 1,030,000 of assets, so A pays 1 p/kWh, 9.71 + 97.09 p/day, 2.97 p/kVA/day.
    assert change.before_gbp == pytest.approx((3650 + (9.71 + 97.09 + 297) * 365) / 100)
    assert change.after_gbp == pytest.approx((110 + 825) * 3.65)
    assert (change.import_super_red_change, change.import_capacity_change) == (-1, 5.28)


def test_a_column_overrules_the_capacities(tmp_path):
    result = les_tariffs.edcm(**small_network(tmp_path, "No"), generic_generator_import=True)
    assert result.generic_changes.generic.tolist() == ["no", "yes", "no"]
    assert result.charges.import_super_red[0] == 1


def test_it_is_off_by_default(tmp_path):
    assert les_tariffs.edcm(**small_network(tmp_path, "yes")).charges.import_capacity[0] == 2.97
    assert "Add --generic-generator-import" in refusal(generic_charge_1="zero")


@both_methods
def test_one_rate_for_each_capacity_level(workbook):
    result = les_tariffs.edcm(workbook, generic_generator_import=True)
    table = result.build_up.join(result.generic_changes[["generic", "level"]])
    generic = table[table.generic == "yes"].dropna(subset="import_capacity")
    assert (generic[["import_super_red", "import_sole_use_gbp"]] == 0).all(axis=None)
    assert generic.import_exceeded_capacity.equals(generic.import_capacity)
    assert generic.groupby("level").import_capacity.nunique().tolist() == [1] * 5
    assert generic.import_capacity.nunique() == 5


def test_the_exempt_share_of_sole_use_assets_is_not_charged():
    table = les_tariffs.edcm(generic_generator_import=True).build_up.set_index("site")
    assert table.export_sole_use_gbp["Generator 12"] == pytest.approx(400_000 * 24_000 / 29_000)
