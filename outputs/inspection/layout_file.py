"""Write a layout file: TOML with comments, for its user to read and correct."""

import json
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

_INTRODUCTION = "Correct this file in any text editor, then pass it back with --layout."
_LABELS = """\
What the workbook's own words mean, such as "Cost of money" = "Rate of return". Give "" to pass a label over, or
"value" for one that adds nothing."""
_UNITS = """\
The unit of a table or column, such as "Gross asset cost" = "£m". Give "per cent" where 3.5 means 3.5%."""
_INPUTS = """\
Only for what has no label: a cell ("Inputs!H93"), a range ("Inputs!J12:R12") or a number (365). An input left as "",
or deleted, is looked for by its words. To convert a unit, write { cells = "Inputs!H9", times = 1000 }."""
_SURROUNDINGS = "What stood around each address when it was given. If that changes, the workbook is refused."
_BARE = ("cells", "times")


@dataclass(frozen=True)
class LayoutInput:
    name: str
    notes: Sequence[str]
    # A key ("" for the whole input), cells or a number, and a multiplier.
    lines: Sequence[tuple[str, object, float]]


@dataclass(frozen=True)
class ProposedLine:
    """One that is in doubt is written as a comment, so that it has no effect until its user has decided."""

    theirs: str
    ours: str
    group: str
    remark: str
    is_doubtful: bool


@dataclass(frozen=True)
class LayoutFile:
    title: str
    settings: Mapping[str, object]
    labels: Mapping[str, str]
    units: Mapping[str, str]
    inputs: Mapping[str, Sequence[LayoutInput]]  # by charging year, such as "2023/24", or by "" for every year
    surroundings: Mapping[str, Mapping[str, str]]
    proposed_labels: Sequence[ProposedLine] = field(default=())
    proposed_units: Sequence[ProposedLine] = field(default=())


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _comment(text: str) -> Iterator[str]:
    return (f"# {line}" for line in textwrap.wrap(_printable(text), 116))


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key if key in _BARE else _toml(key)} = {_toml(x)}' for key, x in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _table(name: str, note: str, lines: Mapping[str, object]) -> list[str]:
    return ["", f"[{name}]", *_comment(note), *(f"{_toml(key)} = {_toml(value)}" for key, value in lines.items())]


def _proposed_lines(proposed: Iterable[ProposedLine]) -> Iterator[str]:
    group = ""
    for line in proposed:
        if line.group != group:
            yield from ("", f"# {(group := line.group)}")
        text = f"{_toml(line.theirs)} = {_toml(line.ours)}  # {_printable(line.remark)}"
        yield f"# CHECK {text}" if line.is_doubtful else text


def _input_lines(entry: LayoutInput) -> Iterator[str]:
    yield ""
    for note in entry.notes:
        yield from _comment(note)
    for key, cells, times in entry.lines:
        value = _toml(cells if times == 1 else {"cells": cells, "times": times})
        yield f"{entry.name}.{_toml(key)} = {value}" if key else f"{entry.name} = {value}"


def layout_bytes(file: LayoutFile) -> bytes:
    lines = [*_comment(file.title), *_comment(_INTRODUCTION)]
    if proposed := [*file.proposed_labels, *file.proposed_units]:
        lines += _comment("Lines with a cell and values beside them are proposals: read each before you rely on it.")
    if any(line.is_doubtful for line in proposed):
        lines += _comment('A doubtful one has no effect until you have checked it, and deleted its "# CHECK".')
    lines += ["", *(f"{key} = {_toml(value)}" for key, value in file.settings.items())]
    lines += [*_table("labels", _LABELS, file.labels), *_proposed_lines(file.proposed_labels)]
    lines += [*_table("units", _UNITS, file.units), *_proposed_lines(file.proposed_units)]
    for year, inputs in {"": (), **file.inputs}.items():
        lines += ["", f"[years.{_toml(year)}]"] if year else _table("inputs", _INPUTS, {})
        lines += [line for entry in inputs for line in _input_lines(entry)]
    if file.surroundings:
        lines += _table("surroundings", _SURROUNDINGS, file.surroundings)
    return ("\n".join(lines) + "\n").encode()
