"""The movement in every tariff and typical bill between two sets of inputs, split by cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import comb

import numpy as np

from cdcm_les.audit.movements import TYPICAL_BILL, Movement
from cdcm_les.audit.restating import restated
from cdcm_les.audit.subject import Subject
from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.axes import COMPONENTS, gbp_per_price_volume
from cdcm_les.base.problems import Problem
from cdcm_les.boundaries import listed
from cdcm_les.checks.inputs import ERRORS, run_checks
from cdcm_les.inputs import CALENDAR, INPUT_SPECS, LDNO, LES, PASS_THROUGHS, REVENUE, Inputs
from cdcm_les.model import Calculation, calculate
from cdcm_les.options import Options
from cdcm_les.rules import NO_COUNTERPART, counterparts, earlier_and_later
from cdcm_les.steps.final_tariffs import Tariffs
from cdcm_les.tariffs import TariffSet
from cdcm_les.typical_bills import typical_customer

_LAST = (CALENDAR, LDNO, LES)
GROUPS = (*dict.fromkeys(spec.group for spec in INPUT_SPECS.values() if spec.group not in _LAST), *_LAST)
RULES, ROUNDING, USAGE, METHOD = "change of rules", "rounding", "typical usage", "solution and options"
PARTS = (*GROUPS, RULES, ROUNDING, USAGE, METHOD)
# The inputs of allowed revenue that are collected through the fixed charge adders.
_BY_ADDERS = {name: x.in_words or x.name for name, x in PASS_THROUGHS.items()} | {"given_adders": "published adders"}


@dataclass(frozen=True)
class Attribution:
    tariffs: TariffSet  # those of the rows
    inputs: tuple[Inputs, Inputs]  # old and new, for one list of tariffs
    causes: tuple[str, ...]  # those of PARTS that can be other than zero
    charges: list[Movement]
    bills: list[Movement]
    warnings: list[Problem]

    @property
    def nothing_changed(self) -> bool:
        return self.causes == (ROUNDING, USAGE)

    @property
    def pass_throughs(self) -> list[str]:
        """Those that changed, in words."""
        old, new = self.inputs
        return [text for name, text in _BY_ADDERS.items() if differs(getattr(old, name), getattr(new, name)).any()]


def differs(old: Array, new: Array) -> Mask:
    """By more than the noise in a spreadsheet's last digits."""
    return ~np.isclose(old, new, rtol=1e-10, atol=1e-11, equal_nan=True)


def changed_groups(old: Inputs, new: Inputs) -> list[str]:
    differ = {spec.group for name, spec in INPUT_SPECS.items() if differs(getattr(old, name), getattr(new, name)).any()}
    return [group for group in GROUPS if group in differ]


def mixed(old: Inputs, new: Inputs, groups: Sequence[str], takes_new: Array) -> Inputs:
    """The old inputs, with the new ones for each group marked in `takes_new` [..., group]."""
    values = {}
    for name, spec in INPUT_SPECS.items():
        if spec.group in groups:
            chosen = takes_new[(..., groups.index(spec.group), *[None] * len(spec.axes))]
            values[name] = np.where(chosen, getattr(new, name), getattr(old, name))
    return replace(old, **values)


def _with_pass_throughs(inputs: Inputs, other: Inputs) -> Inputs:
    """The inputs with `other`'s pass-through amounts and adders. The target includes those amounts, so it moves too."""
    target_gbp = inputs.target_revenue_gbp
    for name in PASS_THROUGHS:
        target_gbp = target_gbp + (getattr(other, name) - getattr(inputs, name))
    return replace(inputs, **{name: getattr(other, name) for name in _BY_ADDERS}, target_revenue_gbp=target_gbp)


