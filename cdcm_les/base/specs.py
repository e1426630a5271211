"""What one input of any model is: its label, unit, axes and allowed range."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base import axes
from cdcm_les.base.arrays import Mask

# Each axis has a keyword (what users select by) and labels; None stands for the year's tariffs.
Axis = tuple[str, tuple[str, ...] | None]


@dataclass(frozen=True)
class InputSpec:
    """What one input is. Optional inputs have a `default`; a default of NaN means "not given"."""

    label: str
    unit: str
    group: str = ""
    axes: tuple[Axis, ...] = ()
    low: float = 0.0
    high: float = inf
    low_allowed: bool = True
    whole: bool = False
    default: float | None = None
    only: Callable[[Any], ArrayLike] | None = None

    @property
    def keywords(self) -> tuple[str, ...]:
        return tuple(keyword for keyword, _ in self.axes)

    @property
    def levels(self) -> tuple[str, ...]:
        return dict(self.axes).get("level") or ()

    def labels(self, tariffs: Any) -> tuple[tuple[str, ...], ...]:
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


def input_field(label: str, unit: str, group: str, *along: Axis, **limits: Any) -> Any:
    return field(metadata={"spec": InputSpec(label, unit, group, along, **limits)})


def specs_of(inputs: type) -> dict[str, InputSpec]:
    return {entry.name: entry.metadata["spec"] for entry in fields(inputs) if entry.metadata}
