"""A private network: how it is metered, where it meets the distributor's network, and its MPANs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from cdcm_les.base.areas import SCOTTISH_AREAS
from cdcm_les.base.problems import Problem, Source
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES, CDCM_BOUNDARIES
from les_billing.period import Period

DIFFERENCE, SHARED, FULLY_SETTLED = "difference", "shared", "fully-settled"
# The roles under each arrangement. The first is that of the connection to the distributor's network.
ROLES = {
    DIFFERENCE: ("boundary", "embedded", "gross"),
    SHARED: ("primary", "secondary", "gross"),
    FULLY_SETTLED: ("boundary", "embedded"),
}
IMPORT, EXPORT = "import", "export"
# By the first two digits of an MPAN core, from 10. Higher ones are independent distributors', in any area.
AREAS = ("EPN", "EMID", "LPN", "SPM", "WMID", "NPgN", "ENWL", "SHEPD", "SPD", "SPN", "SEPD", "SWALES", "SWEST", "NPgY")


def areas_of_mpans(cores: Iterable[str]) -> set[str]:
    """An independent distributor's MPANs show none."""
    numbers = {int(core[:2]) - 10 for core in cores if core}
    return {area for number, area in enumerate(AREAS) if number in numbers}


@dataclass(frozen=True, eq=False)
class Mpan:
    """An MPAN for as long as its details stay the same. A fully settled network's boundary may have no core.

    Capacities are agreed ones at the boundary, and installed ones inside the network.
    """

    core: str
    role: str
    supplier: str = ""
    tariff: str = ""
    export_tariff: str = ""
    import_capacity_kva: float | None = None
    export_capacity_kva: float | None = None
    annual_kwh: float | None = None
    customer: str = ""
    connected: Period = field(default_factory=Period)
    source: Source | None = None
    billed_with: str = ""  # the core of the MPAN whose bill takes in this one's readings

    def __str__(self) -> str:
        return f"MPAN {self.core}" if self.core else "the boundary"

    def capacity_kva(self, side: str) -> float | None:
        return self.import_capacity_kva if side == IMPORT else self.export_capacity_kva


@dataclass(frozen=True)
class Network:
    name: str
    metering: str
    boundary: str
    mpans: tuple[Mpan, ...]
    source: Source
    solution: str | None = None
    final_demand: bool | None = None  # for the network as a whole (§4.68); None if it is not stated
    scotland: bool | None = None
    operator: str = ""
    distributor: str = ""
    warnings: tuple[Problem, ...] = ()  # from reading the file
    area: str = ""  # as stated, such as "WMID"

    @property
    def fully_settled(self) -> bool:
        return self.metering == FULLY_SETTLED

    @property
    def edcm(self) -> bool:
        """Whether the boundary is charged under the EDCM."""
        return BOUNDARY_NAMES.index(self.boundary) >= CDCM_BOUNDARIES

    @property
    def les_table(self) -> str:
        return BOUNDARIES[BOUNDARY_NAMES.index(self.boundary)].table

    @property
    def in_scotland(self) -> bool:
        if self.scotland is not None:
            return self.scotland
        return any(area in SCOTTISH_AREAS for area in ([self.area] if self.area else self.mpan_areas))

    @property
    def mpan_areas(self) -> set[str]:
        return areas_of_mpans(mpan.core for mpan in self.mpans)

    def with_role(self, *roles: str) -> list[Mpan]:
        return [mpan for mpan in self.mpans if mpan.role in roles]

    @cached_property
    def at_boundary(self) -> list[Mpan]:
        return self.with_role(ROLES[self.metering][0])

    @property
    def settled(self) -> list[Mpan]:
        """The MPANs whose flows add up to the gross flow at the boundary."""
        return self.with_role("embedded") if self.fully_settled else self.with_role(*ROLES[self.metering][:2])

    @property
    def billed(self) -> list[Mpan]:
        """The MPANs whose suppliers pay (§4.31, §4.62)."""
        if self.fully_settled:
            return [mpan for mpan in self.settled if not mpan.billed_with]
        return [mpan for mpan in self.at_boundary if mpan.tariff or mpan.export_tariff]


def check_network(network: Network) -> Iterator[Problem]:
    """What is wrong with a network whatever the tariffs and data."""
    roles = ROLES[network.metering]
    for mpan in network.mpans:
        if mpan.role not in roles:
            cause = f'{mpan} has the role "{mpan.role}", which {network.metering} metering does not have'
            yield Problem("wrong-role", cause, f"Use one of: {', '.join(roles)}.", mpan.source)
        if not mpan.connected:
            yield Problem("wrong-dates", f"{mpan} ends before it starts", "Correct its from and to.", mpan.source)
    if not network.billed:
        role = "embedded" if network.fully_settled else roles[0]
        fix = f'Add an MPAN with the role "{role}", a supplier and a tariff.'
        yield Problem("nobody-to-bill", f"no {role} MPAN has a tariff", fix, network.source)
    for mpan in network.billed:
        if not mpan.supplier:
            yield Problem("missing-key", f"{mpan} has no supplier", "Name the supplier to be billed.", mpan.source)
        if not (mpan.tariff or mpan.export_tariff):
            fix = 'Name one, such as "LV Site Specific", or give billed_with if it shares the bill of another MPAN.'
            yield Problem("missing-key", f"{mpan} has no tariff", fix, mpan.source)
    yield from _repeats(network)


def _repeats(network: Network) -> Iterator[Problem]:
    by_core = defaultdict(list)
    for mpan in network.mpans:
        by_core[mpan.core].append(mpan)
    for entries in by_core.values():
        for earlier, later in pairwise(sorted(entries, key=lambda mpan: mpan.connected)):
            if earlier.connected & later.connected:
                cause = f"{later} is listed twice for the same days (also at {earlier.source})"
                fix = "Remove one or, for a change of supplier or tariff, give each its own from and to."
                yield Problem("repeated-mpan", cause, fix, later.source)
