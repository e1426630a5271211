"""How far each charge moved between two sets of charges, whose tariffs and sites may go by different names."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cdcm_les.audit.charge_set import SITES, ChargeSet, Site, StatedRow
from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import COMPONENTS, RESIDUAL_BANDS, gbp_per_price_volume
from cdcm_les.inputs import Inputs
from cdcm_les.typical_bills import typical_customer

TYPICAL_BILL = "typical_bill"
_RESIDUAL_CHARGE = "import_fixed"
_BAND = re.compile(f" ({'|'.join(RESIDUAL_BANDS)})$")


@dataclass(frozen=True)
class Movement:
    """One charge, or one typical bill in £ a year."""

    table: str
    tariff: str  # a band's name, if either year has bands
    component: str  # one of COMPONENTS, an EHV site's charge, or TYPICAL_BILL
    old: float
    new: float
    parts: Array | None = None  # [part] which add up to new − old, if the causes are known
    pass_throughs: float = math.nan  # within the part for allowed revenue
    other_name: str = ""  # the row's name on the other side, if that differs
    old_band: int | None = None  # an EHV site's residual band: 0 for no residual, and None if it is not stated
    new_band: int | None = None

    @property
    def changes_band(self) -> bool:
        return None not in (self.old_band, self.new_band) and self.old_band != self.new_band

    @property
    def change(self) -> float:
        return self.new - self.old

    @property
    def proportion(self) -> float:
        """The change over the size of the old figure; NaN if that was zero."""
        return self.change / abs(self.old) if self.old else math.nan


@dataclass(frozen=True)
class OneSided:
    side: str  # "old" or "new"
    table: str
    tariff: str


@dataclass
class Movements:
    charges: list[Movement] = field(default_factory=list)
    bills: list[Movement] = field(default_factory=list)
    one_sided: list[OneSided] = field(default_factory=list)

    @property
    def rebanded_sites(self) -> list[Movement]:
        """The import fixed charge, which holds the residual, of each EHV site that changed band."""
        return [x for x in self.charges if x.changes_band and x.component == _RESIDUAL_CHARGE]


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _tariff_pairs(old: Iterable[str], new: Iterable[str]) -> list[tuple[str, str]]:
    """Each tariff's old and new name. A band that one side lacks is paired with the tariff that the bands replaced."""
    before, after = ({_plain(name): name for name in names} for names in (old, new))

    def unbanded(name: str, own: Mapping[str, str], other: Mapping[str, str]) -> str | None:
        """The other side's name for this tariff without its band, unless either side has a closer match."""
        key = _plain(_BAND.sub("", name))
        return None if key in own or _plain(name) in other else other.get(key)

    pairs = [(before.get(key) or unbanded(name, after, before), name) for key, name in after.items()]
    others = [(name, unbanded(name, before, after)) for name in before.values()]
    return [(first, second) for first, second in (*pairs, *others) if first and second]


# Tried in order. Names such as "Tariff 4" get reused, so a name alone is trusted least.
_SITE_KEYS: tuple[Callable[[Site], Iterable[Hashable]], ...] = (
    lambda site: [(_plain(site.name), site.identifiers)],
    lambda site: [(_plain(site.name), identifier) for identifier in site.identifiers],
    lambda site: [site.identifiers] if site.identifiers else [],
    lambda site: site.identifiers,
    lambda site: [_plain(site.name)],
)


def _site_pairs(old: Sequence[Site], new: Sequence[Site]) -> dict[int, int]:
    """Each new site's position among the old, where the two point to each other and to no other."""
    pairs: dict[int, int] = {}
    for keys in _SITE_KEYS:
        holders = defaultdict(list)  # the unpaired old sites that have each key
        for old_at in set(range(len(old))).difference(pairs.values()):
            for key in keys(old[old_at]):
                holders[key].append(old_at)
        unpaired = (new_at for new_at in range(len(new)) if new_at not in pairs)
        links = {(new_at, old_at) for new_at in unpaired for key in keys(new[new_at]) for old_at in holders[key]}
        new_links, old_links = Counter(new_at for new_at, _ in links), Counter(old_at for _, old_at in links)
        for new_at, old_at in links:
            ours, theirs = new[new_at].identifiers, old[old_at].identifiers
            identifiers_conflict = ours and theirs and ours.isdisjoint(theirs)
            if new_links[new_at] == old_links[old_at] == 1 and not identifiers_conflict:
                pairs[new_at] = old_at
    return pairs


