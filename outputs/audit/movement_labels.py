"""What `compare` calls each side, charge and cause, on the screen and in its workbook alike."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from cdcm_les.audit.attribution import PARTS, Attribution
from cdcm_les.audit.changes import Comparison, Side
from cdcm_les.audit.charge_set import LES_TABLES, SITES, ChargeSet
from cdcm_les.audit.movements import TYPICAL_BILL, Movement, largest
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.wording import capitalised, counted
from cdcm_les.inputs import REVENUE
from cdcm_les.options import SOLUTIONS
from edcm_les import charges as ehv

INTERACTIONS = (
    "Each cause's part is its effect averaged over every order in which the causes could change (its Shapley value), "
    "so causes share equally any effect that they have only together."
)
# Past this there is only floating-point noise, which would show as -0.000.
PLACES = 10


@dataclass(frozen=True)
class Charge:
    label: str
    unit: str
    places: int


CHARGES = {
    **dict(zip(COMPONENTS, map(Charge, COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES), strict=True)),
    **dict(zip(ehv.CHARGES, map(Charge, ehv.CHARGE_LABELS, ehv.CHARGE_UNITS, ehv.DECIMAL_PLACES), strict=True)),
    TYPICAL_BILL: Charge("Typical bill", "£/year", 2),
}


def tidy_number(value: float) -> float:
    return round(float(value), PLACES) + 0.0


def described(side: Side) -> str:
    charges = side.charges
    basis = [charges.kind]
    if charges.solution:
        basis.append(f"proposed {SOLUTIONS[charges.solution].description.partition(':')[0]}")
    return f"{charges.whose} ({', '.join(basis)})"


def why_not_split(comparison: Comparison) -> str:
    lacking = [label.lower() for label, side in comparison.sides.items() if not side.run]
    return (
        f"The movements are not split by cause. That needs both sides' inputs, and the {' and '.join(lacking)} "
        "charges come without them."
    )


def full_name(table: str, tariff: str) -> str:
    return tariff if table in ("LDNO", SITES) else f"{table}: {tariff}"


@dataclass(frozen=True)
class Cause:
    label: str
    amount: Callable[[Movement], float]


def part_of(movement: Movement, name: str) -> float:
    return float("nan" if movement.parts is None else movement.parts[PARTS.index(name)])


def shown_causes(split: Attribution) -> list[Cause]:
    """They add up to the change. Allowed revenue is in two parts if the pass-through costs changed."""

    def whole(name: str) -> Cause:
        return Cause(capitalised(name), lambda movement: part_of(movement, name))

    causes = [whole(name) for name in split.causes]
    if changed := split.pass_throughs:
        at = split.causes.index(REVENUE)
        causes[at : at + 1] = [
            Cause(f"Pass-through costs ({', '.join(changed)})", lambda movement: movement.pass_throughs),
            Cause("Other allowed revenue", lambda movement: part_of(movement, REVENUE) - movement.pass_throughs),
        ]
    return causes


def families(movements: Iterable[Movement]) -> dict[str, list[Movement]]:
    """An EHV site's or an LES's fixed charge would always outweigh a household's, so each kind is ranked apart."""
    names = {"ATW": "All-the-way tariffs", "LDNO": "LDNO tariffs", SITES: SITES}
    grouped = defaultdict(list)
    for movement in movements:
        grouped[names.get(movement.table, "Proposed LES tariffs")].append(movement)
    return grouped


def distinct(movements: Iterable[Movement]) -> list[Movement]:
    """A tariff's bands share most charges, and would fill any ranking: each movement is named once."""
    alike = defaultdict(list)
    for x in movements:
        alike[x.table, x.component, x.old, x.new, x.changes_band and (x.old_band, x.new_band)].append(x)
    return [replace(x, tariff=f"{x.tariff} and {len(rest)} more") if rest else x for x, *rest in alike.values()]


def largest_of_each_charge(movements: Sequence[Movement], count: int) -> list[Movement]:
    movements = distinct(movements)
    return [x for charge in CHARGES for x in largest((x for x in movements if x.component == charge), count)]


def _group(table: str, tariff: str) -> str:
    if table == "LDNO":
        return tariff.partition(":")[0]
    return f"Table {table}" if table in LES_TABLES and table[0].isdigit() else table


def _group_sizes(charges: ChargeSet) -> dict[str, int]:
    sizes = defaultdict(int, {SITES: len(charges.sites)})
    for table, rows in charges.tables.items():
        for tariff in rows:
            sizes[_group(table, tariff)] += 1
    return sizes


def one_sided_names(comparison: Comparison) -> dict[str, list[str]]:
    """By side. A table or LDNO boundary that the other side lacks altogether is named once."""
    named = {}
    for label, other in (("Old", comparison.new), ("New", comparison.old)):
        own, theirs = _group_sizes(comparison.sides[label].charges), _group_sizes(other.charges)
        singles, wholes = [], []
        for x in comparison.moved.one_sided:
            if x.side == label.lower() and theirs[group := _group(x.table, x.tariff)]:
                singles.append(full_name(x.table, x.tariff))
            elif x.side == label.lower():
                wholes.append(f"{group} (all {counted(own[group], 'site' if group == SITES else 'tariff')})")
        if singles or wholes:
            named[label] = [*singles, *dict.fromkeys(wholes)]
    return named
