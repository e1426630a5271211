"""Add to a workbook the sheets that whole models have, which mention its tables and labels but hold no input.

    add_mentions(book, seed)  # an openpyxl workbook of any layout, changed in place

Calculation sheets repeat the inputs' values as they are. Only change logs have other figures.
"""

import random
import re
from dataclasses import dataclass, field

_TITLE = re.compile(r"\d{3,4}\. ?[^\W\d]|(Input|Table) ?\d+", re.IGNORECASE)
# The names say nothing true of what a sheet holds.
_NAMES = (
    "Index", "Contents", "Model map", "Named ranges", "Version control", "Change log", "Cross-references", "Notes",
    "Workings", "Calc", "Sheet7", "Input index", "Inputs changed", "Input (2)", "Tariff notes", "Summary", "00", "Ü&z",
)  # fmt: skip
_CALCULATED = ("Adjusted", "Scaled", "Weighted", "Contribution of", "Check on")


@dataclass
class Block:
    """A table's title, or "" above the first, and the rows from there to the next title."""

    sheet: str
    row: int
    title: str
    rows: list = field(default_factory=list)

    @property
    def labels(self):
        return list(dict.fromkeys(cell for row in self.rows for cell in row if _is_label(cell) and len(cell) < 90))

    @property
    def labelled_values(self):
        """Each row's first label and first number."""
        pairs = ((next(filter(_is_label, row), None), next(filter(_is_number, row), None)) for row in self.rows)
        return [(label, value) for label, value in pairs if label and value is not None]


def _is_label(cell):
    return isinstance(cell, str) and bool(cell.strip()) and not cell.startswith("=")


def _is_number(cell):
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def blocks_of(book):
    blocks = []
    for sheet in book.worksheets:
        blocks.append(Block(sheet.title, 1, ""))
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            first = next(filter(_is_label, row), "")
            if _TITLE.match(first):
                blocks.append(Block(sheet.title, number, first))
            elif any(cell is not None for cell in row):
                blocks[-1].rows.append(list(row))
    return [block for block in blocks if block.rows]


def _some(items, rng, most):
    """At least one of the items, in their order."""
    chosen = rng.sample(range(len(items)), rng.randint(1, min(most, len(items)))) if items else []
    return [items[n] for n in sorted(chosen)]


def _names(block, rng):
    """What a list would call the block: its title or, if it has none, some of its labels."""
    return [block.title] if block.title else _some(block.labels, rng, 12)


def contents(blocks, rng):
    shape = rng.randrange(4)
    headers = [["Table"], ["Worksheet", "Table", "Type of table"], ["Table", "Sheet", "Row"], ["No.", "Table"]]
    rows = [["Contents"], [], headers[shape]]
    for block in blocks:
        for name in _names(block, rng):
            forms = [[name], [block.sheet, name, "Input data"], [name, block.sheet, block.row], [len(rows), name]]
            rows.append(forms[shape])
    return rows


def model_map(blocks, rng):
    """Each table with its rows and columns listed beneath, or with what it feeds."""
    rows, shape = [["Model map"], []], rng.randrange(3)
    for block in blocks:
        labels = _some(block.labels, rng, 8)
        rows.append([block.title or block.sheet])
        if shape == 0:
            rows += [[None, label] for label in labels]
        elif shape == 1:
            rows += [
                [None, "Feeds", "Step"],
                *([label, rng.choice(_CALCULATED), rng.randint(1, 9)] for label in labels),
            ]
        else:
            rows += [[None, *labels], ["Used by", *(rng.choice(_NAMES[8:11]) for _ in labels)]]
        rows += [[]] * rng.randrange(2)
    return rows


def named_ranges(blocks, rng):
    rows = [["Named ranges"], [], ["Description", "Name", "Refers to", "Cells"]]
    for block in blocks:
        for text in [*_names(block, rng), *_some(block.labels, rng, 3)]:
            name = re.sub(r"\W+", "_", text.lower()).strip("_")[:40]
            rows.append([text, name, f"'{block.sheet}'!$B${block.row + 2}", rng.randint(1, 200)])
    return rows


