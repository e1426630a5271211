"""Layout files: a user's own statement of where a workbook's inputs are (docs/reference/workbooks.md)."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, product
from pathlib import Path
from typing import Any

from arp_inputs.files.books import Book
from arp_inputs.files.disk import read_file
from arp_inputs.files.labels import by_key, charging_year, normalise
from arp_inputs.files.sheets import Sheet, column_number
from arp_inputs.tables.format_version import check_version
from arp_inputs.tables.lines import Place, scaled
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from cdcm_les.base.provenance import InputFile

FORMAT_VERSION = 2  # which added [units] and [surroundings]
MAX_LAYOUT_MB, MAX_RANGE_CELLS = 5, 100_000
_SETTINGS: dict[str, type] = {
    "version": int, "model": str, "company": str, "year": str, "sheets": list, "tariff_sheet": str,
    "labels": dict, "units": dict, "inputs": dict, "years": dict, "surroundings": dict,
}  # fmt: skip
_FORMS: dict[type, str] = {str: "text in quotes", list: 'a list, like ["A", "B"]'}
_CELL = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})"
_RANGE = re.compile(rf"=?(?:(.+)!)? *{_CELL}(?: *: *{_CELL})?")
_EXAMPLE = 'Write a cell or range in quotes, like "\'General inputs\'!H93" or "Inputs!J12:R12", or a number.'
Index = tuple[int, ...]


@dataclass(frozen=True)
class Shape:
    """An input's labels along each axis, and the indices that mean something (all, if None)."""

    axes: Sequence[Sequence[str]] = ()
    applies: Collection[Index] | None = None


@dataclass(frozen=True)
class Given:
    """A cell that the layout file names, or a number typed in it. `in_range` cells were matched by position."""

    source: Source
    place: Place | None = None
    number: float = 0.0
    in_range: bool = False
    address: str = ""  # of the cell or its range, as typed

    @classmethod
    def at(cls, place: Place) -> "Given":
        return cls(place.source, place)

    @property
    def content(self) -> object:
        """What the cell holds, in the input's own unit."""
        if (place := self.place) is None:
            return self.number
        return place.content if place.times == 1 or place.number is None else place.number


class LayoutError(Exception):
    """The cause and the fix."""


def _is_given(value: object) -> bool:
    """An input, or a part of one, that is left as "" is looked for by its label."""
    return any(map(_is_given, value.values())) if isinstance(value, dict) and value else value != ""


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


