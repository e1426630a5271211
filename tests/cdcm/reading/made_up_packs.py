"""Packs whose words, arrangement, order and units are made up from a seed, with the layout file that teaches them.

Their figures are those of tests/data/packs/years-across.xlsx, read here with openpyxl. That workbook's tariffs and
typical bills were calculated by a second implementation, so they are the expected values.
"""

import json
import random
import re
import tomllib
from collections import defaultdict
from functools import cache

import openpyxl

from tests.cdcm.reading.arranging import save
from tests.support import DATA

PACKS = DATA / "packs"
WORDS = PACKS / "words.toml"
YEARS = ["2022/23", "2023/24", "2024/25", "2025/26", "2026/27"]
YEAR_FORMS = ["across", "down", "sheet names", "sheet titles", "sheet cells", "stacked"]
# For each unit of the source, the others in which a pack may give the same values, and what it multiplies them by.
UNITS = {
    "GWh": {"GWh": 1, "MWh": 1e3, "kWh": 1e6, "TWh": 1e-3},
    "£m": {"£m": 1, "£k": 1e3, "£": 1e6},
    "kVA": {"kVA": 1, "MVA": 1e-3},
    "MVArh": {"MVArh": 1, "kVArh": 1e3},
    "%": {"%": 1, "per cent": 100},
    "MPANs": {"": 1, "thousands": 1e-3},
}
SYLLABLES = ["bro", "dax", "fen", "gul", "jor", "kip", "lun", "mox", "nur", "pel", "quo", "rix", "sab", "tul", "vok"]


def _rows(sheet):
    meanings = tomllib.loads(WORDS.read_text("utf-8"))["labels"]
    for row in openpyxl.load_workbook(PACKS / "years-across.xlsx", read_only=True)[sheet].iter_rows(values_only=True):
        yield [[meanings.get(x, x) for x in cell.split(": ")] if isinstance(cell, str) else cell for cell in row]


@cache
def source_tables():
    """By input: each entry's labels, with its unit and its value in each year."""
    tables, heading = defaultdict(dict), []
    for _, label, unit, *values in (row for row in _rows("Forecast inputs") if len(row) > 3):
        if unit == ["Unit"]:
            heading = label or []
        elif label:
            name, *labels = *heading, *label
            tables[name][tuple(labels)] = ("MPANs" if "MPANs" in labels else unit[0] if unit else ""), values[:5]
    return tables


@cache
def source_tariffs():
    """By year: the headings, and each tariff's charges."""
    years = {}
    for first, *cells in filter(any, _rows("Tariffs")):
        if first and first[0].startswith("Tariffs for"):
            rows = years[first[0][-7:]] = {}
        else:
            rows[first[0] if first else ""] = [cell[0] if isinstance(cell, list) else cell for cell in cells]
    return years


@cache
def source_bills():
    rows = list(_rows("Typical bills"))[1:]
    return {year: {row[0][0]: row[1 + n] for row in rows} for n, year in enumerate(YEARS)}


