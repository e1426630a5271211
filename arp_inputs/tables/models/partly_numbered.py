"""A numbered workbook from which some inputs have been moved, to other sheets and into other words."""

from collections.abc import Collection, Sequence

from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.official import OfficialPack
from arp_inputs.tables.models.packs import OTHER_TABLES, Pack

_ABSENT = ("missing-table", "missing-column", "missing-row", OTHER_TABLES)


def absent_inputs(gathered: Gathered) -> set[str]:
    """The inputs that lack a numbered table, or a row or column of one."""
    faulty = (name for name in gathered.model.specs if name in gathered.faults)
    return {name for name in faulty if any(problem.check in _ABSENT for problem in gathered.faults[name])}


def _copy_except(absent: Collection[str], numbered: Gathered, gathered: Gathered) -> None:
    for (name, index), source in numbered.sources.items():
        if name not in absent:
            gathered.put(name, index, float(numbered.array(name)[index]), source, numbered.places.get((name, index)))
    kept = {problem for name, faults in numbered.faults.items() if name not in absent for problem in faults}
    dropped = {problem for name in absent for problem in numbered.faults[name]} - kept
    gathered.problems += [problem for problem in numbered.problems if problem not in dropped]
    gathered.faults |= {name: faults for name, faults in numbered.faults.items() if faults and name not in absent}
    gathered.warnings += numbered.warnings
    if "target_revenue_gbp" not in absent:
        gathered.revenue_items += numbered.revenue_items


class PartlyNumberedPack(OfficialPack):
    """The numbered tables give what they can, and the rest is looked for by label."""

    def __init__(self, numbered: Pack) -> None:
        super().__init__(numbered.model, numbered.book, numbered.layout)
        self.numbered = numbered
        self.company, self.version = numbered.company or self.company, numbered.version or self.version
        if numbered.stated_year:
            self.stated_year, self.year_source = numbered.stated_year, numbered.year_source

    def forecast_years(self) -> Sequence[int]:
        """Whatever other years its moved inputs have, the numbered tables are for theirs alone."""
        return self.numbered.forecast_years() or super().forecast_years()

    def fill(self, gathered: Gathered, year: int | None) -> None:
        given = set(gathered.given)
        numbered = Gathered(self.model, gathered.tariffs, given=set(given), units=gathered.units)
        numbered.places |= gathered.places
        self.numbered.fill(numbered, year)
        absent = absent_inputs(numbered)
        _copy_except(absent, numbered, gathered)
        # The label reader passes over whatever counts as given.
        gathered.given |= {
            (name, at) for name in self.model.specs if name not in absent for at in gathered.indices(name)
        }
        super().fill(gathered, year)
        gathered.given = given
