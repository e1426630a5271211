"""Write a numbered workbook's inputs out again in official-style arrangements."""

import random
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import xlsxwriter

from arp_inputs.cdcm.description import CDCM
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.models.official import OfficialPack
from cdcm_les.base import axes
from cdcm_les.base.provenance import InputFile
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.options import Options
from cdcm_les.run import self_check
from les_tariffs.model import read_dataset
from les_tariffs.pricing import price

FIXED, CUSTOMER, LEVEL, GENERAL = "Fixed inputs", "Inputs by customer type", "Inputs by network level", "General inputs"
# Input: its sheet, its unit and the names that it goes by.
INPUTS = {
    "target_revenue_gbp": (GENERAL, "£", "CDCM target revenue", "Latest forecast of CDCM Revenue"),
    "solr_gbp": (GENERAL, "£", "Supplier of Last Resort pass-through", "SoLR costs"),
    "bad_debt_gbp": (GENERAL, "£", "Eligible bad debt pass-through", "Bad debt costs"),
    "rate_of_return": (GENERAL, "%", "Rate of return", "Real pre-tax cost of capital"),
    "annuity_years": (FIXED, "years", "Annualisation period", "Annuity period"),
    "contributed_annuity_proportion": (FIXED, "%", "Annuity proportion for customer-contributed assets"),
    "power_factor": (FIXED, "scalar", "Power factor", "Assumed power factor"),
    "days": (GENERAL, "days", "Days in the charging year", "Days in year"),
    "diversity_allowance": (LEVEL, "%", "Diversity allowance", "Diversity allowances by network level"),
    "direct_transformation_share": (LEVEL, "%", "Proportion of load going through 132kV/HV direct transformation"),
    "gsp_peak_mw": (LEVEL, "MW", "Network model GSP peak demand", "GSP peak demand"),
    "gross_assets_gbp": (LEVEL, "£", "Gross asset cost", "500MW model asset values"),
    "service_assets_gbp": (CUSTOMER, "£ per MPAN", "Service model asset cost", "Service assets"),
    "unmetered_service_assets_gbp_per_mwh": (CUSTOMER, "£/MWh", "Unmetered service model asset cost"),
    "loss_factor": (LEVEL, "scalar", "Loss adjustment factor", "Loss adjustment factors to transmission"),
    "ldno_discount": (GENERAL, "%", "LDNO discount", "Embedded network (LDNO) discount percentages"),
    "coincidence_factor": (CUSTOMER, "%", "Coincidence factor", "Coincidence factors"),
    "load_factor": (CUSTOMER, "%", "Load factor", "Load factors by tariff"),
    "volumes": (CUSTOMER, "", "Volume forecasts for the charging year", "Volumes"),
    "related_mpan_band_share": (GENERAL, "%", "Related MPAN band shares", "Volume allocation by band"),
    "transmission_exit_gbp": (GENERAL, "£ per year", "Transmission exit charges", "Transmission exit costs"),
    "direct_cost_gbp": (GENERAL, "£ per year", "Direct cost", "Direct costs"),
    "indirect_cost_gbp": (GENERAL, "£ per year", "Indirect cost", "Indirect operating costs"),
    "indirect_cost_proportion": (GENERAL, "%", "Indirect cost proportion", "Proportion of indirect costs"),
    "network_rates_gbp": (GENERAL, "£ per year", "Network rates", "Business rates"),
    "customer_contribution": (LEVEL, "%", "Customer contributions", "Customer contribution by network level"),
    "band_hours": (GENERAL, "hours", "Typical annual hours by distribution time band", "Hours in time band"),
    "unmetered_band_hours": (GENERAL, "hours", "Typical annual hours by special distribution time band", "UMS hours"),
    "peaking_probability": (LEVEL, "%", "Peaking probabilities", "Probability of peaking"),
    "black_peaking_probability": (LEVEL, "%", "Black peaking probabilities", "Peaking probability: black"),
    "kvar_per_kva": (LEVEL, "scalar", "Average kVAr by kVA", "kVAr/kVA ratio"),
}
COMPONENTS = (
    ("Rate 1 units", "Red units"), ("Rate 2 units", "Amber units"), ("Rate 3 units", "Green units"),
    ("MPANs", "Number of customers"), ("Import capacity", "Agreed capacity"), ("Exceeded capacity", "Excess capacity"),
    ("Reactive power units", "Reactive power"),
)  # fmt: skip
VOLUME_UNITS = ("MWh", "MWh", "MWh", "MPANs", "kVA", "kVA", "MVArh")
OTHER_WORDS = {
    "ATW": "All-the-way", "LDNO LV": "LDNO LV boundary", "LDNO HV": "LDNO HV boundary", "GSP": "GSPs",
    "132kV": "132kV circuits", "LV Sub": "LV substation", "Domestic Aggregated": "Domestic Aggregated with Residual",
}  # fmt: skip
OTHER_UNITS = {"£": ("£m", 1e-6), "£ per year": ("£'000", 1e-3), "MWh": ("GWh", 1e-3), "kVA": ("MVA", 1e-3)}
FORMS = ("across", "turned", "tables", "beside", "list")


