"""A list of sites to band, which may have millions of rows."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from arp_inputs.files.cells import is_blank
from arp_inputs.files.disk import check_file, file_error
from arp_inputs.files.labels import by_key, normalise
from arp_inputs.tables.large_lists import Block, LargeTable, open_tables
from arp_inputs.tables.list_units import UNIT_HEADINGS, other_unit
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS, Records, find_records, is_entry
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import CellError, Integers, Lookup, Texts, filled, quantities
from cdcm_les.bands.banding import ALL_GROUPS, GROUPS, NON_FINAL_DEMAND, Sites
from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.arrow_arrays import arrow_numbers, arrow_text, arrow_texts, as_numpy
from cdcm_les.base.problems import Problem, Source, did_you_mean
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.wording import counted

MAX_FILE_MB = 1_000
MAX_VALUE = 1e12
_VALUE_FIX = "Give the capacity in kVA or, for LV no MIC, the annual kWh."
_VALUE_UNITS = ("kVA", "kWh")
_MOST_UNITS = 50  # A column with more different texts holds the numbers of industrial units.
_GROUP_NAMES = by_key(ALL_GROUPS) | {"lvwithmic": "LV MIC", "lvwithoutmic": "LV no MIC"}
_COLUMNS = {"site": ("site id", "site name"), "group": ("charging group",), "value": (), "final demand": ()}
_REQUIRED = ("site", "group", "value")
_HEADINGS = {normalise(heading) for name, others in _COLUMNS.items() for heading in (name, *others)}
SUPPLIER_HEADINGS = ("supplier", "suppliername", "supplierid", "suppliermpid", "registrant")
MPAN_HEADINGS = ("mpan", "mpans", "mpancore", "mpancores", "importmpan", "importmpans")


@dataclass(frozen=True, eq=False)
class SiteList:
    sites: Sites
    columns: dict[str, Texts]  # every column as text, in order, with the groups and values in a standard form
    file: InputFile
    repeats: list[Problem]  # sites that are listed more than once, other than for their suppliers or MPANs
    repeats_exactly: bool  # some of those have the very same name, and not one in another case or spacing
    locate: Callable[[int, str], Source]  # a site's cell in a column


def columns_headed(columns: Iterable[str], headings: Collection[str]) -> list[str]:
    """Those of a list's columns whose normalised heading is one of these."""
    return [name for name in columns if normalise(name.partition(" (column ")[0]) in headings]


def _group(text: str) -> tuple[int]:
    if normalise(text) not in _GROUP_NAMES:
        cause = f'"{text[:80]}" is not a known group' if text else "the group is blank"
        raise CellError("unknown-group", cause, did_you_mean(text, ALL_GROUPS))
    return (ALL_GROUPS.index(_GROUP_NAMES[normalise(text)]),)


def _final_demand(text: str) -> tuple[int]:
    answers = dict.fromkeys(("", "yes", "y", "true", "1"), 1) | dict.fromkeys(("no", "n", "false", "0"), 0)
    if text.lower() not in answers:
        raise CellError("final-demand", f'final demand is "{text[:40]}"', "Write yes or no.")
    return (answers[text.lower()],)


def read_sites(path: Path) -> SiteList:
    """Raises InputError with every problem found."""
    table, records = _find_list(path)
    findings, reader = Findings(), _SiteReader(table, records.columns)
    parts = []
    with findings.gathering():
        parts = [reader.read(block, findings) for block in _entries(table, records, findings)]
    if not parts:
        findings.raise_if_any()
        raise file_error(path, "no-sites", "there are no sites below the header", "Add a row for each site.")
    names = _names(table.headings(records.header_row), records.columns)
    columns = {name: pa.chunked_array([part.columns[at] for part in parts]) for at, name in enumerate(names)}
    unheaded = [name for name in names if name.startswith("column ")]
    empty = [name for name in unheaded if not filled(columns[name].combine_chunks()).any()]
    columns = {name: texts for name, texts in columns.items() if name not in empty}
    lines = np.concatenate([part.lines for part in parts])
    groups, values = np.concatenate([part.groups for part in parts]), np.concatenate([part.values for part in parts])
    is_blank_value = np.concatenate([part.is_blank_value for part in parts])

    def locate(at: int, column: str) -> Source:
        return table.source(int(lines[at]), names.index(column))

    first_row = first_appearances(_site_keys(columns))
    is_further_row = _further_rows(columns, first_row, groups, values, is_blank_value)
    values[is_further_row] = values[first_row[is_further_row]]
    own = ~is_further_row
    blank = partial(Problem, "blank-cell", "the value is blank", _VALUE_FIX)
    needs_value = own & is_blank_value & (groups < len(GROUPS))
    findings.add_each(np.flatnonzero(needs_value), lambda at: blank(locate(at, "value")))
    table.merged_amounts(lines[own], records.columns["value"], values[own], "the value", findings)
    findings.add(*_other_units(columns, locate))
    findings.raise_if_any()

    repeats = _repeated_sites(columns["site"], first_row, own, lambda at: table.source(int(lines[at])))
    file = replace(table.file, warnings=(*table.file.warnings, *_counted_once(is_further_row, locate)))
    exactly = bool(repeats) and len(columns["site"].filter(own).unique()) < int(own.sum())
    return SiteList(Sites(groups, values, is_further_row), columns, file, repeats, exactly, locate)