def _shapley(old: Inputs, new: Inputs, groups: Sequence[str], options: Sequence[Options]) -> tuple[Tariffs, Tariffs]:
    """Each cause's effect on the unrounded tariffs, averaged over every order of changing them (its Shapley value).

    Returns the effects, [part, ...], and how much of allowed revenue's effect is due to the pass-throughs. That is the
    mean of changing them before the rest of allowed revenue and after it. Two sets of `options` are a cause like any
    group.
    """
    causes = [*groups, METHOD] if options[1:] else list(groups)
    count = len(causes)
    # [mix, cause] Every mix of old and new: bit n of a mix's number is 1 if it takes cause n from the new side.
    takes_new = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    mixes = mixed(old, new, groups, as_array(takes_new[: 2 ** len(groups)]))
    # The share of all orders in which exactly these other causes come first.
    weight = as_array([1 / (count * comb(count - 1, earlier)) for earlier in range(count)])

    def priced(inputs: Inputs) -> Tariffs:
        """[mix, ...] The tariffs of every mix of inputs under the old options, then under the new if they differ."""
        each, size = [calculate(inputs, chosen).unrounded for chosen in options], 2 ** len(groups)
        routes = [np.broadcast_to(prices.routes, (size, *prices.routes.shape[-3:])) for prices in each]
        les = [np.broadcast_to(prices.les, (size, *prices.les.shape[-3:])) for prices in each]
        return Tariffs(np.concatenate(routes), np.concatenate(les))

    def effect(cause: str, values: Array) -> Array:
        """The weighted mean change in `values` [mix, ...] when this cause alone goes from old to new."""
        if cause not in causes:
            return np.zeros(values.shape[1:])
        position = causes.index(cause)
        before = np.flatnonzero(takes_new[:, position] == 0)
        steps = values[before + 2**position] - values[before]
        return np.tensordot(weight[takes_new[before].sum(axis=1)], steps, 1)

    prices = priced(mixes)
    with_old, with_new = (priced(_with_pass_throughs(mixes, side)) for side in (old, new))

    def effects(values: Array) -> Array:
        return np.stack([effect(part, values) for part in PARTS])

    def pass_throughs(values: Array, at_old: Array, at_new: Array) -> Array:
        return effect(REVENUE, values) - (effect(REVENUE, at_old) + effect(REVENUE, at_new)) / 2

    return Tariffs(effects(prices.routes), effects(prices.les)), Tariffs(
        pass_throughs(prices.routes, with_old.routes, with_new.routes),
        pass_throughs(prices.les, with_old.les, with_new.les),
    )


def _mixing_warnings(old: Inputs, new: Inputs, groups: Sequence[str]) -> Iterator[Problem]:
    """Inputs that are each sound may not go together, such as one year's units and another's load factor of zero."""
    alone = np.eye(len(groups))
    mixes = (mixed(old, new, groups, takes_new) for takes_new in (*alone, *(1 - alone)))
    found = {problem.check: problem for inputs in mixes for problem in run_checks(ERRORS, inputs, {})}
    for problem in found.values():
        fix = "The total movements are right, but treat their split with care."
        yield Problem("mixed-inputs", f"with some inputs from each side, {problem.cause}", fix)


def _subjects(tariffs: TariffSet) -> list[Subject]:
    """Every row of the ATW, LDNO and LES tables."""
    on_routes = [Subject(tariff, route) for route, tariff in np.argwhere(tariffs.on_route).tolist()]
    return on_routes + [
        Subject(tariff, boundary=boundary) for boundary, tariff in np.argwhere(listed(tariffs)).tolist()
    ]


def _on(subject: Subject, rows: TariffSet, tariffs: TariffSet) -> Subject:
    """A row's counterpart among `tariffs`, which are either the rows' own or an earlier year's."""
    return subject if tariffs == rows else replace(subject, tariff=int(counterparts(rows, tariffs)[subject.tariff]))


def _typical_usage_gbp(sides: Sequence[Calculation], rows: TariffSet) -> Array:
    """[side, tariff, component] £ a year for each unit of charge; NaN where a side has no typical customer."""
    customers = [typical_customer(side.inputs) for side in sides]
    if sides[0].inputs.tariffs != sides[1].inputs.tariffs:
        # The earlier year has no customer typical of a new band or tariff, so it borrows the later year's.
        later = int(sides[1].inputs.tariffs == rows)
        earlier = sides[1 - later].inputs.tariffs
        is_new = rows.where(lambda tariff: tariff.name not in earlier.names)[:, None]
        customers[1 - later] = np.where(is_new, customers[later], customers[1 - later][counterparts(rows, earlier)])
    return as_array([own * gbp_per_price_volume(side.inputs.days) for own, side in zip(customers, sides, strict=True)])


