"""The PCDM as the one reader sees it. Its own part is the inputs that only some years have."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from arp_inputs.files.labels import normalise
from arp_inputs.pcdm import labels
from arp_inputs.pcdm.own_discounts import read_own_discounts
from arp_inputs.tables import file_kinds
from arp_inputs.tables.models import records
from arp_inputs.tables.models.description import Labels
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.numbered import has_amounts, other_rows, read_input
from arp_inputs.tables.models.opening import open_pack
from arp_inputs.tables.models.packs import Draft, Model, Pack
from arp_inputs.tables.numbered_tables import FoundTable
from cdcm_les.base.problems import Problem, Source, inspectable, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.pcdm.checks import ERRORS, run_checks
from cdcm_les.pcdm.inputs import CAPEX_ROWS, INPUT_SPECS, VOLTAGES, Inputs
from cdcm_les.pcdm.rules import ASSET_NAMES, COST_NAMES, LEVELS, RULES_FROM, SMART_METERS, Rules, rules_for_year
from cdcm_les.pcdm.run import Dataset

if TYPE_CHECKING:
    from arp_inputs.tables.models.label_reader import LabelReader

_FIRST_YEAR = min(RULES_FROM)
_DCP_395_FROM = year_label(min(year for year, rules in RULES_FROM.items() if rules.smart_meter_costs))
# The tables whose rows are added up, so that a row of the user's own must not be passed over.
_LISTS = {1321: VOLTAGES, 1330: COST_NAMES, 1335: COST_NAMES, 1355: ASSET_NAMES, 1369: CAPEX_ROWS}


def _unknown_row(label: str, source: Source) -> Problem:
    fix = "Correct its label, or add its figures to the row that they belong with."
    return Problem("unknown-row", f'"{label[:80]}" is not a row that Schedule 29 has', fix, source)


class _Pcdm(Model):
    def tariffs(self, pack: Pack, year: int | None, problems: list[Problem]) -> Rules:
        """The year's rules stand where the CDCM has its tariffs."""
        if year and year < _FIRST_YEAR:
            cause = (
                f"the year is {year_label(year)}, but les-tariffs has the rules of {year_label(_FIRST_YEAR)} onwards"
            )
            problems.append(Problem("year", cause, "Correct the year.", pack.year_source or Source(pack.book.name)))
        return rules_for_year(year or 0) or RULES_FROM[_FIRST_YEAR]

    def read_tables(self, pack: Pack, tables: Mapping[int, FoundTable], gathered: Gathered) -> None:
        """Only the rows and columns that the year's rules use."""

        def read(number: int, name: str, rows: Labels, columns: Labels, *start: int) -> None:
            if number in tables:
                with gathered.reading(name):
                    read_input(gathered, name, tables[number], rows, columns, start)

        for (level,) in gathered.indices("cdcm_assets_gbp"):
            read(1331, "cdcm_assets_gbp", None, [labels.CDCM_LEVELS[level]], level)
        has_smart_row = 1330 in tables and normalise(SMART_METERS) in tables[1330].rows
        for cost, name in enumerate(COST_NAMES):
            if gathered.applies("allocated_costs_gbp", (cost, 0)) and (name != SMART_METERS or has_smart_row):
                read(1330, "allocated_costs_gbp", [name], LEVELS, cost)
            if gathered.applies("total_costs_gbp", (cost,)):
                read(1335, "total_costs_gbp", [name], None, cost)
        read(1336, "smart_meter_costs_gbp", None, None)
        read(1339, "base_price_index", None, [labels.BASE_INDEX])
        read(1339, "current_price_index", None, [labels.CURRENT_INDEX])
        for number, table in ((number, tables[number]) for number in _LISTS if number in tables):
            for row in (row for row in other_rows(table, _LISTS[number], gathered) if has_amounts(table, row)):
                gathered.problems.append(_unknown_row(table.label(row), table.sheet.source(row, table.label_column)))
        if not gathered.tariffs.smart_meter_costs:
            for cell in (cell for table in pack.found.get(1336, ()) for cell in table.cells.values() if cell.number):
                cause = f"smart meter costs count only from {_DCP_395_FROM} (DCP 395), so these are not used"
                gathered.warnings.append(Problem("unused-value", cause, "Check the year.", cell.source))

    def read_labels(self, reader: "LabelReader") -> None:
        """The smart meter row of the allocated costs is always empty, so a workbook may leave it out."""
        for cost, level in reader.gathered.indices("allocated_costs_gbp"):
            key = COST_NAMES[cost], LEVELS[level]
            reader.take("allocated_costs_gbp", (cost, level), key, required=key[0] != SMART_METERS)
        for row in reader.picker.search.unread:
            if row.among and any(cell.number and not reader.gathered.uses(cell) for cell in row.values):
                reader.gathered.problems.append(_unknown_row(row.text, row.place.source))

    def finish(self, draft: Draft) -> None:
        draft.gathered.check_ranges()
        draft.gathered.warnings += [*records.unusual_values(draft), *records.defaults_taken(draft)]
        draft.own_results.update(read_own_discounts(draft.pack, draft.gathered.warnings))

    def build(self, gathered: Gathered) -> Inputs:
        raise_if_any(gathered.problems)
        inputs = Inputs(gathered.tariffs, **{name: gathered.array(name) for name in self.specs})
        raise_if_any(run_checks(ERRORS, inputs, gathered.sources))
        return inputs


PCDM = _Pcdm(
    "PCDM", file_kinds.PCDM, INPUT_SPECS, identity_table=1300, host_identity_table=1000, tables=labels.TABLES,
    main_table=1335, inputs=labels.INPUTS, synonyms=labels.SYNONYMS, other_sheets=("Index", "Results"),
    own_inputs=["allocated_costs_gbp"],
    blank_is_zero=records.blank_is_zero(INPUT_SPECS),
    first_year=_FIRST_YEAR, result_name="discount", tariff_sets=tuple(RULES_FROM.values()),
)  # fmt: skip


def read_pcdm(path: Path, year: str | None = None, layout: Path | None = None) -> Dataset:
    """From a workbook in any layout, which it may share with the CDCM. Raises InputError with every problem."""
    with inspectable():
        return open_pack([PCDM], Path(path), Path(layout) if layout else None).dataset(year)
