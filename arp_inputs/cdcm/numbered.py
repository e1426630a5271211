"""The CDCM's numbered tables that are more than a grid of one input: volumes, profiles and service models."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import numpy as np

from arp_inputs.cdcm.numbered_services import read_service_assets
from arp_inputs.cdcm.revenue_table import read_revenue
from arp_inputs.files.labels import normalise
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.numbered import has_amounts, other_rows, read_input
from arp_inputs.tables.models.packs import Pack
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.table_finding import title_numbers, untitled_lists
from cdcm_les.base import axes
from cdcm_les.base.problems import Problem, Source, did_you_mean
from cdcm_les.base.wording import first_few
from cdcm_les.dataset import StatedTariff
from cdcm_les.pcdm.rules import BOUNDARIES
from cdcm_les.rules import SHARED_RELATED_TARIFF
from cdcm_les.tariffs import TariffSet, route_name

_FIRST_CALCULATION = 2000  # Tables of inputs have lower numbers.


def _refuse_other_rows(
    table: FoundTable, known: Sequence[str], gathered: Gathered, left_out: Collection[str] = ()
) -> None:
    for row in other_rows(table, known, gathered):
        if has_amounts(table, row) and normalise(table.label(row)) not in left_out:
            cause = f'"{table.label(row)}" is not a tariff that table {table.number} can have'
            source = table.sheet.source(row, table.label_column)
            gathered.problems.append(Problem("unknown-tariff", cause, did_you_mean(table.label(row), known), source))


def volume_rows(tariffs: TariffSet) -> dict[tuple[int, int], str]:
    return {(r, t): route_name(axes.ROUTES[r], tariffs.names[t]) for r, t in np.argwhere(tariffs.on_route).tolist()}


def _leave_out_ehv_boundaries(table: FoundTable | None, gathered: Gathered) -> Collection[str]:
    """LDNO tariffs at EHV boundaries are discounted from the CDCM's results, and are no part of it. Returns keys."""
    if table is None:
        return ()
    names = {normalise(route_name(f"LDNO {at}", name)) for at in BOUNDARIES for name in gathered.tariffs.names}
    keys = [key for key in table.rows if key in names]
    if rows := [row for key in keys for row in table.rows[key] if has_amounts(table, row)]:
        labels = first_few([f'"{table.label(row)}"' for row in rows], 1)
        cause = f"volumes at EHV boundaries are no part of the CDCM, and were left out: {labels}"
        fix = "To count their revenue, give them to les-tariffs publish with --ldno-volumes."
        gathered.warnings.append(Problem("ehv-volumes", cause, fix, table.sheet.source(rows[0], table.label_column)))
    return keys


def _leave_out(tables: Mapping[int, FoundTable], gathered: Gathered, at_ehv: Collection[str]) -> Collection[str]:
    """Tariffs that the method does not have, and that have no volumes, change no charge. Returns their keys."""
    if (table := tables.get(1053)) is None:
        return ()
    # A tariff has a load profile or volumes, if only zeros. A note, such as "Used by:", has neither.
    profiled = {key for x in filter(None, [tables.get(1041)]) for key, at in x.rows.items() if x.has_numbers(at[-1])}
    others = other_rows(table, list(volume_rows(gathered.tariffs).values()), gathered)
    rows = {
        key: same[-1]
        for key, same in table.rows.items()
        if key not in at_ehv and same[-1] in others and not any(has_amounts(table, row) for row in same)
        if key in profiled or any(map(table.has_numbers, same))
    }
    if rows:
        first, *rest = rows.values()
        names = f'"{table.label(first)}"' + (f" and {len(rest):,} more" if rest else "")
        cause = f"tariffs that have no volumes, and that les-tariffs does not price, were left out: {names}"
        fix = "The other tariffs do not depend on them."
        source = table.sheet.source(first, table.label_column)
        gathered.warnings.append(Problem("tariffs-left-out", cause, fix, source, note=True))
    return rows.keys()


def calculated_as(tariffs: TariffSet, name: str) -> list[str]:
    """A tariff's rows in tables that list the non-domestic related-MPAN tariff band by band."""
    by_band = tariffs.banded and name == SHARED_RELATED_TARIFF
    return [f"{name} {band}" for band in axes.RESIDUAL_BANDS] if by_band else [name]


def _read_volumes(table: FoundTable, gathered: Gathered, left_out: Collection[str]) -> None:
    names = volume_rows(gathered.tariffs)
    _refuse_other_rows(table, list(names.values()), gathered, left_out)
    for start, name in names.items():
        read_input(gathered, "volumes", table, [name], axes.VOLUME_LABELS, start)


def _read_load_profiles(table: FoundTable, gathered: Gathered, left_out: Collection[str]) -> None:
    tariffs, problems = gathered.tariffs, gathered.problems
    rows = {t: calculated_as(tariffs, tariffs.names[t]) for t in np.flatnonzero(tariffs.demand).tolist()}
    _refuse_other_rows(table, [name for names in rows.values() for name in names], gathered, left_out)
    for name, heading in (("coincidence_factor", "Coincidence factor"), ("load_factor", "Load factor")):
        for t, (first, *bands) in rows.items():
            if (name, (t,)) in gathered.given:
                continue
            read_input(gathered, name, table, [first], [heading], (t,))
            for band, cell in zip(bands, table.positions(bands, [heading], problems) if bands else [], strict=True):
                what = f"the {heading.lower()} for {band}"
                value = table.sheet.number(*cell, what, problems) if cell else None
                if (
                    cell
                    and value is not None
                    and (name, (t,)) in gathered.sources
                    and abs(value - gathered.array(name)[t]) > 1e-9
                ):
                    cause = f"{what} is {value:.10g}, unlike that at {gathered.sources[name, (t,)].place}"
                    fix = "The five rows are one published tariff: give them the same value."
                    problems.append(Problem("related-profile", cause, fix, table.sheet.source(*cell)))


