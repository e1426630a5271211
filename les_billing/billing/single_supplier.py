"""What one supplier at the boundary would have paid for a fully settled network."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cdcm_les.base.problems import InputError, Problem
from les_billing.billing.accounts import Account, cdcm_tariff, tariff_names
from les_billing.billing.lines import Line, active_and_reactive, demand_kva
from les_billing.billing.network import EXPORT, IMPORT, Mpan, Network
from les_billing.billing.payers import at_boundary
from les_billing.billing.period_flows import PeriodFlows
from les_billing.meters.flows import Flow


def single_supplier_lines(network: Network, readings: PeriodFlows, accounts: Sequence[Account]) -> list[Line] | None:
    """None, with a warning, if the boundary's own tariff cannot be had: the bills stand without it."""
    said = set(readings.warnings)
    try:
        flow = readings.added_up(network.settled, accounts)
        payers = at_boundary(network, _connection(network, flow, readings.warnings), readings.period, readings.prices)
        own = tuple(_for_comparison(warning) for warning in flow.warnings if warning not in said)
        lines = readings.lines(payers.accounts, replace(flow, warnings=own))
    except InputError as error:
        readings.warnings += (
            replace(problem, check="no-comparison", cause=f"there is no single-supplier comparison: {problem.cause}")
            for problem in error.problems
        )
        return None
    readings.warnings += payers.warnings
    readings.warn_of_unbilled("in the single-supplier comparison, the boundary", payers.accounts, flow, network.source)
    if any((account.mpan.core, days.month) in readings.kwh for account in accounts for days in account.period.months()):
        cause = "the single-supplier comparison is an estimate, since some customers have no half-hourly data"
        readings.warnings.append(Problem("comparison-estimated", cause, "Their kWh were spread evenly over each band."))
    return lines


def _for_comparison(warning: Problem) -> Problem:
    return replace(warning, cause=f"in the single-supplier comparison, {warning.cause}")


def _connection(network: Network, flow: Flow, warnings: list[Problem]) -> list[Mpan]:
    """The boundary as the network file has it, with a CDCM boundary's usual tariffs where it names none."""
    mpans = network.at_boundary or [Mpan("", "boundary", source=network.source)]
    if network.edcm:
        if not any(map(tariff_names, mpans)):
            fix = "Give the network a tariff (its EHV site's name) and an agreed import_capacity_kva."
            raise InputError(Problem("missing-key", "the boundary has no EHV tariff", fix, network.source))
        return mpans
    first, named = mpans[0], {side for mpan in mpans for side in tariff_names(mpan)}
    if IMPORT not in named and not first.tariff:
        first = replace(first, tariff=f"{network.boundary} Site Specific")
    if EXPORT not in named and (flow.ae.any() or first.export_capacity_kva):
        first = replace(first, export_tariff=f"{network.boundary} Generation Site Specific")
    tariff = cdcm_tariff(first.tariff)
    if first.import_capacity_kva is None and tariff and tariff.kind == "site-specific":
        peak = math.ceil(demand_kva(*active_and_reactive(flow, IMPORT)).max().round(6))
        first = replace(first, import_capacity_kva=peak)
        cause = f"the boundary's agreed capacity is not given, so the comparison takes its peak demand, {peak:,} kVA"
        warnings.append(Problem("capacity-assumed", cause, "Give the network an import_capacity_kva.", network.source))
    return [first, *mpans[1:]]
