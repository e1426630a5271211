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
    """The value without floating-point noise. Adding 0.0 turns -0.0 into 0.0."""
    return round(float(value), PLACES) + 0.0


def described(side: Side) -> str:
    """Whose charges a side has, with their kind and any solution in brackets."""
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
    """How much of a movement is due to the cause called `name`; NaN if it was not split by cause."""
    return float("nan" if movement.parts is None else movement.parts[PARTS.index(name)])


def shown_causes(split: Attribution) -> list[Cause]:
    """The causes, which add up to the change. Allowed revenue is in two parts if pass-through costs changed."""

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
    """Movements by kind of tariff, to be ranked apart: a site's fixed charge always outweighs a household's."""
    names = {"ATW": "All-the-way tariffs", "LDNO": "LDNO tariffs", SITES: SITES}
    grouped = defaultdict(list)
    for movement in movements:
        grouped[names.get(movement.table, "Proposed LES tariffs")].append(movement)
    return grouped


def distinct(movements: Iterable[Movement]) -> list[Movement]:
    """Identical movements merged into one, since a tariff's bands share most charges and would fill any ranking."""
    alike = defaultdict(list)
    for movement in movements:
        band_change = (movement.old_band, movement.new_band) if movement.changes_band else None
        alike[movement.table, movement.component, movement.old, movement.new, band_change].append(movement)
    return [
        replace(first, tariff=f"{first.tariff} and {len(rest)} more") if rest else first
        for first, *rest in alike.values()
    ]


def largest_of_each_charge(movements: Sequence[Movement], count: int) -> list[Movement]:
    movements = distinct(movements)
    ranked = []
    for charge in CHARGES:
        ranked += largest((movement for movement in movements if movement.component == charge), count)
    return ranked


def _group(table: str, tariff: str) -> str:
    """The table or LDNO boundary that a tariff belongs to, such as "Table 146B.1" or "LDNO LV"."""
    if table == "LDNO":
        return tariff.partition(":")[0]
    return f"Table {table}" if table in LES_TABLES and table[0].isdigit() else table


def _group_sizes(charges: ChargeSet) -> dict[str, int]:
    """How many tariffs or sites each `_group` has; zero for a group that is absent."""
    sizes = defaultdict(int, {SITES: len(charges.sites)})
    for table, rows in charges.tables.items():
        for tariff in rows:
            sizes[_group(table, tariff)] += 1
    return sizes


def one_sided_names(comparison: Comparison) -> dict[str, list[str]]:
    """For each side, what only it has. A table or LDNO boundary that the other side wholly lacks is named once."""
    named = {}
    for label, other in (("Old", comparison.new), ("New", comparison.old)):
        own, theirs = _group_sizes(comparison.sides[label].charges), _group_sizes(other.charges)
        singles, wholes = [], []
        for entry in comparison.moved.one_sided:
            if entry.side != label.lower():
                continue
            group = _group(entry.table, entry.tariff)
            if theirs[group]:
                singles.append(full_name(entry.table, entry.tariff))
            else:
                wholes.append(f"{group} (all {counted(own[group], 'site' if group == SITES else 'tariff')})")
        if singles or wholes:
            named[label] = [*singles, *dict.fromkeys(wholes)]
    return named
