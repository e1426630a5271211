"""A banded year's inputs restated for the tariffs of 2021/22, so that the two years' inputs can be mixed."""

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide
from cdcm_les.base.axes import FIXED
from cdcm_les.inputs import INPUT_SPECS, Inputs, build_inputs
from cdcm_les.les.charges import les_volumes
from cdcm_les.steps.volumes import equivalent_volumes
from cdcm_les.tariffs import BANDED, UNBANDED

# [banded tariff] The 2021/22 tariff that it came from.
PARENT = np.array([UNBANDED.names.index(tariff.family if tariff.band else tariff.name) for tariff in BANDED.tariffs])
_BANDS = np.arange(len(UNBANDED))[:, None] == PARENT  # [unbanded tariff, banded tariff]


def _mean(values: Array, weights: Array) -> Array:
    """[..., unbanded tariff] Over each tariff's bands: weighted, or plain if the weights are all zero."""
    columns = []
    for bands in _BANDS:
        own, weight = values[..., bands], weights[..., bands]
        weight = np.where(weight.sum(axis=-1, keepdims=True) > 0, weight, 1.0)
        # Measured from one band, so that a value which all bands share comes back exactly.
        columns.append(own[..., 0] + ((own - own[..., :1]) * weight).sum(axis=-1) / weight.sum(axis=-1))
    return np.stack(columns, axis=-1)


def without_bands(inputs: Inputs) -> Inputs:
    """Volumes are added up over the bands; other inputs are averaged so as to keep total loads and assets."""
    if not inputs.tariffs.banded:
        return inputs
    volumes, together = equivalent_volumes(inputs), as_array(_BANDS)
    maximum_load = divide(volumes.units_mwh, inputs.load_factor)
    share = np.stack([inputs.les_share[:, bands].min(axis=-1) for bands in _BANDS], axis=-1)
    beyond_share = les_volumes(inputs) - share[:, PARENT, None] * inputs.volumes[0]
    by_tariff = {
        "volumes": together @ inputs.volumes,
        "load_factor": _mean(inputs.load_factor, maximum_load),
        "coincidence_factor": _mean(inputs.coincidence_factor, maximum_load),
        "service_assets_gbp": _mean(inputs.service_assets_gbp, volumes.equivalent[:, FIXED]),
        "given_adders": _mean(inputs.given_adders, inputs.volumes[..., FIXED]),
        "les_share": share,
        "les_volumes": together @ beyond_share,
        "les_average_volumes": _mean(inputs.les_average_volumes.T, inputs.volumes[0, :, FIXED]).T,
    }
    others = {
        name: getattr(inputs, name)
        for name, spec in INPUT_SPECS.items()
        if "tariff" not in spec.keywords and spec.applies(UNBANDED).any()
    }
    return build_inputs(UNBANDED, **others, **by_tariff)
