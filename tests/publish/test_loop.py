"""The loop between the models, and LDNO volumes."""

import json

import pytest

import les_tariffs
from les_schedule.yearly_round import loop
from les_tariffs import InputError
from les_tariffs.examples import EXAMPLE_SCHEDULE
from tests.publish.rounds import (
    EXAMPLE_PCDM,
    MODELS,
    VOLUMES,
    cells,
    example,
    found,
    one_pass,
    text_of,
)
from tests.support import DATA, EXAMPLE, read_csv

HEADER = (
    "boundary,tariff,rate_1_mwh,rate_2_mwh,rate_3_mwh,mpans,capacity_kva,exceeded_kva,reactive_mvarh,format_version"
)


def volumes(tmp_path, *lines, header=HEADER):
    (path := tmp_path / "volumes.csv").write_text("\n".join([header, *lines]))
    return path


def test_with_no_arguments_the_examples_settle_on_a_second_implementation_s_figures(cli, tmp_path):
    outcome = cli("publish", "--strict")
    assert outcome.status == 0
    assert "Warning" not in outcome.out
    summary = json.loads((tmp_path / "results" / "round.json").read_text())
    assert [round(x, 8) for x in summary["ldno_discounts"]] == [0.36547961, 0.57050677, 0.30462261, 0.17036399]
    assert round(summary["edcm_assets_gbp"]) == 210_629_239
    assert round(summary["edcm_revenue_gbp"]) == 17_656_074
    assert summary["settled"]
    assert summary["passes"] == len(summary["history"]) <= 5
    assert set(summary["self_checks"].values()) == {"passed"}


def test_the_loop_keeps_allowed_revenue_and_meets_it():
    summary = example(**MODELS, ldno_volumes=VOLUMES, interconnector_revenue=250_000).summary
    allowed = {round(x["cdcm_target_gbp"] + x["revenue_outside_cdcm_gbp"], 2) for x in summary["history"]}
    assert len(allowed) == 1
    outside = summary["edcm_revenue_gbp"] + summary["ldno_revenue_gbp"] + 250_000
    assert summary["revenue_outside_cdcm_gbp"] == pytest.approx(outside, abs=1)
    assert summary["revenue"]["All models"]["forecast_gbp"] == pytest.approx(allowed.pop(), rel=5e-4)


def test_one_pass_gives_each_workbook_s_own_results():
    result = one_pass()
    ours = result.tariffs.set_index("tariff").drop(columns="table").fillna(0)
    own = les_tariffs.run(EXAMPLE).tariffs.query("table in ('ATW', 'LDNO')").set_index("tariff")
    assert ours.loc[own.index].equals(own.drop(columns="table").fillna(0))
    for row in read_csv(DATA / "pcdm.ldno.csv"):
        assert ours.loc[row["tariff"]].tolist() == [float(row[column] or 0) for column in ours.columns]
    assert (result.summary["passes"], result.settled) == (1, False)
    assert "£5,6" in found(result, "one-pass")[0].cause  # The CDCM deducts £12m, and the EDCM raises £17.6m.


def test_with_no_edcm_its_assets_and_revenue_are_held():
    history = example(pcdm=EXAMPLE_PCDM, ldno_volumes=VOLUMES).summary["history"]
    assert len(history) > 1
    assert {x["revenue_outside_cdcm_gbp"] for x in history} == {12_000_000}
    assert len({x["edcm_assets_gbp"] for x in history}) == 1


def test_a_loop_that_does_not_settle_says_so_with_the_gap(cli, tmp_path, monkeypatch):
    revenue = loop.total_revenue_gbp
    # Like a tariff on a rounding edge: more revenue is found whenever less was assumed.
    monkeypatch.setattr(
        loop.Pass,
        "edcm_gbp",
        property(lambda x: revenue(x.edcm.calculation) + 500 * (x.assumed_outside_gbp < 17_656_300)),
    )
    outcome = cli("publish", "--strict")
    assert outcome.status == 1
    assert "did not settle in 20 passes: revenue outside the CDCM is £500.00" in outcome.out
    sheets = cells(tmp_path / "results" / "schedule.xlsx")
    assert all(
        "did not settle" in text_of(rows[:1]) and "Provisional" in text_of(rows[1:2]) for rows in sheets.values()
    )
    assert "£500.00" in text_of(cells(tmp_path / "results" / "round.xlsx")["Passes"])


