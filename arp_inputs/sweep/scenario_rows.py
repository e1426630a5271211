"""One row of a scenario file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import inf

import numpy as np

from arp_inputs.cdcm.les_volumes import VOLUME_COLUMNS
from arp_inputs.files.cells import EITHER_MARK, DecimalMark, NotANumberError, parse_number
from arp_inputs.files.labels import by_key, charging_year, normalise
from arp_inputs.sweep.percentages import EITHER_WAY, are_changes, doubt, signs_of
from arp_inputs.tables.lists import Records
from arp_inputs.tables.merged_amounts import is_amount
from cdcm_les.base.arrays import Mask
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.years import year_label
from cdcm_les.editing import axis_names, select
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.options import Options
from cdcm_les.rules import tariffs_for_year
from cdcm_les.sweep.cases import MAX_CASES
from cdcm_les.sweep.changes import OPTION_NAMES, Change, Value
from cdcm_les.sweep.distributions import Distribution, Normal, Triangular, Uniform, plus_one
from cdcm_les.tariffs import TariffSet

AXES = tuple(dict.fromkeys(keyword for spec in INPUT_SPECS.values() for keyword in spec.keywords))
NUMBER_COLUMNS = ("value", "low", "high", "steps", "sd")
_INPUTS = {normalise(spec.label): name for name, spec in INPUT_SPECS.items()} | by_key([*INPUT_SPECS, *OPTION_NAMES])
_CHANGES = by_key(("set", "scale"))
_VARIATIONS = by_key(("grid", "uniform", "triangular", "normal"))
# Only volumes are given by component, and "mpans" says more about a volume than "fixed" does.
_COMPONENTS = dict(zip(VOLUME_COLUMNS, COMPONENTS, strict=True))
_VOLUMES = {normalise(label): volume for volume, component in _COMPONENTS.items() for label in (volume, component)}


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split("[;|]", text) if item.strip()]


@cache
def _known_labels(name: str, axis: str, tariffs: TariffSet) -> dict[str, str]:
    spec = INPUT_SPECS[name]
    labels = dict(zip(spec.keywords, spec.labels(tariffs), strict=True)).get(axis, ())
    return by_key(axis_names(axis, labels, tariffs)) | (_VOLUMES if axis == "component" else {})


def _labels(name: str, axis: str, text: str, tariffs: TariffSet) -> list[str]:
    """A cell's labels in our spelling, where we know them."""
    known = _known_labels(name, axis, tariffs)
    return [known.get(normalise(label), label) for label in _items(text)]


def _default_name(name: str, where: dict[str, list[str]]) -> str:
    picked = ", ".join(label for labels in where.values() for label in labels)
    return f"{name} ({picked})" if picked else name


def axis_labels(tariffs: TariffSet) -> dict[str, set[str]]:
    """By column, the normalised labels that narrow a change to any input."""
    known: dict[str, set[str]] = {axis: set() for axis in AXES} | {"component": {*_VOLUMES}}
    for spec in INPUT_SPECS.values():
        for axis, labels in zip(spec.keywords, spec.labels(tariffs), strict=True):
            known[axis].update(map(normalise, axis_names(axis, labels, tariffs)))
    return known


