"""One tariff built up step by step. Subtotals are the engine's own figures, and the steps between add up to them.

Throughout, `t`, `b` and `c` are positions on the engine's axes: a tariff, an LES boundary and a component.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.audit import step_inputs
from cdcm_les.audit.subject import Subject
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import (
    CAPACITY,
    CHARGING_LEVELS,
    COMPONENT_LABELS,
    COMPONENTS,
    EXCEEDED,
    FIXED,
    IS_FIXED,
    NETWORK_LEVELS,
    REACTIVE,
    ROUTES,
    UNITS,
    gbp_per_price_volume,
    revenue_gbp,
)
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES, levels_kept
from cdcm_les.dataset import Entry
from cdcm_les.inputs import PASS_THROUGHS
from cdcm_les.model import Calculation
from cdcm_les.pcdm.ldno_tariffs import LdnoTariffs, discount_columns
from cdcm_les.pcdm.rules import USERS
from cdcm_les.run import Run
from cdcm_les.steps.adders import passed_through_gbp, paying_mpans
from cdcm_les.steps.surplus import factor_in_words
from cdcm_les.steps.volumes import discount_index

_ONLY = np.eye(len(COMPONENTS))  # _ONLY[component] is 1 for that component and 0 for the others
_GIVEN_ADDERS = "As given, in place of the calculated adders; never discounted or scaled."


@dataclass(frozen=True)
class OtherInput:
    """A value that a step uses, but that is not one of the CDCM's inputs."""

    label: str
    value: float
    unit: str
    source: str


@dataclass(frozen=True)
class Step:
    label: str
    charges: Array  # [component] what the step adds or, for a subtotal, the tariff so far
    how: str = ""
    paragraph: str = ""  # ¶ is DCP 328's draft legal text, and § its second consultation
    inputs: Sequence[Entry] = ()
    subtotal: bool = False
    other_inputs: Sequence[OtherInput] = ()


def average_customer_gbp(calculation: Calculation, t: int) -> Array | None:
    """[component] What one unit of each charge costs an average customer in £ a year; None if there is no average."""
    average = calculation.les.average[t]
    return average * gbp_per_price_volume(calculation.inputs.days) if average[FIXED] else None


def _level(calculation: Calculation, t: int, level: int) -> Step:
    """What one level adds to the ATW tariff. The levels after the network's are the customer's service assets."""
    allocation, tariff = calculation.allocation, calculation.inputs.tariffs.tariffs[t]
    charges, inputs = allocation.by_level[t, :, level], step_inputs.of_level(calculation, t, level)
    if level >= len(NETWORK_LEVELS):
        name, index = inputs[0]
        assets = (
            f"{pounds(getattr(calculation.inputs, name)[index], 2)} {'an MPAN' if index else 'for each MWh a year'}"
        )
        rate = allocation.costs.service_rate
        return Step(
            CHARGING_LEVELS[level], charges, f"Service assets of {assets}, at {rate:.4%} a year.", "¶88a", inputs
        )
    factor = allocation.peak.standing_charge_factor[t, level]
    how = f"{pounds(allocation.costs.gbp_per_kw_year[t, level], 4)}/kW/year × network use of "
    how += f"{allocation.losses.use_as_demand[t, level]:.4f}"
    if not allocation.losses.use[t, level]:
        return Step(CHARGING_LEVELS[level], charges, f"{how}, for reactive power only.", "¶71, ¶88", inputs)
    if factor:
        how += (
            f"; {100 * factor:.4g}% goes on standing charges, at a diversity of {allocation.peak.diversity[level]:.4f}"
        )
    if factor < 1:
        how += "; pseudo load coefficients " + ", ".join(
            f"{x:z.4f}" for x in allocation.coefficients.pseudo[t, :, level]
        )
    if tariff.kind == "generation":
        paragraph = "¶71"
    elif factor == 1:  # all on standing charges
        paragraph = "¶88a"
    else:
        paragraph = "¶68"
    return Step(CHARGING_LEVELS[level], charges, how + ".", paragraph, inputs)


