"""The network that docs/reference/pcdm.md works through, and changes to it whose effects are worked out here."""

from dataclasses import replace

import numpy as np
import pytest

from cdcm_les.base.axes import CHARGING_LEVELS
from cdcm_les.pcdm.allocation import aside_gbp, cdcm_share_of_ehv
from cdcm_les.pcdm.inputs import INPUT_SPECS, Inputs
from cdcm_les.pcdm.model import calculate
from cdcm_les.pcdm.rules import ASSET_NAMES, BOUNDARIES, COST_NAMES, EHV_AND_132, HV, LV, rules_for_year
from tests.worked_examples import REFERENCE_PAGES, as_printed, assert_sums_hold, table_after, worked_lines

PAGE = REFERENCE_PAGES / "pcdm.md"
MILLION = 1e6


def row(words):
    (found,) = (n for n, name in enumerate(COST_NAMES) if words in name)
    return found


FAULTS, FINANCE = row("Faults"), row("Finance")


def example(year=2022, **changes):
    """The page's inputs. `changes` are in £m too."""
    assets = {name: float(cells["Value"]) for name, cells in table_after(PAGE, "| Asset (1355)").items()}
    totals = {row(name): float(cells["Total (1335)"]) for name, cells in table_after(PAGE, "| Cost | Total").items()}
    allocated = np.zeros((len(COST_NAMES), 4))
    allocated[FAULTS, LV] = 10
    millions = {
        "total_costs_gbp": [totals.get(n, 0) for n in range(len(COST_NAMES))],
        "allocated_costs_gbp": allocated,
        "new_connections_gbp": [4, 1, -2, 3],
        "unit_meav_gbp": [assets.get(name, 0) / 500 for name in ASSET_NAMES],
        "cdcm_assets_gbp": [{"132kV": 30, "EHV": 70}.get(level, 0) for level in CHARGING_LEVELS],
        "edcm_assets_gbp": 200,
        "net_capex_gbp": [20, 20, 30, 18, 12],
        "allowed_return_gbp": 300,
        "allowed_depreciation_gbp": 300,
        "allowed_operating_gbp": 400,
        "total_revenue_gbp": 215,
        "net_incentive_revenue_gbp": 5,
        "additional_income_gbp": 5,
        "smart_meter_costs_gbp": 0,
    }
    others = {
        "asset_quantity": [500] * len(ASSET_NAMES),
        "lv_mains_usage": 0.1,
        "hv_mains_usage": 0.8,
        "units_gwh": [4_400, 2_200, 10_000],
        "losses_gwh": 1_220,
        "lv_services_capex_share": 0.2,
        "base_price_index": 200,
        "current_price_index": 300,
    }
    return Inputs(
        rules_for_year(year),
        **{name: np.asarray(np.multiply(value, MILLION)) for name, value in (millions | changes).items()},
        **{name: np.asarray(value, float) for name, value in others.items()},
    )


def test_every_figure_on_the_page_is_the_engines():
    calculation = calculate(example())
    run, services, mains = calculation.for_cdcm, 0, 1
    costs, gwh = run.costs_gbp / MILLION, run.units_kwh / MILLION
    discounts = ("LV boundary, LV user", "HV boundary, LV user", "HV boundary, LV Sub user", "HV boundary, HV user")
    assert {name: as_printed(result) for name, _, result in worked_lines(PAGE)} == {
        "CDCM's share": cdcm_share_of_ehv(calculation.inputs),
        "LV's MEAV key": run.meav[LV],
        "HV's MEAV key": run.meav[HV],
        "HV's capex key": run.net_capex[run.levels.index("HV")],
        "faults at LV": costs[FAULTS, LV],
        "finance at LV": costs[FINANCE, LV],
        "faults at HV": costs[FAULTS, HV],
        "finance at HV": costs[FINANCE, HV],
        "direct share at LV": run.direct[LV],
        "direct share at HV": run.direct[HV],
        "through HV": gwh[run.levels.index("HV")],
        "through EHV&132": gwh[EHV_AND_132],
        "services' capex key": run.net_capex[services],
        "mains' capex key": run.net_capex[mains],
        "set aside": aside_gbp(calculation.inputs) / MILLION,
        "services' operating key": run.opex[services],
        "mains' operating key": run.opex[mains],
        "mains' price": run.p_per_kwh[mains],
        "whole price": run.p_per_kwh[mains] / run.share[mains],
        "mains' share": run.share[mains],
        **dict(zip(discounts, calculation.ldno_discount, strict=True)),
        "direct share at EHV&132": calculation.for_edcm.direct[EHV_AND_132],
        "EHV boundary, HV demand": calculation.ehv_discount[BOUNDARIES.index("EHV"), HV],
    }


