"""What the result of every command has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from outputs.style.results_folder import Content, write_files
from outputs.style.terminal import print_ending

if TYPE_CHECKING:
    import pandas as pd

PathName = str | PathLike[str]
Frame: TypeAlias = "pd.DataFrame"


def frame(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Frame:
    import pandas as pd  # Slow to import, and the command line does without it.

    return pd.DataFrame(list(rows), columns=list(columns))


class Results(ABC):
    """A subclass says what it rests on, which files it makes and what it prints."""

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
    def warnings(self) -> list[str]:
        """What to read before using the results, starting with any failed self-check."""
        return [*self._provenance.alarms, *map(str, self._provenance.other_warnings)]

    @property
    def notes(self) -> list[str]:
        """What is worth knowing, but needs no action."""
        return list(map(str, self._provenance.notes))

    @property
    def warning_details(self) -> Sequence[Problem]:
        """Each warning and note as its `check`, `cause`, `fix`, `source` and `note`."""
        return self._provenance.warnings

    @property
    def self_check_failed(self) -> bool:
        """Whether a workbook's own results differ from ours, or could not all be read."""
        return bool(self._provenance.alarms)

    def write(self, folder: PathName = "results") -> list[Path]:
        """Write the command's files, and return their paths."""
        return self._write(folder, self._files(), self._optional_files)

    def _write(self, folder: PathName, files: Mapping[str, Content], outdated: Iterable[str] = ()) -> list[Path]:
        return write_files(Path(folder), files, [file.path for file in self._provenance.files], outdated)

    def show(self, written: Sequence[Path] = ()) -> None:
        """Print what the command prints. `written` is what `write` returned."""
        self._print()
        print_ending(self._provenance, written)
