"""The CDCM's numbered tables that are more than a grid of one input: volumes, profiles and service models."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import numpy as np

from arp_inputs.cdcm.revenue_table import read_revenue
from arp_inputs.files.labels import normalise
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.numbered import has_amounts, other_rows, read_input
from arp_inputs.tables.models.packs import Pack
from arp_inputs.tables.numbered_tables import Table
from arp_inputs.tables.table_finding import untitled_lists
from cdcm_les.base import axes
from cdcm_les.base.problems import Problem, did_you_mean
from cdcm_les.base.wording import first_few
from cdcm_les.dataset import StatedTariff
from cdcm_les.pcdm.rules import BOUNDARIES
from cdcm_les.rules import SHARED_RELATED_TARIFF
from cdcm_les.tariffs import TariffSet, route_name


def _refuse_other_rows(table: Table, known: Sequence[str], gathered: Gathered, left_out: Collection[str] = ()) -> None:
    for row in other_rows(table, known, gathered):
        if has_amounts(table, row) and normalise(table.label(row)) not in left_out:
            cause = f'"{table.label(row)}" is not a tariff that table {table.number} can have'
            source = table.sheet.source(row, table.label_column)
            gathered.problems.append(Problem("unknown-tariff", cause, did_you_mean(table.label(row), known), source))


def volume_rows(tariffs: TariffSet) -> dict[tuple[int, int], str]:
    return {(r, t): route_name(axes.ROUTES[r], tariffs.names[t]) for r, t in np.argwhere(tariffs.on_route).tolist()}


def _leave_out_ehv_boundaries(table: Table | None, gathered: Gathered) -> Collection[str]:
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


def _leave_out(tables: Mapping[int, Table], gathered: Gathered, at_ehv: Collection[str]) -> Collection[str]:
    """Tariffs that the method does not have, and that have no volumes, change no charge. Returns their keys."""
    if (table := tables.get(1053)) is None:
        return ()
    profiled = tables[1041].rows if 1041 in tables else {}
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


def _read_volumes(table: Table, gathered: Gathered, left_out: Collection[str]) -> None:
    names = volume_rows(gathered.tariffs)
    _refuse_other_rows(table, list(names.values()), gathered, left_out)
    for start, name in names.items():
        read_input(gathered, "volumes", table, [name], axes.VOLUME_LABELS, start)


def _read_load_profiles(table: Table, gathered: Gathered, left_out: Collection[str]) -> None:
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


def _model_row(table: Table, label: str | None, models: list[str], problems: list[Problem]) -> list[float]:
    values = []
    for model, cell in zip(models, table.positions([label] if label else None, models, problems), strict=True):
        what = f"the value for {label}, {model}" if label else f"the value for {model}"
        value = table.sheet.number(*cell, what, problems) if cell else None
        if cell and value is not None and value < 0:
            cause = f"{what} is {value:.10g}; it must be 0 or more"
            problems.append(Problem("out-of-range", cause, "Correct the value.", table.sheet.source(*cell)))
        values.append(max(value or 0.0, 0.0))
    return values


def _read_service_assets(tables: Mapping[int, Table], gathered: Gathered, left_out: Collection[str]) -> None:
    """Applicability · model costs. The source given is the tariff's row of the matrix."""
    tariffs, problems = gathered.tariffs, gathered.problems
    charged = [(t, tariff) for t, tariff in enumerate(tariffs.tariffs) if tariff.components[axes.FIXED]]
    lv = {("service_assets_gbp", (t,)): tariff.name for t, tariff in charged if tariff.voltage != "HV"}
    hv = {("service_assets_gbp", (t,)): tariff.name for t, tariff in charged if tariff.voltage == "HV"}
    unmetered = {("unmetered_service_assets_gbp_per_mwh", ()): "All LV unmetered tariffs"}
    for costs, matrix, voltage, entries in (
        (1022, 1025, "LV", lv),
        (1022, 1026, "LV", unmetered),
        (1023, 1028, "HV", hv),
    ):
        if costs not in tables or matrix not in tables:
            continue
        table = tables[matrix]
        count = max(1, *(sum("servicemodel" in key for key in t.columns) for t in (tables[costs], table)))
        models = [f"{voltage} service model {number + 1}" for number in range(count)]
        model_costs = _model_row(tables[costs], None, models, problems)
        _refuse_other_rows(table, list(entries.values()), gathered, left_out)
        for (name, index), label in entries.items():
            if (name, index) not in gathered.given and (row := table.row(label, problems)) is not None:
                value = float(np.dot(_model_row(table, label, models, problems), model_costs))
                gathered.put(name, index, value, table.sheet.source(row, table.label_column))


def _read_related_shares(table: Table, gathered: Gathered) -> None:
    for r, route in enumerate(axes.ROUTES):
        rows = [route_name(route, f"{SHARED_RELATED_TARIFF} {band}") for band in axes.RESIDUAL_BANDS]
        read_input(gathered, "related_mpan_band_share", table, rows, axes.VOLUME_LABELS[axes.UNITS], (r,))


def _check_residual_groups(table: Table, tariffs: TariffSet, problems: list[Problem]) -> None:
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


def read_own_tables(pack: Pack, tables: Mapping[int, Table], gathered: Gathered) -> None:
    at_ehv = _leave_out_ehv_boundaries(tables.get(1053), gathered)
    left_out = {*at_ehv, *_leave_out(tables, gathered, at_ehv)}
    readers: dict[int, Callable[[Table, Gathered], None]] = {
        1001: read_revenue,
        1041: partial(_read_load_profiles, left_out=left_out),
        1053: partial(_read_volumes, left_out=at_ehv),
        1072: _read_related_shares,
    }
    for number in filter(tables.get, readers):
        with gathered.reading(*pack.model.tables[number].gives):
            readers[number](tables[number], gathered)
    with gathered.reading(*pack.model.tables[1022].gives):
        _read_service_assets(tables, gathered, left_out)
    # Table 1071 gives no input, so a layout file can excuse it.
    if gathered.tariffs.banded and (table := pack.table(1071, [] if gathered.given else gathered.problems)):
        _check_residual_groups(table, gathered.tariffs, gathered.problems)


def _compact_table(pack: Pack) -> Table | None:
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
