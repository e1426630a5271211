"""A sweep's results as plain tables, for CSV files and DataFrames."""

import codecs
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isnan, nan
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.sweep.cases import Case
from cdcm_les.sweep.changes import Change, shown
from cdcm_les.sweep.outcomes import Line
from cdcm_les.sweep.pricing import MEAN_EXTRA_PLACES, CaseFigures, Swept
from outputs.style.named_columns import DataColumn
from outputs.style.plain_text import csv_bytes

TARIFF_COLUMNS = ("case", "statistic", "table", "tariff", *COMPONENTS, "typical_bill_gbp")


class TornadoRow(NamedTuple):
    """How far one change, on its own, moves one typical bill. The fields are the columns of sweep-tornado.csv."""

    name: str
    low: str
    high: str
    table: str
    tariff: str
    base_gbp: float
    low_gbp: float
    high_gbp: float
    swing_gbp: float


def grid_names(swept: Swept) -> list[str]:
    """The name of each change that takes a grid of values, once each."""
    return list(dict.fromkeys(change.name for change in swept.scenarios.changes if change.is_grid))


def _grid_columns(swept: Swept) -> list[str]:
    """A heading for each grid: its name, with " (grid)" added if another column has that name."""
    return [f"{name} (grid)" if name in (*TARIFF_COLUMNS, "revenue_gbp") else name for name in grid_names(swept)]


def grid_values(case: Case, names: list[str]) -> list[object]:
    return [case.grid.get(name, nan) for name in names]


def _positions(line: Line) -> tuple[int | None, ...]:
    """Where the line's charges and bill stand in a result's figures; None for any that it lacks."""
    return (*line.charges, line.bill)


def line_figures(swept: Swept, results: Sequence[CaseFigures]) -> Array:
    """[result, line, charge or bill] NaN where a figure does not apply."""
    # A NaN is added after each result's figures, so that position -1 gives NaN.
    positions = [[-1 if at is None else at for at in _positions(line)] for line in swept.outcomes.lines]
    return np.array([np.append(result.figures, nan) for result in results])[:, positions]


def tariff_columns(swept: Swept) -> dict[str, object]:
    """The columns of sweep.csv, which may be too long to build a row at a time."""
    lines, results, names = swept.outcomes.lines, swept.results, grid_names(swept)
    # There is a row for each line of each result, so results' labels are repeated and lines' labels are tiled.
    labels = np.array(
        [[result.case.name, result.statistic, *grid_values(result.case, names)] for result in results], dtype=object
    )
    case, statistic, *grid = np.repeat(labels, len(lines), axis=0).T
    line_labels = np.array([(line.table, line.name) for line in lines], dtype=object)
    table, tariff = np.tile(line_labels, (len(results), 1)).T
    figures = line_figures(swept, results).reshape(len(case), -1).T
    columns = (*TARIFF_COLUMNS, *_grid_columns(swept))
    return dict(zip(columns, (case, statistic, table, tariff, *figures, *grid), strict=True))


def _fields(cells: Sequence[object]) -> str:
    """Cells as part of a CSV line, each after a comma."""
    cells = [shown(cell) if isinstance(cell, float) and not isnan(cell) else cell for cell in cells]
    # csv_bytes does the quoting. The empty first cell gives the leading comma; the last stops a lone cell being quoted.
    text = csv_bytes(["-"], [["", *cells, ""]]).decode("utf-8-sig")
    _header, _, line = text.partition("\n")
    return line.removesuffix(",\n")


def _writer(columns: Sequence[str], labels: Iterable[str], lines: Iterable[str]) -> Callable[[Path], None]:
    """A function that writes a CSV file as its lines are made.

    `labels` are all the users' words in it. If any is not ASCII, Excel needs the file to be marked as UTF-8.
    """

    def write(path: Path) -> None:
        with path.open("wb") as file:
            if not all(label.isascii() for label in (*columns, *labels)):
                file.write(codecs.BOM_UTF8)
            file.write(f"{_fields(columns)[1:]}\n".encode())
            file.writelines(line.encode() for line in lines)

    return write