def _read_related_shares(table: FoundTable, gathered: Gathered) -> None:
    for r, route in enumerate(axes.ROUTES):
        rows = [route_name(route, f"{SHARED_RELATED_TARIFF} {band}") for band in axes.RESIDUAL_BANDS]
        read_input(gathered, "related_mpan_band_share", table, rows, axes.VOLUME_LABELS[axes.UNITS], (r,))


def _check_residual_groups(table: FoundTable, tariffs: TariffSet, problems: list[Problem]) -> None:
    """The groups are part of the method, so a table that groups tariffs otherwise must not be ignored."""
    expected = {t.name: t.residual_group for t in tariffs.tariffs if not t.units_shared_over}
    sharing = zip(axes.RESIDUAL_BANDS, tariffs.groups_sharing, strict=False)
    expected |= {f"{SHARED_RELATED_TARIFF} {band}": group for band, group in sharing if group in tariffs.groups}
    number_of: dict[str | None, float] = {None: 0.0}
    for (name, group), cell in zip(expected.items(), table.positions(list(expected), None, problems), strict=True):
        number = table.sheet.number(*cell, f"the residual group of {name}", problems, 0.0) if cell else None
        if cell is None or number is None:
            continue
        if group not in number_of and number not in number_of.values():
            number_of[group] = number
        if number_of.get(group) != number:
            cause = f"{name} is in residual group {number:g}, which is not how the CDCM groups tariffs"
            fix = f"Give it the number of the {group} group alone." if group else "Give it group 0."
            problems.append(Problem("residual-group", cause, fix, table.sheet.source(*cell)))


def _no_residual_groups(pack: Pack) -> Problem:
    """A model that matches revenue by residual band refers to table 1071 in its index and its calculations."""
    sheets, source = list(pack.book.sheets()), Source(pack.book.name)
    calculates = any(_FIRST_CALCULATION <= number != 3701 for sheet in sheets for number in title_numbers(sheet))
    if calculates and not any("1071." in text for sheet in sheets for text in sheet.texts()):
        cause = (
            "the workbook follows other rules: it has no table 1071 (TCR group allocation), and none of its "
            "calculations refers to one, so it does not match revenue by residual band as the CDCM does"
        )
        return Problem("other-rules", cause, "Use a workbook that was built for the rules of its year.", source)
    fix = "If it was deleted, put it back. A workbook that never had it follows other rules, with no residual bands."
    return Problem("missing-table", "table 1071 (TCR group allocation) is missing", fix, source)


def read_own_tables(pack: Pack, tables: Mapping[int, FoundTable], gathered: Gathered) -> None:
    at_ehv = _leave_out_ehv_boundaries(tables.get(1053), gathered)
    left_out = {*at_ehv, *_leave_out(tables, gathered, at_ehv)}
    readers: dict[int, Callable[[FoundTable, Gathered], None]] = {
        1001: read_revenue,
        1041: partial(_read_load_profiles, left_out=left_out),
        1053: partial(_read_volumes, left_out=at_ehv),
        1072: _read_related_shares,
    }
    for number in filter(tables.get, readers):
        with gathered.reading(*pack.model.tables[number].gives):
            readers[number](tables[number], gathered)
    with gathered.reading(*pack.model.tables[1022].gives):
        read_service_assets(tables, gathered, partial(_refuse_other_rows, gathered=gathered, left_out=left_out))
    # Table 1071 gives no input, so a layout file can excuse it.
    if gathered.tariffs.banded and 1071 not in pack.found and not gathered.given:
        gathered.problems.append(_no_residual_groups(pack))
    elif gathered.tariffs.banded and (table := pack.table(1071, [] if gathered.given else gathered.problems)):
        _check_residual_groups(table, gathered.tariffs, gathered.problems)


def _compact_table(pack: Pack) -> FoundTable | None:
    """A compact model's tariffs have no number, and fill a sheet titled "Tariffs for…"."""
    titles = [(x, row) for x in pack.book.sheets() for row, cells in enumerate(x.rows) if cells and _is_title(cells[0])]
    if len(titles) != 1 or titles[0][1] != 0:
        return None
    return next(iter(untitled_lists([titles[0][0]], pack.model.forms[3701], len(axes.COMPONENTS), 0)), None)


def _is_title(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith("Tariffs for ")


def read_tariff_table(pack: Pack, gathered: Gathered) -> dict[str, StatedTariff] | None:
    """Table 3701, or a compact model's tariffs. None if they are better looked for by label."""
    rows = {name: (name, f"{name} No Residual") for name in volume_rows(gathered.tariffs).values()}
    faults: list[Problem] = []
    if pack.has_year_columns or (pack.is_one_of_several and 3701 not in pack.found):
        return None
    if (stated := pack.own_results(rows, faults)) is not None and not (faults and pack.layout.teaches):
        gathered.warnings += faults
        return stated
    if pack.layout or (table := _compact_table(pack)) is None:
        return None
    stated = pack.own_results(rows, faults, table)
    return None if faults else stated
