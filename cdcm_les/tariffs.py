"""The tariffs and their properties, as tables."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.axes import RESIDUAL_BANDS, VOLTAGES

Kind = Literal["aggregated", "related", "site-specific", "unmetered", "generation"]


@dataclass(frozen=True)
class Tariff:
    """One all-the-way tariff. A family is a tariff's bands together with its related-MPAN tariff."""

    name: str
    kind: Kind
    voltage: str
    family: str
    residual_group: str | None = None
    band: str | None = None
    domestic: bool = False
    reactive: bool = False
    atw_only: bool = False

    @property
    def components(self) -> tuple[bool, ...]:
        """Which of the seven components this tariff has."""
        capacity = self.kind == "site-specific"
        return (True, True, True, self.kind not in ("related", "unmetered"), capacity, capacity, self.reactive)


def _site_specific(voltage: str, group: str) -> Tariff:
    name = f"{voltage} Site Specific"
    return Tariff(name, "site-specific", voltage, name, group, reactive=True)


def _generation(voltage: str, suffix: str, reactive: bool = False, atw_only: bool = False) -> Tariff:
    name = f"{voltage} Generation {suffix}"
    return Tariff(name, "generation", voltage, name, reactive=reactive, atw_only=atw_only)


_DOMESTIC, _NON_DOMESTIC = "Domestic Aggregated", "Non-Domestic Aggregated"
_UNBANDED = (
    Tariff(_DOMESTIC, "aggregated", "LV", _DOMESTIC, "Domestic", domestic=True),
    Tariff(f"{_DOMESTIC} (Related MPAN)", "related", "LV", _DOMESTIC, "Domestic", domestic=True),
    Tariff(_NON_DOMESTIC, "aggregated", "LV", _NON_DOMESTIC, "LV no MIC"),
    Tariff(f"{_NON_DOMESTIC} (Related MPAN)", "related", "LV", _NON_DOMESTIC),
    _site_specific("LV", "LV MIC"),
    _site_specific("LV Sub", "LV MIC"),
    _site_specific("HV", "HV"),
    Tariff("Unmetered Supplies", "unmetered", "LV", "Unmetered Supplies", "Unmetered"),
    _generation("LV", "Aggregated"),
    _generation("LV Sub", "Aggregated"),
    *(
        tariff
        for voltage in VOLTAGES
        for tariff in (
            _generation(voltage, "Site Specific", reactive=True),
            _generation(voltage, "Site Specific no RP charge", atw_only=True),
        )
    ),
)
RELATED_MPAN_GROUP = "LV no MIC"
SHARED_RELATED_TARIFF = f"{_NON_DOMESTIC} (Related MPAN)"


def _in_bands(tariff: Tariff) -> list[Tariff]:
    if tariff.domestic or tariff.kind not in ("aggregated", "site-specific"):
        return [tariff]
    groups = [None, *(f"{tariff.residual_group} {band}" for band in RESIDUAL_BANDS[1:])]
    return [
        replace(tariff, name=f"{tariff.name} {band}", band=band, residual_group=group)
        for band, group in zip(RESIDUAL_BANDS, groups, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class TariffSet:
    """A charging year's tariffs in published order, with their properties as arrays along the tariff axis."""

    tariffs: tuple[Tariff, ...]
    banded: bool

    def __len__(self) -> int:
        return len(self.tariffs)

    def __reduce__(self) -> str:
        # There are two sets, compared by identity, so copies and pickles must resolve to them.
        return "BANDED" if self.banded else "UNBANDED"

    def where(self, test: Callable[[Tariff], bool]) -> Mask:
        return np.array([test(tariff) for tariff in self.tariffs])

    def _alike(self, key: Callable[[Tariff], Hashable]) -> Array:
        return as_array([[key(one) == key(other) for other in self.tariffs] for one in self.tariffs])

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(tariff.name for tariff in self.tariffs)

    @cached_property
    def kind(self) -> dict[Kind, Mask]:
        kinds = np.array([tariff.kind for tariff in self.tariffs])
        return {tariff.kind: kinds == tariff.kind for tariff in self.tariffs}

    @cached_property
    def demand(self) -> Mask:
        return ~self.kind["generation"]

    @cached_property
    def voltage(self) -> NDArray[np.intp]:
        """[tariff] Index into VOLTAGES."""
        return np.array([VOLTAGES.index(tariff.voltage) for tariff in self.tariffs])

    @cached_property
    def components(self) -> Mask:
        """[tariff, component] The charges that each tariff has."""
        return np.array([tariff.components for tariff in self.tariffs])

    @cached_property
    def on_route(self) -> Mask:
        """[route, tariff] LDNO LV has only LV tariffs, and LDNOs have no "no RP charge" tariffs."""
        return np.array([[True, t.voltage == "LV" and not t.atw_only, not t.atw_only] for t in self.tariffs]).T

    @cached_property
    def same_family(self) -> Array:
        """[tariff, tariff] 1 within a family."""
        return self._alike(lambda tariff: tariff.family)

    @cached_property
    def same_but_for_band(self) -> Array:
        """[tariff, tariff] 1 among the bands of one tariff."""
        return self._alike(lambda tariff: (tariff.family, tariff.kind))

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The residual groups, from 2022/23."""
        return tuple(dict.fromkeys(t.residual_group for t in self.tariffs if t.residual_group))

    @cached_property
    def in_group(self) -> Mask:
        """[group, tariff]"""
        return np.array([[t.residual_group == group for t in self.tariffs] for group in self.groups])


UNBANDED = TariffSet(_UNBANDED, banded=False)
BANDED = TariffSet(tuple(banded for tariff in _UNBANDED for banded in _in_bands(tariff)), banded=True)


@dataclass(frozen=True)
class YearRules:
    tariffs: TariffSet
    exceeded_equals_capacity: bool = False  # as every published schedule from 2025/26 has them
    may_scale_assets: bool = False  # to return a surplus (DCP 450)


# The first charging year (by its starting calendar year) of each set of rules.
RULES_FROM = {
    2021: YearRules(UNBANDED),
    2022: YearRules(BANDED),
    2025: YearRules(BANDED, exceeded_equals_capacity=True),
    2027: YearRules(BANDED, exceeded_equals_capacity=True, may_scale_assets=True),
}


def rules_for_year(start_year: int) -> YearRules:
    """For the charging year that starts in April of `start_year`, which is 2021 or later."""
    return RULES_FROM[max(year for year in RULES_FROM if year <= start_year)]


def tariffs_for_year(start_year: int) -> TariffSet | None:
    """None before 2021/22."""
    return rules_for_year(start_year).tariffs if start_year >= min(RULES_FROM) else None


def route_name(route: str, tariff: str) -> str:
    """A tariff's published name on a route, such as "LDNO LV: Domestic Aggregated"."""
    return tariff if route == "ATW" else f"{route}: {tariff}"
