"""A result's DataFrames as rows of text, rounded as the workbooks show them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.money import pounds
from les_tariffs.base import Frame
from outputs.style.plain_text import as_published

MAX_ROWS = 2000


@dataclass(frozen=True)
class Charge:
    name: str
    label: str
    unit: str
    places: int


CHARGES = {
    parts[0]: Charge(*parts)
    for parts in zip(COMPONENTS, COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES, strict=True)
}


def is_absent(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def text(value: object) -> str:
    return "" if is_absent(value) else str(value)


def figure(value: Any, places: int | None = None, sign: str = "") -> str:
    """With no `places`, as many as it has, up to ten significant figures."""
    if is_absent(value) or isinstance(value, str):
        return text(value)
    if places is None:
        return f"{value:z,.10g}" if abs(value) < 1e10 else f"{value:,.0f}"
    is_rounded = round(float(value), places) == value  # as most are, and numpy is slow on one number
    rounded = float(value if is_rounded else excel_round(value, places))
    return f"{rounded:{sign if rounded else ''}z,.{places}f}"


def charge(value: Any, places: int = 2) -> str:
    """To at least `places`, and never fewer than it has."""
    return "" if is_absent(value) else as_published(value, places)


def movement(value: Any, places: int = 2) -> str:
    if is_absent(value):
        return ""
    change = round(value, 9) or 0.0  # without floating-point noise, and never -0
    return f"+{charge(change, places)}" if change > 0 else charge(change, places)


def _places(row: Mapping[str, Any]) -> int:
    """Those to which the row's charge is published: three for a rate on units, and otherwise two."""
    known = CHARGES.get(row.get("component", ""))
    per_unit = "super_red" in row.get("component", "") or row.get("unit") in ("p/kWh", "p/kVArh")
    return known.places if known else 3 if per_unit else 2


def money(places: int = 0, plus: str = "") -> Callable[[Any], str]:
    return lambda value: "" if is_absent(value) else pounds(value, places, plus)


def percent(places: int, sign: str = "") -> Callable[[Any], str]:
    return lambda value: "" if is_absent(value) else f"{value:{sign}z.{places}%}"


def charge_name(component: object) -> str:
    known = CHARGES.get(text(component))
    return f"{known.label} ({known.unit})" if known else text(component).replace("_", " ").capitalize()


def one_of(wanted: str, choices: Sequence[str]) -> str:
    """What an address asks for if it is a choice, and otherwise the first."""
    return wanted if wanted in choices else next(iter(choices), "")


def records(frame: Frame) -> list[dict[Any, Any]]:
    return frame.to_dict("records")


@dataclass(frozen=True)
class TextTable:
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    left_out: int
    total: Sequence[str] = ()  # a last row, which stays last


def table(frame: Frame, words: Mapping[str, str], figures: Mapping[str, tuple[str, Callable[[Any], str]]] = {},
          after: Mapping[str, str] = {}, most: int = MAX_ROWS) -> TextTable:  # fmt: skip
    """Columns of words, of figures and then of more words, each by its name in the frame, with its heading."""

    def of_words(headings: Mapping[str, str]) -> dict[str, tuple[str, Callable[[Any], str]]]:
        return {name: (heading, charge_name if name == "component" else text) for name, heading in headings.items()}

    columns = {**of_words(words), **figures, **of_words(after)}

    def cell(row: Mapping[str, Any], name: str, shown: Callable[..., str]) -> str:
        return shown(row[name], _places(row)) if shown in (charge, movement) else shown(row[name])

    rows = [[cell(row, name, shown) for name, (_, shown) in columns.items()] for row in records(frame.head(most))]
    headings = [heading for heading, _ in columns.values()]
    return TextTable(headings, [name in figures for name in columns], rows, len(frame) - len(rows))
