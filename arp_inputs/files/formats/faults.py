"""Why a file cannot be read as a workbook, and why a cell cannot be read as a value."""

import math

from arp_inputs.files.cells import Unreadable

_RECALCULATE = "Open the workbook in Excel, recalculate it and save it."
NO_SAVED_VALUE = Unreadable("a formula with no saved value", _RECALCULATE)
# Programs that write workbooks but cannot calculate them save 0 for every formula.
UNTRUSTED_ZERO = Unreadable(
    "a formula whose saved 0 cannot be trusted, as the workbook is marked as needing to be recalculated", _RECALCULATE
)
# The binary formats' codes.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def error_cell(code: str | None) -> Unreadable:
    return Unreadable(f"the error {code}" if code else "an error", "Repair the formula, or type a number there.")


class FileFaultError(Exception):
    """A check's name, a cause and a fix. `Book` adds the file's name."""


def damaged() -> FileFaultError:
    fix = "If Excel can open or repair it, save it again as .xlsx; if not, get another copy."
    return FileFaultError("damaged-file", "the file is damaged, and cannot be read as a workbook", fix)


def truncated() -> FileFaultError:
    cause = "the end of the file is missing, as after an interrupted download or copy"
    return FileFaultError("truncated-file", cause, "Download or copy it again.")


def encrypted() -> FileFaultError:
    fix = "Open it in Excel, remove the protection (File, Info, Protect Workbook) and save a copy."
    return FileFaultError("password-protected", "the workbook is encrypted, by a password or a sensitivity label", fix)


def not_recalculated() -> FileFaultError:
    cause = "the workbook was saved without being recalculated, so its formulas may show out-of-date values"
    fix = "Open it in Excel, press Ctrl+Alt+F9, let the calculation finish and save it."
    return FileFaultError("not-recalculated", cause, fix)


def out_of_memory() -> FileFaultError:
    fix = "Close other programs, or delete the sheets, rows and columns that are not needed and save a copy."
    return FileFaultError("too-large", "there is not enough memory to read the file", fix)


def not_a_workbook(kind: str, fix: str = "Give the Excel workbook instead.") -> FileFaultError:
    return FileFaultError("not-a-workbook", f"this is {kind}, not a workbook", fix)


def megabytes(size_bytes: int) -> str:
    """Rounded up to a tenth, so that a size that is over a limit is never shown as equal to it."""
    return f"{math.ceil(size_bytes / 100_000) / 10:,.1f}".removesuffix(".0") + " MB"


def too_large(cause: str) -> FileFaultError:
    fix = "Delete the sheets, rows and columns that are not needed, and save a copy."
    return FileFaultError("too-large", cause, fix)
