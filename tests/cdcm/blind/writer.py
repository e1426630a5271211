"""Lay blocks of inputs out as an official-style CDCM model or Annual Review Pack."""

import random
from dataclasses import dataclass, replace
from functools import cache

import xlsxwriter
from python_calamine import CalamineWorkbook

from les_tariffs.model import read_dataset
from tests.cdcm.blind.blocks import CUSTOMER, FIXED_INPUTS, GENERAL, NETWORK, input_blocks

RELATED = "Non-Domestic Aggregated (Related MPAN)"
HEADING, GROUP, LABEL, UNIT, SINGLE, SERIES = 1, 4, 5, 6, 7, 9  # columns B, E, F, G, H and J
INPUT_SHEETS = (FIXED_INPUTS, CUSTOMER, NETWORK, GENERAL)
CALCULATION_SHEETS = {
    "Load & loss characteristics": (CUSTOMER, NETWORK), "Volume adjustments": (CUSTOMER,),
    "Customer contributions": (NETWORK,), "Unit costs": (NETWORK, FIXED_INPUTS), "Revenue matching": (GENERAL,),
}  # fmt: skip
CHARGE_HEADINGS = (
    "Red/black unit charge p/kWh", "Amber/yellow unit charge p/kWh", "Green unit charge p/kWh",
    "Fixed charge p/MPAN/day", "Capacity charge p/kVA/day", "Exceeded capacity charge p/kVA/day",
    "Reactive power charge p/kVArh",
)  # fmt: skip


@dataclass(frozen=True)
class Arrangement:
    # "across": tariffs or levels named once, at the top. "repeated": named above each block.
    # "down": each block is a table with a row for each. "transposed": "across", mirrored.
    orientation: str = "across"
    offset: tuple[int, int] = (0, 0)
    wording: int = 0
    shuffle: int | None = None
    volumes_by: str = "component"
    calculations: bool = False
    summary: bool = False
    notes: bool = False
    not_applicable: object = None
    text: object = str  # applied to every label


@cache
def stated_tariffs(source):
    """The spreadsheet's own results in a numbered workbook: seven charges, "" for none, by tariff."""
    rows = CalamineWorkbook.from_path(source).get_sheet_by_name("Tariffs").to_python()
    header = next(n for n, row in enumerate(rows) if "Unit rate 1 p/kWh" in row)
    first = rows[header].index("Unit rate 1 p/kWh")
    return {
        row[0].split(RELATED)[0] + RELATED if RELATED in row[0] else row[0]: row[first : first + 7]
        for row in rows[header + 1 :]
        if row[0]
    }


dataset_of = cache(read_dataset)


def blocks_of(source, year, how):
    dataset = dataset_of(source)
    blocks = input_blocks(dataset.inputs, dataset.company, year or dataset.year, how.wording, how.volumes_by)
    if how.shuffle is not None:
        chance = random.Random(how.shuffle)
        chance.shuffle(blocks)
        for block in blocks:
            chance.shuffle(block.rows)
    return blocks


def _heading(cells, at, prefix, number, block, how):
    cells[at, HEADING] = f"{prefix}-{chr(ord('A') + number)}: {block.heading}"
    if how.notes:
        cells[at + 1, HEADING + 1] = "Source: the DNO's own records. Enter values in the shaded cells only."
    return at + 2 + how.notes


def _members(block):
    return list(block.rows[0].values) if isinstance(block.rows[0].values, dict) else []


def block_cells(title, prefix, blocks, how):
    cells, at = {(0, 0): title, (4, LABEL): "Description", (4, UNIT): "Units", (4, SINGLE): "Constant"}, 7
    for number, block in enumerate(blocks):
        at, members = _heading(cells, at, prefix, number, block, how), _members(block)
        if members and how.orientation == "down":
            cells |= {(at + 2 + m, LABEL): member for m, member in enumerate(members)}
            for n, row in enumerate(block.rows):
                column = [row.label, row.unit, *(how.not_applicable if v is None else v for v in row.values.values())]
                cells |= {(at + m, SERIES + n): value for m, value in enumerate(column)}
            at += len(members) + 3
            continue
        repeated = bool(members) and how.orientation == "repeated"
        cells |= {(at if repeated else 4, SERIES + m): member for m, member in enumerate(members)}
        at += repeated
        for row in block.rows:
            cells |= {(at, LABEL): row.label, (at, UNIT): row.unit}
            if members:
                values = (how.not_applicable if value is None else value for value in row.values.values())
                cells |= {(at, SERIES + m): value for m, value in enumerate(values)}
            else:
                cells[at, SINGLE] = row.values
            at += 1
        at += 1
    cells[at + 1, HEADING] = "End of sheet"
    return {(c, r): value for (r, c), value in cells.items()} if how.orientation == "transposed" else cells


