"""Named cases, kept as a scenario file that `sweep` prices. A case is a solution, options, a share and changes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from arp_inputs.files.labels import tidy
from arp_inputs.sweep.scenarios import read_scenarios
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.dataset import Dataset
from cdcm_les.editing import select
from cdcm_les.options import Options
from cdcm_les.sweep.changes import BASE, Change, Value
from outputs.sweep.scenario_file import scenario_csv

MAX_NAME = 60
_SETTINGS = "Settings"  # the name of the rows that stand for flags


@dataclass(frozen=True)
class Case:
    options: Options
    les_share: float | None
    changes: tuple[Change, ...]
    asset_scale: float = 1.0


@dataclass(frozen=True)
class NamedCases:
    """Each method that changes something returns new cases."""

    dataset: Dataset
    rows: tuple[Change, ...] = ()

    @classmethod
    def of(cls, dataset: Dataset, path: Path | None) -> "NamedCases":
        """Raises InputError if the file cannot be read, or has rows that vary."""
        rows = read_scenarios(path, dataset.inputs.tariffs, dataset.year).changes if path else ()
        if varying := next((row for row in rows if row.varies), None):
            fix = "Give it one value, or price the file with les-tariffs sweep."
            raise InputError(Problem("varying-change", "this row varies, as no named case can", fix, varying.source))
        return cls(dataset, rows)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(row.case for row in self.rows if row.case not in ("", BASE)))

    def file(self) -> bytes:
        return scenario_csv(self.rows)

    def case(self, name: str) -> Case:
        """The rows for every case, and then its own. Those that a flag can stand for are taken as settings."""
        rows = [row for owner in ("", name) for row in self.rows if row.case == owner]
        answers = {row.input: str(row.values[0]) for row in rows if row.entries is None and not row.year}
        changes = [row for row in rows if row.entries is not None or row.year]
        share, scale = None, 1.0
        if changes and _is_whole(changes[0], "les_share") and not changes[0].scale:
            share = float(changes.pop(0).values[0])
        if changes and _is_whole(changes[-1], "gross_assets_gbp") and changes[-1].name == _SETTINGS:
            scale = float(changes.pop().values[0])
        return Case(Options(**answers), share, tuple(changes), scale)

    def without(self, name: str) -> "NamedCases":
        return replace(self, rows=tuple(row for row in self.rows if row.case.casefold() != name.casefold()))

    def _setting(self, name: str, value: Value, *, scale: bool = False) -> Change:
        entries = None if isinstance(value, str) else select(name, self.dataset.inputs.tariffs, {})
        return Change("", _SETTINGS, name, {}, entries, scale, (value,), False, None, Source(""))

    def with_case(self, name: str, case: Case) -> "NamedCases":
        """Raises InputError if the name is taken, so that no case is lost by a slip."""
        name = _checked(tidy(name), self.names)
        rows = [self._setting(option, answer) for option, answer in _answers(case.options).items()]
        if case.les_share is not None:
            rows.append(self._setting("les_share", case.les_share))
        rows += case.changes
        if case.asset_scale != 1:
            rows.append(self._setting("gross_assets_gbp", case.asset_scale, scale=True))
        return replace(self, rows=(*self.rows, *(replace(row, case=name) for row in rows)))


def _is_whole(row: Change, name: str) -> bool:
    return row.input == name and not row.where and not row.year


def _answers(options: Options) -> Mapping[str, str]:
    """The solution, which gives every case a row, and any option that is not the default."""
    defaults = asdict(Options())
    return {name: answer for name, answer in asdict(options).items() if name == "solution" or answer != defaults[name]}


def _checked(name: str, taken: Sequence[str]) -> str:
    if not name[:1].isalnum() or len(name) > MAX_NAME:
        cause = f"a case's name must start with a letter or a digit, and have at most {MAX_NAME} characters"
        raise InputError(Problem("case-name", cause, "Give it another."))
    if name.casefold() in (other.casefold() for other in (BASE, *taken)):
        cause = f'there is already a case called "{name}"'
        raise InputError(Problem("case-name", cause, "Give this one another name, or remove that one first."))
    return name
