"""What the result of every command has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, TypeAlias

from arp_inputs.results.record import read_record
from cdcm_les.base.folder_record import Origin
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from les_tariffs import examples
from les_tariffs.public_calls import RemembersCall, public
from outputs.style.named_columns import DataColumn, Row, names_of, values_of
from outputs.style.notebook import as_html
from outputs.style.results_folder import Content, Written, write_results
from outputs.style.terminal import print_ending

if TYPE_CHECKING:
    import pandas as pd

PathName = str | PathLike[str]
Frame: TypeAlias = "pd.DataFrame"


def frame(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Frame:
    import pandas as pd  # Slow to import, and the command line does without it.

    return pd.DataFrame(list(rows), columns=list(columns))


def frame_of(columns: Sequence[DataColumn[Row]], rows: Iterable[Row]) -> Frame:
    """The table that `csv_of` writes, with its numbers unrounded."""
    return frame(names_of(columns), values_of(columns, rows))


class Results(RemembersCall, ABC):
    """A subclass says what it rests on, which files it makes and what it prints."""

    # The command that a results folder's record names as the maker of these files.
    _command: ClassVar[str]
    # The properties whose tables a notebook shows.
    _main_tables: ClassVar[tuple[str, ...]] = ()
    # Files that only some results have: one left by an earlier run would pass for this one's.
    _optional_files: Iterable[str] = ()

    @property
    @abstractmethod
    def _provenance(self) -> Provenance: ...

    @abstractmethod
    def _files(self) -> Mapping[str, Content]: ...

    @abstractmethod
    def _print(self) -> None: ...

    @property
    def _reported(self) -> Provenance:
        """With what was done about stopped runs, which the user is told but which has no place on a cover."""
        provenance = self._provenance
        return replace(provenance, warnings=(*self._recovered, *provenance.warnings)) if self._recovered else provenance

    @property
    def warnings(self) -> list[str]:
        """What to read before using the results, starting with any failed self-check."""
        return [*self._reported.alarms, *map(str, self._reported.other_warnings)]

    @property
    def notes(self) -> list[str]:
        """What is worth knowing, but needs no action."""
        return list(map(str, self._reported.notes))

    @property
    def warning_details(self) -> Sequence[Problem]:
        """Each warning and note as its `check`, `cause`, `fix`, `source` and `note`."""
        return self._reported.warnings

    @property
    def self_check_failed(self) -> bool:
        """Whether a workbook's own results differ from ours, or could not all be read."""
        return bool(self._provenance.alarms)

    @property
    def self_check_verdicts(self) -> dict[str, str]:
        """Each self-check's message, with "failed", "passed" or "not run". An incomplete check counts as failed."""
        passed = tuple(str(check) for check in self._provenance.self_checks.values() if check.status == "passed")
        others = {text: "passed" if text.endswith(passed) else "not run" for text in self._provenance.assurances}
        return dict.fromkeys(self._provenance.alarms, "failed") | others

    @public
    def write(self, folder: PathName = "results") -> list[Path]:
        """Write the command's files, and return their paths. The list's `kept` says where any in the way went."""
        return self._write(folder, self._files(), self._optional_files)

    def _write(self, folder: PathName, files: Mapping[str, Content], outdated: Iterable[str] | None = None) -> Written:
        """With `outdated`, the optional files, these are the command's whole results, and take the place of its last.

        Without, they are extras such as a template, which neither outdate other files nor are outdated by them.
        """
        inputs = [file.path for file in self._provenance.files]
        bundled = [path.name for path in inputs if path.is_relative_to(examples.FOLDER)]
        origin = Origin(self._command, tuple(bundled), len(bundled) < len(inputs), lasting=outdated is None)
        return write_results(Path(folder), files, origin, read_record, inputs, outdated or ())

    @public
    def show(self, written: Sequence[PathName] = ()) -> None:
        """Print what the command prints. `written` is what `write` returned."""
        self._print()
        print_ending(self._reported, written)

    def _repr_html_(self) -> str:
        tables = {name: getattr(self, name) for name in self._main_tables}
        return as_html(repr(self), tables, self.warnings, self.notes)
