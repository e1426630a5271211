"""The CDCM's numbered layout: which table, row and column holds each input."""

from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from itertools import product

import numpy as np

from arp_inputs.cdcm.entry_names import shape_of
from arp_inputs.cdcm.gathered_inputs import DUST, Readings
from arp_inputs.cdcm.packs import OLD_TARIFFS, Pack, in_words, old_tariffs_error
from arp_inputs.cdcm.revenue_table import DIRECT, RIIO_ED1, RIIO_ED2, read_revenue
from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.tables.file_kinds import PCDM_TABLES
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.lines import Place
from arp_inputs.tables.numbered_tables import Table
from arp_inputs.tables.table_finding import (
    Form,
    Tables,
    disagreement,
    find_tables,
    named_like,
    one_table,
    several_models,
    title_numbers,
)
from cdcm_les.base import axes
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean
from cdcm_les.dataset import StatedTariff
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.tariffs import BANDED, RELATED_MPAN_GROUP, SHARED_RELATED_TARIFF, UNBANDED, TariffSet, route_name

TITLES = {
    1000: "Company", 1001: "CDCM target revenue", 1010: "Financial and general assumptions",
    1017: "Diversity allowance", 1018: "Proportion of relevant load", 1019: "Network model GSP peak demand",
    1020: "Gross asset cost", 1022: "LV service model asset cost", 1023: "HV service model asset cost",
    1025: "Matrix of applicability of LV service models", 1026: "Matrix of applicability of LV service models",
    1028: "Matrix of applicability of HV service models", 1032: "Loss adjustment factors", 1037: "Embedded network",
    1041: "Load profile data", 1053: "Volume forecasts", 1055: "Transmission exit charges", 1059: "Other expenditure",
    1060: "Customer contributions", 1066: "Typical annual hours", 1068: "Typical annual hours",
    1069: "Peaking probabilities", 1071: "TCR group allocation", 1072: "Volume allocation by band",
    1092: "Average kVAr by kVA",
}  # fmt: skip
_BANDED_ONLY = (1071, 1072)
Labels = Sequence[str] | None
_ONLY: Sequence[str | None] = (None,)


def _levels(levels: Sequence[str], prefix: str = "") -> list[str]:
    return [prefix + ("GSPs" if level == "GSP" else level) for level in levels]


_ALL_LEVELS = _levels(axes.NETWORK_LEVELS)
# Input: (table, row labels, column labels). None is a table's only row or column.
PLAIN_INPUTS: dict[str, tuple[int, Labels, Labels]] = {
    "rate_of_return": (1010, None, ["Rate of return"]),
    "annuity_years": (1010, None, ["Annualisation period (years)"]),
    "contributed_annuity_proportion": (1010, None, ["Annuity proportion for customer-contributed assets"]),
    "power_factor": (1010, None, ["Power factor"]),
    "days": (1010, None, ["Days in the charging year"]),
    "diversity_allowance": (1017, _levels(axes.DIVERSITY_LEVELS), None),
    "direct_transformation_share": (1018, None, None),
    "gsp_peak_mw": (1019, None, None),
    "gross_assets_gbp": (1020, axes.ASSET_LEVELS, None),
    "loss_factor": (1032, None, axes.LOSS_LEVELS),
    "ldno_discount": (1037, None, axes.LDNO_DISCOUNTS),
    "transmission_exit_gbp": (1055, None, None),
    "direct_cost_gbp": (1059, None, ["Direct cost (£/year)"]),
    "indirect_cost_gbp": (1059, None, ["Indirect cost (£/year)"]),
    "indirect_cost_proportion": (1059, None, ["Indirect cost proportion"]),
    "network_rates_gbp": (1059, None, ["Network rates (£/year)"]),
    "customer_contribution": (
        1060, ["LV network", "LV substation", "HV network"], _levels(axes.ASSET_LEVELS, "Assets ")
    ),
    "unmetered_band_hours": (1066, None, axes.UNMETERED_TIME_BANDS),
    "band_hours": (1068, None, axes.TIME_BANDS),
    "peaking_probability": (1069, _ALL_LEVELS, axes.TIME_BANDS),
    "black_peaking_probability": (1069, _ALL_LEVELS, ["Black peaking probabilities"]),
    "kvar_per_kva": (1092, None, _ALL_LEVELS),
}  # fmt: skip
# The other tables, and the inputs that each helps to give.
_GIVES = {
    1001: ("target_revenue_gbp", "solr_gbp", "bad_debt_gbp"),
    1022: ("service_assets_gbp", "unmetered_service_assets_gbp_per_mwh"),
    1023: ("service_assets_gbp",),
    1025: ("service_assets_gbp",),
    1026: ("unmetered_service_assets_gbp_per_mwh",),
    1028: ("service_assets_gbp",),
    1041: ("coincidence_factor", "load_factor"),
    1053: ("volumes",),
    1072: ("related_mpan_band_share",),
}
_CHARGE_HEADINGS = [f"{label} {unit}" for label, unit in zip(axes.COMPONENT_LABELS, axes.COMPONENT_UNITS, strict=True)]
_IDENTITY = ["Company", "Year", "Version"]
_TARIFF_TABLE = 3701


