"""Tell a table from a mention of it, by what stands under its title.

A title starts a table only if its own headings and figures stand beneath it, so a contents page does no harm. A title
directly under another is a note. A table ends at new headings after an empty row, and a block that has labels of its
own after an empty column is no part of it. Its only column is read under any heading, if the tables on either side
have theirs. Two copies must agree, but an excerpt with at most half the cells is passed over.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice, takewhile
from operator import eq

from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import Lines, Place, Title, is_value, lines_of, title_of
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.table_edges import copy_start, foot_start, side_start
from cdcm_les.base.problems import Problem, Source

Tables = dict[int, list[FoundTable]]


@dataclass(frozen=True)
class Form:
    """Words of a table's title, its column headings, and how its row labels start.

    With no `rows` it has one row of any label, unless it is a list, whose rows the user names.
    Each of a list's rows has at least `least_figures`. A table of results is only checked against, so the first of
    two copies under one title may be taken; of two copies of an input, neither may.
    """

    title: str
    columns: Collection[str]
    rows: Collection[str] = ()
    least_figures: int = 0
    is_results: bool = False

    @cached_property
    def headings(self) -> set[str]:
        return set(map(normalise, self.columns))

    @cached_property
    def _starts(self) -> list[str]:
        return sorted(map(normalise, self.rows), key=len, reverse=True)

    def own_row(self, key: str) -> str | None:
        return next(filter(key.startswith, self._starts), None)


@dataclass
class _Block:
    """The lines from a title to the next. A title that is `quoted` stands among the notes under another, or
    in a list beside it."""

    title: Title
    row: int
    column: int
    quoted: bool = False
    lines: Lines = field(default_factory=dict)


def _key(cell: object, aliases: Mapping[str, str]) -> str:
    key = normalise(cell)
    return normalise(aliases[key]) if key in aliases else key or tidy(cell)


def _figures(sheet: Sheet, cells: Mapping[int, object], columns: Iterable[int]) -> int:
    return sum(is_value(cells[column], sheet) for column in columns if column in cells)


def _has_figures(sheet: Sheet, lines: Lines) -> bool:
    return any(_figures(sheet, cells, cells) for cells in lines.values())


def heads_other_figures(sheet: Sheet, lines: Lines, row: int, columns: Collection[int]) -> bool:
    """Whether a row after a gap puts new headings over a table's columns, as a change log under the table does."""
    cells, above = lines[row], row - 1
    if len(cells.keys() - {min(columns) - 1}) < 2 or cells.keys().isdisjoint(columns) or _figures(sheet, cells, cells):
        return False
    while len(lines.get(above, ())) == 1:  # its own title
        above -= 1
    return above not in lines


def _header(sheet: Sheet, block: _Block, form: Form, aliases: Mapping[str, str]) -> int | None:
    """The row with most of the form's headings or, if none has any, the fullest row of text above the figures."""
    header, best, in_body = None, (0, 0), False
    for row, cells in block.lines.items():
        right = [cell for column, cell in cells.items() if column > block.column]
        own = len(form.headings.intersection(_key(x, aliases) for x in right if isinstance(x, str)))
        figures = any(is_value(cell, sheet) for cell in right)
        could_head = block.column not in cells or (header is None and len(right) > 1 and not figures)
        score = (own, len(right))
        if own > best[0] or (right and not in_body and (own or could_head) and score >= best):
            header, best, in_body = row, score, False
        elif header is not None and block.column in cells and right:
            in_body = True
    return header


def _end(sheet: Sheet, body: Lines, label_column: int, own: Mapping[int, str], form: Form) -> int | None:
    """The row at which something else starts, with no title of its own."""
    if form.least_figures:
        records = [row for row, cells in body.items() if _figures(sheet, cells, own) >= form.least_figures]
        after = (row for row in body if records and row > records[-1] and row - 1 not in body)
        return next((row for row in after if not _figures(sheet, body[row], body[row])), None)
    started = False
    for row, cells in body.items() if own else ():
        is_ours = form.own_row(normalise(cells.get(label_column, ""))) or any(
            normalise(cells.get(column, "")) == key for column, key in own.items()
        )
        if started and not is_ours and heads_other_figures(sheet, body, row, own):
            return row
        started |= label_column in cells and not cells.keys().isdisjoint(own)
    return None