def year_cells(title, prefix, blocks_by_year, how):
    """An ARP_ sheet: a column for each year, and a row for each value."""
    cells = {(0, 0): title, (4, LABEL): "Description", (4, UNIT): "Units"}
    for y, (year, blocks) in enumerate(blocks_by_year.items()):
        cells[4, SERIES + y], at = year, 7
        for number, block in enumerate(blocks):
            at = _heading(cells, at, prefix, number, block, how)
            for row in block.rows:
                if _members(block):
                    cells[at, GROUP] = row.label
                    at += 1
                for label, value in row.values.items() if _members(block) else [(row.label, row.values)]:
                    if value is not None:
                        cells |= {(at, LABEL): label, (at, UNIT): row.unit, (at, SERIES + y): value}
                        at += 1
                at += bool(_members(block))
            at += 1
    return cells


def _altered(values):
    if isinstance(values, dict):
        return {member: _altered(value) for member, value in values.items()}
    return values * 0.93 if isinstance(values, float) else values


def _summary_cells(source):
    cells = {(0, 0): "Tariff summary", (2, HEADING): "Output 101-A: Tariffs", (4, LABEL): "Tariff name"}
    cells |= {(4, SERIES + c): heading for c, heading in enumerate(CHARGE_HEADINGS)}
    for r, (name, charges) in enumerate(stated_tariffs(source).items(), start=5):
        cells |= {(r, LABEL): name} | {(r, SERIES + c): charge for c, charge in enumerate(charges) if charge != ""}
    return cells


def model_sheets(source, how, year=None):
    """Cells by (row, column) for each sheet of a CDCM model that holds the inputs of `source`."""
    blocks = blocks_of(source, year, how)
    sheets = {
        "Cover": {(1, 1): "Common Distribution Charging Methodology (CDCM) model", (3, 1): "Version 9"},
        "Version control": {(0, 0): "Version control", (3, 1): "Model version", (3, 2): 9},
        "Index": {(r, 1): block.heading for r, block in enumerate(blocks)},
    }
    for n, name in enumerate(INPUT_SHEETS):
        sheets[name] = block_cells(name, f"Input {101 + n}", [b for b in blocks if b.sheet == name], how)
    for n, (name, drawn_from) in enumerate(CALCULATION_SHEETS.items() if how.calculations else ()):
        repeats = [
            replace(block, rows=[replace(row, values=_altered(row.values)) for row in block.rows])
            for block in blocks
            if block.sheet in drawn_from
        ]
        sheets[name] = block_cells(name, f"Section {101 + n}", repeats, how)
    if how.summary:
        sheets["Tariff summary"] = _summary_cells(source)
    return sheets


def pack_sheets(source_by_year, selected, how):
    """An Annual Review Pack. Its ordinary sheets show the selected year."""
    sheets = model_sheets(source_by_year[selected], how, selected)
    by_year = {year: blocks_of(source, year, how) for year, source in source_by_year.items()}

    def home(block):
        return "Peaking probabilities" if block.heading.startswith("Peaking") else block.sheet

    for n, name in enumerate((CUSTOMER, NETWORK, "Peaking probabilities", GENERAL)):
        chosen = {
            year: [b for b in blocks if home(b) == name and b.heading != "Model identification"]
            for year, blocks in by_year.items()
        }
        sheets[f"ARP_{name}"] = year_cells(f"ARP_{name}", f"Input {501 + n}", chosen, how)
    return sheets


def save(path, sheets, how):
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for (row, column), value in cells.items():
                sheet.write(
                    row + how.offset[0], column + how.offset[1], how.text(value) if isinstance(value, str) else value
                )
    return path