def _moved(
    table: str, name: str, other_name: str, old: Mapping[str, float], new: Mapping[str, float]
) -> Iterator[Movement]:
    """A movement for each of one row's charges. A charge that only one side has is zero on the other."""
    for component in new:
        both = old[component], new[component]
        if not all(map(math.isnan, both)):
            before, after = (0.0 if math.isnan(charge) else charge for charge in both)
            yield Movement(table, name, component, before, after, other_name="" if other_name == name else other_name)


def _typical_usage_gbp(inputs: Inputs) -> dict[str, Array]:
    """[component] £ a year for each unit of charge, for each tariff that has a typical customer."""
    usage = typical_customer(inputs) * gbp_per_price_volume(inputs.days)
    return {name: row for name, row in zip(inputs.tariffs.names, usage, strict=True) if np.isfinite(row).all()}


def _add_table(
    found: Movements,
    table: str,
    old: Mapping[str, StatedRow],
    new: Mapping[str, StatedRow],
    usage_gbp: Mapping[str, Array],
) -> None:
    """Add to `found` the movements in one table's charges and typical bills, and the rows that one side lacks."""
    pairs = _tariff_pairs(old, new)
    for first, second in pairs:
        name, other_name = (first, second) if _BAND.search(first) and not _BAND.search(second) else (second, first)
        sides = old[first].charges, new[second].charges
        before, after = (dict(zip(COMPONENTS, side.tolist(), strict=True)) for side in sides)
        found.charges += _moved(table, name, other_name, before, after)
        tariff = name.rpartition(": ")[2]  # without any "LDNO LV: "
        if (usage := usage_gbp.get(tariff)) is not None:
            old_gbp, new_gbp = (np.nan_to_num(sides) @ usage).tolist()
            found.bills.append(Movement(table, name, TYPICAL_BILL, old_gbp, new_gbp))
    for position, (side, names) in enumerate((("old", old), ("new", new))):
        paired = {pair[position] for pair in pairs}
        found.one_sided += [OneSided(side, table, name) for name in names if name not in paired]


def _add_sites(found: Movements, old: Sequence[Site], new: Sequence[Site]) -> None:
    """Add to `found` the movements in EHV sites' charges, and the sites that one side lacks."""
    pairs = _site_pairs(old, new)
    for new_at, old_at in sorted(pairs.items()):
        moved = _moved(SITES, new[new_at].name, old[old_at].name, old[old_at].charges, new[new_at].charges)
        found.charges += [replace(charge, old_band=old[old_at].band, new_band=new[new_at].band) for charge in moved]
    for side, sites, paired in (("old", old, set(pairs.values())), ("new", new, set(pairs))):
        found.one_sided += [OneSided(side, SITES, site.name) for at, site in enumerate(sites) if at not in paired]


def movements(old: ChargeSet, new: ChargeSet, customers: Inputs | None = None) -> Movements:
    """Every movement, without causes. Both sides' bills are for the typical customers of `customers`, if given."""
    found, usage_gbp = Movements(), _typical_usage_gbp(customers) if customers else {}
    for table in dict.fromkeys([*new.tables, *old.tables]):
        _add_table(found, table, old.tables.get(table, {}), new.tables.get(table, {}), usage_gbp)
    _add_sites(found, old.sites, new.sites)
    return found


def largest(found: Iterable[Movement], count: int, *, in_proportion: bool = False) -> list[Movement]:
    """Those that moved furthest, up or down."""

    def size(movement: Movement) -> float:
        """Rounded, so that floating-point noise is no movement and breaks no tie."""
        return abs(round(movement.proportion if in_proportion else movement.change, 9))

    moved = [movement for movement in found if size(movement) > 0]
    return sorted(moved, key=size, reverse=True)[:count]