@dataclass(frozen=True)
class Style:
    """Forms: tariffs and levels across, named once; that turned on its side; a table with its own header for each
    input; such tables side by side; one long list."""

    form: str = "across"
    offset: tuple[int, int] = (0, 0)
    seed: int = 0  # if not 0, shuffles the blocks and the tariffs
    synonyms: bool = False
    by_route: bool = False  # volumes in a block for each route, not for each component
    indented: bool = True
    untidy: bool = False  # numbers as text, odd spaces and capitals
    other_units: bool = False
    totals: bool = False
    calculations: bool = True
    renamed: bool = False


@dataclass
class Block:
    """`cells` has (value, unit) by a tuple of labels. `series` is the position of the tariff or level among them."""

    name: str
    sheet: str
    title: str
    cells: dict
    series: int | None


@cache
def source(path):
    return read_dataset(path)


def blocks_of(dataset, style):
    inputs, result = dataset.inputs, []
    for name, (sheet, unit, *titles) in INPUTS.items():
        spec, cells = INPUT_SPECS[name], {}
        order = (2, 1, 0) if name == "volumes" and not style.by_route else range(len(spec.axes))
        for index in sorted(np.argwhere(spec.applies(inputs.tariffs)).tolist(), key=lambda i: [i[n] for n in order]):
            labels = [
                COMPONENTS[at][style.synonyms] if keyword == "component" else axis[at]
                for keyword, axis, at in zip(spec.keywords, spec.labels(inputs.tariffs), index, strict=True)
            ]
            if name == "customer_contribution":
                labels[0] = ("LV network", "LV substation", "HV network")[index[0]]
            labels = [OTHER_WORDS.get(label, label) if style.synonyms else label for label in labels]
            value, its_unit = float(getattr(inputs, name)[tuple(index)]), unit or VOLUME_UNITS[index[2]]
            if style.other_units and its_unit in OTHER_UNITS:
                its_unit, value = OTHER_UNITS[its_unit][0], value * OTHER_UNITS[its_unit][1]
            blank = name == "diversity_allowance" and not value
            cells[tuple(labels[n] for n in order)] = (None if blank else value, its_unit)
        series = next((n for n, keyword in enumerate(spec.keywords) if keyword in ("tariff", "level")), None)
        result.append(Block(name, sheet, titles[-1 if style.synonyms else 0], cells, series))
    if style.seed:
        random.Random(style.seed).shuffle(result)
    return [block for block in result if block.cells]


def split(labels, position):
    return ((), labels) if position is None else (labels[position], labels[:position] + labels[position + 1 :])


class Grid:
    def __init__(self, title, style):
        self.cells, self.row, self.style, self.count = {(0, 0): title}, 5, style, 0

    def line(self, cells):
        self.cells |= {(self.row, column): cell for column, cell in cells.items() if cell is not None}
        self.row += 1

    def indent(self, depth):
        return 1 + depth * self.style.indented

    def heading(self, block, unit=""):
        self.count += 1
        self.row += 1
        self.line({1: f"Input {100 + self.count}-A: {block.title}{unit}"})
        self.line({self.indent(1): "These figures come from the forecasting team, and are updated once a year."})

    def outline(self, block, rows):
        """`rows` has the cells of each row by its labels; all but the last label become headings."""
        self.heading(block)
        previous = ()
        for labels, cells in rows.items():
            for depth, label in enumerate(labels[:-1]):
                if previous[: depth + 1] != labels[: depth + 1]:
                    self.line({self.indent(depth + 1): label})
            self.line({self.indent(max(len(labels), 1)): labels[-1] if labels else block.title} | cells)
            previous = labels


