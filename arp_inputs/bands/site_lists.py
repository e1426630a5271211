"""A list of sites to band, which may have millions of rows."""

import re
from collections.abc import Callable, Sequence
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
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS, find_records
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import CellError, Integers, Lookup, Texts, filled, quantities
from cdcm_les.bands.banding import GROUPS, UNBANDED_GROUPS, Sites
from cdcm_les.base.arrays import Mask
from cdcm_les.base.problems import Problem, Source, did_you_mean
from cdcm_les.base.provenance import InputFile

MAX_FILE_MB = 1_000
MAX_VALUE = 1e12
_ALL_GROUPS = (*GROUPS, *UNBANDED_GROUPS)
_GROUP_NAMES = by_key(_ALL_GROUPS) | {"lvwithmic": "LV MIC", "lvwithoutmic": "LV no MIC"}
_COLUMNS = {"site": ("site id", "site name"), "group": ("charging group",), "value": (), "final demand": ()}
_REQUIRED = ("site", "group", "value")
_HEADINGS = {normalise(heading) for name, others in _COLUMNS.items() for heading in (name, *others)}


@dataclass(frozen=True, eq=False)
class SiteList:
    sites: Sites
    columns: dict[str, Texts]  # every column as text, in order, with the groups and values in a standard form
    file: InputFile
    repeats: list[Problem]  # sites that are listed more than once
    locate: Callable[[int, str], Source]  # a site's cell in a column


def _group(text: str) -> tuple[int]:
    if normalise(text) not in _GROUP_NAMES:
        cause = f'"{text[:80]}" is not a known group' if text else "the group is blank"
        raise CellError("unknown-group", cause, did_you_mean(text, _ALL_GROUPS))
    return (_ALL_GROUPS.index(_GROUP_NAMES[normalise(text)]),)


def _final_demand(text: str) -> tuple[int]:
    answers = dict.fromkeys(("", "yes", "y", "true", "1"), 1) | dict.fromkeys(("no", "n", "false", "0"), 0)
    if text.lower() not in answers:
        raise CellError("final-demand", f'final demand is "{text[:40]}"', "Write yes or no.")
    return (answers[text.lower()],)


def read_sites(path: Path) -> SiteList:
    check_file(path, MAX_FILE_MB)
    tables = list(open_tables(path))
    heads = [replace(table.head, rows=table.head.rows[:HEADER_WITHIN_ROWS]) for table in tables]
    if all(is_blank(cell) for head in heads for row in head.rows for cell in row):
        raise file_error(path, "empty-file", "the file is empty", "Save or download it again.")
    # Only the header is wanted from find_records, so it is shown nothing below one.
    records = find_records(
        [replace(head, rows=_to_header(head.rows), strays=()) for head in heads], _COLUMNS, _REQUIRED
    )
    table = next(table for table in tables if table.head.name == records.sheet.name)
    findings, reader = Findings(), _SiteReader(table, records.columns)
    parts = []
    with findings.gathering():
        parts = [reader.read(block, findings) for block in table.blocks(records.header_row, findings)]
    findings.raise_if_any()
    if not parts:
        raise file_error(path, "no-sites", "there are no sites below the header", "Add a row for each site.")
    blocks, sites = zip(*parts, strict=True)
    names = _names(table.headings(records.header_row), records.columns)
    columns = {name: pa.chunked_array([block.columns[at] for block in blocks]) for at, name in enumerate(names)}
    lines = np.concatenate([block.lines for block in blocks])
    return SiteList(
        Sites(np.concatenate([part.groups for part in sites]), np.concatenate([part.values for part in sites])),
        {name: column for name, column in columns.items() if not name.startswith("column ") or filled(column).any()},
        table.file,
        _repeated_sites(columns["site"].combine_chunks(), lines, table),
        lambda at, column: table.source(int(lines[at]), names.index(column)),
    )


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


class _SiteReader:
    def __init__(self, table: LargeTable, columns: dict[str, int]) -> None:
        self.table, self.columns = table, columns
        self.groups, self.final_demand = Lookup(_group), Lookup(_final_demand)

    def read(self, block: Block, findings: Findings) -> tuple[Block, Sites]:
        texts = {name: block.columns[column] for name, column in self.columns.items()}

        def locate(name: str, at: int) -> Source:
            return self.table.source(int(block.lines[at]), self.columns[name])

        def refuse(wrong: Mask, name: str, check: str, cause: str, fix: str) -> None:
            findings.add_each(np.flatnonzero(wrong), lambda at: Problem(check, cause, fix, locate(name, at)))

        (groups,), _ = self.groups(texts["group"], findings, partial(locate, "group"))
        texts["group"] = pa.array(_ALL_GROUPS).take(groups)
        if "final demand" in texts:
            (final,), _ = self.final_demand(texts["final demand"], findings, partial(locate, "final demand"))
            groups = np.where(final == 0, _ALL_GROUPS.index("Non-final demand"), groups)
        values = quantities(texts["value"], self.table.head.decimal, "the value", findings, partial(locate, "value"))
        self.table.merged_amounts(block.lines, self.columns["value"], values, "the value", findings)
        fix = "Give the capacity in kVA or, for LV no MIC, the annual kWh."
        refuse(~filled(texts["value"]) & (groups < len(GROUPS)), "value", "blank-cell", "the value is blank", fix)
        refuse(values > MAX_VALUE, "value", "too-large", f"the value is over {MAX_VALUE:,.0f}", fix)
        refuse(~filled(texts["site"]), "site", "blank-cell", "the site is blank", "Give each site a name or number.")
        texts["site"] = pc.utf8_trim_whitespace(texts["site"])
        texts["value"] = pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")
        for name, column in self.columns.items():
            block.columns[column] = texts[name]
        return block, Sites(groups, values)


def repeats(texts: Texts, problem: Callable[[int, int], Problem]) -> Findings:
    """`problem` is given the place of each repeat, and of the text's first appearance."""
    codes, findings = np.asarray(texts.dictionary_encode().indices), Findings()
    # Codes count up in order of first appearance, so a repeat is one that sets no new record.
    repeated = np.flatnonzero(codes[1:] <= np.maximum.accumulate(codes)[:-1]) + 1
    findings.add_each(repeated, lambda at: problem(at, int(np.argmax(codes == codes[at]))))
    return findings


def _repeated_sites(names: Texts, lines: Integers, table: LargeTable) -> list[Problem]:
    def problem(at: int, first: int) -> Problem:
        name, fix = names[at].as_py(), "List each site once."
        if re.fullmatch(r"\d[.,]?\d*E\+\d+", name):
            fix = "A spreadsheet has rounded the numbers: format the column as Text and take them from their source."
        cause = f'the site "{name[:60]}" is also at {table.source(int(lines[first])).place}'
        return Problem("repeated-site", cause, fix, table.source(int(lines[at])))

    return repeats(names, problem).problems()
