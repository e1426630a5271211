"""The whole EDCM in one pass, with every stage's result kept."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array
from edcm_les.charges import KINDS, round_charges
from edcm_les.inputs import Inputs
from edcm_les.steps import generic_import
from edcm_les.steps.assets import Assets, CostRates, cost_rates, site_assets
from edcm_les.steps.charge_one import ChargeOne, charge_one
from edcm_les.steps.exports import Exports, export_charges
from edcm_les.steps.imports import Imports, import_charges
from edcm_les.steps.pot import Pot, demand_pot
from edcm_les.steps.residual import Residual, share_residual
from edcm_les.steps.usage import Usage, site_usage


@dataclass(frozen=True)
class Calculation:
    inputs: Inputs  # as priced, so with DCP 229's substitutions
    generic_charge_1: str | None
    generic: Mask  # [site] on DCP 229's generic import charge
    usage: Usage
    charge_one: ChargeOne
    assets: Assets
    rates: CostRates
    exports: Exports
    pot: Pot
    residual: Residual
    imports: Imports

    @cached_property
    def unrounded(self) -> Array:
        """[site, charge] Zero on a side that the site does not have."""
        return np.hstack([self.imports.charges, self.exports.charges])

    @cached_property
    def rounded(self) -> Array:
        """[site, charge] As published."""
        return round_charges(self.unrounded)

    @cached_property
    def applies(self) -> Mask:
        """[site, charge] Whether the site has that charge."""
        sites = self.inputs.sites
        return np.repeat(np.stack([sites.has_import, sites.has_export], axis=-1), len(KINDS), axis=1)

    def revenue_gbp(self, charges: Array) -> Array:
        """[site, charge] A year's revenue from `charges`: each × its kWh, days or kVA-days / 100.

        No capacity is forecast to be exceeded.
        """
        usage, days = self.usage, self.inputs.general.days
        customer_days, none = usage.part_year * days, np.zeros_like(usage.part_year)
        imported = [usage.super_red_import_kwh, customer_days, usage.import_kva * days, none]
        exported = [self.inputs.sites.super_red_export_kwh, customer_days, usage.export_kva * days, none]
        return as_array(charges * np.stack(imported + exported, axis=-1) / 100)


def calculate(inputs: Inputs, generic_charge_1: str | None = None) -> Calculation:
    """Price every site. For DCP 229, give `generic_charge_1` as one of `generic_import.CHARGE_1_READINGS`."""
    generic = generic_import.generation_dominated(inputs.sites) & (generic_charge_1 is not None)
    inputs = generic_import.with_generic_inputs(inputs, generic)
    general, sites = inputs.general, inputs.sites

    usage = site_usage(general, sites)
    charge_1 = generic_import.with_generic_charge_one(charge_one(inputs), usage, generic, generic_charge_1)
    assets = site_assets(general, sites, usage, generic)
    rates = cost_rates(general, usage, assets)
    exports = export_charges(general, sites, usage, charge_1, assets, rates)
    pot = demand_pot(general, usage, assets, rates, exports.revenue_gbp)
    residual = share_residual(general, sites, usage, charge_1, pot, inputs.options)
    imports = import_charges(general, sites, usage, charge_1, assets, rates, pot, residual)
    imports = generic_import.with_generic_rates(imports, sites, usage, generic)
    return Calculation(
        inputs, generic_charge_1, generic, usage, charge_1, assets, rates, exports, pot, residual, imports
    )