class MadeUpPack:
    """`sheets` has cells by (row, column), and `labels` and `units` are the layout file's."""

    def __init__(self, seed, years=YEARS[:2]):
        self.rng, self.years = random.Random(seed), years
        self.form = YEAR_FORMS[seed % len(YEAR_FORMS)]
        self.labels, self.units, self._words = {}, {}, {}
        self._joint = self.rng.choice([": ", " - ", ", ", " "])
        self._teaches_parts = self.rng.random() < 0.5
        self._year_words = self.rng.random() < 0.4
        self._tables = [table for name in source_tables() for table in self._plan(name)]
        self.sheets = {"Front": {(0, 0): "A forecast of charges"}}
        self._write_inputs()
        self._write_tariffs()
        self._write_bills()

    def word(self, ours):
        """Their word for one of ours. A tariff's name and its band may be a word each."""
        if self._teaches_parts and (parts := re.fullmatch(r"(.+) (Band \d|No Residual)", ours)):
            return f"{self.word(parts[1])} {self.word(parts[2])}"
        while ours not in self._words:
            theirs = " ".join(
                "".join(self.rng.sample(SYLLABLES, 3)) for _ in range(self.rng.randint(1, 2))
            ).capitalize()
            if not any(set(theirs.lower().split()) & set(other.lower().split()) for other in self.labels):
                self._words[ours], self.labels[theirs] = theirs, ours
        return self._words[ours]

    def year(self, year):
        return self.word(year) if self._year_words else year

    def text(self, labels):
        return self._joint.join(self.year(x) if x in YEARS else self.word(x) for x in labels)

    def _plan(self, name):
        """An input's tables, each as its heading's labels, its unit and where that is said, and its entries."""
        by_unit = defaultdict(dict)
        for labels, (unit, values) in source_tables()[name].items():
            by_unit[unit, labels[1] if name == "Volume forecast" else ""][labels] = values
        for (unit, component), entries in by_unit.items():
            stated, times = self.rng.choice(list(UNITS.get(unit, {unit: 1}).items()))
            where = "layout" if stated == "per cent" else self.rng.choice(["heading", "layout", "column"])
            if where == "layout" and unit in UNITS and stated not in ("", "%"):
                ours = f"{name}: {component}" if component else name
                self.units[self.rng.choice([ours, self.word(component or name)])] = stated
                stated = ""
            scaled = {labels: [x and x * times for x in values] for labels, values in entries.items()}
            depth = len(next(iter(entries)))
            in_heading = {n for n in range(depth - 1) if self.rng.random() < 0.6 or (component and n == 1)}
            headings = defaultdict(dict)
            for labels, values in scaled.items():
                rest = tuple(x for n, x in enumerate(labels) if n not in in_heading)
                headings[name, *(labels[n] for n in sorted(in_heading))][rest] = values
            yield from ((heading, stated, where == "column", rows) for heading, rows in headings.items())

    def _shuffled(self, things):
        return self.rng.sample(list(things), len(things))

    def _grid(self, table, years):
        """The rows of cells of one table, with a column or a row for each of the years if there are several."""
        heading, unit, in_column, entries = table
        title = self.text(heading) + (f" ({unit})" if unit and not in_column else "")
        units = [unit] if in_column else []
        names, at = self._shuffled(entries), [YEARS.index(year) for year in years]
        dates = [self.year(year) for year in years] if self.form in ("across", "down") else []
        header = ["Unit"] * len(units)
        if names == [()]:
            rows = [[title, *units, *(entries[()][n] for n in at)]]
            return [["", *header, *dates], *rows] if dates else rows
        if self.form == "down" or (not dates and self.rng.random() < 0.5):
            rows = [
                [date, *units, *(entries[x][n] for x in names)] for n, date in zip(at, dates or ["Value"], strict=True)
            ]
            return [[title], ["", *header, *map(self.text, names)], *rows]
        rows = [[self.text(x), *units, *(entries[x][n] for n in at)] for x in names]
        return [[title, *header, *dates], *rows] if dates else [[title], *rows]

    def _append(self, sheet, rows, indent=0):
        cells = self.sheets.setdefault(sheet, {})
        top = max((row + self.rng.randint(2, 4) for row, _ in cells), default=0)
        for r, row in enumerate(rows):
            cells |= {(top + r, indent + c): cell for c, cell in enumerate(row) if cell not in ("", None)}

    def _write_inputs(self):
        indent = self.rng.randint(0, 2)
        if self.form in ("across", "down"):
            names = self.rng.choice([["Inputs"], ["Money", "Network", "People"]])
            for table in self._shuffled(self._tables):
                self._append(self.rng.choice(names), self._grid(table, self.years), indent)
            return
        prefix = self.rng.choice(["Inputs ", "Plan "])
        for n, year in enumerate(self._shuffled(self.years)):
            sheet, top = {
                "sheet names": (prefix + self.year(year).replace("/", "-"), ["Assumptions"]),
                "sheet titles": (f"{prefix}{'ABCDE'[n]}", [f"Acme Networks, what we expect in {self.year(year)}"]),
                "sheet cells": (f"{prefix}{'ABCDE'[n]}", ["Charging year", self.year(year)]),
                "stacked": (f"{prefix}all", [f"Acme Networks in {self.year(year)}"]),
            }[self.form]
            self._append(sheet, [top])
            for table in self._shuffled(self._tables):
                self._append(sheet, self._grid(table, [year]), indent)

    def _write_tariffs(self):
        is_stacked, is_turned = self.rng.random() < 0.6, self.rng.random() < 0.3
        title = self.rng.choice(
            ["Tariffs for {}", "Tariffs for Acme Networks plc in {} (as at the November review of them)"]
        )
        for n, year in enumerate(self._shuffled(self.years)):
            charges = source_tariffs()[year]
            rows = [["", *charges[""]], *([self.word(x), *charges[x]] for x in self._shuffled(charges) if x)]
            rows = list(zip(*rows, strict=True)) if is_turned else rows
            self._append("Tariffs" if is_stacked else f"Prices {'ABCDE'[n]}", [[title.format(self.year(year))], *rows])

    def _write_bills(self):
        title, bills = self.rng.choice(["Typical bills (£ a year)", self.word("Typical bill")]), source_bills()
        names = self._shuffled(bills[YEARS[0]])
        if self.rng.random() < 0.5:
            rows = ([self.word(name), *(bills[year][name] for year in self.years)] for name in names)
            self._append("Bills", [[title, *map(self.year, self.years)], *rows])
            return
        for year in self.years:
            self._append("Bills", [[f"{title}, {self.year(year)}"], *([self.word(x), bills[year][x]] for x in names)])

    def save(self, folder):
        """The paths of the workbook and its layout file."""
        lines = ["version = 2"]
        for name, table in (("labels", self.labels), ("units", self.units)):
            lines += [f"[{name}]", *(f"{json.dumps(key)} = {json.dumps(value)}" for key, value in table.items())]
        (folder / "words.toml").write_text("\n".join(lines), "utf-8")
        return save(self.sheets, folder / "pack.xlsx"), folder / "words.toml"