def _tariff_lines(swept: Swept) -> Iterator[str]:
    """One result's lines at a time, filled into a template, since there may be millions."""
    outcomes, names = swept.outcomes, grid_names(swept)

    def template(extra_places: int) -> str:
        """A format string for all of a result's lines: {0} is its labels, {1} its grid values, {2} on its figures."""

        def field(at: int | None) -> str:
            return "" if at is None else f"{{{at + 2}:.{outcomes.places[at] + extra_places}f}}"

        return "".join(
            f"{{0}},{line.table},{line.name},{','.join(map(field, _positions(line)))}{{1}}\n" for line in outcomes.lines
        )

    usual, mean = template(0), template(MEAN_EXTRA_PLACES)
    for result in swept.results:
        start, end = _fields([result.case.name, result.statistic])[1:], _fields(grid_values(result.case, names))
        yield (mean if result.statistic == "mean" else usual).format(start, end, *result.figures.tolist())


def tariffs_csv(swept: Swept) -> Callable[[Path], None]:
    return _writer((*TARIFF_COLUMNS, *_grid_columns(swept)), swept.scenarios.cases, _tariff_lines(swept))


def case_columns(swept: Swept) -> list[DataColumn[CaseFigures]]:
    """The columns of sweep-cases.csv, which has a row for each of `swept.results`."""

    def grid_column(heading: str, name: str) -> DataColumn[CaseFigures]:
        return DataColumn(heading, lambda result: result.case.grid.get(name, nan))

    return [
        DataColumn("case", lambda result: result.case.name),
        DataColumn("statistic", lambda result: result.statistic),
        DataColumn("revenue_gbp", lambda result: float(result.figures[swept.outcomes.revenue])),
        *map(grid_column, _grid_columns(swept), grid_names(swept)),
    ]


def tornado_rows(swept: Swept, line: Line) -> list[TornadoRow]:
    """One typical bill's bars, the widest first."""
    if line.bill is None:
        return []
    rows, base = [], float(swept.results[0].figures[line.bill])
    for swing in swept.swings:
        bar, high = swing.bar, float(swing.high[line.bill])
        low = nan if swing.low is None else float(swing.low[line.bill])
        ends = (base, high) if swing.low is None else (base, low, high)
        rows.append(
            TornadoRow(
                name=bar.name,
                low=bar.low_text,
                high=bar.high_text,
                table=line.table,
                tariff=line.name,
                base_gbp=base,
                low_gbp=low,
                high_gbp=high,
                swing_gbp=round(max(ends) - min(ends), 2),
            )
        )
    return sorted(rows, key=lambda row: -row.swing_gbp)


def all_tornado_rows(swept: Swept) -> Iterator[TornadoRow]:
    return (row for line in swept.outcomes.lines for row in tornado_rows(swept, line))


def _random_rows(swept: Swept) -> dict[Change, str]:
    """A heading for each change that was drawn at random. A name that is not unique gains its row's place."""
    rows = list(dict.fromkeys(change for draws in swept.draws for change in draws.values))
    names = ["case", "draw", "revenue_gbp", *(row.name for row in rows)]
    return {row: row.name if names.count(row.name) == 1 else f"{row.name} ({row.source.place})" for row in rows}


def draw_columns(swept: Swept) -> list[str]:
    """The headings of the table of draws: the case and draw, the values drawn, each typical bill, and revenue."""
    billed = sorted((line for line in swept.outcomes.lines if line.bill is not None), key=lambda line: line.bill or 0)
    bills = (line.name if line.table == "LDNO" else f"{line.table}: {line.name}" for line in billed)
    return ["case", "draw", *_random_rows(swept).values(), *bills, "revenue_gbp"]


def draw_numbers(swept: Swept) -> Iterator[tuple[str, Array]]:
    """Each case's name, with a [draw, column] array of the rest of `draw_columns`."""
    total, rows = swept.scenarios.draws, _random_rows(swept)
    for draws in swept.draws:
        values = (draws.values.get(row, np.full(total, nan)) for row in rows)
        yield draws.case.name, np.vstack([np.arange(1.0, total + 1), *values, draws.figures]).T


def draws_csv(swept: Swept) -> Callable[[Path], None]:
    """A function that writes a line for each draw, with the values drawn in full and amounts to the penny."""
    columns, random_values = draw_columns(swept), len(_random_rows(swept))
    amounts = len(columns) - len(("case", "draw")) - random_values
    template = "".join([",%d", *[",%r"] * random_values, *[",%.2f"] * amounts, "\n"])  # There may be millions of lines.

    def lines() -> Iterator[str]:
        for case, numbers in draw_numbers(swept):
            label = _fields([case])[1:]
            for row in numbers:
                yield label + (template % tuple(row.tolist())).replace("nan", "")

    return _writer(columns, [draws.case.name for draws in swept.draws], lines())
