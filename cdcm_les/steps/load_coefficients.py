"""Step 4: pseudo load coefficients, which spread each level's peak over the time bands."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide, dot, product, stack, take
from cdcm_les.inputs import Inputs
from cdcm_les.steps.volumes import Volumes
from cdcm_les.tariffs import TariffSet

_GENERATION = -1.0  # each kW generated takes one off the peak


@dataclass(frozen=True)
class LoadCoefficients:
    load_coefficient: Array  # [tariff] coincidence factor / load factor
    correction: Array  # [tariff]
    pseudo: Array  # [tariff, time band, level]


def _share_of_year(hours: Array) -> Array:
    """[time band] Hours that do not add up to the year's are scaled until they do."""
    return divide(hours, hours.sum(axis=-1, keepdims=True))


def peaking_intensity(probability: Array, share_of_year: Array) -> Array:
    """[time band, level] How many times more likely a level is to peak in an hour of the band than in any hour.

        intensity = peaking probability / the band's share of the year's hours

    It is 1 at a level with no probabilities. They are used as given, even if they do not add up to 1.

    Source: power-models.
    """
    given = probability.any(axis=-2, keepdims=True)
    return np.where(given, divide(probability, share_of_year[..., None]), 1.0)


def _intensity_by_tariff(inputs: Inputs, metered_share: Array, unmetered_share: Array) -> Array:
    """[tariff, time band, level] Unmetered supplies have bands of their own, in which yellow = red + amber − black."""
    probability = np.swapaxes(inputs.peaking_probability, -1, -2)
    red, amber, green = np.moveaxis(probability, -2, 0)
    black = inputs.black_peaking_probability
    metered = peaking_intensity(probability, metered_share)
    unmetered = peaking_intensity(stack([black, red + amber - black, green], axis=-2), unmetered_share)
    which = np.where(inputs.tariffs.kind["unmetered"], 1, 0)
    return take(stack([metered, unmetered], axis=-3), which, axis=-3)


def correction_factor(tariffs: TariffSet, volumes: Volumes, load_coefficient: Array, rate_1_share: Array) -> Array:
    """[tariff] A family's load at the time of system peak, over its average load in the first time band.

        correction = Σ (load coefficient × all units) / Σ (rate 1 units / the first band's share of the year)

    Both sums are over the tariff's family. If that has no rate 1 units, the tariff's record says what the factor is.
    For generation it is −1.

    Source: power-models, and ¶71 for generation.
    """
    at_peak = dot(load_coefficient * volumes.units_mwh, tariffs.same_family)
    in_rate_1 = dot(divide(volumes.equivalent[..., 0], rate_1_share), tariffs.same_family)
    correction = np.where(in_rate_1 == 0, tariffs.correction_if_unused, divide(at_peak, in_rate_1))
    return np.where(tariffs.demand, correction, _GENERATION)


def pseudo_load_coefficients(inputs: Inputs, volumes: Volumes) -> LoadCoefficients:
    """The kW that a level's peak gains from a tariff's units in one time band, for each kW that they average a year.

        load coefficient = coincidence factor / load factor, or −1 for generation
        pseudo load coefficient = correction factor × peaking intensity

    Source: power-models. ¶68 uses the result.
    """
    tariffs = inputs.tariffs
    metered_share, unmetered_share = _share_of_year(inputs.band_hours), _share_of_year(inputs.unmetered_band_hours)
    rate_1_share = np.where(tariffs.kind["unmetered"], unmetered_share[..., :1], metered_share[..., :1])
    coefficient = np.where(tariffs.demand, divide(inputs.coincidence_factor, inputs.load_factor), _GENERATION)
    correction = correction_factor(tariffs, volumes, coefficient, rate_1_share)
    intensity = _intensity_by_tariff(inputs, metered_share, unmetered_share)
    return LoadCoefficients(coefficient, correction, product(correction[..., None, None], intensity))
