"""A later year's inputs restated for an earlier year's tariffs, so that the two years' inputs can be mixed."""

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, divide
from cdcm_les.base.axes import ATW_ROUTE, FIXED
from cdcm_les.inputs import INPUT_SPECS, Inputs, build_inputs
from cdcm_les.les.charges import les_volumes
from cdcm_les.rules import counterparts
from cdcm_les.steps.volumes import equivalent_volumes
from cdcm_les.tariffs import TariffSet


def _mean(values: Array, weights: Array, successors: Mask) -> Array:
    """[..., earlier tariff] Over each tariff's successors: weighted, or plain if the weights are all zero."""
    columns = []
    for chosen in successors:
        if not chosen.any():
            columns.append(np.zeros(values.shape[:-1]))
            continue
        own, weight = values[..., chosen], weights[..., chosen]
        weight = np.where(weight.sum(axis=-1, keepdims=True) > 0, weight, 1.0)
        # Measured from one successor, so that a value which they all share comes back exactly.
        columns.append(own[..., 0] + ((own - own[..., :1]) * weight).sum(axis=-1) / weight.sum(axis=-1))
    return np.stack(columns, axis=-1)


def _volumes(inputs: Inputs, successors: Mask) -> dict[str, Array]:
    """Volumes add up. The LES share is what all of a tariff's successors have, and the rest becomes LES volumes."""
    together = as_array(successors)
    shares = [inputs.les_share[:, chosen].min(axis=-1, initial=float(chosen.any())) for chosen in successors]
    share = np.stack(shares, axis=-1)
    beyond_share = les_volumes(inputs) - (share @ together)[..., None] * inputs.volumes[ATW_ROUTE]
    return {"volumes": together @ inputs.volumes, "les_share": share, "les_volumes": together @ beyond_share}


def _averages(inputs: Inputs, successors: Mask, like: Inputs | None, summed: set[str]) -> dict[str, Array]:
    """Every other input by tariff is averaged so as to keep total loads and assets, or else by units."""
    volumes = equivalent_volumes(inputs)
    maximum_load = divide(volumes.units_mwh, inputs.load_factor)
    weights = {
        "load_factor": maximum_load,
        "coincidence_factor": maximum_load,
        "service_assets_gbp": volumes.equivalent[:, FIXED],
        "given_adders": inputs.volumes[..., FIXED],
        "les_average_volumes": inputs.volumes[ATW_ROUTE, :, FIXED],
    }
    withdrawn, averages = ~successors.any(axis=1), {}
    for name, spec in INPUT_SPECS.items():
        if "tariff" in spec.keywords and name not in summed:
            axis = spec.keywords.index("tariff")
            mean = _mean(np.moveaxis(getattr(inputs, name), axis, -1), weights.get(name, volumes.units_mwh), successors)
            unchanged = np.moveaxis(getattr(like, name), axis, -1) if like else spec.default or 0.0
            averages[name] = np.moveaxis(np.where(withdrawn, unchanged, mean), -1, axis)
    return averages


def restated(inputs: Inputs, earlier: TariffSet, like: Inputs | None = None) -> Inputs:
    """The inputs with each tariff's customers put back on the earlier tariff that they came from.

    A tariff that came from none is left out. One that has since been withdrawn has no volumes, and takes its other
    inputs from `like`, the earlier year's.
    """
    if inputs.tariffs == earlier:
        return inputs
    successors = np.arange(len(earlier))[:, None] == counterparts(inputs.tariffs, earlier)  # [earlier, later tariff]
    volumes = _volumes(inputs, successors)
    others = {
        name: getattr(inputs, name)
        for name, spec in INPUT_SPECS.items()
        if "tariff" not in spec.keywords and spec.applies(earlier).any()
    }
    return build_inputs(earlier, **others, **volumes, **_averages(inputs, successors, like, set(volumes)))
