"""What the result of every command has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from arp_inputs.files.results_folder import read_record
from cdcm_les.base.folder_record import Origin
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from les_tariffs import _MODULES, examples
from les_tariffs.public_calls import check_methods
from outputs.style.results_folder import ONE_WRITER, Content, Written, write_results
from outputs.style.terminal import print_ending

if TYPE_CHECKING:
    import pandas as pd

PathName = str | PathLike[str]
Frame: TypeAlias = "pd.DataFrame"


def frame(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Frame:
    import pandas as pd  # Slow to import, and the command line does without it.

    return pd.DataFrame(list(rows), columns=list(columns))


def _command_of(kind: type) -> str:
    """The command whose results a class holds, going by where it or a parent is defined."""
    modules = [parent.__module__.removeprefix("les_tariffs.") for parent in kind.__mro__]
    functions = [_MODULES[module][0] for module in modules if module in _MODULES]
    subjects = [part for part in modules[0].split(".") if (part,) in _MODULES.values()]
    name = [*functions, *subjects, kind.__name__.lower()][0]
    return "run" if name in ("Result", "run_years") else name.replace("_", "-")


class Results(ABC):
    """A subclass says what it rests on, which files it makes and what it prints."""

    # Files that only some results have: one left by an earlier run would pass for this one's.
    _optional_files: Iterable[str] = ()

    def __init_subclass__(cls) -> None:
        check_methods(cls)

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

    @property
    def self_check_verdicts(self) -> dict[str, str]:
        """Each self-check's message, with "failed", "passed" or "not run". An incomplete check counts as failed."""
        passed = tuple(str(check) for check in self._provenance.self_checks.values() if check.status == "passed")
        others = {text: "passed" if text.endswith(passed) else "not run" for text in self._provenance.assurances}
        return dict.fromkeys(self._provenance.alarms, "failed") | others

    def write(self, folder: PathName = "results") -> list[Path]:
        """Write the command's files, and return their paths. The list's `kept` says where any in the way went."""
        return self._write(folder, self._files(), self._optional_files)

    def _write(self, folder: PathName, files: Mapping[str, Content], outdated: Iterable[str] | None = None) -> Written:
        """With `outdated`, the optional files, these are the command's whole results, and take the place of its last.

        Without, they are extras such as a template, which neither outdate other files nor are outdated by them.
        """
        inputs = [file.path for file in self._provenance.files]
        bundled = [path.name for path in inputs if path.is_relative_to(examples.FOLDER)]
        origin = Origin(_command_of(type(self)), tuple(bundled), len(bundled) < len(inputs), lasting=outdated is None)
        with ONE_WRITER:
            return write_results(Path(folder), files, origin, read_record(Path(folder)), inputs, outdated or ())

    def show(self, written: Sequence[PathName] = ()) -> None:
        """Print what the command prints. `written` is what `write` returned."""
        self._print()
        print_ending(self._provenance, written)


check_methods(Results)