def across(grid, blocks):
    names = list(dict.fromkeys(labels[b.series] for b in blocks if b.series is not None for labels in b.cells))
    if grid.style.seed:
        random.Random(grid.style.seed).shuffle(names)
    columns = {name: 9 + n for n, name in enumerate(names)} | {(): 7}
    grid.cells |= {(3, column): name for name, column in columns.items() if name} | {(3, 6): "Units", (3, 7): "Value"}
    if grid.style.totals and names:
        grid.cells[3, 9 + len(names)] = "Total"
    for block in blocks:
        rows = defaultdict(dict)
        for labels, (value, unit) in block.cells.items():
            name, rest = split(labels, block.series)
            rows[rest] |= {6: unit, columns[name]: value}
        for cells in rows.values() if grid.style.totals and block.name == "volumes" else ():
            cells[9 + len(names)] = sum(value for column, value in cells.items() if column > 6)
        grid.outline(block, rows)


def table(grid, block):
    """The tariffs or levels run down, under one header row or two."""
    position = block.series if block.series is not None else 0 if next(iter(block.cells)) else None
    headers, rows = {}, defaultdict(dict)
    for labels, (value, unit) in block.cells.items():
        name, rest = split(labels, position)
        rows[name or block.title][headers.setdefault((rest, unit), 3 + len(headers))] = value
    grid.heading(block)
    if len(next(iter(headers))[0]) == 2:
        grid.line(
            {column: upper for upper, column in {rest[0]: c for (rest, _), c in reversed(headers.items())}.items()}
        )
    grid.line({column: f"{rest[-1] if rest else 'Value'} ({unit})" for (rest, unit), column in headers.items()})
    for name, cells in rows.items():
        grid.line({grid.indent(1): name} | cells)
    if grid.style.totals and block.name in ("volumes", "gross_assets_gbp"):
        grid.line(
            {grid.indent(1): "Total"} | {c: sum(row.get(c, 0) for row in rows.values()) for c in headers.values()}
        )


def lay_out(title, blocks, style):
    grid = Grid(title, style)
    if style.form in ("across", "turned"):
        across(grid, blocks)
    for n, block in enumerate(blocks):
        if style.form == "tables":
            table(grid, block)
        elif style.form == "beside":
            part, left = Grid(None, style), max(column for _, column in grid.cells) + 1
            table(part, block)
            grid.cells |= {(r + n % 3, c + left): cell for (r, c), cell in part.cells.items() if cell is not None}
        elif style.form == "list":
            for labels, (value, unit) in block.cells.items():
                grid.line({1: " - ".join((block.title, *labels)), 2: value, 3: unit})
    return grid.cells


def untidy(cell, rng):
    if isinstance(cell, str):
        return rng.choice([cell.upper(), f"  {cell} ", cell.replace(" ", "\xa0"), cell.lower().replace(" ", "  ")])
    text = f"{abs(cell):,.15f}".rstrip("0").rstrip(".")
    return rng.choice([cell, f"({text})" if cell < 0 else f"£{text}" if cell > 1e6 else f" {text}"])


def finished(sheets, style):
    rng, (down, right) = random.Random(style.seed), style.offset
    return {
        f"Sheet{n}" if style.renamed else name: {
            ((c + down, r + right) if style.form == "turned" else (r + down, c + right)): (
                untidy(cell, rng) if style.untidy else cell
            )
            for (r, c), cell in cells.items()
        }
        for n, (name, cells) in enumerate(sheets.items())
    }


