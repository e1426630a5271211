import zipfile
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import les_tariffs
from cdcm_les.audit.attribution import attribute
from cdcm_les.audit.restating import restated
from cdcm_les.base.axes import COMPONENTS, FIXED
from cdcm_les.les.charges import les_volumes
from cdcm_les.model import calculate
from cdcm_les.rules import counterparts, tariffs_for_year
from les_tariffs.model import Model, read_dataset
from les_tariffs.workflows.inspection.template import Template
from outputs.audit.compare import MOVEMENT_COLUMNS, PART_COLUMNS
from tests import libreoffice
from tests.audit.networks import ALTERNATIVES, network, priced
from tests.support import AREAS, DATA, EXAMPLE, EXAMPLES, REFERENCE, edited_copy, find_row, needs_reference, read_csv

PARTS = list(PART_COLUMNS)
KEY = ["table", "tariff", "component"]


@pytest.fixture(scope="module")
def model():
    return les_tariffs.load(EXAMPLE)


@pytest.fixture(scope="module")
def two_years():
    return les_tariffs.compare(*EXAMPLES, les_share=0.005)


def assert_adds_up(attribution):
    movements = [*attribution.charges, *attribution.bills]
    np.testing.assert_allclose(
        [x.parts.sum() for x in movements], [x.new - x.old for x in movements], atol=1e-7, rtol=0
    )


def test_old_and_new_are_the_independent_tariffs_and_parts_add_up(two_years):
    charges = two_years.tariffs.set_index(KEY)
    for side, stem in (("old", "cdcm-2022-23"), ("new", "cdcm-2027-28")):
        rows = [row for row in read_csv(DATA / f"{stem}.les.csv") if row["solution"] == "B"]
        expected = {(row["table"], row["tariff"], c): float(row[c]) for row in rows for c in COMPONENTS if row[c]}
        assert charges[side].to_dict() == expected
    for frame in (two_years.tariffs, two_years.bills):
        assert (frame[PARTS].sum(axis=1) - frame["change"]).abs().max() < 1e-8


def test_a_typical_bill_is_atw_revenue_per_mpan(two_years):
    red, amber, green, mpans = read_dataset(EXAMPLES[1]).inputs.volumes[0, 0, :4]
    rates = two_years.tariffs.set_index(KEY)["new"].sort_index()["ATW", "Domestic Aggregated"]
    units_gbp = 10 * (red * rates["unit_rate_1"] + amber * rates["unit_rate_2"] + green * rates["unit_rate_3"])
    assert two_years.bills["new"][0] == pytest.approx(units_gbp / mpans + rates["fixed"] * 3.66)
    assert not two_years.bills["tariff"].str.contains("No Residual").any()


def test_parts_are_the_mean_over_every_order(model):
    changes = {
        "allowed_revenue": lambda m: m.scale("target_revenue_gbp", 0.5),
        "volumes": lambda m: m.scale("volumes", 1.3, component="units"),
        "network_costs": lambda m: m.scale("gross_assets_gbp", 1.4, level="HV"),
    }

    def charges(m):
        return (
            m.run(les_share=0.1).unrounded_tariffs.melt(["table", "tariff"], var_name="component").set_index(KEY).value
        )

    expected = dict.fromkeys(changes, 0)
    for order in permutations(changes):
        new = model
        for group in order:
            old, new = new, changes[group](new)
            expected[group] += (charges(new) - charges(old)) / 6
    parts = les_tariffs.compare(model, new, les_share=0.1).tariffs.set_index(KEY)
    for group in changes:
        np.testing.assert_allclose(parts[group], expected[group][parts.index], atol=1e-8)
    assert not parts[[x for x in PARTS if x not in (*changes, "rounding")]].to_numpy().any()


def test_more_revenue_costs_a_domestic_customer_its_share(model):
    """Only the residual moves, so Domestic takes the extra in proportion to its units."""
    result = les_tariffs.compare(model, model.set("target_revenue_gbp", 443_421_000))
    old = model.run()._run.calculation
    share = old.matching.group_residual_gbp[0] / old.matching.residual_gbp
    expected = 10_000_000 * share / old.allocation.volumes.equivalent[0, FIXED]
    assert result.bills["allowed_revenue"][0] == pytest.approx(expected)
    items = "Input!E12:E15, E17:E25, E27:E37, E39, E41:E45, E48:E51"
    assert result.inputs.to_numpy().tolist() == [
        ["allowed revenue", "CDCM target revenue", 433_421_000, 443_421_000, items, "not from a file"]
    ]


@pytest.mark.parametrize(("solution", "options"), [("B", {}), ("A", ALTERNATIVES), ("draft", {})])
def test_across_the_change_of_rules_parts_add_up_and_reverse(solution, options):
    old = priced(solution, options, banded=False, target=0.3).calculation
    new = priced(solution, options, extras=True).calculation
    forwards, backwards = attribute(old, new), attribute(new, old)
    assert_adds_up(forwards)
    for there, back in zip(forwards.charges + forwards.bills, backwards.charges + backwards.bills, strict=True):
        assert (there.tariff, there.old, there.new) == (back.tariff, back.new, back.old)
        assert np.abs(there.parts + back.parts).max() < 1e-7


def test_the_same_inputs_under_new_rules_move_only_by_the_rules(model):
    result = les_tariffs.compare(Model(network(banded=False)), model, les_share=0.005)
    both = pd.concat([result.tariffs, result.bills])
    assert (both["change_of_rules"] + both["rounding"] - both["change"]).abs().max() < 1e-8
    assert result.inputs.empty
    domestic = result.tariffs.set_index(KEY)["change_of_rules"].sort_index()["ATW", "Domestic Aggregated"]
    assert domestic["unit_rate_1"] < 0 < domestic["fixed"]


