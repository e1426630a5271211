"""Lists of millions of rows, from a text file or a workbook's sheets, as blocks of text columns."""

import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from arp_inputs.files.books import WORKBOOK_SUFFIXES, Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.doubtful_numbers import DOUBTFUL, doubt, settled_columns
from arp_inputs.files.labels import tidy
from arp_inputs.files.large_text import LargeText
from arp_inputs.files.sheets import STRAY, Sheet, merged_amount
from arp_inputs.files.text_files import detect_decimal_mark, detect_separator
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import Integers, Texts, filled
from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.provenance import InputFile

MAX_WORKBOOK_MB = 100
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"<!", b"<?xml", b"<html")
_HEAD_BYTES = 200_000
_PARSE_BYTES = 250_000
_SHEET_BLOCK_ROWS = 100_000
T = TypeVar("T")


@dataclass(frozen=True)
class Block:
    columns: list[Texts]
    lines: Integers  # of the file, or rows of the sheet, counted from 1


class LargeTable(ABC):
    """`head` has the opening rows, at least, in which to look for a header."""

    head: Sheet

    @property
    @abstractmethod
    def file(self) -> InputFile:
        """Once every block has been read."""

    @abstractmethod
    def _blocks(self, header_row: int) -> Iterator[Block]: ...

    def source(self, line: int, column: int | None = None) -> Source:
        return replace(self.head, lines=()).source(line - 1, column)

    def merged_amounts(self, lines: Integers, column: int, amounts: Array, what: str, findings: Findings) -> None:
        """Add a problem for each merge that would give one amount to several cells. `amounts` are those on `lines`."""
        if not self.head.shared:
            return
        counted = lines[np.nan_to_num(amounts) != 0].tolist()
        line_in = {merge: line for line in counted if (merge := self.head.merge_over(line - 1, column))}
        findings.add_each(np.array([*line_in.values()]), lambda line: merged_amount(what, self.source(line, column)))

    def headings(self, row: int) -> list[str]:
        """A row as text, as far as its last filled cell."""
        cells = self.head.shown(row)
        width = max((column + 1 for column, cell in enumerate(cells) if not is_blank(cell)), default=0)
        return [tidy(_text(cell)) for cell in cells[:width]]

    def blocks(self, header_row: int, findings: Findings) -> Iterator[Block]:
        """The rows below a header that are not empty, with a column for each heading."""
        width = len(self.headings(header_row))
        for row, column in self.head.strays:
            if column < width:
                findings.add(Problem("stray-cell", f"this is {STRAY.what}", STRAY.fix, self.source(row + 1, column)))
        for block in self._blocks(header_row):
            columns, lines = block.columns, block.lines
            columns += [pa.repeat("", len(lines)) for _ in range(width - len(columns))]
            if len(columns) > width:
                extra = np.logical_or.reduce([filled(column) for column in columns[width:]])
                findings.add_each(lines[extra], self._extra_values)
            if not filled(columns[0]).all():
                used = np.logical_or.reduce([filled(column) for column in columns])
                columns, lines = [column.filter(used) for column in columns], lines[used]
            if len(lines):
                yield Block(columns[:width], lines)

    def _extra_values(self, line: int) -> Problem:
        fix = "Give every column a heading" + ("." if self.head.name else ", and quote values that hold the separator.")
        return Problem("extra-values", "the row has more values than the header", fix, self.source(line))


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """The same items, each made on another thread while the last is in use. None of them may be None."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item


def is_workbook(path: Path) -> bool:
    """Also true of a PDF or a web page, for Book to refuse in its own words."""
    with path.open("rb") as file:
        return file.read(5).startswith(_NOT_TEXT) or path.suffix.lower() in WORKBOOK_SUFFIXES


def open_tables(path: Path) -> Iterator[LargeTable]:
    """A text file's one table, or one for each sheet."""
    if is_workbook(path):
        book = Book(path, MAX_WORKBOOK_MB)
        yield from (_SheetTable(sheet, book.file) for sheet in book.sheets())
    else:
        yield _TextTable(path)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)


