"""Named checks on the PCDM's inputs. Each finding is an input's name, a cause and a fix."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem, Source
from cdcm_les.dataset import Entry
from cdcm_les.pcdm.allocation import AT_LEVEL, aside_gbp, asset_values_gbp, cdcm_share_of_ehv, smart_meter_costs_gbp
from cdcm_les.pcdm.inputs import SHARED_WITH_EDCM, VOLTAGES, Inputs
from cdcm_les.pcdm.model import AT_UPPER_LEVEL, calculate
from cdcm_les.pcdm.rules import LEVELS

Findings = Iterator[tuple[str | Entry, str, str]]
Check = Callable[[Inputs], Findings]
# An input, its words, its amount, and the least and most that this usually is as a multiple of total revenue.
_Comparison = tuple[str, str, float | Array, float, float]
_UNITS = "Check that both are in pounds, not thousands or millions."


def nothing_to_share_by(inputs: Inputs) -> Findings:
    """The method divides by each of these."""
    allowances_gbp = inputs.allowed_return_gbp + inputs.allowed_depreciation_gbp + inputs.allowed_operating_gbp
    values_gbp, lv = asset_values_gbp(inputs), VOLTAGES.index("LV")
    totals: list[tuple[str | Entry, str, float]] = [
        ("allowed_return_gbp", "the allowances (table 1310)", float(allowances_gbp)),
        (("units_gwh", (lv,)), "the units distributed at LV (table 1321)", inputs.units_gwh[lv]),
        ("cdcm_assets_gbp", "the CDCM's EHV assets (table 1331)", inputs.cdcm_assets_gbp[SHARED_WITH_EDCM].sum()),
        ("asset_quantity", "the values of LV assets (table 1355)", (values_gbp @ AT_LEVEL)[0]),
        ("asset_quantity", "the values of EHV assets (table 1355)", (values_gbp @ AT_UPPER_LEVEL).sum()),
        ("net_capex_gbp", "the amounts of net capex (table 1369)", inputs.net_capex_gbp.sum()),
    ]
    for entry, what, total in totals:
        if total <= 0:
            yield entry, f"{what} add up to {total:,.10g}, and the method divides by them", "Fill in the table."


def no_costs(inputs: Inputs) -> Findings:
    if any(nothing_to_share_by(inputs)):
        return
    run = calculate(inputs).for_edcm
    if levels := [level for level, direct in zip(LEVELS, run.direct, strict=True) if np.isnan(direct)]:
        yield "total_costs_gbp", f"tables 1330 and 1335 give no costs at {', '.join(levels)}", "Fill in the tables."
    elif not np.isfinite(run.opex).all():
        yield "total_costs_gbp", "tables 1330 and 1335 give no operating costs", "Fill in the tables."


def no_revenue_to_share(inputs: Inputs) -> Findings:
    if (aside := float(aside_gbp(inputs))) >= inputs.total_revenue_gbp:
        cause = (
            f"the total revenue (table 1315) is {pounds(float(inputs.total_revenue_gbp))}, which leaves nothing after "
            f"{pounds(aside)} of incentives and transmission exit charges"
        )
        yield "total_revenue_gbp", cause, "Check that all three are in pounds."


def unusual_amounts(inputs: Inputs) -> Findings:
    """Amounts that are added to or taken from each other, so that a slip of unit in one moves the discounts."""
    total_gbp, revenue_gbp = float(inputs.total_costs_gbp.sum()), float(inputs.total_revenue_gbp)
    comparisons: list[_Comparison] = [
        ("total_costs_gbp", "the total costs", total_gbp, 0.1, 10),
        ("allocated_costs_gbp", "the allocated costs", inputs.allocated_costs_gbp.sum(), 0.01, 10),
        ("allowed_return_gbp", "the aggregate return", inputs.allowed_return_gbp, 0.1, 30),
        ("allowed_depreciation_gbp", "the aggregate depreciation", inputs.allowed_depreciation_gbp, 0.1, 30),
        ("allowed_operating_gbp", "the aggregate operating allowance", inputs.allowed_operating_gbp, 0.1, 30),
    ]
    may_be_zero: list[_Comparison] = [
        ("net_incentive_revenue_gbp", "the net incentive revenue", inputs.net_incentive_revenue_gbp, 5e-5, 1),
        ("additional_income_gbp", "the additional annual income", inputs.additional_income_gbp, 1e-4, 1),
        ("new_connections_gbp", "the new connections costs", np.abs(inputs.new_connections_gbp).sum(), 1e-3, 3),
    ]
    if inputs.rules.smart_meter_costs:
        comparisons += [("smart_meter_costs_gbp", "the smart meter cost", smart_meter_costs_gbp(inputs), 1e-4, 0.2)]
    for name, what, amount, low, high in comparisons + [row for row in may_be_zero if row[2]]:
        if not low <= abs(float(amount)) / revenue_gbp <= high:
            cause = f"{pounds(float(amount))} for {what} is out of scale with revenue of {pounds(revenue_gbp)}"
            yield name, cause, _UNITS


def unusual_edcm_share(inputs: Inputs) -> Findings:
    if not 0.002 <= (share := 1 - float(cdcm_share_of_ehv(inputs))) <= 0.8:
        cause = f"tables 1331 and 1332 give the EDCM {share:.1%} of the assets at EHV and above"
        yield "edcm_assets_gbp", cause, _UNITS


def unusual_losses(inputs: Inputs) -> Findings:
    if not 0.01 <= (share := float(inputs.losses_gwh / inputs.units_gwh.sum())) <= 0.2:
        yield "losses_gwh", f"losses are {share:.1%} of the units distributed", "Check that both are in GWh."


def unusual_price_index(inputs: Inputs) -> Findings:
    if inputs.rules.smart_meter_costs and not 1 < (rise := inputs.current_price_index / inputs.base_price_index) < 5:
        cause = f"the price index for the current year is {float(rise):.3g} times that for 2007/08"
        yield "current_price_index", cause, "Check that both are from one series, and the right way round."


ERRORS: tuple[Check, ...] = (nothing_to_share_by, no_costs, no_revenue_to_share)
WARNINGS: tuple[Check, ...] = (unusual_amounts, unusual_edcm_share, unusual_losses, unusual_price_index)


def run_checks(checks: Sequence[Check], inputs: Inputs, sources: Mapping[Entry, Source]) -> list[Problem]:
    """A finding about a whole input is placed at its first cell."""
    cells: dict[str | Entry, Source] = {name: source for (name, _), source in reversed(list(sources.items()))}
    cells.update(sources.items())
    with np.errstate(all="ignore"):
        return [
            Problem(check.__name__.replace("_", "-"), cause, fix, cells.get(entry))
            for check in checks
            for entry, cause, fix in check(inputs)
        ]