def _own_cells(
    sheet: Sheet, body: Lines, labels: Mapping[int, str], own: Mapping[int, str], form: Form
) -> dict[tuple[str, str], Place]:
    """The cells that stand both in one of the form's rows and under one of its headings."""
    filled = [
        row
        for row, cells in body.items()
        if _figures(sheet, cells, own) or any(charging_year(cells.get(column, "")) for column in own)
    ]
    names: dict[int, str | None]
    if form.least_figures:
        names = {
            row: next((tidy(x) for x in body[row].values() if not is_value(x, sheet)), str(n))
            for n, row in enumerate(filled)
        }
    elif form.rows:
        names = {row: form.own_row(labels[row]) for row in filled if row in labels}
    else:
        names = {row: "" for row in filled if row in labels}
        names = names if len(names) == 1 else {}
    return {
        (name, key): Place(sheet, row, column)
        for row, name in names.items()
        if name is not None
        for column, key in own.items()
    }


def _right_edge(sheet: Sheet, lines: Lines, headings: Mapping[int, str], form: Form) -> int | None:
    """The column at which something else starts. A list's further columns are the user's, so it has none."""
    own = {column: key for column, key in headings.items() if key in form.headings}
    firsts = {key: column for column, key in reversed(own.items())}
    if not firsts or (form.least_figures and not form.is_results):
        return None
    edge = side_start(sheet, lines, max(firsts.values()), needs_labels=not form.is_results)
    is_copy = edge is not None and max(own) > edge
    return None if is_copy and not form.is_results else edge


def _left_of(edge: int, lines: Lines) -> Lines:
    return {row: left for row, cells in lines.items() if (left := {c: x for c, x in cells.items() if c < edge})}


def _positions(keys: Mapping[int, str]) -> dict[str, list[int]]:
    """The rows, or the columns, that have each label."""
    positions: dict[str, list[int]] = {}
    for at, key in keys.items():
        if key:
            positions.setdefault(key, []).append(at)
    return positions


def _end_row(sheet: Sheet, block: _Block, body: Lines, own: Mapping[int, str], form: Form) -> int:
    """The first row after a table: where something else starts under it, or else the next title."""
    ends = (
        _end(sheet, body, block.column, own, form),
        copy_start(body, set(own.values())) if form.is_results else None,
        None if form.rows or form.least_figures else foot_start(sheet, body, block.column, own),
    )
    return min(filter(None, ends), default=max(block.lines, default=block.row) + 1)


def _table(sheet: Sheet, block: _Block, form: Form, aliases: Mapping[str, str]) -> FoundTable:
    header = _header(sheet, block, form, aliases)
    lines = {row: cells for row, cells in block.lines.items() if header is not None and row >= header}
    headings = {c: _key(cell, aliases) for c, cell in next(iter(lines.values()), {}).items() if c > block.column}
    if edge := _right_edge(sheet, lines, headings, form):
        lines, headings = _left_of(edge, lines), {column: key for column, key in headings.items() if column < edge}
    own = {column: key for column, key in headings.items() if key in form.headings}
    body = {row: cells for row, cells in lines.items() if row != header}
    end = _end_row(sheet, block, body, own, form)
    body = {row: cells for row, cells in body.items() if row < end}
    labels = {row: key for row, cells in body.items() if (key := _key(cells.get(block.column, ""), aliases))}
    return FoundTable(
        sheet,
        number=block.title.number or 0,
        title=block.title.text,
        title_row=block.row,
        label_column=block.column,
        columns=_positions(headings),
        rows=_positions(labels),
        header_row=header,
        end_row=end,
        cells=_own_cells(sheet, body, labels, own, form),
        end_column=edge,
    )


