"""DCP 450's surplus and factor, years later than our rules, and the check on exceeded capacity."""

import json
from dataclasses import replace

import pytest

import les_tariffs
from cdcm_les.base.years import year_label
from cdcm_les.rules import LAST_YEAR
from les_tariffs import examples
from outputs.cdcm.workings import build_workings
from tests.support import EXAMPLE, EXAMPLES, edited_copy, find_row

LATER = les_tariffs.load(EXAMPLES[1]).set("customer_contribution", 0)
UNMATCHED = "residual that could not be matched"


def surplus_gbp(result):
    return result.summary["revenue_gaps_gbp"][UNMATCHED]


@pytest.mark.parametrize("solution", ["A", "B"])
def test_the_factor_is_the_largest_that_returns_the_surplus(solution):
    poor = LATER.scale("target_revenue_gbp", 0.4)
    kept, scaled = (poor.run(solution, les_share=0.02, surplus=x) for x in ("keep", "Scale-Assets"))
    factor = scaled.summary["asset_scale"]

    assert kept.summary["asset_scale"] == 1
    assert [x.check for x in kept.warning_details if not x.note] == ["negative-les-charge", "revenue-gap"]
    assert "--surplus scale-assets" in kept.warnings[-1]
    assert 0 < factor < 1
    assert factor == round(factor, 4)
    assert surplus_gbp(scaled) == 0
    assert [x.check for x in scaled.warning_details if not x.note] == ["negative-les-charge"]
    assert scaled.tariffs.equals(poor.scale("gross_assets_gbp", factor).run(solution, les_share=0.02).tariffs)
    assert surplus_gbp(poor.scale("gross_assets_gbp", factor + 0.0001).run(solution, les_share=0.02)) > 0
    assert build_workings(scaled._run).one("failures").value == 0


def test_with_no_surplus_nothing_is_scaled_and_the_self_check_passes(cli, tmp_path):
    assert cli("run", EXAMPLE, "--surplus", "scale-assets", "--strict").status == 0
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert (summary["asset_scale"], summary["self_check_status"]) == (1, "passed")
    assert cli("run", EXAMPLE, "--surplus", "drop").status == 2


def test_the_self_check_judges_the_workbooks_own_inputs(tmp_path):
    def change(sheet):
        for row in sheet.iter_rows(find_row(sheet, 1020), find_row(sheet, 1022)):
            row[1].value = row[1].value * 6 if isinstance(row[1].value, int | float) else row[1].value

    path = edited_copy(tmp_path / "in.xlsx", change)
    kept, scaled = (les_tariffs.run(path, surplus=x) for x in ("keep", "scale-assets"))
    assert scaled.summary["asset_scale"] < 1
    assert scaled.summary["self_check"] == kept.summary["self_check"]
    assert any("later year than 2022/23" in note for note in scaled.notes)
    steps = les_tariffs.explain(path, surplus="scale-assets").steps
    assert steps["fixed"].iloc[-1] == scaled.table("ATW")["fixed"].iloc[0]
    assert f"multiplied by {scaled.summary['asset_scale']:.4f}" in " ".join(steps["how"])


def test_a_surplus_that_no_factor_returns_is_a_warning():
    result = LATER.set("target_revenue_gbp", 1e6).set("solr_gbp", 5e6).run(surplus="scale-assets")
    assert result.summary["asset_scale"] == 1
    assert any("No lowering of asset values" in warning for warning in result.warnings)
    assert not any("--surplus" in warning for warning in result.warnings)


def test_a_given_factor_multiplies_every_gross_asset_cost(cli, tmp_path):
    expected = les_tariffs.load(EXAMPLE).scale("gross_assets_gbp", 0.83125).run()
    result = les_tariffs.run(EXAMPLE, asset_scale=0.83125)
    assert result.tariffs.equals(expected.tariffs)
    assert not result.tariffs.equals(les_tariffs.run(EXAMPLE).tariffs)
    assert (result.summary["asset_scale"], result.summary["self_check_status"]) == (0.83125, "passed")
    assert not result.warnings
    assert any("multiplied by 0.83125, the factor given" in note for note in result.notes)
    assert build_workings(result._run).one("failures").value == 0
    steps = les_tariffs.explain(EXAMPLE, asset_scale=0.83125).steps
    assert steps["unit_rate_1"].iloc[-1] == expected.table("ATW")["unit_rate_1"].iloc[0]
    assert "by 0.83125 as given" in " ".join(steps["how"])
    assert cli("run", EXAMPLE, "--year", "all", "--asset-scale", "0.83125").status == 0
    assert json.loads((tmp_path / "results/2022-23/summary.json").read_text())["asset_scale"] == 0.83125


def test_publish_takes_a_given_factor():
    previous = examples.FOLDER / "publish" / "previous-schedule.xlsx"
    published = les_tariffs.publish(EXAMPLE, previous=previous, asset_scale=0.83).tariffs.query("table == 'ATW'")
    expected = les_tariffs.load(EXAMPLE).scale("gross_assets_gbp", 0.83).run().table("ATW")
    assert published["unit_rate_1"].tolist() == expected["unit_rate_1"].tolist()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        *((["--asset-scale", factor], "above 0 and at most 1") for factor in ("0", "-0.5", "83", "nan")),
        (["--asset-scale", "0.9", "--surplus", "scale-assets"], "either --asset-scale or --surplus"),
    ],
)
def test_a_factor_that_cannot_be_used_is_refused(cli, flags, said):
    done = cli("run", EXAMPLE, *flags)
    assert done.status == 2
    assert said in " ".join(done.err.split())


def test_a_given_factor_that_leaves_a_surplus_is_a_warning():
    result = LATER.scale("target_revenue_gbp", 0.4).run(asset_scale=0.99)
    assert surplus_gbp(result) > 0
    assert "give a lower --asset-scale" in result.warnings[-1]


def test_only_a_year_later_than_our_rules_gets_a_note():
    def notes(year):
        model = les_tariffs.Model(replace(LATER._dataset, year=year_label(year)))
        return [problem for problem in model.run().warning_details if problem.check == "later-year"]

    assert not notes(LAST_YEAR)
    (note,) = notes(LAST_YEAR + 1)
    assert note.note
    assert f"rules of {year_label(LAST_YEAR)} were used" in note.cause


def test_exceeded_capacity_must_equal_capacity_only_from_2025_26():
    def warned(model):
        return "exceeded-capacity-rate" in [problem.check for problem in model.run().warning_details]

    assert warned(LATER.set("customer_contribution", 0.5))
    assert not warned(LATER)
    assert not warned(les_tariffs.load(EXAMPLE))