def change_log(blocks, rng):
    """Old and new figures beside a title, beside a label, or beside labels that are grouped under their title."""
    shape = rng.randrange(3)
    headings = list(rng.choice([("Old value", "New value"), ("Was", "Now"), ("Before", "After"), ("From", "To")]))
    rows = [["Change log"], [], [*(["Version", "Table", "Item"] if shape == 1 else ["Item"]), *headings, "Reason"]]
    for block in _some([block for block in blocks if block.labelled_values], rng, 12):
        if shape == 2:
            rows += [[], [block.title or block.sheet], [None, *headings, "Reason"]]
        for label, value in _some(block.labelled_values, rng, 4):
            start = [[block.title or label], [f"v{len(rows)}", block.title or block.sheet, label], [label]][shape]
            rows.append([*start, round(value * rng.uniform(0.5, 0.95) + 0.01, 4), value, "Updated forecast"])
    return rows


def cross_references(blocks, rng):
    rows = [["Where each table is used"], []]
    for block in blocks:
        for name in _names(block, rng):
            others = [other.title or other.sheet for other in _some(blocks, rng, 3)]
            rows += [[name], ["Used in:"], *([f"x{n} = {other}"] for n, other in enumerate(others, 1)), [None, *others]]
    return rows


def calculations(blocks, rng):
    """Inputs copied in whole or in part, under their own title or a new one, and results with the same row labels."""
    rows = [["Calculations"], []]
    for number, block in enumerate(_some([block for block in blocks if block.labelled_values], rng, 6), 2901):
        words = block.title.partition(" ")[2] or block.sheet
        kept = block.rows[: rng.choice([60, max(3, len(block.rows) // 2)])]
        if block.title and rng.random() < 0.5:
            rows += [[block.title], *kept, []]
        else:
            rows += [
                [f"{number}. {words} (copy)"],
                ["Data sources:"],
                [f"x1 = {block.title or block.sheet}"],
                *kept,
                [],
            ]
        rows += [[f"{number + 50}. {rng.choice(_CALCULATED)} {words.lower()}"], [None, "Result of this step"]]
        rows += [[label, value * rng.uniform(1.1, 3)] for label, value in block.labelled_values[:20]] + [[]]
    return rows


KINDS = (contents, model_map, named_ranges, change_log, cross_references, calculations)


def _write(sheet, rows, top, left):
    for r, row in enumerate(rows, top):
        for c, cell in enumerate(row, left):
            if cell is not None:
                sheet.cell(r, c, cell)


def add_mentions(book, seed, kinds=KINDS, beside_inputs=False):
    """Add a sheet of each kind, at any position and under any name, and return the new sheets' names.

    With `beside_inputs`, one list also goes above the tables of the fullest sheet and one below, so its cells move.
    """
    rng = random.Random(seed)
    blocks = blocks_of(book)
    if beside_inputs:
        sheet = book[max(book.sheetnames, key=lambda name: sum(len(b.rows) for b in blocks if b.sheet == name))]
        above, below = (kind(blocks, rng) for kind in rng.sample(KINDS[:-1], 2))
        _write(sheet, below, sheet.max_row + 3, 1)
        sheet.insert_rows(1, len(above) + 2)
        _write(sheet, above, 1, 1)
    taken = {name.lower() for name in book.sheetnames}
    names = rng.sample([name for name in _NAMES if name.lower() not in taken], len(kinds))
    for kind, name in zip(kinds, names, strict=True):
        sheet = book.create_sheet(name, rng.randint(0, len(book.sheetnames)))
        _write(sheet, kind(blocks, rng), rng.randint(1, 4), rng.choice([1, 1, 2, 3]))
    return names