def _level_formulas(calculation: Calculation, t: int) -> Iterator[str]:
    """How the figures given for each network level become its charges."""
    inputs, allocation = calculation.inputs, calculation.allocation
    tariff, hours = inputs.tariffs.tariffs[t], f"100 / {inputs.hours:,.0f} hours"
    rest = "cost × use" if tariff.kind in ("generation", "unmetered") else "cost × use not on standing charges"
    standing = f"cost × use on standing charges / (1 + diversity) × 100 / {inputs.days:g} days"
    yield f"At each, unit rates are {rest} × pseudo load coefficient × {hours}."
    if tariff.kind == "aggregated":
        yield f"The fixed charge is {standing} × {allocation.peak.kw_per_mpan:.4f} kW an MPAN."
    if tariff.kind == "site-specific":
        yield f"Capacity is {standing} × power factor; exceeded capacity uses costs before customer contributions."
    if tariff.components[REACTIVE]:
        load = f" × a load coefficient of {allocation.coefficients.load_coefficient[t]:.4f}"
        if tariff.kind == "generation":
            load = ""
        yield f"Reactive power is {rest}{load} × kVAr by kVA × power factor × {hours}."


def _before_matching(calculation: Calculation, t: int) -> Iterator[Step]:
    """A step for each level that has a charge, then their total."""
    allocation = calculation.allocation
    for level in np.flatnonzero(allocation.by_level[t].any(axis=0)).tolist():
        yield _level(calculation, t, level)
    how = (
        f"All levels together. {' '.join(_level_formulas(calculation, t))} Costs use an annuity rate of "
        f"{allocation.network.annuity:.4%} and operating costs of {allocation.costs.opex_rate:.4%} of assets, and "
        "depend on every tariff's volumes through the peak loads."
    )
    inputs = step_inputs.of_all_levels(calculation.inputs, t)
    yield Step("ATW before matching", allocation.before_matching[t], how, "¶88a", inputs, subtotal=True)


def _folding(calculation: Calculation, subject: Subject, b: int) -> Iterator[Step]:
    """A step for each capacity or reactive charge, which an LES tariff folds into its fixed charge or drops."""
    t, les, tariffs = subject.tariff, calculation.les, calculation.inputs.tariffs
    paragraphs = ("¶88c", "¶88d") if b < CDCM_BOUNDARIES else ("¶28.5A", "¶28.5B")
    kvarh_per_day = 1000 * les.average[t, REACTIVE] / calculation.inputs.days
    pooled = " The tariff has no ATW MPANs, so the average is that of all its bands." if les.no_mpans[t] else ""
    for c, volume, unit, paragraph in (
        (CAPACITY, les.average[t, CAPACITY], "kVA", paragraphs[0]),
        (EXCEEDED, les.average[t, EXCEEDED], "kVA", paragraphs[0]),
        (REACTIVE, kvarh_per_day, "kVArh a day", paragraphs[1]),
    ):
        charge, label = les.before_folding[b, t, c], COMPONENT_LABELS[c].removesuffix(" charge")
        if not tariffs.components[t, c]:
            continue
        if not subject.components(tariffs)[FIXED]:
            yield Step(f"{label} dropped", -charge * _ONLY[c], "There is no fixed charge to fold it into.", "¶136")
        elif c == EXCEEDED and calculation.options.exceeded_capacity != "fold":
            how = f"{paragraph} names only the capacity charge, so this one is not folded in."
            yield Step(f"{label} dropped", -charge * _ONLY[c], how, "¶136")
        else:
            stand_in = pooled if np.isnan(calculation.inputs.les_average_volumes[t, c]) else " That average was given."
            how = f"{charge:,.6f} × an average of {volume:,.4f} {unit} moves to the fixed charge.{stand_in}"
            inputs = step_inputs.of_average(calculation, t, c)
            if c == REACTIVE:
                inputs = inputs + step_inputs.singles("days")
            yield Step(f"{label} folded in", charge * (volume * IS_FIXED - _ONLY[c]), how, paragraph, inputs)


def _at_boundary(calculation: Calculation, subject: Subject, b: int) -> Iterator[Step]:
    """From the ATW tariff before matching to the LES one: take off the levels left out, then fold charges in."""
    t, by_level = subject.tariff, calculation.allocation.by_level[subject.tariff]
    paragraph = "¶88b" if b < CDCM_BOUNDARIES else "¶28.5"
    for level in np.flatnonzero(~levels_kept(calculation.options)[b] & by_level.any(axis=0))[::-1]:
        how = f"Left out at the {BOUNDARIES[b].name} boundary."
        yield Step(f"Less {CHARGING_LEVELS[level]}", -by_level[:, level], how, paragraph)
    if folding := list(_folding(calculation, subject, b)):
        yield Step("Levels kept", calculation.les.before_folding[b, t], subtotal=True)
        yield from folding
    yield Step("LES before matching", calculation.les.before_matching[b, t], subtotal=True)


