"""What a reconciliation found: a line for each cell, what was taken on trust, and what was not checked."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

from cdcm_les.audit.charge_set import LES_TABLES
from cdcm_les.audit.movements import TYPICAL_BILL
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import Problem, Source, with_years
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.run import Run

SAME, DIFFERS, NOT_CALCULATED, NOT_PUBLISHED = "same", "differs", "not calculated", "not published"
UNEXPLAINED = "Not explained"


class Line(NamedTuple):
    """One charge or typical bill on both sides, or a whole tariff that only one side has."""

    table: str  # such as "ATW" or "146B.1"
    tariff: str
    component: str  # one of COMPONENTS, or TYPICAL_BILL; "" for a whole tariff
    status: str  # SAME, DIFFERS, NOT_CALCULATED or NOT_PUBLISHED
    calculated: float = math.nan
    published: float = math.nan
    difference: float = math.nan  # published less calculated
    # A year, at forecast volumes. NaN at an LDNO's EHV boundary, which has none, and for a typical bill.
    effect_gbp: float = math.nan
    cause: str = ""
    source: Source | None = None

    @property
    def is_bill(self) -> bool:
        return self.component == TYPICAL_BILL


def differences_first(lines: Iterable[Line]) -> tuple[Line, ...]:
    """Differences, then tariffs that one side lacks, then the rest. Within each, the largest in £ comes first."""
    order = {DIFFERS: 0, NOT_PUBLISHED: 1, NOT_CALCULATED: 1, SAME: 2}
    return tuple(
        sorted(
            lines, key=lambda line: (order[line.status], 0 if math.isnan(line.effect_gbp) else -abs(line.effect_gbp))
        )
    )


@dataclass(frozen=True)
class AdderLine:
    """In p/MPAN/day."""

    tariff: str
    calculated: float
    published: float
    parts: Mapping[str, float]
    source: Source


@dataclass(frozen=True)
class TrustedAdders:
    """What published pass-through adders collect, beside what the inputs support. In £ a year."""

    published_gbp: float
    calculated_gbp: float
    on_trust_gbp: float  # the gaps between the two on each tariff, added up whichever way they go


@dataclass(frozen=True)
class Unchecked:
    """Something that a reader of the verdict might suppose was checked."""

    what: str
    why: str  # a clause, to follow "since"
    # False if there was nothing to check, or the user asked for it to be left out.
    limits_verdict: bool = True


def _total_gbp(lines: Iterable[Line]) -> float:
    return math.fsum(line.effect_gbp for line in lines if not math.isnan(line.effect_gbp))


@dataclass(frozen=True)
class Reconciliation:
    run: Run
    against: str  # in words
    name: str  # of the file or folder that it is in
    tables: tuple[str, ...]  # those compared
    roles: Mapping[InputFile, str]  # each file, and what it was used for
    lines: tuple[Line, ...]  # differences first, the largest in £ at the top
    adders: tuple[AdderLine, ...] = ()
    not_compared: int = 0  # LDNO tariffs at EHV boundaries, for want of a PCDM
    warnings: tuple[Problem, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()
    trusted: TrustedAdders | None = None  # if published adders stood in for the calculated ones
    bill_places: int = 2  # the decimal places of a pound to which typical bills were compared

    @property
    def provenance(self) -> Provenance:
        return Provenance(list(self.roles), self.warnings, roles=self.roles)

    @cached_property
    def area(self) -> str:
        """The company's name, if that does not show its area."""
        return area_named(self.run.dataset.company) or self.run.dataset.company

    @property
    def workbook(self) -> str:
        """The name of the file that has the inputs."""
        return self.run.dataset.files[0].path.name

    @property
    def proposed(self) -> bool:
        """Whether any of DCP 328's tables was compared."""
        return any(table in LES_TABLES for table in self.tables)

    @cached_property
    def cells(self) -> int:
        """Charges and typical bills together."""
        return sum(bool(line.component) for line in self.lines)

    @cached_property
    def bills(self) -> int:
        return sum(line.is_bill for line in self.lines)

    @cached_property
    def differing(self) -> list[Line]:
        return [line for line in self.lines if line.status == DIFFERS]

    @cached_property
    def missing(self) -> list[Line]:
        """The whole tariffs that only one side has."""
        return [line for line in self.lines if not line.component]

    @property
    def differences(self) -> int:
        return len(self.differing) + len(self.missing)

    @property
    def effect_gbp(self) -> float:
        return _total_gbp(self.differing)

    @property
    def on_trust_gbp(self) -> float:
        return self.trusted.on_trust_gbp if self.trusted else 0.0

    @property
    def causes(self) -> list[tuple[str, int, float]]:
        """Each cause, with its number of cells and their effect in £ a year."""
        lines = self.differing
        counts = Counter(line.cause for line in lines)
        return [(why, n, _total_gbp(x for x in lines if x.cause == why)) for why, n in counts.items()]


@dataclass(frozen=True)
class Reconciliations:
    """Many pairs of files or years, and the files and years that gave none."""

    pairs: tuple[Reconciliation, ...]
    unpaired: tuple[Problem, ...] = ()
    faults: tuple[Problem, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()  # whole years; each pair has its own too
    of_one_workbook: bool = False  # the pairs are the years of the one workbook that was given

    @cached_property
    def labels(self) -> list[str]:
        """Each pair's area, with as much more as it takes to tell the pairs apart. One workbook's are its years."""
        if self.of_one_workbook:
            return [pair.run.dataset.year for pair in self.pairs]
        full = [(x.area, x.run.dataset.year, f"against {x.name}", f"(pair {n})") for n, x in enumerate(self.pairs, 1)]
        needed = next(n for n in range(1, 5) if len({parts[:n] for parts in full}) == len(full))
        return [" ".join(parts[:needed]) for parts in full]

    def _role_in(self, role: str, labels: Sequence[str]) -> str:
        """A file's role, with the labels of the pairs in which it played it, unless that is all of them."""
        return role if len(labels) == len(self.pairs) else f"{role} ({', '.join(labels)})"

    @cached_property
    def provenance(self) -> Provenance:
        roles: dict[InputFile, dict[str, list[str]]] = {}
        for label, pair in zip(self.labels, self.pairs, strict=True):
            for file, role in pair.roles.items():
                roles.setdefault(file, {}).setdefault(role, []).append(label)
        in_words = {file: "; ".join(starmap(self._role_in, its_roles.items())) for file, its_roles in roles.items()}
        own = with_years({label: pair.warnings for label, pair in zip(self.labels, self.pairs, strict=True)})
        return Provenance(list(roles), [*own, *self.unpaired, *self.faults], roles=in_words)
