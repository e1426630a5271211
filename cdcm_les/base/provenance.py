"""What any result rests on, and what casts doubt on it. Covers, summaries and the terminal all say this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.self_check import UNREADABLE, SelfCheck


@dataclass(frozen=True)
class InputFile:
    path: Path
    sha256: str
    warnings: tuple[Problem, ...] = field(default=(), compare=False)  # about how it was read, whatever it is for


@dataclass(frozen=True)
class Provenance:
    files: Sequence[InputFile]
    warnings: Sequence[Problem] = ()  # and notes
    self_checks: Mapping[str, SelfCheck] = field(default_factory=dict)  # by year, area or side; "" for the only one
    roles: Mapping[InputFile, str] = field(default_factory=dict)  # what each file was used for, in words

    def __post_init__(self) -> None:
        """Put the files' own warnings first among the warnings, unless they are there already."""
        if unsaid := [warning for file in self.files for warning in file.warnings if warning not in self.warnings]:
            object.__setattr__(self, "warnings", (*dict.fromkeys(unsaid), *self.warnings))

    def _verdicts(self, alarming: bool) -> list[str]:
        """Each distinct verdict of the alarming self-checks, or of the others.

        It starts with the years, areas or sides that it is for, unless it is no alarm and is for them all.
        """
        labels_by_verdict: dict[str, list[str]] = {}
        for label, check in self.self_checks.items():
            if check.alarming == alarming:
                labels_by_verdict.setdefault(str(check), []).append(label)
        return [
            f"{', '.join(its_labels)}: {text}"
            if its_labels[0] and (alarming or len(its_labels) < len(self.self_checks))
            else text
            for text, its_labels in labels_by_verdict.items()
        ]

    @property
    def assurances(self) -> list[str]:
        """The self-checks that passed or did not apply."""
        return self._verdicts(alarming=False)

    @property
    def alarms(self) -> list[str]:
        """Failed and unreadable self-checks, including those of results that these were built on."""
        return self._verdicts(alarming=True) + [str(x) for x in self.warnings if x.check.endswith("self-check")]

    @property
    def other_warnings(self) -> list[Problem]:
        """Those that `alarms` does not already say."""
        said = UNREADABLE if any(check.unread for check in self.self_checks.values()) else None
        return [x for x in self.warnings if x.check != said and not x.check.endswith("self-check") and not x.note]

    @property
    def notes(self) -> list[Problem]:
        return [x for x in self.warnings if x.note]


def failed_self_check(source: Source) -> Problem:
    """The alarm for whatever is built on a run's results."""
    cause = "the run that gave these tariffs did not reproduce its workbook's own, or could not read them"
    return Problem("self-check", cause, "Find out why before relying on them.", source)