def _find_list(path: Path) -> tuple[LargeTable, Records]:
    """The table that has the list, and its header."""
    check_file(path, MAX_FILE_MB)
    tables = list(open_tables(path))
    heads = [replace(table.head, rows=table.head.rows[:HEADER_WITHIN_ROWS]) for table in tables]
    if all(is_blank(cell) for head in heads for row in head.rows for cell in row):
        raise file_error(path, "empty-file", "the file is empty", "Save or download it again.")
    # Only the header is wanted from find_records, so it is shown nothing below one.
    headers = [replace(head, rows=_to_header(head.rows), strays=()) for head in heads]
    records = find_records(headers, _COLUMNS, _REQUIRED, {"value": _VALUE_UNITS})
    return next(table for table in tables if table.head.name == records.sheet.name), records


def _entries(table: LargeTable, records: Records, findings: Findings) -> Iterator[Block]:
    """Without the subheadings, and the second lines of remarks, that merged cells make."""
    headings = [normalise(heading) for heading in table.headings(records.header_row)]
    telling_apart = [at for at, heading in enumerate(headings) if heading in (*SUPPLIER_HEADINGS, *MPAN_HEADINGS)]
    ours = {*records.columns.values(), *telling_apart}
    for block in table.blocks(records.header_row, findings):
        if table.head.merges:
            kept = np.array([is_entry(table.head, line - 1, ours) for line in block.lines.tolist()])
            block = Block([column.filter(kept) for column in block.columns], block.lines[kept])
        if len(block.lines):
            yield block


def _other_units(columns: Mapping[str, Texts], locate: Callable[[int, str], Source]) -> Iterator[Problem]:
    for name in columns_headed(columns, UNIT_HEADINGS):
        for text in columns[name].unique()[:_MOST_UNITS].to_pylist():
            for problem in other_unit(text, _VALUE_UNITS, locate(0, name)):
                yield replace(problem, source=locate(pc.index(columns[name], text).as_py(), name))


def _to_header(rows: Sequence[Sequence[object]]) -> Sequence[Sequence[object]]:
    def known(row: Sequence[object]) -> int:
        return len({normalise(cell) for cell in row if isinstance(cell, str)} & _HEADINGS)

    return rows[: max(range(len(rows)), key=lambda row: known(rows[row]), default=0) + 1]


def _names(headings: list[str], known: dict[str, int]) -> list[str]:
    """A distinct name for each column, leaving "band" free."""
    ours = {column: name for name, column in known.items() if name in _REQUIRED}
    names: list[str] = []
    for column, heading in enumerate(headings):
        name = ours.get(column) or heading or f"column {column + 1}"
        name = "previous_band" if normalise(name) == "band" else name
        names.append(f"{name} (column {column + 1})" if name in names else name)
    return names


@dataclass(frozen=True)
class _Part(Block):
    """A block of the list, with its groups and values read."""

    groups: Integers
    values: Array
    is_blank_value: Mask


