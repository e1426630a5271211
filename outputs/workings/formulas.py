"""Excel formulas built with Python's operators. Each carries its result, which is saved with it.

Only functions that Excel 2016 and LibreOffice share are used, and nothing needs array entry.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from cdcm_les.base.arrays import excel_round

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
NO_NUMBER_TEXT = "none"


@dataclass(slots=True, eq=False)
class Term:
    """A formula or a part of one. A number that the method fixes is `constant`, and is simplified away if it can be."""

    text: str
    value: Any  # a float, NaN for an empty cell or NO_NUMBER; a name or code; an array or `Names` for a range
    rank: int = _ATOM
    sources: frozenset[str] = frozenset()  # the numbers of the tables that it refers to
    constant: bool = False
    place: tuple[str, int, int] | None = None  # sheet prefix, row and column, if it is one cell

    def equals_constant(self, number: float) -> bool:
        return self.constant and self.value == number

    def __add__(self, other: "Operand") -> "Term":
        right = term(other)
        if self.equals_constant(0) or right.equals_constant(0):
            return right if self.equals_constant(0) else self
        return _binary(self, "+", right, _SUM, operator.add)

    def __sub__(self, other: "Operand") -> "Term":
        right = term(other)
        if self.equals_constant(0) or right.equals_constant(0):
            return -right if self.equals_constant(0) else self
        return _binary(self, "-", right, _SUM, operator.sub)

    def __mul__(self, other: "Operand") -> "Term":
        right = term(other)
        if self.equals_constant(0) or right.equals_constant(0):
            return ZERO
        if self.equals_constant(1) or right.equals_constant(1):
            return right if self.equals_constant(1) else self
        return _binary(self, "*", right, _PRODUCT, operator.mul)

    def __truediv__(self, other: "Operand") -> "Term":
        right = term(other)
        if self.equals_constant(0) or right.equals_constant(1):
            return self
        # Both branches of an IF are evaluated here, so the one not taken may divide by zero.
        return _binary(self, "/", right, _PRODUCT, lambda top, bottom: top / bottom if bottom else math.nan)

    def __pow__(self, other: "Operand") -> "Term":
        return _binary(self, "^", term(other), _POWER, operator.pow)

    def __neg__(self) -> "Term":
        if self.constant:
            return term(0 - self.value)
        # Excel takes -A1^2 for (-A1)^2.
        text = f"({self.text})" if "^" in self.text else _bracketed(self, _PRODUCT)
        return Term("-" + text, -self.value, _SUM, self.sources)

    def __radd__(self, other: float) -> "Term":
        return term(other) + self

    def __rsub__(self, other: float) -> "Term":
        return term(other) - self

    def __rmul__(self, other: float) -> "Term":
        return term(other) * self

    def __rtruediv__(self, other: float) -> "Term":
        return term(other) / self


Operand = Term | float


def term(operand: Operand) -> Term:
    if isinstance(operand, Term):
        return operand
    return Term(f"{operand:.15G}", float(operand), _ATOM if operand >= 0 else _SUM, constant=True)


def typed(value: float) -> Term:
    """A number for a cell that users may overtype. NaN leaves the cell empty."""
    return Term("", float(value))


def typed_text(text: str) -> Term:
    """A name or a code, for a cell that users may overtype."""
    return Term("", text)


ZERO = term(0)
NO_NUMBER = Term(f'"{NO_NUMBER_TEXT}"', math.nan)
_COMPARISONS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt, ">=": operator.ge}


def _bracketed(part: Term, rank: int) -> str:
    return part.text if part.rank >= rank else f"({part.text})"


def _binary(left: Term, sign: str, right: Term, rank: int, apply: Callable[[Any, Any], Any]) -> Term:
    value = apply(left.value, right.value)
    if left.constant and right.constant:
        return term(value)
    return Term(_bracketed(left, rank) + sign + _bracketed(right, rank + 1), value, rank, left.sources | right.sources)


def _call(name: str, arguments: Sequence[Term], value: float) -> Term:
    sources = frozenset[str]().union(*(argument.sources for argument in arguments))
    return Term(f"{name}({','.join(argument.text for argument in arguments)})", value, _ATOM, sources)


def span(cells: Iterable[Term]) -> Term:
    """Cells that lie in one unbroken row or column, as a range."""
    (whole,) = _ranges(list(cells))
    return whole


def _anchored_text(first: Term, last: Term) -> str:
    assert first.place
    assert last.place
    corners = dict.fromkeys(xl_rowcol_to_cell(*place[1:], True, True) for place in (first.place, last.place))
    return first.place[0] + ":".join(corners)


def anchored(cell: Term) -> Term:
    """A reference such as $B$9, which stays the same when its formula is filled down."""
    return cell if cell.constant else replace(cell, text=_anchored_text(cell, cell))


def anchored_span(cells: Iterable[Term]) -> Term:
    """As `span`, but like $B$9:$B$68."""
    terms = list(cells)
    return Term(
        _anchored_text(terms[0], terms[-1]), np.array([cell.value for cell in terms]), _ATOM, span(terms).sources
    )


def _follows(run: list[Term], cell: Term) -> bool:
    first, last, place = run[0].place, run[-1].place, cell.place
    if not (first and last and place):
        return False
    return place in ((last[0], first[1], first[2] + len(run)), (last[0], first[1] + len(run), first[2])) and (
        place[1] == last[1] or place[2] == last[2]
    )


def _ranges(cells: Sequence[Term]) -> list[Term]:
    runs: list[list[Term]] = []
    for cell in cells:
        if runs and _follows(runs[-1], cell):
            runs[-1].append(cell)
        else:
            runs.append([cell])
    ranges = []
    for run in runs:
        first, last = run[0].place, run[-1].place
        if first and last and len(run) > 1:
            text = f"{first[0]}{xl_rowcol_to_cell(*first[1:])}:{xl_rowcol_to_cell(*last[1:])}"
            ranges.append(Term(text, np.array([cell.value for cell in run]), _ATOM, run[0].sources))
        else:
            ranges.append(run[0])
    return ranges


def total(parts: Iterable[Term]) -> Term:
    """The sum, with neighbouring cells as ranges."""
    terms = list(parts)
    merged = [part for part in _ranges(terms) if not part.equals_constant(0)]
    if len(merged) == len(terms) or not any(isinstance(part.value, np.ndarray) for part in merged):
        return sum(merged, ZERO)
    return _call("SUM", merged, sum(part.value for part in terms))


def sum_product(*ranges: Term) -> Term:
    return _call("SUMPRODUCT", ranges, float(np.nansum(math.prod(part.value for part in ranges))))


def sum_of(cells: Term) -> Term:
    """The sum of a range, in which empty cells and text count as zero."""
    return _call("SUM", [cells], float(np.nansum(cells.value)))


def count_in(cells: Term) -> Term:
    """How many cells of a range hold numbers."""
    return _call("COUNT", [cells], float(np.isfinite(cells.value).sum()))


def count_where(comparison: Term) -> Term:
    """How many cells of a range pass a test. SUMPRODUCT adds up TRUE and FALSE only once they are negated twice."""
    return sum_product(Term(f"--({comparison.text})", comparison.value, sources=comparison.sources))


def sum_where(keys: Term, key: Term, values: Term) -> Term:
    """The sum of the `values` beside the `keys` that equal a number."""
    return _call("SUMIF", [keys, key, values], float(np.sum(values.value[keys.value == key.value])))


def _extreme(name: str, pick: Callable[..., float], parts: Iterable[Operand]) -> Term:
    terms = [term(part) for part in parts]
    # Excel passes over text, and gives 0 if that leaves nothing.
    return _call(name, _ranges(terms), pick((t.value for t in terms if not math.isnan(t.value)), default=0.0))


def least(*parts: Operand) -> Term:
    return _extreme("MIN", min, parts)


def greatest(*parts: Operand) -> Term:
    return _extreme("MAX", max, parts)


def count_numbers(cells: Iterable[Term]) -> Term:
    terms = [cell for cell in cells if not cell.constant]
    return _call("COUNT", _ranges(terms), sum(not math.isnan(t.value) for t in terms)) if terms else ZERO


def absolute(part: Term) -> Term:
    return term(abs(part.value)) if part.constant else _call("ABS", [part], abs(part.value))


def square_root(part: Term) -> Term:
    return _call("SQRT", [part], math.sqrt(part.value))


def number_or_zero(cell: Term) -> Term:
    """An input that may be empty, or hold a word such as VOID."""
    return _call("N", [cell], 0.0 if math.isnan(cell.value) else cell.value)


def is_number(cell: Term) -> Term:
    return _call("ISNUMBER", [cell], not math.isnan(cell.value))


def is_empty(cell: Term) -> Term:
    """For a cell of text."""
    return Term(f'{cell.text}=""', not cell.value, _COMPARISON, cell.sources)


class Names:
    """The value of a range of names, no two of which are the same."""

    def __init__(self, names: Iterable[str]) -> None:
        self.positions = {name: position for position, name in enumerate(names, 1)}
        # MATCH takes *, ? and ~ as wildcards, and fails on long text.
        self.suit_match = all(len(name) <= 255 and not set(name) & set("*?~") for name in self.positions)


def position_in(names: Term, cell: Term) -> Term:
    """Where a cell's text is in a range of `Names`, counting from 1. Excel gives #N/A if it is not there."""
    position = names.value.positions.get(cell.value, math.nan)
    if names.value.suit_match:
        return _call("MATCH", [cell, names, ZERO], position)
    match = _call("MATCH", [Term("TRUE", True), _call("EXACT", [names, cell], math.nan), ZERO], position)
    return _call("SUMPRODUCT", [match], position)  # Within SUMPRODUCT, EXACT needs no array entry.


