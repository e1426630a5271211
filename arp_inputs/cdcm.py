"""The way in to every CDCM workbook."""

from pathlib import Path

from arp_inputs.books import Book
from arp_inputs.labels import charging_year, year_label
from arp_inputs.numbered import read_numbered
from cdcm_les.dataset import Dataset
from cdcm_les.problems import InputError, Problem, Source


def read_cdcm(path: Path, year: str | None = None, layout: Path | None = None) -> Dataset:
    """One charging year's checked inputs. Raises InputError with every problem found."""
    dataset = read_numbered(Book(path))
    if year is not None and year_label(charging_year(year) or 0) != dataset.year:
        cause = f'the workbook holds only {dataset.year}, not "{year}"'
        raise InputError(Problem("year", cause, f"Leave the year out, or give {dataset.year}.", Source(path.name)))
    return dataset