@dataclass(frozen=True)
class _Amounts:
    """What a row sets its input to, or scales it by: one value, a grid of them, or a distribution."""

    values: tuple[Value, ...] = ()
    distribution: Distribution | None = None
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class ScenarioRow:
    """Methods add to `problems`, and what they return means nothing once they have."""

    records: Records
    row: int
    problems: list[Problem]
    hides_formats: bool = False  # so that any number may have been typed as a percentage

    @cached_property
    def _texts(self) -> dict[str, str]:
        return {column: self.records.text(self.row, column) for column in self.records.columns}

    def text(self, column: str) -> str:
        return self._texts.get(column, "")

    def number(self, column: str, blank: float | None = None) -> float | None:
        return self.records.number(self.row, column, f'"{column}"', self.problems, blank)

    def fault(self, column: str, cause: str, fix: str) -> None:
        self.problems.append(Problem("scenario-row", cause, fix, self.records.source(self.row, column)))

    def leave_blank(self, columns: Iterable[str], user: str) -> None:
        for column in sorted(filter(self.text, columns)):
            self.fault(column, f'{user} does not use the "{column}" column', "Leave the cell blank.")

    def _relocate(self, error: InputError, column: str) -> None:
        source = self.records.source(self.row, column)
        self.problems.extend(replace(problem, source=source) for problem in error.problems)

    def _answers(self, option: str, is_grid: bool) -> list[Value]:
        self.leave_blank((*AXES, *NUMBER_COLUMNS[1:]), option)
        answers = []
        for given in (_items(self.text("value")) if is_grid else []) or [self.text("value")]:
            try:
                answers.append(getattr(Options(**{option: given}), option))
            except InputError as error:
                self._relocate(error, "value")
        return answers

    def _decimal_mark(self, item: object) -> DecimalMark:
        """A file's mark is found from cells with one number, so a list may be the only place that shows it."""
        has_comma = re.fullmatch(r"[^.,]*,[^.,]*", str(item)) and not EITHER_MARK.fullmatch(str(item))
        return self.records.sheet.decimal or ("," if has_comma else None)

    def _grid(self) -> list[Value]:
        if self.text("value"):
            self.leave_blank(NUMBER_COLUMNS[1:], "a grid with a list of values")
            cell = self.records.cell(self.row, "value")
            try:
                items = _items(cell) if isinstance(cell, str) else [cell]
                return [parse_number(item, self._decimal_mark(item)) or 0.0 for item in items]
            except NotANumberError as error:
                self.fault("value", f"the list has {error.what}", "Put a semicolon between numbers: 0.9; 1; 1.1.")
                return []
        self.leave_blank(["sd"], "a grid")
        low, high, steps = map(self.number, ("low", "high", "steps"))
        if low is None or high is None or steps is None or not self._in_order(low, high):
            return []
        if steps % 1 or not 2 <= steps <= MAX_CASES:
            fix = f"Give the number of values, counting both ends: a whole number from 2 to {MAX_CASES:,}."
            self.fault("steps", f'"steps" is {steps:g}', fix)
            return []
        return [float(f"{value:.14g}") for value in np.linspace(low, high, int(steps)).round(14)]

    def _in_order(self, low: float, high: float, value: float | None = None) -> bool:
        if low >= high:
            self.fault("low", f'"low" is {low:g} and "high" is {high:g}', "Make low less than high.")
        elif value is not None and not low <= value <= high:
            self.fault("value", f'"value" is {value:g}, outside {low:g} to {high:g}', "Put it between low and high.")
        return low < high

    def _distribution(self, kind: str) -> Distribution | None:
        unused = {"uniform": ("value", "steps", "sd"), "triangular": ("steps", "sd"), "normal": ("steps",)}
        self.leave_blank(unused[kind], f"a {kind} distribution")
        is_normal = kind == "normal"
        low, high = self.number("low", -inf if is_normal else None), self.number("high", inf if is_normal else None)
        value = low if kind == "uniform" else self.number("value")
        sd = self.number("sd") if is_normal else 1.0
        if sd is not None and sd <= 0:
            self.fault("sd", f"the standard deviation is {sd:g}", "Give one above 0.")
        if low is None or high is None or value is None or sd is None or not self._in_order(low, high, value):
            return None
        if is_normal:
            return Normal(value, sd, low, high)
        return Uniform(low, high) if kind == "uniform" else Triangular(low, value, high)

    def _entries(self, name: str, where: dict[str, list[str]], tariffs: TariffSet) -> Mask | None:
        labels = {axis: [_COMPONENTS.get(x, x) for x in given] for axis, given in where.items()}
        try:
            return select(name, tariffs, labels)
        except InputError as error:
            faults_before = len(self.problems)
            for axis in labels:  # One at a time, so that each fault is shown at its own cell.
                try:
                    select(name, tariffs, {axis: labels[axis]})
                except InputError as its_error:
                    self._relocate(its_error, axis)
            if len(self.problems) == faults_before:
                self._relocate(error, "input")
            return None

    def _one_volume(self, name: str, entries: Mask) -> None:
        """One amount for several volumes is never meant: it would go to every route, or to MWh and MPANs alike."""
        spec = INPUT_SPECS[name]
        if "by component" in spec.unit and (count := int(entries.sum())) > 1:
            fix = f"Name one {', one '.join(spec.keywords[:-1])} and one component, or scale them."
            self.fault("change", f"the row would set each of {count:,} different volumes to the same amount", fix)

    def _percentages(self, scale: bool, amounts: _Amounts) -> _Amounts:
        """With any changes such as +2% turned into factors, and a warning if the numbers may be misread."""
        texts = [*_items(self.text("value")), *filter(None, map(self.text, ("low", "high")))]
        numbers = [parse_number(text, self._decimal_mark(text)) or 0.0 for text in texts]
        changes = scale and are_changes(signs_of(texts), numbers)
        if changes is None:
            self.fault("change", f"{' and '.join(texts[:4])} could be changes or factors", EITHER_WAY)
            return amounts
        if changes:
            factors = tuple(float(f"{1 + float(value):.14g}") for value in amounts.values)
            return _Amounts(factors, amounts.distribution and plus_one(amounts.distribution))
        cells = (self.records.cell(self.row, column) for column in ("value", "low", "high"))
        unseen = self.hides_formats and any(isinstance(cell, int | float) for cell in cells)
        why = doubt(texts, numbers, scale, unseen)
        if not why:
            return amounts
        fix = "For a change, scale by a factor such as 1.6, or by a percentage with its sign, which Excel may drop."
        if unseen:
            fix += " Percentage formats are not read from this kind of file: save it as .xlsx."
        warning = Problem("percentage", f"the row {why}", fix, self.records.sheet.source(self.row))
        return replace(amounts, warnings=(warning,))

    def year(self, priced: str, tariffs: TariffSet) -> tuple[str, TariffSet]:
        """The row's charging year, or "" for every year, and its tariffs. `tariffs` are those of the year `priced`."""
        text = self.text("year")
        if not text:
            return "", tariffs
        start = charging_year(text)
        if start is None or (its_tariffs := tariffs_for_year(start)) is None:
            fix = "Write it like 2023/24, or leave it blank for every year."
            self.fault("year", f'"{text[:40]}" is not a charging year that can be priced', fix)
            return "", tariffs
        return year_label(start), tariffs if year_label(start) == priced else its_tariffs

    def _option(self, option: str, how: str | None, vary: str) -> _Amounts:
        if how == "scale" or vary not in ("", "grid"):
            self.fault("input", f"{option} is a choice, not a number", "Set it, to one answer or a grid of them.")
        return _Amounts(tuple(self._answers(option, vary == "grid")))

    def _numbers(self, vary: str) -> _Amounts:
        if vary == "grid":
            return _Amounts(tuple(self._grid()))
        if vary:
            return _Amounts(distribution=self._distribution(vary))
        self.leave_blank(NUMBER_COLUMNS[1:], 'a row with nothing under "vary"')
        return _Amounts((self.number("value") or 0.0,))

    def _how(self, is_option: bool) -> str | None:
        """Set or scale. An option can only be set, so its row need not say."""
        if is_option and not self.text("change"):
            return "set"
        return self.records.choice(self.row, "change", _CHANGES, self.problems)

    def _check(self, change: Change) -> None:
        """The faults that show only once all the row's cells have been read."""
        if change.is_grid and not 1 < len(change.values) == len(set(change.values)):
            self.fault("value", "a grid needs two or more values, all different", "Put a semicolon between them.")
        elif not change.scale and change.entries is not None and (change.distribution or any(change.values)):
            self._one_volume(change.input, change.entries)
            self._own_amount(change.input)

    def _own_amount(self, name: str) -> None:
        """Cases are alternatives, so they may share an amount. Two inputs or tariffs in one case may not."""
        merge = self.records.sheet.merge_over(self.row, self.records.columns.get("value", -1))
        if merge and is_amount(INPUT_SPECS[name].unit):
            above = range(merge.top, self.row)
            if any(all(self.records.text(row, x) == self.text(x) for x in ("case", "year")) for row in above):
                self.problems.extend(self.records.shared_amount(self.row, "value", "the value"))

    def change(self, case: str, name: str, tariffs: TariffSet) -> Change | None:
        """The change that the row makes, or None if it has a fault. With no `name`, it is named after its input."""
        records, faults_before = self.records, len(self.problems)

        def is_sound() -> bool:
            return len(self.problems) == faults_before

        what = records.choice(self.row, "input", _INPUTS, self.problems)
        how = self._how(what in OPTION_NAMES)
        vary = self.text("vary") and records.choice(self.row, "vary", _VARIATIONS, self.problems)
        if what is None or vary is None:
            return None
        if what in OPTION_NAMES:
            where, entries, amounts = {}, None, self._option(what, how, vary)
        else:
            where = {axis: _labels(what, axis, self.text(axis), tariffs) for axis in filter(self.text, AXES)}
            entries, amounts = self._entries(what, where, tariffs), self._numbers(vary)
            if is_sound():
                amounts = self._percentages(how == "scale", amounts)
        if not is_sound():
            return None
        change = Change(
            case=case,
            name=name or _default_name(what, where),
            input=what,
            where=where,
            entries=entries,
            scale=how == "scale",
            values=amounts.values,
            is_grid=vary == "grid",
            distribution=amounts.distribution,
            source=records.sheet.source(self.row),
            warnings=amounts.warnings,
        )
        self._check(change)
        return change if is_sound() else None
