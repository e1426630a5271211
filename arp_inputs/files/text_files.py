"""Text files as Windows and spreadsheets save them: the encoding, separator and decimal mark are detected."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from arp_inputs.files.cells import EITHER_MARK, DecimalMark
from arp_inputs.files.disk import file_error
from arp_inputs.files.doubtful_numbers import first_doubt
from arp_inputs.files.encodings import as_utf8, detect_encoding, guessed_encoding
from arp_inputs.files.formats.limits import MAX_SHEET_CELLS
from arp_inputs.files.sheets import Sheet
from cdcm_les.base.problems import InputError, Problem, Source

MAX_LINES = 2_000_000
_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
_WITH_DECIMALS = {
    ".": re.compile(r"[-+(£ ]*[\d, ]*\.\d+(?:[eE][+-]?\d+)?[%) ]*"),
    ",": re.compile(r"[-+(£ ]*[\d. ]*,\d+(?:[eE][+-]?\d+)?[%) ]*"),
}


def decode(content: bytes, path: Path) -> str:
    return decode_with_doubts(content, path)[0]


def decode_with_doubts(content: bytes, path: Path) -> tuple[str, tuple[Problem, ...]]:
    """The text, and a warning or a note if its encoding had to be guessed."""
    encoding, guessed = detect_encoding(content), list[tuple[int, str]]()
    if encoding in ("cp1252", "utf-8-sig"):
        (content, guessed), encoding = as_utf8(content.removeprefix(codecs.BOM_UTF8)), "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise file_error(path, "not-text", "the file is not readable text", 'Save it as "CSV UTF-8" or as .xlsx.')
    return text.rstrip("\x1a"), guessed_encoding(path.name, ((number + 1, line) for number, line in guessed))


def detect_separator(text: str) -> str:
    """The separator that splits the most opening lines into the same number of fields."""
    if declared := _SEPARATOR_LINE.match(text):
        return declared[1]

    def evenness(separator: str) -> tuple[int, int]:
        rows = islice(csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=separator), 200)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    return max(_SEPARATORS, key=evenness)


def detect_decimal_mark(rows: list[list[str]], separator: str) -> DecimalMark:
    """A point, unless the numbers show a comma. A file with semicolons must show one mark alone."""
    if separator == ",":
        return "."
    cells = {cell for row in rows[:5000] for cell in row if not EITHER_MARK.fullmatch(cell)}
    shown = {mark for mark, pattern in _WITH_DECIMALS.items() if any(map(pattern.fullmatch, cells))}
    if shown == {","}:
        return ","
    return None if separator == ";" and len(shown) != 1 else "."


def _check_size(text: str, separator: str, path: Path) -> None:
    lines = max(text.count("\n"), text.count("\r"))
    if not text.endswith(("\n", "\r")):
        lines += 1
    for count, limit, what in ((lines, MAX_LINES, "lines"), (lines + text.count(separator), MAX_SHEET_CELLS, "values")):
        if count > limit:
            cause = f"the file has {count:,} {what}; the limit is {limit:,}"
            raise file_error(path, "too-large", cause, "Delete the rows and columns that are not needed.")


def read_text(content: bytes, path: Path) -> tuple[Sheet, tuple[Problem, ...]]:
    """The cells, and warnings if a number or a letter could be read in two ways."""
    text, doubts = decode_with_doubts(content, path)
    separator = detect_separator(text)
    _check_size(text, separator, path)
    physical = io.StringIO(text, newline="").readlines()
    # The extra line is swallowed if the last real one leaves a quotation open.
    reader = csv.reader([*physical, "\n"], delimiter=separator, skipinitialspace=True)
    rows, lines = [], [1]
    try:
        for row in reader:
            if reader.line_num > lines[-1]:
                # A stray quotation mark must not swallow the lines after it, so a row of several is held to the rules.
                whole = physical[lines[-1] - 1 : reader.line_num]
                next(csv.reader(whole, delimiter=separator, skipinitialspace=True, strict=True))
            rows.append(row)
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        fix = "Look for a quotation mark that is never closed."
        source = Source(path.name, f"line {lines[-1]}")
        raise InputError(Problem("bad-csv", f"the line cannot be read ({error})", fix, source)) from error
    sheet = Sheet(path.name, "", rows[:-1], detect_decimal_mark(rows, separator), lines)
    if (separator, sheet.decimal) == (";", "."):
        doubts += first_doubt(sheet)
    return sheet, doubts
