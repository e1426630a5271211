"""What a scenario file says, and how its rows change a network's inputs and options."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace

import numpy as np

from cdcm_les.base.arrays import Array, Mask, edited
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import InputFile
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.inputs import Inputs
from cdcm_les.options import Options
from cdcm_les.sweep.distributions import Distribution

BASE = "Base"
OPTION_NAMES = tuple(option.name for option in fields(Options))
_MOST_VALUES_LISTED = 12
Value = float | str  # a number for an input, an answer for an option
_IS_CDCM_BOUNDARY = (np.arange(len(BOUNDARIES)) < CDCM_BOUNDARIES)[:, None]


@dataclass(frozen=True, eq=False)
class Change:
    """One row. It has one value, a grid of values, or a distribution."""

    case: str  # "" for every case
    name: str  # rows with the same name vary together
    input: str  # from INPUT_SPECS or OPTION_NAMES
    where: dict[str, list[str]]
    entries: Mask | None  # what `where` picks; None for an option
    scale: bool
    values: tuple[Value, ...]
    is_grid: bool
    distribution: Distribution | None
    source: Source
    warnings: tuple[Problem, ...] = ()
    year: str = ""  # such as "2023/24", or "" for every charging year

    @property
    def amounts(self) -> str:
        """The row's values in words. A factor is given as a change too, so that it cannot be misread."""
        if self.distribution:
            return str(self.distribution)
        values = [f"{shown(x)} ({_as_change(float(x))})" if self.scale else shown(x) for x in self.values]
        if len(values) > _MOST_VALUES_LISTED:
            values = [*values[:3], "…", f"{values[-1]} ({len(values):,} values)"]
        return "; ".join(values)

    @property
    def varies(self) -> bool:
        return self.is_grid or self.distribution is not None


@dataclass(frozen=True)
class Scenarios:
    file: InputFile
    cases: tuple[str, ...]  # BASE first
    changes: tuple[Change, ...]
    draws: int  # for each case with a random row
    seed: int
    warnings: tuple[Problem, ...] = ()

    def in_year(self, year: str, alongside: Collection[str] = ()) -> "Scenarios":
        """Without the rows for other years, and with a word about those for years that are not priced `alongside`."""
        kept = tuple(change for change in self.changes if change.year in ("", year))
        unused = sorted({change.year for change in self.changes} - {"", year, *alongside})
        if not unused:
            return replace(self, changes=kept)
        cause = f"the rows for {', '.join(unused)} are not used, since they are not for a year that is priced"
        is_expected = bool(kept) and not alongside  # One year of several was chosen, and it has rows of its own.
        fix = "" if is_expected else "If they should be, correct their year or leave it blank."
        said = Problem("other-years", cause, fix, Source(self.file.path.name), note=is_expected)
        return replace(self, changes=kept, warnings=(*self.warnings, said))

    def changes_in(self, case: str) -> list[Change]:
        """In the order that they apply: the rows for every case, then the case's own."""
        return [change for owner in ("", case) for change in self.changes if change.case == owner]


def shown(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _as_change(factor: float) -> str:
    """A factor in words: 1.05 is "5% more"."""
    return "no change" if factor == 1 else f"{100 * abs(factor - 1):.10g}% {'more' if factor > 1 else 'less'}"


def changed_inputs(inputs: Inputs, changes: Iterable[tuple[Change, Array]]) -> Inputs:
    """Apply each change with its value, or with one value for each scenario."""
    arrays: dict[str, Array] = {}

    def edit(name: str, entries: Mask, value: Array | float, scale: bool = False) -> None:
        arrays[name] = edited(arrays.get(name, getattr(inputs, name)), entries, value, scale=scale)

    for change, value in changes:
        entries = change.entries
        assert entries is not None
        if change.input == "les_share" and not change.scale:
            # As with --les-share, the share replaces LES volumes, and by default is split three ways.
            edit("les_volumes", entries[..., None], 0.0)
            if "boundary" not in change.where:
                edit("les_share", entries, 0.0)
                entries, value = entries & _IS_CDCM_BOUNDARY, value / CDCM_BOUNDARIES
        edit(change.input, entries, value, change.scale)
    return replace(inputs, **arrays)  # type: ignore[arg-type]