def test_ldno_revenue_and_adders_by_hand(tmp_path):
    path = volumes(tmp_path, "HVplus,Domestic Aggregated,100,200,300,50000,,,,1")
    plain, result = (example(pcdm=EXAMPLE_PCDM, one_pass=True, ldno_volumes=x) for x in (None, path))
    red, amber, green, fixed = result.tariffs.set_index("tariff").loc["LDNO HVplus: Domestic Aggregated"].iloc[1:5]
    by_hand = 10 * (100 * red + 200 * amber + 300 * green) + 50_000 * fixed * 3.65
    adders = result.summary["revenue"]["CDCM"]["Pass-through adders at EHV boundaries"]
    assert result.summary["ldno_revenue_gbp"] + adders == pytest.approx(by_hand)
    # Without these MPANs the domestic adder is 0.5599 p/day; 50,000 more among some two million take a little off.
    assert 0.54 < adders / 50_000 / 3.65 < 0.555
    assert not found(result, "revenue-gap")
    assert result.tariffs.fixed[0] < plain.tariffs.fixed[0]


def test_volumes_as_excel_saves_them(tmp_path):
    clean = example(pcdm=EXAMPLE_PCDM, ldno_volumes=volumes(tmp_path, "0000,Domestic Aggregated,1.5,2,3,4000,,,,1"))
    header = "Forecast\n\n" + HEADER.replace(",", ";").upper()
    path = volumes(tmp_path, "0;domestic aggregated or CT with residual;1,5;2;3;4000;;;;1", ";;;", header=header)
    assert example(pcdm=EXAMPLE_PCDM, ldno_volumes=path).passes.equals(clean.passes)


def test_every_fault_in_the_volumes_is_named(tmp_path):
    lines = ["HV,Domestic Aggregated,1", "EHV,Domestc Aggregated,1", "EHV,Domestic Aggregated,-1,x,,,5"]
    with pytest.raises(InputError) as error:
        example(pcdm=EXAMPLE_PCDM, ldno_volumes=volumes(tmp_path, *lines, "EHV,Domestic Aggregated,1"))
    assert [(x.check, x.source.place[:6]) for x in error.value.problems] == [
        ("unknown-boundary", "line 2"), ("unknown-tariff", "line 3"), ("out-of-range", "line 4"),
        ("not-a-number", "line 4"), ("no-such-charge", "line 4"), ("repeated-tariff", "line 5"),
    ]  # fmt: skip
    with pytest.raises(InputError, match="Upgrade"):
        example(pcdm=EXAMPLE_PCDM, ldno_volumes=volumes(tmp_path, "EHV,Domestic Aggregated,1,,,,,,,2"))


def test_flags_that_would_do_nothing_are_refused(cli, tmp_path):
    assert "--previous" in cli("publish", EXAMPLE).err
    flags = ["--les-share", "0.01", "--negative-charges", "floor", "--floor-residual", "--ldno-volumes", VOLUMES]
    outcome = cli("publish", EXAMPLE, "--previous", EXAMPLE_SCHEDULE, *flags)
    assert (outcome.status, len(outcome.err.splitlines())) == (2, 4)
    assert not (tmp_path / "results").exists()


def test_the_options_for_a_surplus_reach_both_models():
    poor = les_tariffs.load(EXAMPLE).scale("target_revenue_gbp", 0.4)
    kept = example(poor, **MODELS)
    assert any("--surplus scale-assets" in text for text in kept.warnings)
    assert any("--floor-residual" in text for text in kept.warnings)
    scaled = example(poor, **MODELS, surplus="scale-assets", floor_residual=True, pool_bands="2,3")
    assert found(scaled, "asset-scale")
    assert not found(scaled, "negative-residual")
    gaps = [abs(x.summary["revenue"]["CDCM"]["forecast_gbp"] - x.summary["cdcm_target_gbp"]) for x in (kept, scaled)]
    assert gaps[0] > 1_000_000 > 100_000 > gaps[1]