def _numbered_title(cells: Mapping[int, object], head: _Block | None) -> tuple[int, Title] | None:
    """A title is its row's first cell, or follows a remark in a column that has been inserted before it."""
    for column, cell in islice(cells.items(), 2):
        if (title := title_of(cell)) and title.number is not None:
            return (column, title) if column == min(cells) or head is None or column == head.column else None
    return None


def _is_quoted(sheet: Sheet, lines: Lines, row: int, column: int, head: _Block | None) -> bool:
    """Whether a title is among the notes under the last real one, or in a list of titles that is set in from it."""
    if head is None:
        return False
    in_notes = row - 1 in lines and all(len(cells) == 1 for cells in head.lines.values())
    listed = any(title_of(sheet.cell(other, column)) for other in (row - 1, row + 1) if other in lines)
    return in_notes or (listed and column > head.column)


def _blocks(sheet: Sheet) -> list[_Block]:
    blocks: list[_Block] = []
    head: _Block | None = None  # the last title that is not quoted
    lines = lines_of(sheet)
    for row, cells in lines.items():
        if found := _numbered_title(cells, head):
            column, title = found
            blocks.append(_Block(title, row, column, _is_quoted(sheet, lines, row, column, head)))
            head = head if blocks[-1].quoted else blocks[-1]
        elif head:
            head.lines[row] = blocks[-1].lines[row] = cells
    return blocks


def title_numbers(sheet: Sheet) -> set[int]:
    """Of tables and of mentions alike. Only the start of each row is looked at, since most sheets have no input."""
    starts = {cell for row in sheet.rows for cell in islice(filter(None, row), 4) if type(cell) is str}
    texts = (text for text in starts if not text[0].isalpha())
    return {title.number for title in map(title_of, texts) if title and title.number}


def _ranked(sheet: Sheet, forms: Mapping[int, Form], aliases: Mapping[str, str]) -> Iterator[tuple[int, FoundTable]]:
    """What may be a table: 3 or 2 if it has figures of its own, 1 or 0 if it is empty or has lost its headings."""
    found = [
        (block, _table(sheet, block, form, aliases))
        for block in _blocks(sheet)
        if (form := forms.get(block.title.number or 0))
        if normalise(form.title) in _key(sheet.cell(block.row, block.column), aliases) + _key(block.title.text, aliases)
    ]
    sound = [block.row for block, table in found if table.cells]
    for block, table in found:
        headed = len(forms[table.number].headings & table.columns.keys())
        among_tables = bool(sound) and sound[0] < block.row < sound[-1]
        if table.cells:
            yield 3 - block.quoted, table
        elif among_tables and (headed or _has_figures(sheet, block.lines)):
            yield 1, table
        elif headed > 2 or (headed and sound):
            yield 0, table


def find_tables(sheets: Iterable[Sheet], forms: Mapping[int, Form], aliases: Mapping[str, str] | None = None) -> Tables:
    """The tables of each form, by number, with the fullest first and then those on the sheet that has most.

    `aliases` gives our label for one of the workbook's, or "" to pass it over.
    """
    sheets = (sheet for sheet in sheets if title_numbers(sheet) & forms.keys())
    ranked = [pair for sheet in sheets for pair in _ranked(sheet, forms, aliases or {})]
    held = Counter(table.sheet for _, table in ranked if table.cells)
    ranked.sort(key=lambda pair: (-pair[0], -len(pair[1].cells), -held[pair[1].sheet]))
    tables: Tables = {}
    best: dict[int, int] = {}
    for rank, table in ranked:
        same = tables.setdefault(table.number, [])
        if best.setdefault(table.number, rank) == rank and not (same and _is_excerpt(table, same[0])):
            same.append(table)
    return tables


