"""Steps 1 to 7 together: cost allocation, which neither the solution nor LES volumes change."""

from dataclasses import dataclass

from cdcm_les.base.arrays import Array
from cdcm_les.inputs import Inputs
from cdcm_les.steps.charges import charges_by_level
from cdcm_les.steps.costs import Costs, level_costs
from cdcm_les.steps.load_coefficients import LoadCoefficients, pseudo_load_coefficients
from cdcm_les.steps.losses import Losses, network_use
from cdcm_les.steps.network_model import NetworkModel, network_model
from cdcm_les.steps.peak_load import PeakLoad, peak_load
from cdcm_les.steps.volumes import Volumes, equivalent_volumes


@dataclass(frozen=True)
class Allocation:
    losses: Losses
    network: NetworkModel
    volumes: Volumes
    coefficients: LoadCoefficients
    peak: PeakLoad
    costs: Costs
    by_level: Array  # [tariff, component, charging level]
    before_matching: Array  # [tariff, component] the ATW tariffs: by_level added up (¶88a)


def allocate(inputs: Inputs) -> Allocation:
    """Steps 1 to 7 in order, each with the results of those before it.

        all-the-way charge before matching = Σ over the eleven charging levels of what the level adds to it

    The sums are in each component's own unit: p/kWh, p/MPAN/day, p/kVA/day or p/kVArh.

    Source: ¶88a.
    """
    losses = network_use(inputs)
    network = network_model(inputs, losses)
    volumes = equivalent_volumes(inputs)
    coefficients = pseudo_load_coefficients(inputs, volumes)
    peak = peak_load(inputs, losses, network, volumes, coefficients)
    costs = level_costs(inputs, network, volumes, peak)
    by_level = charges_by_level(inputs, losses, coefficients, peak, costs)
    return Allocation(losses, network, volumes, coefficients, peak, costs, by_level, by_level.sum(axis=-1))
