"""Read our own results from whichever of their files, or their folder, the user names."""

from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.results.folders import folder_results
from arp_inputs.results.record import unchanged
from arp_inputs.results.stated import OwnResults
from arp_inputs.results.workbooks import find_cover, workbook_results


def read_own_results(path: Path) -> list[OwnResults] | None:
    """One for each command and year. None for a file that we did not write; empty if ours has no charges."""
    if path.is_dir():
        with unchanged(path):
            return folder_results(path)
    book = Book(path)
    if path.suffix.lower() == ".csv":
        with unchanged(path.parent):
            return folder_results(path.parent, only=path) or None
    cover = find_cover(book)
    return workbook_results(cover) if cover else None