class _SiteReader:
    def __init__(self, table: LargeTable, columns: dict[str, int]) -> None:
        self.table, self.columns = table, columns
        self.groups, self.final_demand = Lookup(_group), Lookup(_final_demand)

    def read(self, block: Block, findings: Findings) -> _Part:
        texts = {name: block.columns[column] for name, column in self.columns.items()}

        def locate(name: str, at: int) -> Source:
            return self.table.source(int(block.lines[at]), self.columns[name])

        def refuse(wrong: Mask, name: str, check: str, cause: str, fix: str) -> None:
            findings.add_each(np.flatnonzero(wrong), lambda at: Problem(check, cause, fix, locate(name, at)))

        (groups,), _ = self.groups(texts["group"], findings, partial(locate, "group"))
        texts["group"] = arrow_texts(ALL_GROUPS).take(arrow_numbers(groups))
        if "final demand" in texts:
            (final,), _ = self.final_demand(texts["final demand"], findings, partial(locate, "final demand"))
            groups = np.where(final == 0, NON_FINAL_DEMAND, groups)
        values = quantities(texts["value"], self.table.head.decimal, "the value", findings, partial(locate, "value"))
        is_blank_value = ~filled(texts["value"])
        refuse(values > MAX_VALUE, "value", "too-large", f"the value is over {MAX_VALUE:,.0f}", _VALUE_FIX)
        refuse(~filled(texts["site"]), "site", "blank-cell", "the site is blank", "Give each site a name or number.")
        texts["site"] = pc.utf8_trim_whitespace(texts["site"])
        texts["value"] = pc.coalesce(arrow_numbers(values).cast(pa.string()), arrow_text(""))
        for name, column in self.columns.items():
            block.columns[column] = texts[name]
        return _Part(block.columns, block.lines, groups, values, is_blank_value)


def first_appearances(texts: Texts) -> Integers:
    """For each text, the position at which it first appears."""
    codes = as_numpy(texts.dictionary_encode().indices)
    # Codes count up in order of first appearance, so a text is new if its code is higher than all before it.
    is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    return np.asarray(np.flatnonzero(is_new)[codes])


def _site_keys(columns: Mapping[str, Texts]) -> Texts:
    """What makes two rows one site. Rows that come from different suppliers may differ in case and spacing."""
    sites = columns["site"].combine_chunks()
    if not columns_headed(columns, SUPPLIER_HEADINGS):
        return sites
    return pc.utf8_lower(pc.replace_substring_regex(sites, r"[\s\p{Z}]{2,}|[^\P{Z} ]|\t", " "))


def _further_rows(
    columns: Mapping[str, Texts], first_row: Integers, groups: Integers, values: Array, is_blank_value: Mask
) -> Mask:
    """The rows that give another supplier or MPAN of a site. They have its group, and its value or none."""
    is_further = first_row != np.arange(len(first_row))
    telling_apart = columns_headed(columns, (*SUPPLIER_HEADINGS, *MPAN_HEADINGS))
    if not telling_apart or not is_further.any():
        return np.zeros(len(first_row), bool)
    keys = pc.binary_join_element_wise(*(columns[name].combine_chunks() for name in ("site", *telling_apart)), "\0")
    is_further &= first_appearances(keys) == np.arange(len(first_row))
    return np.asarray(is_further & (groups == groups[first_row]) & (is_blank_value | (values == values[first_row])))


def _counted_once(is_further_row: Mask, locate: Callable[[int, str], Source]) -> list[Problem]:
    if not is_further_row.any():
        return []
    rows = counted(int(is_further_row.sum()), "row")
    cause = f"{rows}, starting here, gave another supplier or MPAN of a site that is listed above"
    source = locate(int(is_further_row.argmax()), "site")
    return [Problem("site-on-several-rows", cause, "Each site was counted once.", source, note=True)]


def _repeated_sites(names: Texts, first_row: Integers, own: Mask, locate: Callable[[int], Source]) -> list[Problem]:
    """`own` marks the rows that count as a site of their own."""

    def problem(at: int) -> Problem:
        name = names[at].as_py()
        fix = "List each site once or, for each of its suppliers or MPANs, with the same group and its whole value."
        if re.fullmatch(r"\d[.,]?\d*E\+\d+", name):
            fix = "A spreadsheet has rounded the numbers: format the column as Text and take them from their source."
        cause = f'the site "{name[:60]}" is also at {locate(first_row[at]).place}'
        return Problem("repeated-site", cause, fix, locate(at))

    findings = Findings()
    findings.add_each(np.flatnonzero(own & (first_row != np.arange(len(first_row)))), problem)
    return findings.problems()