def _forms() -> dict[int, Form]:
    """What stands under each title. A table's only column is read under any heading, but known by its usual one."""
    tariffs = {route_name(r, name) for r in axes.ROUTES for name in (*BANDED.names, *UNBANDED.names, *OLD_TARIFFS)}
    shares = [route_name(r, name) for r in axes.ROUTES for name in _calculated_as(BANDED, SHARED_RELATED_TARIFF)]
    lv, hv = ([f"{voltage} service model {n}" for n in range(1, 21)] for voltage in ("LV", "HV"))
    columns: dict[int, Sequence[str]] = {
        1000: _IDENTITY, 1001: ["Value"], 1017: ["Diversity allowance between top and bottom of network level"],
        1018: ["132kV/HV"], 1019: ["Network model GSP peak demand (MW)"], 1020: ["Gross assets £"],
        1022: lv, 1023: hv, 1025: lv, 1026: lv, 1028: hv, 1041: ["Coincidence factor", "Load factor"],
        1053: axes.VOLUME_LABELS, 1055: ["Transmission exit", "Transmission exit charges (£/year)"],
        1071: ["TCR group allocation"], 1072: axes.VOLUME_LABELS,
    }  # fmt: skip
    rows: dict[int, Collection[str]] = dict.fromkeys((1025, 1028, 1041, 1053, 1071), tariffs)
    rows |= {1001: [item.label for item in (*RIIO_ED1, *RIIO_ED2, *DIRECT)], 1072: shares}
    for number, labels, headings in PLAIN_INPUTS.values():
        rows[number], columns[number] = labels or (), [*columns.get(number, ()), *(headings or ())]
    forms = {number: Form(title, columns[number], rows.get(number, ())) for number, title in TITLES.items()}
    return forms | {_TARIFF_TABLE: Form("", _CHARGE_HEADINGS, tariffs)}


def _cells(table: Table, rows: Labels, columns: Labels, problems: list[Problem]) -> list[tuple[int, int] | None]:
    """Positions row by row; None where the row or column is missing."""
    at_rows = [table.row(label, problems) for label in rows or _ONLY]
    at_columns = [table.column(label, problems) for label in columns or _ONLY]
    return [None if row is None or column is None else (row, column) for row, column in product(at_rows, at_columns)]


def _read(
    readings: Readings, name: str, table: Table, rows: Labels, columns: Labels, start: tuple[int, ...] = ()
) -> None:
    """Fill an input, or the part of it whose index begins with `start`."""
    entries = np.ndindex(INPUT_SPECS[name].shape(readings.tariffs)[len(start) :])
    applies = shape_of(name, readings.tariffs).applies or ()
    row_of, column_of = (cache(partial(find, problems=readings.problems)) for find in (table.row, table.column))
    for rest, (row_label, column_label) in zip(entries, product(rows or _ONLY, columns or _ONLY), strict=True):
        index = (*start, *rest)
        if (name, index) in readings.given or (readings.given and index not in applies):
            continue
        row, column = row_of(row_label), column_of(column_label)
        if row is not None and column is not None:
            readings.take(name, index, table.sheet, row, column, 0.0 if readings.may_be_blank(name, index) else None)


def _other_rows(table: Table, known: Sequence[str], readings: Readings) -> list[int]:
    keys = set(map(normalise, (*known, "Total", "Totals")))
    return [
        row
        for key, rows in table.rows.items()
        for row in rows
        if key not in keys and not any(readings.uses(Place(table.sheet, row, at[0])) for at in table.columns.values())
    ]


def _has_amounts(table: Table, row: int) -> bool:
    places = (Place(table.sheet, row, c) for c in range(table.label_column + 1, len(table.sheet.rows[row])))
    return any(abs(place.number or 0) > DUST for place in places)


