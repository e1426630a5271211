"""One row of one tariff table."""

from dataclasses import dataclass

from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.axes import ROUTES
from cdcm_les.boundaries import BOUNDARIES, les_components
from cdcm_les.pcdm.ldno_tariffs import EHV_ROUTES
from cdcm_les.steps.final_tariffs import Tariffs
from cdcm_les.tariffs import TariffSet, route_name


@dataclass(frozen=True)
class Subject:
    """A tariff on a route, or at an LES boundary. Each field is a position on the engine's axes."""

    tariff: int
    route: int = 0
    boundary: int | None = None
    ehv_route: int | None = None  # in place of a route: an LDNO's EHV boundary, whose charges are in `LdnoTariffs`

    @property
    def route_name(self) -> str:
        return ROUTES[self.route] if self.ehv_route is None else EHV_ROUTES[self.ehv_route]

    @property
    def ldno(self) -> bool:
        return self.route_name != "ATW"

    @property
    def table(self) -> str:
        return BOUNDARIES[self.boundary].table if self.boundary is not None else "LDNO" if self.ldno else "ATW"

    def name(self, tariffs: TariffSet) -> str:
        """As in its table."""
        return route_name(self.route_name, tariffs.names[self.tariff])

    def in_words(self, tariffs: TariffSet) -> str:
        if self.boundary is not None:
            return f"{self.name(tariffs)}, at an LES's {BOUNDARIES[self.boundary].name} boundary ({self.table})"
        return self.name(tariffs) + ("" if self.ldno else ", all-the-way")

    def components(self, tariffs: TariffSet) -> Mask:
        """[component] The charges that it has."""
        by_tariff = tariffs.components if self.boundary is None else les_components(tariffs)[self.boundary]
        applies: Mask = by_tariff[self.tariff]
        return applies

    def charges(self, prices: Tariffs) -> Array:
        """[..., component]"""
        if self.boundary is None:
            return prices.routes[..., self.route, self.tariff, :]
        return prices.les[..., self.boundary, self.tariff, :]
