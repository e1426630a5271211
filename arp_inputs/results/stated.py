"""What our own results state, put together and checked in the same way from a workbook and from CSV files."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from arp_inputs.files.labels import by_key, normalise
from arp_inputs.schedule.names import identify
from cdcm_les.audit.charge_set import StatedRow, Tables
from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import COMPONENTS, FIXED, UNITS
from cdcm_les.base.problems import Problem, Source, did_you_mean, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES
from cdcm_les.tariffs import Tariff
from les_schedule.published import EhvSite, Schedule

TABLES = by_key(("ATW", "LDNO", *(boundary.table for boundary in BOUNDARIES)))
AGAIN = "Write the tariffs again."


Command = Literal["run", "schedule", "edcm"]


@dataclass(frozen=True)
class OwnResults:
    """One command's charges for one year. It has only the parts that the command writes."""

    command: Command
    name: str  # of the file or folder that the user gave
    company: str
    area: str | None
    start_year: int
    files: tuple[InputFile, ...]  # the one with the charges first
    warnings: tuple[Problem, ...] = ()
    solution: str | None = None
    tables: Tables = field(default_factory=dict)
    rebates_gbp: Mapping[tuple[str, str], float] = field(default_factory=dict)  # a year, by boundary and tariff
    rebate_warnings: tuple[Problem, ...] = ()  # for whoever uses the rebates
    sites: Sequence[EhvSite] = ()
    site_warnings: tuple[Problem, ...] = ()  # each about one site
    schedule: Schedule | None = None  # as far as the files of `schedule` give it


@dataclass(frozen=True)
class Row:
    table: str
    tariff: str
    charges: Array  # [component] NaN where the cell is empty
    place: Source
    sources: Sequence[Source]  # [component]


def table_named(name: str) -> str | None:
    return "LDNO" if normalise(name).startswith("ldno") else TABLES.get(normalise(name))


def tables_of(rows: Iterable[Row], from_run: bool = True) -> Tables:
    """The rows, by table and tariff. Users edit these files, so a row that no bill could reach is refused.

    Rows `from_run` must also be known tariffs, with none of their charges blank.
    """
    tables: dict[str, dict[str, StatedRow]] = defaultdict(dict)
    problems = []
    for row in rows:
        table, name, place = table_named(row.table), identify(row.tariff), row.place
        if table is None:
            fix = did_you_mean(row.table, TABLES.values())
            problems.append(Problem("unknown-table", f'there is no table "{row.table[:80]}"', fix, place))
        elif name.ours in tables[table]:
            problems.append(Problem("repeated-row", f"{table}, {name.ours} is listed twice", "Keep one.", place))
        elif from_run and not name.tariff:
            cause, fix = f'"{row.tariff[:80]}" is not a known tariff', "Correct the name, or delete the row."
            problems.append(Problem("unknown-tariff", cause, fix, place))
        else:
            tables[table][name.ours] = StatedRow(row.charges, row.sources)
            for component in _blank_charges(table, name.tariff, row.charges) if from_run and name.tariff else ():
                cause, fix = f"{COMPONENTS[component]} is blank", "Type the charge there, or write the tariffs again."
                problems.append(Problem("blank-cell", cause, fix, row.sources[component]))
    raise_if_any(problems)
    return dict(tables)


def _blank_charges(table: str, tariff: Tariff, charges: Array) -> list[int]:
    """The components that `run` always writes but that are blank, and so would drop off a bill."""
    expected = np.array(tariff.components)
    if table == "LDNO":  # Nobody is billed on these.
        return []
    if table != "ATW":  # An LES table has only unit rates and, for demand, a fixed charge.
        expected[UNITS.stop :] = False
        expected[FIXED] = tariff.components[FIXED] and tariff.kind != "generation"
    return [int(component) for component in np.flatnonzero(expected & np.isnan(charges))]


def distinct_sites(sites: Sequence[EhvSite]) -> Sequence[EhvSite]:
    """The sites as they are. Raises InputError if two have one name."""
    by_name: dict[str, EhvSite] = {}
    raise_if_any(
        Problem("repeated-row", f"{site.name} is listed twice", "Keep one.", site.source)
        for site in sites
        if by_name.setdefault(site.name, site) is not site
    )
    return sites


def known_rebates(rows: Iterable[tuple[str, str, float, Source]]) -> dict[tuple[str, str], float]:
    """£ a year by boundary and tariff, without the empty cells."""
    rebates, problems, boundaries = {}, [], by_key(BOUNDARY_NAMES)
    for boundary, tariff, gbp, place in rows:
        key = boundaries.get(normalise(boundary), ""), identify(tariff).ours
        if not key[0] or not identify(tariff).tariff or key in rebates:
            cause = f"{boundary[:80]}, {tariff[:80]} is listed twice, or is not a known boundary and tariff"
            problems.append(Problem("unknown-tariff", cause, "Correct the row, or delete it.", place))
        rebates[key] = gbp
    raise_if_any(problems)
    return {key: gbp for key, gbp in rebates.items() if not np.isnan(gbp)}