def test_putting_bands_together_keeps_costs_and_les_volumes():
    inputs = network(extras=True).inputs
    uneven = np.linspace(0.8, 1.1, len(inputs.tariffs))
    inputs = replace(inputs, load_factor=inputs.load_factor * uneven, les_share=inputs.les_share * uneven)
    inputs = replace(inputs, service_assets_gbp=inputs.service_assets_gbp * uneven)
    merged = restated(inputs, tariffs_for_year(2021))
    banded, unbanded = calculate(inputs).allocation, calculate(merged).allocation
    np.testing.assert_allclose(unbanded.peak.adjusted_peak_kw, banded.peak.adjusted_peak_kw)
    np.testing.assert_allclose(unbanded.costs.opex_rate, banded.costs.opex_rate)
    parent = counterparts(inputs.tariffs, merged.tariffs)
    np.testing.assert_allclose(unbanded.before_matching[parent, :3], banded.before_matching[:, :3])
    np.testing.assert_allclose(les_volumes(merged).sum(axis=1), les_volumes(inputs).sum(axis=1))


@needs_reference
@pytest.mark.parametrize("area", AREAS)
def test_real_areas_across_the_change_of_rules(area):
    old, new = (read_dataset(REFERENCE / "cdcm" / year / f"{area}.xlsx") for year in ("2021-22", "2022-23"))
    attribution = attribute(calculate(old.inputs), calculate(new.inputs))
    assert_adds_up(attribution)
    for x in (x for x in attribution.charges if x.table == "ATW"):
        c, before = COMPONENTS.index(x.component), x.tariff.split(" Band")[0].removesuffix(" No Residual")
        stated = old.own_tariffs[before].charges[c], new.own_tariffs[x.tariff].charges[c]
        assert (x.old, x.new) == pytest.approx(np.nan_to_num(stated), abs=1e-9)


def test_inputs_that_do_not_mix_are_flagged(model):
    where = {"tariff": "Unmetered Supplies"}
    result = les_tariffs.compare(model, model.set("volumes", 0, **where).set("load_factor", 0, **where))
    assert any("some inputs from each side, the load factor" in warning for warning in result.warnings)


def test_the_same_inputs_move_nothing_and_say_so(cli, tmp_path):
    outcome = cli("compare", EXAMPLE, "--old-year", "2022/23", "--new-year", "2022/23")
    assert "are the same" in outcome.out
    assert {row[x] for row in read_csv(tmp_path / "results" / "compare.csv") for x in ("change", *PARTS)} == {"0"}


def test_command_on_the_examples(cli, tmp_path):
    outcome = cli("compare", "--tariff", "hv site 1", "--boundary", "HV")
    assert outcome.status == 0
    assert "bundled example" in outcome.out
    assert "HV Site Specific Band 1, at an LES's HV boundary" in outcome.out
    assert tuple(read_csv(tmp_path / "results" / "compare.csv")[0]) == MOVEMENT_COLUMNS
    path = tmp_path / "results" / "compare.xlsx"
    assert ["Choose a tariff:", "146B.3: HV Site Specific Band 1"] in [
        row[:2] for row in libreoffice.values(path.read_bytes())["Waterfall"]
    ]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(path).namelist()


def test_two_years_of_one_pack_compare_as_two_workbooks_do(two_years, tmp_path):
    (pack,) = Template(tuple(map(read_dataset, EXAMPLES)), ()).write(tmp_path)
    result = les_tariffs.compare(pack, old_year="2022/23", new_year="2027/28", les_share=0.005)
    pd.testing.assert_frame_equal(result.tariffs, two_years.tariffs, atol=1e-8)


def test_one_workbook_is_not_enough(cli):
    outcome = cli("compare", EXAMPLE)
    assert outcome.status == 2
    assert "--old-year and --new-year" in outcome.err


def test_problems_on_both_sides_are_reported_together_and_told_apart(cli, tmp_path):
    def spoil(level):
        return lambda sheet: sheet.cell(find_row(sheet, 1020, level), 2, -1)

    for folder, level in (("old", "HV"), ("new", "EHV")):
        (tmp_path / folder).mkdir()
        edited_copy(tmp_path / folder / "area.xlsx", spoil(level))
    outcome = cli("compare", "old/area.xlsx", "new/area.xlsx")
    assert outcome.status == 2
    assert "in the old inputs, the gross asset cost for HV is -1" in outcome.err
    assert "in the new inputs, the gross asset cost for EHV is -1" in outcome.err


def command(content):
    """It names the tariff, so it is the one cell that two covers differ in."""
    return next(row[1] for row in libreoffice.values(content)["Cover"] if row[0] == "Command")


@libreoffice.needs_libreoffice
def test_the_waterfall_follows_the_tariff_chosen(model, tmp_path):
    """The second tariff's bill is negative, and crosses zero."""
    new = model.set("service_assets_gbp", 9e6, tariff="LV Generation Site Specific").scale("gross_assets_gbp", 1.2)
    first, second = (
        les_tariffs.compare(model, new, tariff=name).write(tmp_path / name)[0].read_bytes()
        for name in ("domestic", "lv gen site")
    )
    picked = libreoffice.overtyped(first, "Waterfall", "B3", "ATW: LV Generation Site Specific")
    recalculated = libreoffice.recalculated({"picked": picked}, tmp_path)["picked"]
    libreoffice.assert_same_values(recalculated, libreoffice.overtyped(second, "Cover", "B21", command(first)))
    bars = {row[0]: row for row in libreoffice.values(second)["Waterfall"]}
    _, amount, start, end, _, base, _, above, below, *falls = bars["Network costs"]
    assert start < 0 < end
    assert (base, above, below, falls) == (0, end, start, [0, 0])
    assert amount == pytest.approx(end - start)