def _refuse_other_rows(table: Table, known: Sequence[str], readings: Readings, left_out: Collection[str] = ()) -> None:
    for row in _other_rows(table, known, readings):
        if _has_amounts(table, row) and normalise(table.label(row)) not in left_out:
            cause = f'"{table.label(row)}" is not a tariff that table {table.number} can have'
            source = table.sheet.source(row, table.label_column)
            readings.problems.append(Problem("unknown-tariff", cause, did_you_mean(table.label(row), known), source))


def _volume_rows(tariffs: TariffSet) -> dict[tuple[int, int], str]:
    return {(r, t): route_name(axes.ROUTES[r], tariffs.names[t]) for r, t in np.argwhere(tariffs.on_route).tolist()}


def _leave_out(tables: dict[int, Table], readings: Readings) -> Collection[str]:
    """Tariffs that the method does not have, and that have no volumes, change no charge. Returns their keys."""
    if (table := tables.get(1053)) is None:
        return ()
    profiled = tables[1041].rows if 1041 in tables else {}
    others = _other_rows(table, list(_volume_rows(readings.tariffs).values()), readings)
    rows = {
        key: same[-1]
        for key, same in table.rows.items()
        if same[-1] in others and not any(_has_amounts(table, row) for row in same)
        if key in profiled or any(map(table.has_numbers, same))
    }
    if rows:
        first, *rest = rows.values()
        names = f'"{table.label(first)}"' + (f" and {len(rest):,} more" if rest else "")
        cause = f"tariffs that have no volumes, and that les-tariffs does not price, were left out: {names}"
        fix = "The other tariffs do not depend on them."
        readings.warnings.append(Problem("tariffs-left-out", cause, fix, table.sheet.source(first, table.label_column)))
    return rows.keys()


def _calculated_as(tariffs: TariffSet, name: str) -> list[str]:
    """A tariff's rows in tables that list the non-domestic related-MPAN tariff band by band."""
    by_band = tariffs.banded and name == SHARED_RELATED_TARIFF
    return [f"{name} {band}" for band in axes.RESIDUAL_BANDS] if by_band else [name]


def _read_volumes(table: Table, readings: Readings) -> None:
    names = _volume_rows(readings.tariffs)
    _refuse_other_rows(table, list(names.values()), readings)
    for start, name in names.items():
        _read(readings, "volumes", table, [name], axes.VOLUME_LABELS, start)


def _read_load_profiles(table: Table, readings: Readings, left_out: Collection[str]) -> None:
    tariffs, problems = readings.tariffs, readings.problems
    rows = {t: _calculated_as(tariffs, tariffs.names[t]) for t in np.flatnonzero(tariffs.demand).tolist()}
    _refuse_other_rows(table, [name for names in rows.values() for name in names], readings, left_out)
    for name, heading in (("coincidence_factor", "Coincidence factor"), ("load_factor", "Load factor")):
        for t, (first, *bands) in rows.items():
            if (name, (t,)) in readings.given:
                continue
            _read(readings, name, table, [first], [heading], (t,))
            for band, cell in zip(bands, _cells(table, bands, [heading], problems) if bands else [], strict=True):
                what = f"the {heading.lower()} for {band}"
                value = table.sheet.number(*cell, what, problems) if cell else None
                if (
                    cell
                    and value is not None
                    and (name, (t,)) in readings.sources
                    and abs(value - readings.array(name)[t]) > 1e-9
                ):
                    cause = f"{what} is {value:.10g}, unlike that at {readings.sources[name, (t,)].place}"
                    fix = "The five rows are one published tariff: give them the same value."
                    problems.append(Problem("related-profile", cause, fix, table.sheet.source(*cell)))


def _model_row(table: Table, label: str | None, models: list[str], problems: list[Problem]) -> list[float]:
    values = []
    for model, cell in zip(models, _cells(table, [label] if label else None, models, problems), strict=True):
        what = f"the value for {label}, {model}" if label else f"the value for {model}"
        value = table.sheet.number(*cell, what, problems) if cell else None
        if cell and value is not None and value < 0:
            cause = f"{what} is {value:.10g}; it must be 0 or more"
            problems.append(Problem("out-of-range", cause, "Correct the value.", table.sheet.source(*cell)))
        values.append(max(value or 0.0, 0.0))
    return values


