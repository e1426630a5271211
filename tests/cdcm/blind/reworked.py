"""Further arrangements, each a change that a modeller might make to the plain official-style workbook."""

from dataclasses import replace

from tests.cdcm.blind.blocks import CUSTOMER, FIXED_INPUTS, GENERAL, NETWORK, Block, Row
from tests.cdcm.blind.writer import (
    GROUP,
    HEADING,
    INPUT_SHEETS,
    SERIES,
    SINGLE,
    UNIT,
    Arrangement,
    block_cells,
    blocks_of,
    model_sheets,
    pack_sheets,
)

HOW = Arrangement(wording=1)


def _mapped(values, change):
    if isinstance(values, dict):
        return {member: _mapped(value, change) for member, value in values.items()}
    return change(values) if isinstance(values, float) else values


def _sheets(source, change, how=HOW):
    """`change` turns each block into a list of blocks."""
    blocks = [new for block in blocks_of(source, None, how) for new in change(block)]
    return {name: block_cells(name, "Input 101", [b for b in blocks if b.sheet == name], how) for name in INPUT_SHEETS}


def _each_row(source, change, how=HOW):
    return _sheets(source, lambda b: [replace(b, rows=[new for row in b.rows for new in change(row)])], how)


def _in_units(source, old, new, factor):
    def change(row):
        return [Row(row.label, new, _mapped(row.values, lambda x: x * factor)) if row.unit == old else row]

    return _each_row(source, change)


def money_in_millions(source):
    return _in_units(source, "£ per year", "£m", 1e-6)


def units_in_gwh(source):
    return _in_units(source, "MWh", "GWh", 1e-3)


def percentages_as_whole_numbers(source):
    return _in_units(source, "%", "%", 100)


def numbers_as_text(source):
    def typed(row):
        as_text = (
            (lambda x: f"{100 * x:.13f}%") if row.unit == "%" else lambda x: "£" * ("£" in row.unit) + f"{x:,.12f}"
        )
        return [replace(row, values=_mapped(row.values, as_text))]

    return _each_row(source, typed, replace(HOW, not_applicable="n/a"))


def three_years_and_their_average(source):
    def change(row):
        if row.label not in ("Load factors", "Coincidence factors"):
            return [row]
        years = {"2017/18": 0.97, "2018/19": 1.01, "2019/20": 1.05}
        past = [
            replace(row, label=f"{row.label} {year}", values=_mapped(row.values, lambda x, k=k: x * k))
            for year, k in years.items()
        ]
        return [*past, replace(row, label=f"{row.label} (three-year average)")]

    return _each_row(source, change)


def last_year_s_rows_first(source):
    def change(row):
        old = Row(f"{row.label} (previous year)", row.unit, _mapped(row.values, lambda x: x * 0.95))
        return [old, row] if row.unit == "£ per year" else [row]

    return _each_row(source, change)


def last_year_s_column_first(source):
    sheets = model_sheets(source, HOW)
    cells = sheets[GENERAL]
    for (row, column), value in list(cells.items()):
        if column == SINGLE and row > 4:
            cells[row, SINGLE + 1], cells[row, SINGLE] = (
                value,
                _mapped(value, lambda x: x if x > 364 > x - 3 else x * 0.95),
            )
    cells[4, SINGLE], cells[4, SINGLE + 1] = "Previous year", "Charging year"
    return sheets


def totals_and_other_tables(source):
    def change(block):
        rows, first = block.rows, block.rows[0].values
        if block.heading.startswith("Volume forecasts"):
            total = {name: sum(row.values[name] or 0 for row in rows) for name in first}
            return [replace(block, rows=[*rows, Row("Total", rows[0].unit, total)])]
        if block.heading.startswith("Hours"):
            return [replace(block, rows=[*rows, Row("Total hours", "hours", sum(row.values for row in rows))])]
        if block.heading == "Diversity allowance":
            factors = [Row(name, "%", _mapped(first, lambda _: 0.2)) for name in ("LV", "LV Sub", "HV")]
            return [Block(NETWORK, "Standing charge factors", factors), block]
        if block.sheet == FIXED_INPUTS:
            return [replace(block, rows=[Row("Hours in day", "hours", 24.0), Row("Pence in £", "p", 100.0), *rows])]
        return [block]

    return _sheets(source, change)


def published_names_in_reverse(source):
    def published(name):
        return {"Domestic Aggregated": "Domestic Aggregated with Residual"}.get(
            name, name.replace("Related", "related")
        )

    def change(row):
        if not isinstance(row.values, dict):
            return [row]
        return [replace(row, values={published(name): value for name, value in reversed(row.values.items())})]

    return _each_row(source, change)