def tariff_summary(dataset):
    cells = {(0, 0): "Tariff summary", (2, 1): "Output 101-A: Tariffs for publication", (4, 3): "Open LLFCs"}
    for c, heading in enumerate(zip(axes.COMPONENT_LABELS, axes.COMPONENT_UNITS, strict=True)):
        cells[4, 4 + c] = " ".join(heading)
    for r, (name, stated) in enumerate(dataset.own_tariffs.items(), start=5):
        cells |= {(r, 2): name, (r, 3): 100 + r}
        cells |= {(r, 4 + c): x for c, x in enumerate(stated.charges.tolist()) if not np.isnan(x)}
    return cells


def model_sheets(dataset, style, blocks):
    sheets = {"Cover": {(0, 0): "Cover", (2, 1): "DNO name", (2, 3): dataset.company}}
    sheets["Cover"] |= {(3, 1): "Charging year", (3, 3): dataset.year}
    for name in (FIXED, CUSTOMER, LEVEL, GENERAL):
        sheets[name] = lay_out(name, [block for block in blocks if block.sheet == name], style)
    if style.calculations:
        for name, original in (("Unit costs", LEVEL), ("Volume adjustments", CUSTOMER), ("Revenue matching", GENERAL)):
            cells = lay_out(name, [block for block in blocks_of(dataset, style) if block.sheet == original], style)
            sheets[name] = {
                at: cell.replace("Input 1", "Section 1") if isinstance(cell, str) else cell * 0.9
                for at, cell in cells.items()
            }
    return sheets | {"Tariff summary": tariff_summary(dataset)}


def arrange(dataset, style, change=lambda blocks: blocks):
    """Sheets by name, each with its cells by (row, column). `change` may edit the list of blocks."""
    return finished(model_sheets(dataset, style, change(blocks_of(dataset, style))), style)


def arrange_pack(datasets, style, shown=0, forecast=tuple(INPUTS), change=lambda blocks: blocks):
    """The ordinary sheets show one year; ARP_ sheets have the `forecast` inputs with the years across."""
    sheets = model_sheets(datasets[shown], style, blocks_of(datasets[shown], style))
    by_year = [{block.name: block for block in change(blocks_of(dataset, style))} for dataset in datasets]
    for sheet in (CUSTOMER, LEVEL, GENERAL):
        grid = Grid(f"ARP_{sheet}", style)
        grid.cells |= {(3, 9 + n): dataset.year for n, dataset in enumerate(datasets)}
        for name in (name for name in by_year[-1] if name in forecast and INPUTS[name][0] == sheet):
            rows = defaultdict(dict)
            for n, blocks in enumerate(by_year):
                for labels, (value, unit) in blocks[name].cells.items() if name in blocks else ():
                    rows[labels] |= {6: unit, 9 + n: value}
            grid.outline(by_year[-1][name], rows)
        sheets[f"ARP_{sheet}"] = grid.cells
    return finished(sheets, style)


def as_year(dataset, year):
    """Another network's inputs standing in for a later year of a pack."""
    return replace(dataset, year=year)


def save(sheets, path):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for (row, column), cell in cells.items():
                sheet.write(row, column, cell)
    return path


def pack_of(sheets, layout=None, defined_names=None):
    """Read the sheets without the time that a file would take."""
    grids = {}
    for name, cells in sheets.items():
        rows = [[] for _ in range(1 + max(row for row, _ in cells))]
        for (row, column), cell in sorted(cells.items()):
            rows[row] += [""] * (column - len(rows[row])) + [cell]
        grids[name] = Sheet("model.xlsx", name, rows)
    file = InputFile(Path("model.xlsx"), "")
    book = SimpleNamespace(name="model.xlsx", file=file, sheet_names=list(grids), sheet=grids.get, sheets=grids.values)
    book.defined_names = defined_names or {}
    return OfficialPack(CDCM, book, layout or Layout())


def find(cells, text):
    """The positions of the cells that hold this text."""
    return sorted(at for at, cell in cells.items() if cell == text)


def assert_reads_as(dataset, original):
    """The same inputs, and the tariffs that the original's own spreadsheet calculated."""
    for name in (name for name in INPUTS if INPUT_SPECS[name].group != LES):
        np.testing.assert_allclose(
            getattr(dataset.inputs, name), getattr(original.inputs, name), rtol=1e-12, atol=1e-12, err_msg=name
        )
    check = self_check(price(dataset, Options()).calculation, original.own_tariffs)
    assert check.cells > 250
    assert not check.differences