def test_a_calculator_gives_each_figure_from_those_printed_before_it():
    assert_sums_hold(PAGE)


def printed(first_heading):
    return {name: list(map(as_printed, cells.values())) for name, cells in table_after(PAGE, first_heading).items()}


def test_the_pages_tables_are_the_engines():
    calculation = calculate(example())
    for heading, run in (("| Level | Capex", calculation.for_cdcm), ("| Level in this run", calculation.for_edcm)):
        rows = np.stack([run.net_capex, run.opex, run.units_kwh / MILLION, run.p_per_kwh, run.share], axis=-1)
        assert printed(heading) == dict(zip(run.levels, rows.tolist(), strict=True))
    assert printed("| Discount at") == dict(zip(BOUNDARIES, calculation.ehv_discount.tolist(), strict=True))


def test_a_negative_cost_is_zero_in_the_direct_share_and_nowhere_else():
    inputs = example()
    allocated = inputs.allocated_costs_gbp.copy()
    allocated[row("Metering"), HV], allocated[row("Property"), HV] = -3 * MILLION, -5 * MILLION
    run = calculate(replace(inputs, allocated_costs_gbp=allocated)).for_edcm
    # HV has 8 of faults, which are direct, and 8 of finance. Its operating costs were 9.9144 of 59.222.
    assert run.direct[HV] == 8 / 16
    lost = 3 + 5 * (1 - 0.5257)
    assert run.opex[HV] == pytest.approx((9.9144 - lost) / (59.222 - lost))


def test_a_discount_stops_at_100_percent():
    # Setting aside -15 + 10 leaves 220 to share, and the levels' prices add up to more than the whole price.
    calculation = calculate(example(net_incentive_revenue_gbp=-15))
    assert calculation.for_edcm.share.sum() > 1
    assert calculation.ehv_discount[BOUNDARIES.index("0000")].tolist() == [1, 1, 1, 1]
    assert calculation.ehv_discount[1:].max() < 1


@pytest.mark.parametrize(("year", "services_gbp"), [(2021, 0), (2023, 0), (2024, 4), (2030, 4)])
def test_smart_meter_costs_go_to_lv_services_in_2007_08_prices_from_2024_25(year, services_gbp):
    run = calculate(example(year, smart_meter_costs_gbp=6)).for_cdcm  # 6 × 200 / 300 is 4.
    assert run.opex[0] == pytest.approx((10.109 + services_gbp) / (59.222 + services_gbp))
    assert run.direct[LV] == pytest.approx(34 / (56 + services_gbp))


def test_there_is_no_smart_meter_cost_at_all_before_then():
    assert not calculate(example(2023, smart_meter_costs_gbp=6)).for_cdcm.costs_gbp[row("Smart Meter")].any()


def test_the_upper_levels_share_by_asset_value():
    assert calculate(example()).upper_meav == pytest.approx([0.2, 0.4, 0.1, 0.3])


def test_scenarios_do_not_mix():
    """The first scenario is the page's, whatever the second holds."""
    inputs = example()
    both = {name: np.stack([getattr(inputs, name), getattr(inputs, name) / 3]) for name in INPUT_SPECS}
    discounts = calculate(replace(inputs, **both)).ldno_discount[0]
    assert discounts == pytest.approx([0.390532, 0.769513, 0.610039, 0.410207], abs=5e-7)
