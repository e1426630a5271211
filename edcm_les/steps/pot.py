"""The demand pot: what EDCM import charges are meant to raise."""

from dataclasses import astuple, dataclass

from cdcm_les.base.arrays import divide
from edcm_les.inputs import General
from edcm_les.steps.assets import Assets, CostRates, cdcm_assets, gsp_peak_kw
from edcm_les.steps.usage import Usage


@dataclass(frozen=True)
class Pot:
    """All in £ a year."""

    exit_gbp: float
    sole_use_gbp: float  # direct costs and network rates, less capitalised O&M
    shared_assets_gbp: float  # direct costs and network rates
    indirect_gbp: float
    other_gbp: float  # the share of the remaining allowed revenue, which charge 1 and the residual raise

    @property
    def total_gbp(self) -> float:
        """The five parts together."""
        return float(sum(astuple(self)))


def demand_pot(general: General, usage: Usage, assets: Assets, rates: CostRates, generation_gbp: float) -> Pot:
    """The pot's five parts, in £/year. `generation_gbp` is the export revenue.

        relief = direct rate × relieved assets
        exit = exit rate × the EDCM's peak at the GSP
        sole use = (direct rate + rates rate) × import sole use assets − relief
        shared assets = (direct rate + rates rate) × shared assets
        indirect = indirect rate × (import sole use assets + shared assets)
        remaining = allowed revenue − direct, indirect, rates and exit costs − both pass-throughs
                    − export revenue + relief
        other = remaining × shared assets / (shared assets + the CDCM's assets without services)

    Source: f20/power-models.
    """
    relief_gbp = rates.direct * assets.relieved_gbp
    costs_gbp = general.direct_cost_gbp + general.indirect_cost_gbp + general.network_rates_gbp
    costs_gbp += general.transmission_exit_gbp + general.solr_gbp + general.bad_debt_gbp
    remaining_gbp = general.allowed_revenue_gbp - costs_gbp - generation_gbp + relief_gbp
    cdcm = cdcm_assets(general)
    edcm_share = float(divide(assets.shared_gbp, assets.shared_gbp + cdcm.ehv_gbp + cdcm.lower_gbp))
    direct_and_rates = rates.direct + rates.network_rates
    return Pot(
        exit_gbp=rates.exit_gbp_per_kw * gsp_peak_kw(usage),
        sole_use_gbp=direct_and_rates * assets.demand_sole_use_gbp - relief_gbp,
        shared_assets_gbp=direct_and_rates * assets.shared_gbp,
        indirect_gbp=rates.indirect * (assets.demand_sole_use_gbp + assets.shared_gbp),
        other_gbp=remaining_gbp * edcm_share,
    )