def _residual(calculation: Calculation, t: int) -> Step:
    """The ATW tariff's residual element, and how revenue matching arrived at it."""
    inputs, matching = calculation.inputs, calculation.matching
    tariffs, elements = inputs.tariffs, matching.elements[t]
    tariff = tariffs.tariffs[t]
    if tariff.kind == "generation":
        return Step("Residual", elements, "Generation has no residual element.", "¶95")
    if tariffs.banded and (tariff.kind == "related" or tariff.residual_group is None):
        return Step("Residual", elements, "Related MPANs and No Residual tariffs have no residual element.")
    how = (
        f"The target of {pounds(inputs.target_revenue_gbp)}, less {pounds(passed_through_gbp(inputs))} "
        f"passed through and {pounds(matching.revenue_before_gbp)} before matching, "
        f"leaves {pounds(matching.residual_gbp)}. "
    )
    if not tariffs.banded:
        how += "One adder on all demand units raises it, with no rate taken below zero."
        return Step("Residual", elements, how, "¶92", step_inputs.of_residual(inputs, t))
    group = tariffs.groups.index(str(tariff.residual_group))
    payers = matching.counted_volumes[tariffs.in_group[group] & ~tariffs.kind["related"]].sum(axis=0)
    how += (
        f"By its share of units, the {tariff.residual_group} group takes {pounds(matching.group_residual_gbp[group])}"
    )
    mpans, units = f"{payers[FIXED]:,.1f} MPANs", f"{payers[UNITS].sum():,.1f} MWh"
    if not tariff.components[FIXED] or not payers[FIXED]:
        how += f", spread over {units}."
    elif np.abs(elements[UNITS]).max() > 1e-12:
        how += f": over {mpans} until its lowest fixed charge is zero, and the rest over {units}, down to zero rates."
    else:
        how += f", spread over {mpans}."
    if calculation.options.rules.in_matching and calculation.les.volumes.any():
        how += f" LES volumes count {'× their ratio' if calculation.options.rules.pays_residual else 'as zero'}."
        paragraph = "§4.77" if calculation.options.rules.pays_residual else "¶95"
        return Step("Residual", elements, how, paragraph, step_inputs.of_residual(inputs, t))
    return Step("Residual", elements, how, inputs=step_inputs.of_residual(inputs, t))


def _les_residual(calculation: Calculation, t: int, b: int) -> Step:
    """The step that scales the ATW residual element by the LES ratio or, under the draft text, removes it."""
    les, elements, days = calculation.les, calculation.matching.elements[t], calculation.inputs.days
    if not calculation.options.rules.pays_residual:
        return Step("Residual removed", -elements, "Under the draft legal text, LES tariffs have none.", "¶95")
    les_gbp, atw_gbp = (
        revenue_gbp(charges, les.basis, days)[t]
        for charges in (les.before_matching[b], calculation.allocation.before_matching)
    )
    how = f"Before matching, the same volumes raise {pounds(les_gbp)} at LES charges and {pounds(atw_gbp)} at ATW: "
    how += f"a ratio of {les.ratio[b, t]:.6f}{'' if atw_gbp else ', by convention'}. That much of the residual is kept."
    paragraph = "§4.50, §4.75" if calculation.options.rules.rebated else "§4.61, §4.77"
    inputs = step_inputs.of_average(calculation, t, *range(len(COMPONENTS)))
    return Step("Residual scaled by the ratio", (les.ratio[b, t] - 1) * elements, how, paragraph, inputs)


def _discount(calculation: Calculation, subject: Subject) -> Iterator[Step]:
    """The ATW tariff after matching, then the LDNO's discount on it."""
    t, allocation = subject.tariff, calculation.allocation
    tariff, discount = calculation.inputs.tariffs.tariffs[t], allocation.volumes.discount[subject.route, t]
    matched = allocation.before_matching[t] + calculation.matching.elements[t]
    yield Step("ATW after matching", matched, subtotal=True)
    index = discount_index(ROUTES[subject.route], tariff.voltage)
    if tariff.kind == "generation" or index is None:
        yield Step("LDNO discount", -matched * discount, "Generation has none, except 100% on the fixed charge.")
    else:
        how = f"{discount[0]:.4%} off every charge."
        yield Step("LDNO discount", -matched * discount, how, inputs=[("ldno_discount", (index,))])


