"""A job with the user's files and settings, which is at once an address, a command and a call of the public API."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import les_tariffs
from arp_inputs.files.cells import NotANumberError, parse_number
from cdcm_les.base.invocation import as_typed
from cdcm_les.base.problems import Problem, gathering, raise_if_any
from les_tariffs.page.jobs import JOBS, Field, Job
from les_tariffs.page.workspace import Workspace

EXAMPLE = "example"
_TAKE_MODELS = ("run", "explain", "impact")


@dataclass(frozen=True)
class Task:
    job: Job
    values: Mapping[str, tuple[str, ...]]  # only the job's own, and none that is empty or the default
    workspace: Workspace

    @classmethod
    def of(cls, job: Job, given: Iterable[tuple[str, str]], workspace: Workspace) -> "Task":
        defaults = dict.fromkeys((EXAMPLE, *job.view_settings), "") | {x.name: x.default for x in job.fields}
        several = {field.name for field in job.fields if field.kind == "files"}
        values: dict[str, tuple[str, ...]] = {}
        for name, value in given:
            if name in defaults and value.strip() not in ("", defaults[name]):
                earlier = values.get(name, ()) if name in several else ()
                values[name] = tuple(dict.fromkeys((*earlier, value.strip())))
        if any(field.name in values for field in job.fields if field.positional):
            values.pop(EXAMPLE, None)
        return cls(job, values, workspace)

    def get(self, name: str) -> str:
        default = next((field.default for field in self.job.fields if field.name == name), "")
        return self.values.get(name, (default,))[-1]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return [(name, value) for name, values in self.values.items() for value in values]

    def changed(self, job: str = "", **changes: str) -> "Task":
        """With other values, of which an empty one is removed, or for another job."""
        kept = [(name, value) for name, value in self.pairs if name not in changes]
        return Task.of(JOBS[job] if job else self.job, [*kept, *changes.items()], self.workspace)

    def for_job(self, job: str) -> "Task":
        """Another job on the same workbook."""
        kept = (EXAMPLE, "workbook", "layout", "year") if len(self.values.get("workbook", ())) < 2 else ()
        takes_one = any(field.name == "workbook" for field in JOBS[job].fields) and (
            "workbook" in self.values or EXAMPLE in self.values
        )
        return Task.of(JOBS[job], (pair for pair in self.pairs if pair[0] in kept and takes_one), self.workspace)

    def address(self, download: str = "") -> str:
        path = f"/{self.job.name}/{quote(download)}" if download else f"/{self.job.name}"
        return f"{path}?{urlencode([('token', self.workspace.token), *self.pairs])}"

    def link(self, job: str = "", **changes: str) -> str:
        return self.changed(job, **changes).address()

    @property
    def lacking(self) -> list[Field]:
        """The files without which there is nothing to show."""
        needed = [] if EXAMPLE in self.values else [field for field in self.job.fields if field.required]
        return [field for field in needed if field.name not in self.values]

    def uses_example(self, field: Field) -> bool:
        """The example's optional files go together: giving one leaves out the rest."""
        others = [other for other in self.job.fields if other.in_example] if field.in_example else [field]
        is_replaced = any(other.name in self.values for other in others)
        return EXAMPLE in self.values and (field.required or field.in_example) and not is_replaced

    def paths(self, name: str) -> list[Path]:
        return [self.workspace.upload(key).path for key in self.values.get(name, ())]

    def path(self, name: str) -> Path | None:
        return next(iter(self.paths(name)), None)

    def _argument(self, field: Field) -> Any:
        if field.is_file:
            paths = self.paths(field.name)
            return paths if paths[1:] else self.path(field.name)
        value = self.get(field.name)
        return f"{value.rstrip('% ')}%" if field.kind == "percent" else field.kind == "switch" or value

    @property
    def _given(self) -> list[Field]:
        return [field for field in self.job.fields if field.name in self.values]

    def _as_typed(self, field: Field) -> list[str]:
        """A field's files. Namesakes cannot share a folder, and only `impact` takes several files but no folder."""
        paths = self.paths(field.name)
        if paths[1:] and self.job.command != "impact":
            return [f"{field.name}s/"]
        every = {path for other in self._given if other.is_file for path in self.paths(other.name)}
        names = Counter(path.name.casefold() for path in every)
        folders = [f"{field.name}-{n}/" if paths[1:] else f"{field.name}/" for n, _ in enumerate(paths, 1)]
        return [x * (names[path.name.casefold()] > 1) + path.name for x, path in zip(folders, paths, strict=True)]

    @property
    def folders(self) -> list[str]:
        """Those that the command supposes."""
        files = (file for field in self._given if field.is_file for file in self._as_typed(field))
        return [file.partition("/")[0] for file in files if "/" in file]

    def command(self, *extra: str) -> str:
        """As typed in the folder that holds the files."""
        words = [self.job.command]
        for field in self._given:
            words += [] if field.positional else [field.flag]
            if field.is_file:
                words += [file.removesuffix("/") for file in self._as_typed(field)]
            elif field.kind != "switch":
                words.append(self._argument(field))
        return as_typed([*words, *["--check"] * (self.job.command == "schedule"), *extra])

    def inspection(self) -> Any:
        return self.workspace.inspect(self.path("workbook"), year=self.get("year") or None, layout=self.path("layout"))

    def _models(self, report: Callable[[str], None]) -> list[Any]:
        """Each workbook is read once, so that a change of settings is quick."""
        paths: list[Any] = self.paths("workbook") or [None]
        models, problems = [], list[Problem]()
        for n, path in enumerate(paths, 1):
            report(f"Reading workbook {n} of {len(paths)}" if paths[1:] else "Reading the workbook")
            found: list[Problem] = []
            with gathering(found):
                models.append(self.workspace.load(path, year=self.get("year") or None, layout=self.path("layout")))
            for problem in found:
                is_clear = not paths[1:] or (problem.source and problem.source.file == path.name)
                problems.append(problem if is_clear else replace(problem, cause=f"for {path.name}, {problem.cause}"))
        raise_if_any(problems)
        return models

    def result(self, report: Callable[[str], None] = lambda doing: None) -> Any:
        """Raises InputError, as the command would."""
        key = (self.job.name, *(pair for pair in self.pairs if pair[0] not in self.job.view_settings))
        return self.workspace.remembered(key, lambda: self._calculate(report))

    def _bad_percentages(self) -> Iterator[Problem]:
        """Said in per cent, as the box is. The command's messages are in fractions."""
        for field in (field for field in self._given if field.kind == "percent"):
            with suppress(NotANumberError):
                if (share := parse_number(self._argument(field))) is not None and 0 <= share <= 1:
                    continue
            cause = f"the {field.label} is {self.get(field.name)!r:.60}; it must be a number from 0 to 100"
            yield Problem("out-of-range", cause, "For 0.5% of customers, type 0.5.")

    def _calculate(self, report: Callable[[str], None]) -> Any:
        raise_if_any(list(self._bad_percentages()))
        command = self.job.command
        if command == "inspect":
            return self.inspection()
        arguments = [self._argument(field) for field in self.job.fields if field.positional]
        keywords = {field.name: self._argument(field) for field in self._given if not field.positional}
        if command in _TAKE_MODELS:
            models = self._models(report)
            arguments = [models] if command == "impact" else models
            keywords = {name: value for name, value in keywords.items() if name not in ("year", "layout")}
        report("Calculating")
        return getattr(les_tariffs, command)(*arguments, **keywords, **{"check": True} if command == "schedule" else {})
