"""Find the cells of an .xlsx sheet that calamine reports as blank though they are not."""

import html
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from arp_inputs.cells import Unreadable

_CELL = re.compile(
    rb'<(?:\w+:)?c ([^>]*?\br="([A-Z]+)(\d+)"[^>]*?|r="([A-Z]+)(\d+)"[^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL
)
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NO_VALUE = Unreadable("a formula with no saved value", "Open the workbook in Excel, recalculate it and save it.")


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's file within the archive, by sheet name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {s.attrib["name"]: targets[value] for s in sheets for key, value in s.attrib.items() if key.endswith("}id")}


def unreadable_cells(xml: bytes) -> dict[tuple[int, int], Unreadable]:
    """Errors, and formulas that were never calculated, by (row, column)."""
    found = {}
    if b't="e"' not in xml and not _FORMULA.search(xml):
        return {}
    for attributes, letters, digits, first_letters, first_digits, body in _CELL.findall(xml):
        value = _VALUE.search(body)
        if b't="e"' in attributes:
            code = html.unescape(value[1].decode()) if value else "#VALUE!"
            cell = Unreadable(f"the error {code}", "Repair the formula, or type a number there.")
        elif not value and _FORMULA.search(body) and b't="str"' not in attributes:
            cell = _NO_VALUE
        else:
            continue
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters or first_letters)))
        found[int(digits or first_digits) - 1, column - 1] = cell
    return found
