"""Numbers from cells, whether stored as numbers or typed as text."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from arp_inputs.files.labels import tidy

# None where a file does not show which mark it uses.
DecimalMark = Literal[".", ","] | None

_PLAIN = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_GROUPED = r"[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?"
_NUMBER = re.compile(rf"([+-]?) ?£? ?([+-]?)({_PLAIN}|{_GROUPED}) ?(%?)", re.IGNORECASE | re.ASCII)
_THOUSANDS_OF_POUNDS = re.compile(r"-?£ ?000")  # a unit, and not zero; in brackets it gains the minus
_BRACKETED = re.compile(r"(£?) ?\((.*)\) ?(%?)")
EITHER_MARK = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds an Excel error or a formula with no saved value. It must never pass for a blank."""

    what: str
    fix: str

    def __str__(self) -> str:
        return self.what


class NotANumberError(ValueError):
    """`what` completes "the load factor is …"."""

    def __init__(self, what: str, fix: str) -> None:
        super().__init__(what)
        self.what, self.fix = what, fix


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell[:1].isalnum() and not tidy(cell))


def _from_text(text: str, decimal: DecimalMark) -> float | None:
    if decimal is None and EITHER_MARK.fullmatch(text):
        fix = "Write it with no thousands separator and other than three decimal places, or save the file as .xlsx."
        raise NotANumberError(f'"{text}", where the mark could be a decimal or a thousands separator', fix)
    if decimal == ",":
        text = text.translate(str.maketrans(".,", ",."))
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    if bracketed := _BRACKETED.fullmatch(text):
        text = "-" + "".join(part.strip() for part in bracketed.groups())
    match = _NUMBER.fullmatch(text)
    if not match or (match[1] and match[2]) or _THOUSANDS_OF_POUNDS.fullmatch(text):
        return None
    digits = match[1] + match[2] + match[3].replace(",", "").replace(" ", "")
    if match[4] and "e" not in digits.lower():
        return float(f"{digits}e-2")  # Dividing could miss the stored number by its last bit.
    return float(digits) / 100 if match[4] else float(digits)


def parse_number(cell: object, decimal: DecimalMark = ".") -> float | None:
    """A cell's number, or None if it is blank. Reads "£1,234", "3.5%" and "(120)"."""
    if is_blank(cell):
        return None
    if isinstance(cell, Unreadable):
        raise NotANumberError(cell.what, cell.fix)
    value = None
    if isinstance(cell, str):
        value = _from_text(tidy(cell), decimal)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    if value is None or not math.isfinite(value):
        raise NotANumberError(f'"{tidy(cell)[:60]}", which is not a number', "Type a number there.")
    return value