@dataclass(frozen=True)
class Layout:
    file: InputFile | None = None
    company: str = ""
    year: int | None = None
    sheets: Sequence[str] = ()
    tariff_sheet: str = ""
    labels_as_typed: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[int | None, Mapping[str, Any]] = field(default_factory=dict)  # by year; None is every year
    model: str = ""  # if the file names it
    units: Mapping[str, str] = field(default_factory=dict)  # by a label of the workbook's, or ours
    # By address, as typed: the text that stood in the cells around it when the file was written.
    surroundings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        """Whether there is a layout at all, from a file or made in memory."""
        return bool(self.file or self.teaches or self.gives_inputs or self.sheets or self.tariff_sheet)

    @property
    def teaches(self) -> bool:
        return bool(self.labels_as_typed or self.units)

    @property
    def gives_inputs(self) -> bool:
        return any(_is_given(value) for inputs in self.inputs.values() for value in inputs.values())

    @property
    def labels(self) -> dict[str, str]:
        """Our label for each of the workbook's, which is normalised."""
        return {normalise(theirs): ours for theirs, ours in self.labels_as_typed.items()}

    @property
    def years(self) -> list[int]:
        return sorted(year for year in self.inputs if year)

    def source(self, place: str) -> Source:
        return Source(self.file.path.name if self.file else "", place)

    def sheet(self, book: Book, name: str) -> Sheet:
        """The sheet of that name, whatever its case. With no name, a workbook's only sheet."""
        names = [x for x in book.sheet_names if x == name or (not name and len(book.sheet_names) == 1)]
        names = names or [x for x in book.sheet_names if normalise(x) == normalise(name)]
        if len(names) != 1:
            cause = f'{book.name} has no sheet "{name}"' if name else "a cell is given with no sheet"
            raise InputError(Problem("layout-sheet", cause, did_you_mean(name, book.sheet_names), self.source("")))
        return book.sheet(names[0])

    def unknown_inputs(self, known: Collection[str]) -> list[Problem]:
        return [
            Problem("layout-input", f'there is no input "{name}"', did_you_mean(name, known), self.source(name))
            for inputs in self.inputs.values()
            for name in inputs
            if name not in known
        ]

    def _block(self, book: Book, value: Any, source: Source) -> list[list[Given]]:
        """The rows of cells or numbers that one value stands for."""
        times = 1.0
        if isinstance(value, dict):
            times = value.get("times", 1.0)
            if value.keys() - {"times"} != {"cells"} or not _is_number(times) or not times:
                raise LayoutError("this is not understood", 'To scale, write { cells = "Inputs!H9", times = 1000 }.')
            value = value["cells"]
        if isinstance(value, list) and not any(isinstance(part, list) for part in value):
            parts = (part if isinstance(part, dict) else {"cells": part, "times": times} for part in value)
            return [[given for part in parts for row in self._block(book, part, source) for given in row]]
        if _is_number(value):
            return [[Given(source, number=scaled(float(value), times))]]
        rows = self.cells(book, value)
        in_range = len(rows) * len(rows[0]) > 1
        return [
            [Given(place.source, replace(place, times=times), in_range=in_range, address=value) for place in row]
            for row in rows
        ]

    def cells(self, book: Book, address: object) -> list[list[Place]]:
        """The rows of cells at an address such as "Inputs!J12:R12"."""
        match = _RANGE.fullmatch(address.strip()) if isinstance(address, str) else None
        if match is None:
            raise LayoutError(f"{str(address)[:80]!r} is not a cell, a range or a number", _EXAMPLE)
        name = match[1] or ""
        sheet = self.sheet(book, name[1:-1].replace("''", "'") if name[:1] == name[-1:] == "'" else name)
        top, bottom = sorted((int(match[3]) - 1, int(match[5] or match[3]) - 1))
        left, right = sorted((column_number(match[2]), column_number(match[4] or match[2])))
        if (count := (bottom - top + 1) * (right - left + 1)) > MAX_RANGE_CELLS:
            raise LayoutError(f"the range has {count:,} cells; the limit is {MAX_RANGE_CELLS:,}", "Narrow it.")
        return [[Place(sheet, row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]

    def series(self, book: Book, name: str, problems: list[Problem]) -> list[Given]:
        """An input of any length, such as one field of a list of sites. Empty if the file does not give it."""
        value, source = self.inputs.get(None, {}).get(name, ""), self.source(name)
        try:
            return [given for row in self._block(book, value, source) for given in row] if value != "" else []
        except LayoutError as fault:
            problems.append(Problem("layout-value", fault.args[0], fault.args[1], source))
        except InputError as error:
            problems += error.problems
        return []

    def entries(
        self, book: Book, name: str, shape: Shape, year: int | None, problems: list[Problem]
    ) -> dict[Index, Given]:
        """What the file gives for one input. A year's own table overrides the one for every year."""
        result: dict[Index, Given] = {}
        for table in dict.fromkeys((None, year)):
            value = self.inputs.get(table, {}).get(name, "")
            parts = value if isinstance(value, dict) and "cells" not in value else {"": value}
            given: dict[Index, Given] = {}
            for key, part in ((key, part) for key, part in parts.items() if part != ""):
                source = self.source(f'{name} "{key}"' if key else name)
                try:
                    new = _spread(self._block(book, part, source), _selection(key, shape), shape)
                    if new.keys() & given.keys():
                        raise LayoutError("an earlier line gives some of the same entries", "Keep one of them.")
                    given |= new
                except LayoutError as fault:
                    problems.append(Problem("layout-value", fault.args[0], fault.args[1], source))
                except InputError as error:
                    problems += error.problems
            result |= given
        return result


def _selection(key: str, shape: Shape) -> list[Sequence[int]]:
    """The positions on each axis that a key such as "LDNO LV, MPANs" covers."""
    chosen: dict[int, int] = {}
    for part in filter(str.strip, key.split(",")):
        keys = {n: list(map(normalise, labels)) for n, labels in enumerate(shape.axes) if n not in chosen}
        axis = next((n for n in keys if normalise(part) in keys[n]), None)
        if axis is None:
            labels = [label for n in keys for label in shape.axes[n]]
            fix = did_you_mean(part.strip(), labels) if labels else "Leave it out."
            raise LayoutError(f'"{part.strip()}" is not one of this input\'s labels', fix)
        chosen[axis] = keys[axis].index(normalise(part))
    return [[chosen[n]] if n in chosen else range(len(labels)) for n, labels in enumerate(shape.axes)]


def _wrong_size(size: Sequence[int], selection: list[Sequence[int]], shape: Shape, used: int) -> LayoutError:
    sizes = [len(positions) for positions in selection if len(positions) > 1]
    if len(sizes) > 2:
        example = ", ".join(labels[0] for labels in shape.axes[:-1])
        return LayoutError("one range cannot hold this input", f'Give it in parts, each with a key like "{example}".')
    needed = " by ".join(map(str, sizes)) or "1"
    if len(sizes) == 1 and used != sizes[0]:
        needed += f", or {used} without those that do not apply"
    free = [labels for labels, positions in zip(shape.axes, selection, strict=True) if len(positions) > 1]
    order = "".join(f" The order is {labels[0]}, {labels[1]} … {labels[-1]}." for labels in free)
    return LayoutError(f"{size[0]} by {size[1]} cells are given, but it needs {needed}", "Correct the range." + order)


def _spread(block: list[list[Given]], selection: list[Sequence[int]], shape: Shape) -> dict[Index, Given]:
    """Pair entries with cells: a line for one free axis, a rectangle either way round for two."""
    every = list(product(*selection))
    used = [index for index in every if shape.applies is None or index in shape.applies]
    sizes = [len(positions) for positions in selection if len(positions) > 1]
    cells, size = list(chain(*block)), [len(block), len(block[0])]
    if len(cells) == 1 and cells[0].place is None:
        return dict.fromkeys(used, cells[0])
    if len(sizes) == 2 and size in (sizes, sizes[::-1]):
        return dict(zip(every, cells if size == sizes else chain(*zip(*block, strict=True)), strict=True))
    if len(sizes) < 2 and min(size) == 1 and len(cells) in (len(every), len(used)):
        return dict(zip(every if len(cells) == len(every) else used, cells, strict=True))
    raise _wrong_size(size, selection, shape, len(used))


def _parse(content: bytes, name: str) -> dict[str, Any]:
    import tomllib  # Most runs have no layout file.

    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    try:
        return tomllib.loads(re.sub("\r\n?", "\n", text).replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        fix = 'A layout file is text with lines like days = "Inputs!H93", in straight quotes; inspect writes one.'
        raise InputError(Problem("layout-syntax", f"this cannot be read: {error}", fix, Source(name))) from error


def read_layout(path: Path | None, *models: str) -> Layout:
    """A file for any of the models. With no path, a layout that says nothing."""
    if path is None:
        return Layout()
    content, file = read_file(path, MAX_LAYOUT_MB)
    return parse_layout(content, file, *models)


def _wrong_forms(settings: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The key, cause and fix of each setting that is unknown, or is not the kind of thing that it must be."""
    for key, value in settings.items():
        if key not in _SETTINGS:
            yield key, "there is no such setting", f"{did_you_mean(key, _SETTINGS)} Inputs go under [inputs]."
        elif not isinstance(value, _SETTINGS[key]):
            yield (
                key,
                "this has the wrong form",
                f"It must be {_FORMS.get(_SETTINGS[key], f'a table, headed [{key}]')}.",
            )


def _wrong_values(settings: Mapping[str, Any], models: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    if (model := settings.get("model")) and normalise(model) not in by_key(models):
        yield "model", f"this layout is for the {model}, not the {' or '.join(models)}", "Give the right file."
    if settings.get("year") and not charging_year(settings["year"]):
        yield "year", f'the year is "{settings["year"]}"', "Write it like 2022/23."
    years: set[int | None] = {None}
    for text, table in settings.get("years", {}).items():
        if charging_year(text) in years or not isinstance(table, dict):
            yield f"years.{text}", "this is not a year's one table", 'Head each year\'s like [years."2023/24"].'
        years.add(charging_year(text))
    for key in ("labels", "units", "sheets"):
        texts = settings.get(key, [])
        if not all(isinstance(text, str) for text in (texts.values() if isinstance(texts, dict) else texts)):
            yield key, "something here is not text", "Put each in quotes."
    for address, around in settings.get("surroundings", {}).items():
        if not isinstance(around, dict) or not all(re.fullmatch(_CELL, x) and type(around[x]) is str for x in around):
            yield f'surroundings "{address}"', "this is not understood", 'Write it like { B4 = "Rate of return" }.'


def parse_layout(content: bytes, file: InputFile, *models: str) -> Layout:
    """A layout file's content, for any of the models. Raises InputError with every fault in its settings."""
    name = file.path.name
    settings = _parse(content, name)
    if (version := settings.pop("version", "")) not in ("", 1, "1"):  # Every version 1 file is a version 2 file.
        check_version(version, FORMAT_VERSION, "layout", Source(name))
    faults = list(_wrong_forms(settings)) or list(_wrong_values(settings, models))
    raise_if_any(Problem("layout-setting", cause, fix, Source(name, key)) for key, cause, fix in faults)
    by_year = {charging_year(text): table for text, table in settings.get("years", {}).items()}
    return Layout(
        file,
        company=settings.get("company", ""),
        year=charging_year(settings.get("year", "")),
        sheets=settings.get("sheets", []),
        tariff_sheet=settings.get("tariff_sheet", ""),
        labels_as_typed=settings.get("labels", {}),
        inputs={None: settings.get("inputs", {}), **by_year},
        model=by_key(models).get(normalise(settings.get("model", "")), ""),
        units=settings.get("units", {}),
        surroundings=settings.get("surroundings", {}),
    )
