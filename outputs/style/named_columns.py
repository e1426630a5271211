"""Columns that each hold their own heading and value, so that adding one cannot misalign another."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from outputs.style.excel import Column, Page
from outputs.style.plain_text import csv_bytes, fixed

Row = TypeVar("Row")


@dataclass(frozen=True)
class DataColumn(Generic[Row]):
    """A column of a CSV file, and of the DataFrame that has the same rows."""

    name: str
    value: Callable[[Row], Any]
    places: int | None = None  # decimal places in the file, if it is a number

    def text(self, row: Row) -> Any:
        return self.value(row) if self.places is None else fixed(self.value(row), self.places)


@dataclass(frozen=True)
class SheetColumn(Generic[Row]):
    """A column of a sheet. `value` gives its cell in a row, and `width` is in characters."""

    heading: str
    value: Callable[[Row], object]  # which may be a Cell with a style of its own
    width: float
    number_format: str = "General"


def names_of(columns: Sequence[DataColumn[Row]]) -> tuple[str, ...]:
    return tuple(column.name for column in columns)


def values_of(columns: Sequence[DataColumn[Row]], rows: Iterable[Row]) -> Iterator[list[Any]]:
    return ([column.value(row) for column in columns] for row in rows)


def texts_of(columns: Sequence[DataColumn[Row]], rows: Iterable[Row]) -> Iterator[list[Any]]:
    return ([column.text(row) for column in columns] for row in rows)


def csv_of(columns: Sequence[DataColumn[Row]], rows: Iterable[Row]) -> bytes:
    return csv_bytes(names_of(columns), texts_of(columns, rows))


def widths_of(columns: Sequence[SheetColumn[Row]]) -> list[float]:
    return [column.width for column in columns]


def add_table(page: Page, columns: Sequence[SheetColumn[Row]], rows: Iterable[Row], freeze: bool = False) -> range:
    """Write a header and a line for each of `rows`, whose row numbers are returned. See `Page.table`."""
    headings = [Column(column.heading, column.number_format) for column in columns]
    return page.table(headings, ([column.value(row) for column in columns] for row in rows), freeze)