def _bill_movement(charges: Array, usage_gbp: Array, parts: Array, within: Array) -> tuple[float, float, Array, float]:
    """The old bill, the new one, the parts of the change, and the pass-throughs' share of them, in £ a year.

    `charges` and `usage_gbp` are [side, component]. A change of price is valued at the mean of the two usages, and the
    change of usage at the mean of the two prices, so that the parts add up exactly.
    """
    mean_usage_gbp = usage_gbp.mean(axis=0)
    parts_gbp = parts @ mean_usage_gbp
    parts_gbp[PARTS.index(USAGE)] = charges.mean(axis=0) @ (usage_gbp[1] - usage_gbp[0])
    old_gbp, new_gbp = (charges * usage_gbp).sum(axis=1)
    return old_gbp, new_gbp, parts_gbp, float(within @ mean_usage_gbp)


def attribute(old: Calculation, new: Calculation, table: str | None = None) -> Attribution:
    """The movements in every table, or in the one named."""
    sides, rules_change = (old, new), old.inputs.tariffs != new.inputs.tariffs
    earlier, rows = earlier_and_later(old.inputs.tariffs, new.inputs.tariffs)
    like = old.inputs if old.inputs.tariffs == earlier else new.inputs
    # Across the change of rules, inputs move under the old rules: the new ones need volumes by band.
    common = (
        [calculate(restated(each.inputs, earlier, like), each.options) for each in sides] if rules_change else sides
    )
    first, second = (side.inputs for side in common)
    groups, options = changed_groups(first, second), list(dict.fromkeys(side.options for side in sides))
    effects, pass_throughs = _shapley(first, second, groups, options)
    # What inputs that differ only by noise would add is counted as rounding.
    ends = common[0].unrounded, calculate(mixed(first, second, groups, np.ones(len(groups))), new.options).unrounded

    charges, bills, usage_gbp = [], [], _typical_usage_gbp(sides, rows)
    for subject in (each for each in _subjects(rows) if table in (None, each.table)):
        shared, own = _on(subject, rows, first.tariffs), [_on(subject, rows, side.inputs.tariffs) for side in sides]
        if shared.tariff == NO_COUNTERPART:
            continue
        # The next four are [side, component].
        final = as_array([at.charges(side.rounded) for at, side in zip(own, sides, strict=True)])
        exact = as_array([at.charges(side.unrounded) for at, side in zip(own, sides, strict=True)])
        by_rules = exact - [shared.charges(side.unrounded) for side in common]
        by_rounding = final - by_rules - [shared.charges(prices) for prices in ends]
        parts = shared.charges(effects).copy()  # [part, component]
        within = shared.charges(pass_throughs)  # [component] within the part for allowed revenue
        parts[PARTS.index(RULES)] = by_rules[1] - by_rules[0]
        parts[PARTS.index(ROUNDING)] = by_rounding[1] - by_rounding[0]
        row, unbanded = (subject.table, subject.name(rows)), shared.name(first.tariffs)
        other_name = "" if unbanded == row[1] else unbanded
        for component in np.flatnonzero(subject.components(rows)):
            charges.append(
                Movement(
                    *row,
                    COMPONENTS[component],
                    final[0, component],
                    final[1, component],
                    parts[:, component],
                    within[component],
                    other_name,
                )
            )
        if np.isfinite(usage := usage_gbp[:, subject.tariff]).all():
            old_gbp, new_gbp, parts_gbp, within_gbp = _bill_movement(final, usage, parts, within)
            bills.append(Movement(*row, TYPICAL_BILL, old_gbp, new_gbp, parts_gbp, within_gbp, other_name))
    may_move = {METHOD: len(options) > 1, RULES: rules_change, ROUNDING: True, USAGE: True}
    causes = (*groups, *(cause for cause, applies in may_move.items() if applies))
    return Attribution(rows, (first, second), causes, charges, bills, list(_mixing_warnings(first, second, groups)))
