"""Change one thing in a layout file, and keep all else that it says."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from arp_inputs.files.books import Book
from arp_inputs.tables.labelled.layout import FORMAT_VERSION, Given, Index, Layout, Shape
from arp_inputs.tables.labelled.layout_lines import lines_for
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base.problems import Problem
from cdcm_les.base.wording import capitalised
from cdcm_les.base.years import year_label
from outputs.inspection.layout_file import LayoutInput, layout_bytes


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


def layout_file(pack: Pack, layout: Layout) -> bytes:
    def written(name: str, value: Any) -> LayoutInput:
        spec = pack.model.specs.get(name)
        notes = [f"{capitalised(spec.label)} ({spec.unit})."] if spec else []
        return LayoutInput(name, notes, [(key, line, 1.0) for key, line in lines_of_input(value).items()])

    settings = {
        "version": FORMAT_VERSION, "model": pack.model.name, "year": layout.year and year_label(layout.year),
        "company": layout.company, "sheets": list(layout.sheets), "tariff_sheet": layout.tariff_sheet,
    }  # fmt: skip
    known = (*pack.model.specs, *pack.model.list_names)
    tables = {
        year_label(year) if year else "": [written(k, x) for k, x in inputs.items() if k in known and lines_of_input(x)]
        for year, inputs in layout.inputs.items()
    }
    title, said = f"Where les-tariffs finds inputs in {pack.book.name}.", {k: x for k, x in settings.items() if x}
    return layout_bytes(title, said, layout.labels_as_typed, {year: x for year, x in tables.items() if x})
