"""Footnotes on the LES tables, a site's bill by capacity, and averages given in place of the forecast's."""

from functools import cache

import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import CAPACITY, revenue_gbp
from cdcm_les.boundaries import CDCM_BOUNDARIES
from cdcm_les.checks.marks import FOOTNOTES
from tests.support import AREAS, EXAMPLE, REFERENCE, VINTAGES, needs_reference, read_csv

MODEL = les_tariffs.load(EXAMPLE)
BAND_2 = "LV Site Specific Band 2"


@cache
def real(area, vintage="2022-23"):
    return les_tariffs.run(REFERENCE / "cdcm" / vintage / f"{area}.xlsx")


def site(result, boundary, name):
    t = result._run.dataset.inputs.tariffs.names.index(name)
    return next(x for x in result._run.site_capacities if (x.boundary, x.tariff) == (boundary, t))


def marks(result, table, tariff):
    rows = result.marks.query("table == @table and tariff == @tariff")
    return dict(zip(rows["mark"], rows["text"], strict=True))


def test_a_sites_bills_and_its_break_even_capacity_by_hand():
    volumes = MODEL.inputs.query("input == 'volumes'").set_index("entry")["value"]
    rows = {
        row["table"]: row
        for row in read_csv(EXAMPLE.with_suffix(".les.csv"))
        if (row["solution"], row["tariff"]) == ("A", BAND_2)
    }

    def bill(table, kva):
        def part(*names):
            return sum(float(rows[table][x] or 0) * volumes[f"ATW, {BAND_2}, {x}"] for x in names)

        usage = 10 * part("unit_rate_1", "unit_rate_2", "unit_rate_3", "reactive")
        usage += 3.65 * part("capacity", "exceeded_capacity")
        return 3.65 * float(rows[table]["fixed"]) + usage * kva / volumes[f"ATW, {BAND_2}, capacity"]

    found = site(MODEL.run("A"), 0, BAND_2)
    assert (found.above_kva, found.up_to_kva) == (80, 150)
    assert (found.atw.at(90), found.les.at(90)) == pytest.approx((bill("ATW", 90), bill("146B.1", 90)))
    assert bill("ATW", found.break_even_kva) == pytest.approx(bill("146B.1", found.break_even_kva))


def test_band_limits_are_those_of_the_year():
    found = site(les_tariffs.run(EXAMPLE.with_name("cdcm-2027-28.xlsx")), 2, "HV Site Specific Band 2")
    assert (found.above_kva, found.up_to_kva) == (500, 1100)


@needs_reference
def test_a_tariff_that_rests_on_one_mpan_is_marked_on_its_table(tmp_path):
    result, tariff = real("SEPD"), "HV Site Specific No Residual"
    found = marks(result, "146B.3", tariff)
    assert "only 1 MPAN." in found["a"]
    assert set(found) == {"a", "c"}
    # 40,539.67 p/day, against 142.28 p/day and 5.38 p/kVA/day, and about £90 of usage on each
    bills = site(result, 2, tariff)
    assert (bills.les.at(100), bills.atw.at(100)) == pytest.approx((147_970 + 92, 2_483 + 95), abs=1)

    result.write(tmp_path)
    column = list(openpyxl.load_workbook(tmp_path / "tariffs.xlsx")["Table 146B.3"]["A"])
    assert next(cell.number_format for cell in column if cell.value == tariff) == '@" (a, c)"'
    footnote = next(cell.value for cell in column if str(cell.value).startswith(f"(a) {FOOTNOTES['a']}"))
    assert "HV No Residual: 1 MPAN;" in footnote


@needs_reference
def test_how_many_real_bands_mislead():
    above, rows, losing, losing_at_average_usage = set(), 0, 0, 0
    for area in AREAS:
        run = real(area)._run
        inputs, prices = run.calculation.inputs, run.calculation.rounded
        for x in (x for x in run.site_capacities if x.banded and x.boundary < CDCM_BOUNDARIES):
            name = inputs.tariffs.names[x.tariff]
            if name.startswith("LV Sub") and "above" in marks(real(area), "146B.3", name).get("b", ""):
                above.add((area, name))
            customer = run.calculation.les.average[x.tariff].copy()
            customer[CAPACITY] = x.above_kva
            difference = prices.les[x.boundary, x.tariff] - prices.atw[x.tariff]
            losing_at_average_usage += revenue_gbp(difference, customer, inputs.days) > 0
            losing += x.extra_gbp(x.smallest_kva) > 0
            rows += 1
    assert (len(above), rows, losing_at_average_usage, losing) == (14, 280, 152, 153)


