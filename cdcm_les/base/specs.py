"""The record of one input of any model: all that the readers, checks, templates and audits need to know of it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, fields
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base import axes
from cdcm_les.base.arrays import Array, Mask, indices

# Each axis has a keyword (what users select by) and labels; None stands for the year's tariffs.
Axis = tuple[str, tuple[str, ...] | None]
# The layouts of workbook that are read: numbered tables, our own template, and any other, which is read by its labels.
EVERY_LAYOUT = ("numbered", "template", "official")
_IF_UNUSUAL = {
    "percentage": "Check it: 3.5% is written 3.5% or 0.035.",
    "amount": "Check that it is in pounds, not thousands or millions of pounds.",
    "value": "Check the value and its units.",
}


@dataclass(frozen=True)
class Usual:
    """The sizes, whatever the sign, that an input usually has. Any other gets a warning, since it may be a slip."""

    low: float
    high: float
    or_zero: bool = False

    def excludes(self, values: Array) -> Mask:
        """The entries that are too small or too large to be usual."""
        size = np.abs(values)
        return np.asarray(((size < self.low) | (size > self.high)) & ~((size < 1e-9) & self.or_zero))


@dataclass(frozen=True)
class InTable:
    """An input's place in the numbered layout: its rows and columns, in the order of its entries."""

    number: int
    rows: Sequence[str] | None = None  # None for the table's only row
    columns: Sequence[str] | None = None  # None for its only column
    heading: str = ""  # the usual one of that only column, which helps to find the table

    @property
    def numbers(self) -> Sequence[int]:
        return [self.number]


@dataclass(frozen=True)
class FromTables:
    """The place of an input that is more than one grid of cells, so that its model's reader works it out."""

    numbers: Sequence[int]


@dataclass(frozen=True)
class PassThrough:
    """How a part of the target revenue is recovered outside matching, by an adder on fixed charges."""

    name: str  # as in "the bad debt adder"
    cost: str  # the amount's heading in a table
    in_words: str = ""  # as in "pass-through costs for bad debt", if that is not `name`
    payers: str = "metered demand"  # as in "metered demand MPANs"
    pays: Callable[[Any], bool] = lambda tariff: True  # which of the demand tariffs that have a fixed charge
    extra_mpans: str = ""  # the input, if any, that counts payers who are outside the volume forecast


@dataclass(frozen=True, eq=False)
class InputSpec:
    """One input's record. Only the first two fields are needed."""

    label: str  # in messages, after "the"
    unit: str
    group: str = ""  # the cause under which `compare` puts a change in it
    axes: tuple[Axis, ...] = ()
    only: Callable[[Any], ArrayLike] | None = None  # from the year's tariffs, the entries that mean something

    # A value outside this range is an error.
    low: float = 0.0
    high: float = inf
    low_allowed: bool = True
    whole: bool = False
    usual: Usual | None = None

    # With a default, a file may leave the input out, as one stored before it existed does. NaN means "not given".
    default: float | None = None
    listed_in: Collection[str] = ()  # the layouts that must have its row or column even so
    expected_from: int | None = None  # from this charging year on, taking the default gets a warning
    blank_is_zero: bool = False  # in other people's workbooks

    note: str = ""  # beside it in a template
    place: InTable | FromTables | None = None
    # What workbooks call it, if not its label; messages use the first. None if it is never looked for by its name.
    names: Sequence[str] | None = ()
    passed_through: PassThrough | None = None

    def may_be_left_out(self, layout: str) -> bool:
        return self.default is not None and layout not in self.listed_in

    @property
    def keywords(self) -> tuple[str, ...]:
        """The name of each axis, such as "tariff" or "level"."""
        return tuple(keyword for keyword, _ in self.axes)

    @property
    def levels(self) -> tuple[str, ...]:
        """The labels along the level axis, if there is one."""
        return dict(self.axes).get("level") or ()

    def labels(self, tariffs: Any) -> tuple[tuple[str, ...], ...]:
        """The labels along each axis."""
        return tuple(labels or tariffs.names for _, labels in self.axes)

    def shape(self, tariffs: Any) -> tuple[int, ...]:
        return tuple(map(len, self.labels(tariffs)))

    def applies(self, tariffs: Any) -> Mask:
        """The entries that mean something. The others hold zero, or the default."""
        return np.broadcast_to(np.asarray(self.only(tariffs) if self.only else True, bool), self.shape(tariffs))

    def describe(self, tariffs: Any = None, index: tuple[int, ...] = ()) -> str:
        """One entry in words, such as "the load factor for Domestic Aggregated"."""
        labels = [axes.VOLUME_LABELS if key == "component" else names or tariffs.names for key, names in self.axes]
        entry = ", ".join(names[position] for names, position in zip(labels, index, strict=False))
        return f"the {self.label} for {entry}" if entry else f"the {self.label}"

    def fault(self, value: float, index: tuple[int, ...] = ()) -> tuple[str, str] | None:
        """The cause and the fix, if the input cannot have this value."""
        if value < self.low or (value == self.low and not self.low_allowed):
            rule = f"{self.low:g} or more" if self.low_allowed else f"above {self.low:g}"
        elif value > self.high:
            rule = f"{self.high:,.10g} or less"
        elif self.whole and value % 1:
            rule = "a whole number"
        else:
            return None
        percentage = self.unit == "proportion" and 1 < value <= 100
        fix = f"If it is a percentage, write {value:.10g}%." if percentage else "Correct the value."
        return f"{self.describe(None, index)} is {value:.10g}; it must be {rule}", fix

    def unusual(self, values: Array, tariffs: Any) -> tuple[tuple[int, ...], str, str] | None:
        """The first entry outside the usual range, the cause and the fix. A slip in a whole table is told once."""
        if self.usual is None or not (odd := self.usual.excludes(values)).any():
            return None
        if not (found := indices(odd & self.applies(tariffs))):
            return None
        more = f" (and {len(found) - 1} more like it)" if found[1:] else ""
        value, low, high = map(self._in_words, (values[found[0]], self.usual.low, self.usual.high))
        cause = f"{self.describe(tariffs, found[0])} is {value}{more}; {low} to {high} is usual"
        return found[0], cause, _IF_UNUSUAL[self.measure]

    @property
    def measure(self) -> str:
        """What sort of number it is: a percentage, an amount of money, or some other value."""
        if self.unit == "proportion":
            return "percentage"
        return "amount" if "£" in self.unit else "value"

    def _in_words(self, value: float) -> str:
        if self.measure == "percentage":
            return f"{rough_figure(100 * value)}%"
        return f"£{rough_figure(value)}" if self.measure == "amount" else rough_figure(value)


def rough_figure(value: float) -> str:
    """To the nearest whole number if it is large, and otherwise to four figures."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def input_field(label: str, unit: str, group: str, *along: Axis, **record: Any) -> Any:
    """A field of a model's inputs, with its record. The keywords are the fields of `InputSpec`."""
    return field(metadata={"spec": InputSpec(label, unit, group, along, **record)})


def specs_of(inputs: type) -> dict[str, InputSpec]:
    """The record of each input, by name, from a model's dataclass of inputs."""
    return {entry.name: entry.metadata["spec"] for entry in fields(inputs) if entry.metadata}