def untitled_lists(sheets: Iterable[Sheet], form: Form, least: int, label_column: int = -1) -> list[FoundTable]:
    """The list on each sheet that has a row with at least so many of the form's headings, the fullest first."""
    tables = [
        _table(sheet, _Block(Title(None, "", form.title), 0, label_column, lines=lines_of(sheet)), form, {})
        for sheet in sheets
        if len(form.headings.intersection(map(normalise, sheet.texts()))) >= least
    ]
    tables = [table for table in tables if len(form.headings & table.columns.keys()) >= least]
    tables.sort(key=lambda table: -len(table.cells))
    return [table for table in tables if table is tables[0] or not _is_excerpt(table, tables[0])]


def _is_excerpt(table: FoundTable, fullest: FoundTable) -> bool:
    return 2 * len(table.cells) <= len(fullest.cells) > 0 and table.cells.keys() <= fullest.cells.keys()


def same_value(one: Place, other: Place) -> bool:
    """A formula that copies a blank cell shows 0."""
    first, second = (0.0 if place.is_empty else place.number for place in (one, other))
    if first is None or second is None:
        return normalise(one.content) == normalise(other.content)
    return math.isclose(first, second, rel_tol=1e-12)


def disagreement(tables: Sequence[FoundTable]) -> Problem | None:
    """Why the first table cannot stand for them all."""
    for first, other in ((tables[0], other) for other in tables[1:]):
        differing = [
            key for key, at in other.cells.items() if key not in first.cells or not same_value(at, first.cells[key])
        ]
        unreadable = (table for table in (first, other) if not table.cells)
        if differing or any(table.has_numbers(row) for table in unreadable for row in chain(*table.rows.values())):
            name = f"table {first.number}" if first.number else f"the list of {first.title}"
            cause = f"{name} is also at {first.source.place}"
            cause += f", and they differ at {other.cells[differing[0]].source.place}" if differing else ""
            return Problem("repeated-table", cause, "Keep one of them.", other.source)
    return None


def one_table(tables: Tables, number: int, title: str, file: str, problems: list[Problem]) -> FoundTable | None:
    if number not in tables:
        fix = f'Add it, under a title like "{number}. {title}".'
        problems.append(Problem("missing-table", f"table {number} ({title}) is missing", fix, Source(file)))
    elif problem := disagreement(tables[number]):
        problems.append(problem)
    else:
        return tables[number][0]
    return None


def named_like(tables: Sequence[FoundTable], sheet: Sheet) -> list[FoundTable]:
    """Those of the same model as a sheet: "Tariffs.2" goes with "Input.2", and "Old tariffs" with "Old inputs"."""

    def shared(table: FoundTable) -> int:
        ends = (map(eq, table.sheet.name[::step], sheet.name[::step]) for step in (1, -1))
        return sum(sum(takewhile(bool, same)) for same in ends)

    most = max(map(shared, tables), default=0)
    nearest = [table for table in tables if shared(table) == most]
    # "Tariffs", and not "Tariffs (2)", goes with "Input".
    return [table for table in nearest if all(table.sheet.name in other.sheet.name for other in nearest)] or nearest


def several_models(tables: Tables, first_number: int, file: str) -> Problem | None:
    """Where most tables are on more than one sheet, and some differ. Each model starts with `first_number`."""
    homes = list(dict.fromkeys(table.sheet for table in tables.get(first_number, ())))
    repeated = [same for same in tables.values() if len({table.sheet for table in same}) > 1]
    if len(homes) < 2 or 2 * len(repeated) <= len(tables) or not any(map(disagreement, repeated)):
        return None
    names = [{home.name, *(named_like(same, home)[0].sheet.name for same in tables.values())} for home in homes]
    return choose_a_model(names, file)


def choose_a_model(names: Sequence[Collection[str]], file: str) -> Problem:
    """`names` are each model's sheets."""
    choices = " or ".join("sheets = [" + ", ".join(f'"{name}"' for name in sorted(model)) + "]" for model in names)
    fix = f"To choose one, save the line {choices} in a text file, model.toml, and add --layout model.toml."
    return Problem("several-models", f"the workbook holds {len(names)} models with different inputs", fix, Source(file))
