"""What a tariff is, and a year's tariffs as arrays. The tariffs themselves are data, in `rules.py`."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.axes import RESIDUAL_BANDS, VOLTAGES

Kind = Literal["aggregated", "related", "site-specific", "unmetered", "generation"]


@dataclass(frozen=True)
class Tariff:
    """One all-the-way tariff, with everything about it that the method, the readers and the checks ask."""

    name: str
    kind: Kind
    voltage: str  # one of VOLTAGES
    # Tariffs of one family, such as a tariff's bands and its related-MPAN tariff, share a correction factor.
    family: str
    residual_group: str | None = None  # tariffs in one group pay the same residual; None pays none
    band: str | None = None  # one of RESIDUAL_BANDS, if the tariff is one band of several
    domestic: bool = False
    reactive: bool = False  # it has a reactive power charge
    atw_only: bool = False  # LDNOs and LESs have no such tariff
    aggregated_generation: bool = False
    correction_if_unused: float = 0.0  # its correction factor if its family has no rate 1 units
    # The banded group over whose bands its units are shared out, to set each band's part of the residual.
    units_shared_over: str | None = None
    split_from: str | None = None  # the tariff that its customers were on before it existed
    also_called: tuple[str, ...] = ()  # in workbooks, leaving out any band
    usual_mwh_per_mpan: tuple[float, float] = (0.0, np.inf)  # a forecast outside this range gets a warning

    @property
    def components(self) -> tuple[bool, ...]:
        """Which of the seven components this tariff has."""
        fixed = self.kind not in ("related", "unmetered")
        capacity = self.kind == "site-specific"
        return (True, True, True, fixed, capacity, capacity, self.reactive)

    @property
    def name_without_band(self) -> str:
        return self.name.removesuffix(f" {self.band}")

    @property
    def settled_in_aggregate(self) -> bool:
        """Whether it is billed on the total of many customers' units, and not on each site's own."""
        return self.kind in ("aggregated", "related") or self.aggregated_generation


@dataclass(frozen=True)
class TariffSet:
    """A charging year's tariffs in published order, with their properties as arrays along the tariff axis.

    Two sets with the same tariffs are equal, so compare them with `==`: a copy or a pickle is another object.
    """

    tariffs: tuple[Tariff, ...]

    def __post_init__(self) -> None:
        if repeated := {name for name in self.names if self.names.count(name) > 1}:
            raise ValueError(f"A year cannot have two tariffs of one name: {', '.join(sorted(repeated))}")

    def __len__(self) -> int:
        return len(self.tariffs)

    def __hash__(self) -> int:
        # The steps cache their tables by tariff set, and hashing every tariff on each call would slow them.
        return len(self.tariffs)

    def __reduce__(self) -> tuple[type["TariffSet"], tuple[tuple[Tariff, ...]]]:
        # The cached arrays are left out, since they follow from the tariffs.
        return TariffSet, (self.tariffs,)

    def adding(self, *new: Tariff, after: str) -> "TariffSet":
        """A set with more tariffs, published after the one named."""
        position = self.names.index(after) + 1
        return TariffSet((*self.tariffs[:position], *new, *self.tariffs[position:]))

    def without(self, *names: str) -> "TariffSet":
        withdrawn = {self.tariffs[self.names.index(name)] for name in names}
        return TariffSet(tuple(tariff for tariff in self.tariffs if tariff not in withdrawn))

    def where(self, test: Callable[[Tariff], bool]) -> Mask:
        return np.array([test(tariff) for tariff in self.tariffs])

    def _alike(self, key: Callable[[Tariff], Hashable]) -> Array:
        return as_array([[key(one) == key(other) for other in self.tariffs] for one in self.tariffs])

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(tariff.name for tariff in self.tariffs)

    @cached_property
    def banded(self) -> bool:
        """Whether there are residual bands. With them the residual is in fixed charges; without, in unit rates."""
        return any(tariff.band for tariff in self.tariffs)

    @cached_property
    def kind(self) -> dict[Kind, Mask]:
        kinds = np.array([tariff.kind for tariff in self.tariffs])
        return {kind: kinds == kind for kind in get_args(Kind)}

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
    def correction_if_unused(self) -> Array:
        """[tariff]"""
        return as_array([tariff.correction_if_unused for tariff in self.tariffs])

    @cached_property
    def same_family(self) -> Array:
        """[tariff, tariff] 1 within a family."""
        return self._alike(lambda tariff: tariff.family)

    @cached_property
    def same_but_for_band(self) -> Array:
        """[tariff, tariff] 1 among the bands of one tariff."""
        return self._alike(lambda tariff: tariff.name_without_band)

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The residual groups, which count only if the set is banded."""
        return tuple(dict.fromkeys(t.residual_group for t in self.tariffs if t.residual_group))

    @cached_property
    def in_group(self) -> Mask:
        """[group, tariff]"""
        return np.array([[t.residual_group == group for t in self.tariffs] for group in self.groups])

    @cached_property
    def shared_over_bands(self) -> int | None:
        """The position of the tariff whose units `related_mpan_band_share` shares out, if there is one."""
        return next((t for t, tariff in enumerate(self.tariffs) if tariff.units_shared_over), None)

    @cached_property
    def groups_sharing(self) -> tuple[str, ...]:
        """[band] The residual group that takes each band's share of those units. "No Residual" is no group."""
        if self.shared_over_bands is None:
            return ()
        return tuple(f"{self.tariffs[self.shared_over_bands].units_shared_over} {band}" for band in RESIDUAL_BANDS)


def route_name(route: str, tariff: str) -> str:
    """A tariff's published name on a route, such as "LDNO LV: Domestic Aggregated"."""
    return tariff if route == "ATW" else f"{route}: {tariff}"
