"""Write a layout file: TOML with a comment on every input, for its user to correct."""

import json
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

_INTRODUCTION = """\
Correct this file in any text editor, then pass it back with --layout. Each input is a cell ("Inputs!H93"), a range
("Inputs!J12:R12") or a number (365). An input left as "", or deleted, is looked for by its label.
To convert a unit, write { cells = "Inputs!H9", times = 1000 }."""
_LABELS = """\
What the workbook's own labels mean, such as "Cost of money" = "Rate of return". Give "" to pass a label over."""
_BARE = ("cells", "times")


@dataclass(frozen=True)
class LayoutInput:
    name: str
    notes: Sequence[str]
    # A key ("" for the whole input), cells or a number, and a multiplier.
    lines: Sequence[tuple[str, object, float]]


def _comment(text: str) -> Iterator[str]:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return (f"# {line}" for line in textwrap.wrap(printable, 116))


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key if key in _BARE else _toml(key)} = {_toml(x)}' for key, x in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _input_lines(entry: LayoutInput) -> Iterator[str]:
    yield ""
    for note in entry.notes:
        yield from _comment(note)
    for key, cells, times in entry.lines:
        value = _toml(cells if times == 1 else {"cells": cells, "times": times})
        yield f"{entry.name}.{_toml(key)} = {value}" if key else f"{entry.name} = {value}"


def layout_bytes(
    title: str, settings: Mapping[str, object], labels: Mapping[str, str], tables: Mapping[str, Iterable[LayoutInput]]
) -> bytes:
    """`tables` are by charging year, such as "2023/24", or by "" for inputs that hold in every year."""
    lines = [*_comment(title), *_comment(_INTRODUCTION), ""]
    lines += [f"{key} = {_toml(value)}" for key, value in settings.items()]
    lines += ["", "[labels]", *_comment(_LABELS), *(f"{_toml(key)} = {_toml(ours)}" for key, ours in labels.items())]
    for year, inputs in tables.items():
        lines += ["", f"[years.{_toml(year)}]" if year else "[inputs]"]
        lines += [line for entry in inputs for line in _input_lines(entry)]
    return ("\n".join(lines) + "\n").encode()