def _read_service_assets(tables: dict[int, Table], readings: Readings, left_out: Collection[str]) -> None:
    """Applicability · model costs. The source given is the tariff's row of the matrix."""
    tariffs, problems = readings.tariffs, readings.problems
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
        _refuse_other_rows(table, list(entries.values()), readings, left_out)
        for (name, index), label in entries.items():
            if (name, index) not in readings.given and (row := table.row(label, problems)) is not None:
                value = float(np.dot(_model_row(table, label, models, problems), model_costs))
                readings.put(name, index, value, table.sheet.source(row, table.label_column))


def _read_related_shares(table: Table, readings: Readings) -> None:
    for r, route in enumerate(axes.ROUTES):
        rows = [route_name(route, name) for name in _calculated_as(BANDED, SHARED_RELATED_TARIFF)]
        _read(readings, "related_mpan_band_share", table, rows, axes.VOLUME_LABELS[axes.UNITS], (r,))


def _check_residual_groups(table: Table, problems: list[Problem]) -> None:
    """The groups are part of the method, so a table that groups tariffs otherwise must not be ignored."""
    expected = {t.name: t.residual_group for t in BANDED.tariffs if t.name != SHARED_RELATED_TARIFF}
    expected |= {f"{SHARED_RELATED_TARIFF} {band}": f"{RELATED_MPAN_GROUP} {band}" for band in axes.RESIDUAL_BANDS[1:]}
    number_of: dict[str | None, float] = {None: 0.0}
    for (name, group), cell in zip(expected.items(), _cells(table, list(expected), None, problems), strict=True):
        number = table.sheet.number(*cell, f"the residual group of {name}", problems, 0.0) if cell else None
        if cell is None or number is None:
            continue
        if group not in number_of and number not in number_of.values():
            number_of[group] = number
        if number_of.get(group) != number:
            cause = f"{name} is in residual group {number:g}, which is not how the CDCM groups tariffs"
            fix = f"Give it the number of the {group} group alone." if group else "Give it group 0."
            problems.append(Problem("residual-group", cause, fix, table.sheet.source(*cell)))


def _read_own_tariffs(table: Table, readings: Readings) -> dict[str, StatedTariff]:
    """Table 3701, for the self-check. It is no input, so a fault in it is only a warning."""
    stated = {}
    problems: list[Problem] = []
    for name in _volume_rows(readings.tariffs).values():
        label = next((x for x in (name, f"{name} No Residual") if normalise(x) in table.rows), name)
        cells = [cell for cell in _cells(table, [label], _CHARGE_HEADINGS, problems) if cell]
        charges = [table.sheet.number(*cell, f"a charge for {name}", problems, np.nan) for cell in cells]
        if len(charges) == len(axes.COMPONENTS) and None not in charges:
            stated[name] = StatedTariff(as_array(charges), table.sheet.source(cells[0][0], table.label_column))  # type: ignore[arg-type]
    if problems:
        what = "leaves out part of" if stated else "was not run, as it could not read"
        cause = f"the self-check {what} the workbook's own tariff table: {problems[0].cause}"
        readings.warnings.append(Problem("own-tariffs", cause, problems[0].fix, problems[0].source))
    return stated


def _inputs_of(number: int) -> Sequence[str]:
    return _GIVES.get(number) or [name for name, (table, _, _) in PLAIN_INPUTS.items() if table == number]


FORMS = _forms()


def is_numbered(found: Tables) -> bool:
    return sum(bool(found[number][0].cells) for number in TITLES if number in found) > 2