def headings_name_the_inputs(source):
    def change(block):
        if block.heading in ("Load characteristics", "Other expenditure", "Revenue", "Fixed assumptions"):
            return [Block(block.sheet, row.label, [replace(row, label="Value")]) for row in block.rows]
        return [block]

    return _sheets(source, change)


def volumes_under_one_heading(source):
    sheets = model_sheets(source, HOW)
    cells = sheets[CUSTOMER]
    headings = sorted(at for at, text in cells.items() if at[1] == HEADING and "Volume forecasts" in text)
    for row, column in headings:
        cells[row + 1, GROUP] = cells.pop((row, column)).split(" - ")[1]
    cells[headings[0]] = "Input 102-B: Volume forecasts for the charging year"
    return sheets


def routes_in_the_tariff_names(source):
    how = replace(HOW, orientation="down", volumes_by="route")
    routes = [block for block in blocks_of(source, None, how) if block.heading.startswith("Volume forecasts")]

    def joined(c):
        named = zip(("", "LDNO LV: ", "LDNO HV: "), routes, strict=True)
        values = {
            prefix + name: value
            for prefix, block in named
            for name, value in block.rows[c].values.items()
            if block.rows[0].values[name] is not None
        }
        return replace(routes[0].rows[c], values=values)

    table = Block(CUSTOMER, "Volume forecasts", [joined(c) for c in range(7)])
    return _sheets(source, lambda block: [table] if block == routes[0] else [] if block in routes else [block], how)


def hours_and_discounts_across(source):
    def change(block):
        if not block.heading.startswith(("Hours", "LDNO discounts")):
            return [block]
        label = "Discount" if "LDNO" in block.heading else "Hours"
        return [replace(block, rows=[Row(label, block.rows[0].unit, {row.label: row.values for row in block.rows})])]

    return _sheets(source, change, replace(HOW, orientation="repeated"))


def a_gap_between_columns(source):
    return {
        name: {(row, max(column, 2 * column - SERIES)): value for (row, column), value in cells.items()}
        for name, cells in model_sheets(source, HOW).items()
    }


def everything_on_one_sheet(source):
    how = replace(HOW, orientation="repeated")
    blocks = blocks_of(source, None, how)
    return {"Inputs": block_cells("Inputs", "Input 100", blocks, how)}


def input_sheets_renamed(source):
    names = dict(zip(INPUT_SHEETS, ("Constants", "Customers", "Network", "General"), strict=True))
    return {names.get(n, n): cells for n, cells in model_sheets(source, replace(HOW, calculations=True)).items()}


def an_old_copy_of_a_sheet(source):
    sheets = model_sheets(source, HOW)
    old = {at: _mapped(value, lambda x: x * 0.9 if x > 1e5 else x) for at, value in sheets[GENERAL].items()}
    return {f"{GENERAL} (2)": old} | sheets


def source_notes_beside_values(source):
    sheets = model_sheets(source, HOW)
    for name in (GENERAL, FIXED_INPUTS):
        rows = [row for row, column in sheets[name] if column == UNIT and row > 4]
        sheets[name] |= {(row, SERIES): "DCUSA paragraph" for row in rows} | {(row, SERIES + 1): row for row in rows}
        sheets[name] |= {(row, 0): n + 1 for n, row in enumerate(rows)}
    return sheets


def _pack(source, other):
    """A pack that shows `other` in 2024/25, and holds `source` as 2025/26."""
    return pack_sheets({"2024/25": other, "2025/26": source, "2026/27": other}, "2024/25", HOW)


def pack_with_past_years(source, other):
    sheets = _pack(source, other)
    for name in (name for name in sheets if name.startswith("ARP_")):
        cells = {(r, c + 2 * (c >= SERIES)): value for (r, c), value in sheets[name].items()}
        for back, year in ((1, "2023/24"), (2, "2022/23")):
            cells[4, SERIES + 2 - back] = year
            if "Peaking" in name:
                cells |= {(r, c - back): v for (r, c), v in cells.items() if c == SERIES + 2 and r > 4}
        years = {at: text.replace("/", "-") for at, text in cells.items() if at[0] == 4 and at[1] >= SERIES}
        sheets[name] = cells | years | {(3, c): "Actual" if c < SERIES + 2 else "Forecast" for _, c in years}
    return sheets


def pack_with_years_down(source, other):
    return {
        name: {(c, r): value for (r, c), value in cells.items()} if name.startswith("ARP_") else cells
        for name, cells in _pack(source, other).items()
    }


def pack_with_a_forecast_row_misnamed(source, other):
    sheets = _pack(source, other)
    cells = sheets[f"ARP_{GENERAL}"]
    cells |= {at: "Income to recover" for at, text in cells.items() if text == "Latest forecast of CDCM revenue"}
    return sheets
