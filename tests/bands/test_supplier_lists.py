"""Each supplier's list of MPANs and bands (DCP 358 ¶3.5)."""

import subprocess
import sys

import pytest

import les_tariffs
from benchmarks.meter_files import mpan_core
from tests.support import read_csv

A, B, C, D, E = map(mpan_core, range(1, 6))
SITES = f"""Site,Group,Value,Supplier,MPAN core
Mill,HV,422,Acme Power,{C}; {A}
Flat,Domestic,,,
Shop,LV no MIC,3572,ACME  power,{B[:2]} {B[2:6]} {B[6:10]} {B[10:]}
Battery,Non-final demand,,=Volt/Amp,{D}
Dock,EHV,21501,volt amp,{E}
"""


def test_each_supplier_gets_its_own_non_domestic_mpans(cli, tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    assert cli("bands", "sites.csv", "--year", "2022/23", "--by-supplier").status == 0
    folder = tmp_path / "results" / "suppliers"
    assert {path.name: [list(row.values()) for row in read_csv(path)] for path in folder.iterdir()} == {
        "Acme-Power-bands.csv": [
            ["Acme Power", A, "Mill", "HV", "1"],
            ["Acme Power", B, "Shop", "LV no MIC", "2"],
            ["Acme Power", C, "Mill", "HV", "1"],
        ],
        "Volt-Amp-bands.csv": [["'=Volt/Amp", D, "Battery", "Non-final demand", "No Residual"]],
        "volt-amp-2-bands.csv": [["volt amp", E, "Dock", "EHV", "4"]],
    }
    (tmp_path / "sites.csv").write_text(f"site,group,value,supplier\n{A},HV,423,New\n")
    assert cli("bands", "sites.csv", "--year", "2022/23", "--by-supplier").status == 0
    (only,) = folder.iterdir()
    assert read_csv(only) == [{"supplier": "New", "mpan": A, "site": A, "group": "HV", "band": "2"}]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Supplier", "Owner", "no column headed supplier"),
        ("MPAN core", "Meter", "Add a column headed mpan"),
        ("volt amp", " ", "line 6, column 4: the supplier is blank"),
        (E, "", "line 6, column 5"),
        (E, E[:-1] + str((int(E[-1]) + 1) % 10), "check digit"),
        (E, A, f"line 6, column 5: MPAN {A} is also at line 2"),
    ],
)
def test_a_list_that_would_mislead_a_supplier_is_refused(tmp_path, old, new, words):
    (path := tmp_path / "sites.csv").write_text(SITES.replace(old, new))
    with pytest.raises(les_tariffs.InputError, match=words):
        les_tariffs.bands(path, year="2022/23", by_supplier=True)


def test_a_list_of_homes_alone_has_no_suppliers_to_write_to(tmp_path):
    (path := tmp_path / "sites.csv").write_text("site,group,value,supplier\nFlat,Domestic,,Acme\n")
    assert len(les_tariffs.bands(path, by_supplier=True).write(tmp_path / "out")) == 4


TWO_SUPPLIERS = f"""site,group,value,supplier,mpan,final demand
Mill,HV,500,Acme,{A},
Dock,HV,100,Acme,{B},
Mill,HV,{{value}},Volt,{C},
Store,HV,900,Volt,{D},no
Lamps,Unmetered,,Volt,{E},
"""


@pytest.mark.parametrize("value", ["500", ""])
def test_a_site_with_two_suppliers_is_counted_once_and_is_in_both_lists(tmp_path, value):
    (path := tmp_path / "sites.csv").write_text(TWO_SUPPLIERS.format(value=value))
    result = les_tariffs.bands(path, year="2022/23", by_supplier=True)
    result.write(tmp_path / "out")

    assert result.totals.query("group == 'HV'")[["sites", "total"]].sum().tolist() == [2, 600]
    assert [(row["site"], row["band"]) for row in read_csv(tmp_path / "out" / "suppliers" / "Volt-bands.csv")] == [
        ("Mill", "2"),
        ("Store", "No Residual"),
        ("Lamps", ""),
    ]
    assert not result.warnings
    # 40%, 70% and 85% of the way from 100 to 500.
    assert les_tariffs.bands(path, determine=True).boundaries.to_numpy().tolist() == [["HV", 260, 380, 440]]


def test_suppliers_may_spell_a_site_in_their_own_case_and_spacing(tmp_path):
    rows = ["site, group, value, supplier", "Old Mill, HV, 500, Acme", "OLD\xa0 MILL, HV, 500, Volt"]
    (path := tmp_path / "sites.csv").write_text("\n".join(rows), encoding="utf-8")
    result = les_tariffs.bands(path, year="2022/23")

    assert (result.totals["sites"].sum(), result.sites["supplier"].tolist()) == (1, ["Acme", "Volt"])


def test_sites_that_share_only_a_name_are_banded_apart_with_a_warning(tmp_path):
    (path := tmp_path / "sites.csv").write_text(TWO_SUPPLIERS.format(value=300))
    result = les_tariffs.bands(path, year="2022/23", by_supplier=True)

    assert result.sites.query("site == 'Mill'")["band"].tolist() == [2, 1]
    assert ['line 4: the site "Mill" is also at line 2' in warning for warning in result.warnings] == [True]


def test_names_that_differ_in_case_do_not_stop_boundaries_being_determined(tmp_path):
    (path := tmp_path / "sites.csv").write_text("site,group,value,supplier\nMill,HV,500,Acme\nMILL,HV,100,Acme\n")
    result = les_tariffs.bands(path, determine=True)

    assert result.boundaries.to_numpy().tolist() == [["HV", 260, 380, 440]]
    assert any('the site "MILL" is also at line 2' in warning for warning in result.warnings)


def test_banding_a_plain_list_does_not_wait_for_pandas(tmp_path):
    code = f"import sys, les_tariffs; les_tariffs.bands().write({str(tmp_path)!r}); sys.exit('pandas' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