class NumberedPack(Pack):
    kind = "numbered"

    def __init__(self, book: Book, layout: Layout, found: Tables) -> None:
        super().__init__(book, layout)
        inputs = {number: same for number, same in found.items() if number in TITLES}
        if not any(layout.inputs.values()) and (problem := several_models(inputs, 1053, book.name)):
            raise InputError(problem)
        self.found = found
        self.identity_problems: list[Problem] = []
        table = self._table(1000, self.identity_problems)
        cells = _cells(table, None, _IDENTITY, self.identity_problems) if table else []
        if table:
            self.company, self.year_text, self.version = (tidy(table.sheet.cell(*at)) if at else "" for at in cells)
            self.stated_year = charging_year(self.year_text)
            self.year_source = table.sheet.source(*cells[1]) if cells[1] else None

    def _table(self, number: int, problems: list[Problem]) -> Table | None:
        if (
            number == 1037
            and number not in self.found
            and any(PCDM_TABLES & title_numbers(x) for x in self.book.sheets())
        ):
            cause = "the LDNO discounts come from the workbook's PCDM tables, which les-tariffs does not yet calculate"
            fix = "Add the discounts as table 1037, or give them as ldno_discount in a layout file."
            problems.append(Problem("needs-pcdm", cause, fix, Source(self.book.name)))
            return None
        table = one_table(self.found, number, TITLES[number], self.book.name, problems)
        if table and table.header_row is None:
            cause = f"table {number} has no row of column headings"
            problems.append(Problem("missing-column", cause, "Put it back, above the values.", table.source))
            return None
        return table

    def forecast_years(self) -> Sequence[int]:
        return [self.shown_year] if self.shown_year else []

    def no_year(self) -> Problem:
        if self.year_source is None:
            return self.identity_problems[0]
        return Problem("year", f'the charging year is "{self.year_text}"', "Write it like 2022/23.", self.year_source)

    def listed_tariffs(self, year: int | None) -> TariffSet | None:
        if (volumes := self._table(1053, [])) is None:
            return None
        if old := [name for name in OLD_TARIFFS if normalise(name) in volumes.rows]:
            raise old_tariffs_error(old[0], volumes.source)
        return max((BANDED, UNBANDED), key=lambda s: sum(normalise(n) in volumes.rows for n in s.names) / len(s))

    def _tables(self, readings: Readings) -> dict[int, Table]:
        """Those still needed once a layout file has had its say. Table 1071 gives no input, so it can excuse that."""
        tables = {}
        for number in TITLES:
            names, problems = [name for name in _inputs_of(number) if not readings.has_given(name)], list[Problem]()
            if (names or number == 1071) and (readings.tariffs.banded or number not in _BANDED_ONLY):
                if table := self._table(number, problems):
                    tables[number] = table
                elif names or not readings.given:
                    readings.problems += problems
                    readings.faults |= dict.fromkeys(names, problems)
        return tables

    def fill(self, readings: Readings, year: int | None) -> None:
        if not self.layout.year:
            readings.problems += self.identity_problems
        if len(self.years) > 1:
            cause = f"the layout file has tables for {in_words(self.layout.years)}, but this workbook holds one year"
            fix = "Put that year's entries under [inputs], and remove the rest."
            readings.problems.append(Problem("year", cause, fix, self.layout.source("years")))
        tables = self._tables(readings)
        left_out = _leave_out(tables, readings)
        steps = [
            ([name], partial(_read, readings, name, tables[number], rows, columns))
            for name, (number, rows, columns) in PLAIN_INPUTS.items()
            if number in tables
        ]
        profiles = partial(_read_load_profiles, left_out=left_out)
        readers: dict[int, Callable[[Table, Readings], None]] = {
            1001: read_revenue,
            1041: profiles,
            1053: _read_volumes,
            1072: _read_related_shares,
        }
        steps += [([*_GIVES[n]], partial(read, tables[n], readings)) for n, read in readers.items() if n in tables]
        steps.append(([*_GIVES[1022]], partial(_read_service_assets, tables, readings, left_out)))
        for names, step in steps:
            start = len(readings.problems)
            step()
            for name in names:
                readings.faults[name] = [*readings.faults.get(name, ()), *readings.problems[start:]]
        if 1071 in tables:
            _check_residual_groups(tables[1071], readings.problems)

    def own_tariffs(self, readings: Readings, year: int | None) -> dict[str, StatedTariff]:
        layout, tables = self.layout, self.found.get(_TARIFF_TABLE, [])
        if layout.tariff_sheet or (layout.sheets and not tables):
            sheets = [layout.sheet(self.book, layout.tariff_sheet)] if layout.tariff_sheet else self.book.sheets()
            tables = find_tables(sheets, {_TARIFF_TABLE: FORMS[_TARIFF_TABLE]}, layout.labels).get(_TARIFF_TABLE, [])
        if not tables or not tables[0].cells:
            stated = super().own_tariffs(readings, year)
            if tables and not stated and not any(warning.check == "own-tariffs" for warning in readings.warnings):
                cause = "the self-check was not run, as table 3701 has no charges for any tariff"
                readings.warnings.append(Problem("own-tariffs", cause, "Recalculate the workbook.", tables[0].source))
            return stated
        if disagreement(tables) and layout.sheets:
            tables = named_like(tables, layout.sheet(self.book, layout.sheets[0]))
        if problem := disagreement(tables):
            fix = 'Name the sheet to check against, as tariff_sheet = "…" in a layout file.'
            cause = f"the self-check was not run, as {problem.cause}"
            readings.warnings.append(Problem("own-tariffs", cause, fix, problem.source))
            return {}
        return _read_own_tariffs(tables[0], readings)
