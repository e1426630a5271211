"""Lists of LLFCs, DUoS tariff IDs and profile classes, as schedules print them."""

import re
from dataclasses import dataclass

from cdcm_les.base.problems import Source

_MOST_IN_A_RANGE = 1000
_RANGE = re.compile(r"\b([A-Z]*)(\d+)([A-Z]*) ?(?:[-–—]|TO) ?(?:\1)?(\d+)\3\b")
# An LLFC has up to three characters. An LDNO tariff's billing identifier is longer, but then has a digit.
_CODE = re.compile(r"[A-Z0-9]{1,3}|(?=.*\d)[A-Z0-9]{4,8}")
_NOT_A_CODE = re.compile(r"TB[ACD]\w*|AND|OR|TO|NIL")
_REMARK = re.compile(r"\([^)]*\)|\bN/A\b|\b(SEE|NOTE|ANNEX)\b[^,;]*|\bMSIDS?\W*[\d/]+|\b(NEW )?(IM|EX)PORT\b[^,;]*")


@dataclass(frozen=True)
class Codes:
    """A cell that lists codes. `"11" in codes` ignores letter case and leading zeros, which Excel drops."""

    printed: str = ""  # as in the cell
    listed: tuple[str, ...] = ()  # in capitals, with ranges written out and without placeholders such as "TBC"
    source: Source | None = None  # None if the table has no such column

    def __contains__(self, code: str) -> bool:
        return code_key(code) in map(code_key, self.listed)


def code_key(code: str) -> str:
    """The same for any two spellings of a code."""
    code = code.strip().upper()
    return code.zfill(3) if code.isdigit() else code


def list_codes(text: str) -> tuple[str, ...]:
    """Each code in text such as "100-111, H05 or H10", once."""
    text = _RANGE.sub(_written_out, _REMARK.sub(" ", " ".join(text.upper().split())))
    tokens = re.findall(r"[^\W_]+", text)
    return tuple(dict.fromkeys(code for code in tokens if _CODE.fullmatch(code) and not _NOT_A_CODE.fullmatch(code)))


def _written_out(match: re.Match[str]) -> str:
    before, first, after, last = match.groups()
    if len(first) > 8 or len(last) > 8:
        return match[0]
    end = int(first[: -len(last)] + last)  # "154-7" ends at 157
    if not 0 <= end - int(first) < _MOST_IN_A_RANGE:
        return match[0]
    return " ".join(f"{before}{number:0{len(first)}}{after}" for number in range(int(first), end + 1))