def entry_at(cells: Term, position: Term) -> Term:
    """The entry of a range at a position, counting from 1. Another position may arise in a branch that is not taken."""
    found = 1 <= position.value <= len(cells.value)
    return _call("INDEX", [cells, position], float(cells.value[int(position.value) - 1]) if found else math.nan)


def is_so(left: Term, sign: str, right: Operand) -> Term:
    """A comparison, for `when` or for multiplying a range by."""
    return _binary(left, sign, term(right), _COMPARISON, _COMPARISONS[sign])


def when(condition: Term, then: Operand, otherwise: Operand) -> Term:
    yes, no = term(then), term(otherwise)
    chosen = yes if condition.value else no
    if condition.constant or yes.text == no.text:
        return chosen
    return _call("IF", [condition, yes, no], chosen.value)


def given_or(cell: Term, otherwise: Term) -> Term:
    """The number in an optional input's cell, if there is one."""
    if cell.constant:
        return otherwise
    return when(is_number(cell), cell, otherwise)


def quotient(top: Term, bottom: Term, default: Operand = 0) -> Term:
    """A quotient that is `default` where the denominator is zero."""
    return when(is_so(bottom, "=", 0), default, top / bottom)


def within(part: Term, low: Term, high: Term) -> Term:
    return greatest(low, least(part, high))


def rounded(part: Term, places: int) -> Term:
    """The inner ROUND clears floating-point noise, so that a half counts as a half, as in the engine."""
    if part.equals_constant(0):
        return ZERO
    cleared = _call("ROUND", [part, term(places + 9)], part.value)
    return _call("ROUND", [cleared, term(places)], float(excel_round(part.value, places)))