def _adders(calculation: Calculation, subject: Subject) -> Iterator[Step]:
    """A step for each pass-through adder on the fixed charge, or one for them all if they were given."""
    inputs, adders, index = calculation.inputs, calculation.adders, (subject.route, subject.tariff)
    if not subject.components(inputs.tariffs)[FIXED]:
        return
    if not np.isnan(inputs.given_adders[index]):
        yield Step(
            "Pass-through adders", adders.charged[index] * IS_FIXED, _GIVEN_ADDERS, inputs=[("given_adders", index)]
        )
        return
    for name, cost in PASS_THROUGHS.items():
        if adder := adders.by_cost[name][subject.tariff]:
            amount, mpans = pounds(getattr(inputs, name)), paying_mpans(name, inputs)
            how = f"{amount} over {mpans:,.0f} MPANs and {inputs.days:g} days; never discounted or scaled."
            label = f"{capitalised(cost.name)} adder"
            yield Step(label, adder * IS_FIXED, how, inputs=step_inputs.of_adder(inputs, name))


def build_up(calculation: Calculation, subject: Subject) -> list[Step]:
    """Every step from the levels' costs to one rounded ATW, LDNO or LES tariff."""
    t, b = subject.tariff, subject.boundary
    steps = list(_before_matching(calculation, t))
    if b is not None:
        steps += _at_boundary(calculation, subject, b)
    steps.append(_residual(calculation, t))
    if b is not None and calculation.matching.elements[t].any():
        steps.append(_les_residual(calculation, t, b))
    if subject.route:
        steps += _discount(calculation, subject)
    steps += _adders(calculation, subject)
    if b is not None and calculation.options.negative_charges == "floor" and calculation.inputs.tariffs.demand[t]:
        shortfall = np.maximum(-as_array([step.charges for step in steps if not step.subtotal]).sum(axis=0), 0.0)
        steps.append(Step("Floor at zero", shortfall, "A floor was chosen for this run; the papers have none."))
    return steps + _rounding(subject.charges(calculation.unrounded), subject.charges(calculation.rounded))


def _rounding(unrounded: Array, final: Array) -> list[Step]:
    return [
        Step("Before rounding", unrounded, subtotal=True),
        Step("Rounding", final - unrounded, "Unit and reactive power rates to three places, and the rest to two."),
        Step("Final tariff", final, subtotal=True),
    ]


def _at_ehv_boundary(run: Run, ldno: LdnoTariffs, subject: Subject, ehv_route: int) -> Iterator[Step]:
    """Every step of an LDNO tariff at an EHV boundary, whose discount comes from the PCDM."""
    calculation, t, tariffs = run.calculation, subject.tariff, run.calculation.inputs.tariffs
    yield from _before_matching(calculation, t)
    yield _residual(calculation, t)
    matched = calculation.allocation.before_matching[t] + calculation.matching.elements[t]
    yield Step("ATW after matching", matched, subtotal=True)
    discount, user = float(ldno.discount[ehv_route, t]), USERS[discount_columns(tariffs)[t]]
    pcdm = run.pcdm.files[0].path.name if run.pcdm and run.pcdm.files else "the PCDM"
    used = OtherInput(f"Discount at {subject.route_name} for {user}", discount, "proportion", f"calculated from {pcdm}")
    how = f"{discount:.4%} off every charge, credit and residual element: the PCDM's discount for {user}."
    yield Step("LDNO discount", -matched * discount, how, other_inputs=[used])
    name = subject.name(tariffs)
    if run.adders and name in run.adders.totals and tariffs.components[t, FIXED]:
        label = f"Given pass-through adder for {name}"
        used = OtherInput(label, run.adders.totals[name], "p/MPAN/day", str(run.adders.sources[name]))
        yield Step("Pass-through adders", ldno.adders[ehv_route, t] * IS_FIXED, _GIVEN_ADDERS, other_inputs=[used])
    else:
        yield from _adders(calculation, subject)
    yield from _rounding(ldno.unrounded[ehv_route, t], ldno.rounded[ehv_route, t])


def steps_of(run: Run, subject: Subject) -> list[Step]:
    """`build_up`, with what only a run knows: its LDNO tariffs at EHV boundaries, and any factor on its assets."""
    if run.ehv_ldno and subject.ehv_route is not None:
        steps = list(_at_ehv_boundary(run, run.ehv_ldno, subject, subject.ehv_route))
    else:
        steps = build_up(run.calculation, subject)
    if run.asset_scale != 1:
        position, total = next((position, step) for position, step in enumerate(steps) if step.subtotal)
        why, source = ("to return a surplus", "found by trial") if run.asset_scale_was_found else ("as given", "given")
        how = f"{total.how} Gross asset costs are multiplied by {factor_in_words(run.asset_scale)} {why} (DCP 450)."
        factor = OtherInput("Factor on gross asset costs", run.asset_scale, "factor", source)
        steps[position] = replace(total, how=how, other_inputs=[factor])
    return steps