@needs_reference
@pytest.mark.parametrize("vintage", VINTAGES)
def test_a_real_run_warns_only_of_londons_negative_charges(vintage):
    warned = {(area, x.check) for area in AREAS for x in real(area, vintage).warning_details if not x.note}
    assert warned == {("LPN", "negative-les-charge")}


def test_negative_demand_charges_and_rates_above_atw_are_marked():
    result = MODEL.set("target_revenue_gbp", 1.5e8).run()
    charges = result.tariffs.melt(["table", "tariff"], var_name="component").dropna()
    demand = charges[~charges["tariff"].str.contains("Generation")]
    les = demand[~demand["table"].isin(["ATW", "LDNO"])].merge(
        demand.query("table == 'ATW'"), on=["tariff", "component"], suffixes=("", "_atw")
    )
    for mark, wanted in (("d", les.query("value < 0")), ("e", les.query("value > value_atw and component != 'fixed'"))):
        found, expected = (
            set(map(tuple, rows[["table", "tariff", "component"]].to_numpy()))
            for rows in (result.marks.query(f"mark == {mark!r}"), wanted)
        )
        assert found == expected
        assert found


def test_given_averages_replace_those_of_a_tariff_that_has_mpans(tmp_path):
    rows = f"tariff,capacity_kva,rate_1_mwh\n{BAND_2},200,\nDomestic Aggregated (Related MPAN),,1\n"
    (tmp_path / "averages.csv").write_text(rows)
    before, after = MODEL.run("draft"), MODEL.run("draft", les_averages=tmp_path / "averages.csv")

    capacity = before.levels.set_index(["tariff", "component"]).loc[BAND_2, "capacity"].sum()
    fixed = [x.unrounded_tariffs.set_index(["table", "tariff"])["fixed"]["146B.1", BAND_2] for x in (before, after)]
    assert fixed[1] - fixed[0] == pytest.approx(capacity * (200 - site(before, 0, BAND_2).average_kva))
    assert set(marks(after, "146B.1", BAND_2)) == {"‡", "b"}
    assert "‡" in marks(after, "146B.1", "Domestic Aggregated (Related MPAN)")
    assert after.table("ATW").equals(before.table("ATW"))
    assert not after.warnings


@pytest.mark.parametrize("share", [0.005, "0.005", "0.5%", " 0.5 % "])
def test_the_share_is_recorded_as_given(share):
    result = les_tariffs.run(MODEL, les_share=share)
    assert result.summary["les_share"] == 0.005
    assert result.tariffs.equals(MODEL.run(les_share=0.005).tariffs)


@pytest.mark.parametrize("share", ["half", "", True, [0.1], "150%"])
def test_a_share_that_is_no_share_is_refused(share):
    with pytest.raises(les_tariffs.InputError, match=r"LES share|les_share"):
        MODEL.run(les_share=share)


def test_sheets_say_proposed_and_name_no_flags(tmp_path):
    les_tariffs.run_years(MODEL, les_share="0.5%").write(tmp_path, workings=True)
    les_tariffs.explain(MODEL, tariff=BAND_2, boundary="HV", negative_charges="floor").write(tmp_path)
    for path in tmp_path.rglob("*.xlsx"):
        for sheet in openpyxl.load_workbook(path, read_only=True, data_only=True):
            text = " ".join(
                cell for row in sheet.values if row and row[0] != "Command" for cell in row if isinstance(cell, str)
            )
            assert "proposed" in text.lower() or sheet.title == "Contents", (path, sheet.title)
            assert " --" not in text, (path, sheet.title)
    assert openpyxl.load_workbook(tmp_path / "2022-23/tariffs.xlsx")["ATW"]["A1"].value.startswith("Proposed")


def test_a_tariff_without_its_band_is_not_steered_to_one_band(tmp_path):
    (tmp_path / "averages.csv").write_text("tariff,capacity_kva\nHV Site Specific,100\n")
    with pytest.raises(les_tariffs.InputError, match=r"Use one of: HV Site Specific No Residual, .*Band 1, .*Band 4"):
        les_tariffs.run(les_averages=tmp_path / "averages.csv")


@pytest.mark.parametrize("function", ["run", "run_years", "impact", "sweep"])
def test_every_report_on_a_changed_model_says_what_was_changed(tmp_path, function):
    paths = getattr(les_tariffs, function)(MODEL.set("rate_of_return", 0.05)).write(tmp_path)
    book = openpyxl.load_workbook(paths[0], read_only=True)
    cover = book["Sources" if function == "impact" else "Cover"]
    assert any("rate_of_return set to 0.05" in row for row in cover.values)
