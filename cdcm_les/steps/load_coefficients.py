"""Step 4: pseudo load coefficients, which spread each level's peak over the time bands."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide, dot, product, stack, take
from cdcm_les.inputs import Inputs
from cdcm_les.steps.volumes import Volumes


@dataclass(frozen=True)
class LoadCoefficients:
    load_coefficient: Array  # [tariff] coincidence factor / load factor
    correction: Array  # [tariff]
    pseudo: Array  # [tariff, time band, level]


def _share_of_year(hours: Array) -> Array:
    return divide(hours, hours.sum(axis=-1, keepdims=True))


def _peaking_intensity(probability: Array, share_of_year: Array) -> Array:
    """[time band, level] Probability × year's hours / band's hours; 1 at a level with no probabilities."""
    given = probability.any(axis=-2, keepdims=True)
    return np.where(given, divide(probability, share_of_year[..., None]), 1.0)


def pseudo_load_coefficients(inputs: Inputs, volumes: Volumes) -> LoadCoefficients:
    tariffs = inputs.tariffs
    unmetered = tariffs.kind["unmetered"]
    metered_share, unmetered_share = _share_of_year(inputs.band_hours), _share_of_year(inputs.unmetered_band_hours)
    probability = np.swapaxes(inputs.peaking_probability, -1, -2)
    red, amber, green = np.moveaxis(probability, -2, 0)
    black = inputs.black_peaking_probability
    metered_and_unmetered = [
        _peaking_intensity(probability, metered_share),
        _peaking_intensity(stack([black, red + amber - black, green], axis=-2), unmetered_share),
    ]
    intensity = take(stack(metered_and_unmetered, axis=-3), unmetered.astype(int), axis=-3)

    coefficient = np.where(tariffs.demand, divide(inputs.coincidence_factor, inputs.load_factor), -1.0)
    rate_1_share = np.where(unmetered, unmetered_share[..., :1], metered_share[..., :1])
    at_peak = dot(coefficient * volumes.units_mwh, tariffs.same_family)
    in_rate_1 = dot(divide(volumes.equivalent[..., 0], rate_1_share), tariffs.same_family)
    correction = np.where(in_rate_1 == 0, tariffs.correction_if_unused, divide(at_peak, in_rate_1))
    correction = np.where(tariffs.demand, correction, -1.0)
    return LoadCoefficients(coefficient, correction, product(correction[..., None, None], intensity))
