"""Change one thing in a layout file, and keep all else that it says."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from arp_inputs.files.books import Book
from arp_inputs.tables.labelled.layout import Given, Index, Layout, Shape
from arp_inputs.tables.labelled.layout_lines import lines_for
from cdcm_les.base.problems import Problem


def line_value(cells: str | float, times: float) -> object:
    return cells if times == 1 else {"cells": cells, "times": times}


def lines_of_input(value: Any) -> dict[str, Any]:
    """By key, which is "" for the whole input. Lines that give nothing are left out."""
    lines = value if isinstance(value, dict) and "cells" not in value else {"": value}
    return {key: line for key, line in lines.items() if line != ""}


def read_line(book: Book, name: str, shape: Shape, key: str, line: Any, problems: list[Problem]) -> dict[Index, Given]:
    return Layout(inputs={None: {name: {key: line}}}).entries(book, name, shape, None, problems)


def lines_without(book: Book, name: str, shape: Shape, value: Any, indices: Collection[Index]) -> dict[str, Any]:
    """An input's lines, less these entries. A line that cannot be read goes too."""
    kept = {}
    for key, line in lines_of_input(value).items():
        given = read_line(book, name, shape, key, line, [])
        if given and given.keys().isdisjoint(indices):
            kept[key] = line
        elif rest := {
            at: x.place or x.number for at, x in given.items() if at in {*(shape.applies or ())} - {*indices}
        }:
            kept |= {part: line_value(cells, times) for part, cells, times in lines_for(shape, rest)}
    return kept


def with_input(layout: Layout, year: int | None, name: str, lines: Mapping[str, Any]) -> Layout:
    return replace(layout, inputs={**layout.inputs, year: {**layout.inputs.get(year, {}), name: dict(lines)}})