def _block(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Block:
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return Block(columns, np.array(lines, np.int64))


class _SheetTable(LargeTable):
    def __init__(self, sheet: Sheet, file: InputFile) -> None:
        self.head, self._file = sheet, file

    @property
    def file(self) -> InputFile:
        return self._file

    def _blocks(self, header_row: int) -> Iterator[Block]:
        for start in range(header_row + 1, len(self.head.rows), _SHEET_BLOCK_ROWS):
            numbers = range(start, min(start + _SHEET_BLOCK_ROWS, len(self.head.rows)))
            yield _block([list(map(_text, self.head.shown(row))) for row in numbers], [row + 1 for row in numbers])


class _TextTable(LargeTable):
    def __init__(self, path: Path) -> None:
        self._text = LargeText(path)
        _, opening = next(self._text.blocks(_HEAD_BYTES), (1, b""))
        self._separator = detect_separator(opening.decode())
        reader = self._reader(opening)
        rows, lines = [], [1]
        with suppress(csv.Error):  # met again, and reported, when the blocks are read
            for row in reader:
                rows.append(row)
                lines.append(reader.line_num + 1)
        # Readings often have three decimal places, so only a comma-separated file is trusted with "1,234".
        decimal = detect_decimal_mark(rows, "," if self._separator == "," else ";")
        self.head = Sheet(path.name, "", rows, decimal, lines)
        self._doubts: tuple[Problem, ...] = ()

    @property
    def file(self) -> InputFile:
        return replace(self._text.file, warnings=(*self._text.file.warnings, *self._doubts))

    def _first_doubt(self, block: Block, settled: set[int]) -> tuple[Problem, ...]:
        for column, texts in enumerate(block.columns):
            if column not in settled and (at := pc.index(pc.match_substring_regex(texts, DOUBTFUL), True).as_py()) >= 0:
                return (doubt(texts[at].as_py(), self.source(int(block.lines[at]), column)),)
        return ()

    def _reader(self, text: bytes) -> Any:
        return csv.reader(io.StringIO(text.decode(), newline=""), delimiter=self._separator, skipinitialspace=True)

    def _blocks(self, header_row: int) -> Iterator[Block]:
        wanted, waiting = self.head.lines[header_row + 1], b""
        settled = settled_columns(self.head.rows) if (self._separator, self.head.decimal) == (";", ".") else None
        whole = LargeText(self._text.path)  # Another pass may start before this ends, and would spoil its hash.
        for line, text in one_ahead(whole.blocks()):
            if line < wanted:
                line, text = wanted, b"".join(text.split(b"\n", wanted - line)[wanted - line :])
            line, text, waiting = line - waiting.count(b"\n"), waiting + text, b""
            if not text:
                continue
            block = self._regular(line, text)
            if block is None:
                block, waiting = self._irregular(line, text)
            if settled is not None and not self._doubts:
                self._doubts = self._first_doubt(block, settled)
            yield block
        self._text = whole
        if waiting:
            raise self._unclosed(line + text.count(b"\n") - waiting.count(b"\n"))

    def _regular(self, line: int, text: bytes) -> Block | None:
        """The quick way, for a block in which each line is a row and all have the same number of values."""
        if b'"' in text and (text[text.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2 or self._spaced_quote(text)):
            return None
        # Pieces that fit the processor's cache parse twice as fast, but a quoted value must not be cut in two.
        size = len(text) + 1 if b'"' in text else _PARSE_BYTES
        try:
            names = [str(n) for n in range(len(next(self._reader(text[: text.index(b"\n")]), [])) or 1)]
            table = pyarrow.csv.read_csv(
                pa.BufferReader(text),
                pyarrow.csv.ReadOptions(column_names=names, block_size=size, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except (pa.ArrowInvalid, csv.Error):
            return None
        if b'"' in text and table.num_rows != text.count(b"\n"):
            return None
        columns = [column.combine_chunks() for column in table.columns]
        if text.count(self._separator.encode() + b" ", 0, text.index(b"\n")) == len(names) - 1 > 0:
            columns = [pc.utf8_ltrim(column, " ") for column in columns]  # A space follows every separator.
        return Block(columns, line + np.arange(table.num_rows))

    def _spaced_quote(self, text: bytes) -> bool:
        return text.startswith(b" ") or b"\n " in text or self._separator.encode() + b' "' in text

    def _irregular(self, line: int, text: bytes) -> tuple[Block, bytes]:
        """A block's rows, and the text of a last row whose quoted value runs on into the next block."""
        reader = self._reader(text + b"end")
        rows: list[list[str]] = []
        starts = [0]
        try:
            for row in reader:
                if reader.line_num > starts[-1] + 1 and self._swallows_rows(row):
                    raise self._unclosed(line + starts[-1])
                rows.append(row)
                starts.append(reader.line_num)
        except csv.Error as error:
            raise self._unclosed(line + starts[-1]) from error
        waiting = b"" if rows[-1] == ["end"] else text.split(b"\n", starts[-2])[-1]
        return _block(rows[:-1], [line + start for start in starts[:-2]]), waiting

    def _swallows_rows(self, row: list[str]) -> bool:
        """Whether a value that spans lines is really other rows, caught between two stray quotation marks."""
        return any(cell.count(self._separator) >= max(len(row) - 1, 2) for cell in row if "\n" in cell)

    def _unclosed(self, line: int) -> InputError:
        fix = "Look for a quotation mark that is never closed."
        return InputError(Problem("bad-csv", "a value here runs on into the lines below", fix, self.source(line)))
