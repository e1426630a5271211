"""A job with the user's files and settings, which is at once an address, a command and a call of the public API."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import les_tariffs
from arp_inputs.files.cells import NotANumberError, parse_number
from cdcm_les.base.problems import InputError, Problem, gathering, raise_if_any
from les_tariffs.page.compared_files import idle_settings
from les_tariffs.page.jobs import EXAMPLE, JOBS, MOVE_THE_TARIFFS, Field, Job
from les_tariffs.page.workspace import Workspace

_TAKE_MODELS = ("run", "explain", "impact", "sweep")
Values = Mapping[str, tuple[str, ...]]


def carried_name(job: Job, name: str) -> str:
    """What an address calls one of this job's values while the user is at a job that has no use for it."""
    return f"{'all' if job.shares(name) else job.name}.{name}"


_CARRIED_NAMES = {
    carried_name(job, name) for job in JOBS.values() for name in (EXAMPLE, *(field.name for field in job.fields))
}


@dataclass(frozen=True)
class Task:
    job: Job
    values: Values  # only the job's own, and none that is empty or the default
    workspace: Workspace
    carried: Values  # those that are waiting for other jobs, by their `carried_name`

    @classmethod
    def of(cls, job: Job, given: Iterable[tuple[str, str]], workspace: Workspace) -> "Task":
        defaults = dict.fromkeys((EXAMPLE, *job.view_settings), "") | {x.name: x.default for x in job.fields}
        several = {field.name for field in job.fields if field.kind == "files"}
        values: dict[str, tuple[str, ...]] = {}
        carried: dict[str, tuple[str, ...]] = {}
        for name, value in ((name, value.strip()) for name, value in given if value.strip()):
            if name in _CARRIED_NAMES:
                carried[name] = tuple(dict.fromkeys((*carried.get(name, ()), value)))
            elif name in defaults and value != defaults[name]:
                earlier = values.get(name, ()) if name in several else ()
                values[name] = tuple(dict.fromkeys((*earlier, value)))
        if any(x.name in values for x in job.fields if x.positional and (x.required or x.in_example)):
            values.pop(EXAMPLE, None)
        return cls(job, values, workspace, carried)

    def get(self, name: str) -> str:
        field = self.job.field(name)
        return self.values.get(name, (field.default if field else "",))[-1]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """All that an address holds but the token."""
        return [(name, value) for name, values in {**self.values, **self.carried}.items() for value in values]

    def changed(self, job: str = "", /, **changes: str) -> "Task":
        """With other values, of which an empty one is removed. Another job is given this one's files too."""
        task = self.for_job(job) if job else self
        if task.job is not self.job:
            staying = [x.name for x in self.job.fields if x.stays and task.job.field(x.name)]
            changes = {name: self.get(name) for name in staying} | changes
        dropped = {*changes, *(carried_name(task.job, name) for name in changes)}
        kept = [(name, value) for name, value in task.pairs if name not in dropped]
        return Task.of(task.job, [*kept, *changes.items()], self.workspace)

    def all_settings(self) -> dict[str, tuple[str, ...]]:
        """This job's values together with those that are waiting, all by their carried names."""
        settings = dict(self.carried)
        for name in (name for name in self.values if name not in self.job.view_settings):
            field, key = self.job.field(name), carried_name(self.job, name)
            other_files = settings.get(key, ()) if field and field.is_file else ()
            settings[key] = (*self.values[name], *other_files)
        return settings

    def for_job(self, name: str) -> "Task":
        """Another job with the same settings. What it has no use for waits in the address."""
        return self if name == self.job.name else Task.from_settings(JOBS[name], self.all_settings(), self.workspace)

    @classmethod
    def from_settings(cls, job: Job, settings: Values, workspace: Workspace) -> "Task":
        """From values by their carried names. A box for one file takes the first of several, and the rest wait."""
        waiting, own = dict(settings), []
        for setting in (EXAMPLE, *(field.name for field in job.fields)):
            field, key = job.field(setting), carried_name(job, setting)
            values = waiting.pop(key, ())
            taken = len(values) if field and field.kind == "files" else 1
            if field and values == (field.default,):
                taken = 0  # Our default may not be another job's, so the choice must not be forgotten.
            own += [(setting, value) for value in values[:taken]]
            waiting[key] = values[taken:]
        others = [(key, value) for key, values in waiting.items() for value in values]
        return cls.of(job, [*own, *others], workspace)

    def at(self, path: str) -> str:
        """Any address of ours, with every setting."""
        return f"{path}?{urlencode([('token', self.workspace.token), *self.pairs])}"

    def address(self, download: str = "") -> str:
        return self.at(f"/{self.job.name}/{quote(download)}" if download else f"/{self.job.name}")

    def held_file(self, key: str) -> str:
        """The address from which one of the page's own copies can be saved."""
        return f"/held/{key}/{quote(self.workspace.upload(key).path.name)}?token={self.workspace.token}"

    def link(self, job: str = "", /, **changes: str) -> str:
        return self.changed(job, **changes).address()

    @property
    def lacking(self) -> list[Field]:
        """The files without which there is nothing to show."""
        needed = [] if EXAMPLE in self.values else [field for field in self.job.fields if field.required]
        return [field for field in needed if field.name not in self.values]

    @property
    def unused(self) -> list[Field]:
        """What the user has given that moves the tariffs, if this job shows their tariffs but does not use it."""
        if self.job.name in ("repair", "cases") or not (self.job.shares("workbook") or self.job.name == "compare"):
            return []
        waiting = [x for x in MOVE_THE_TARIFFS if self.carried.get(f"all.{x.name}", (x.default,)) != (x.default,)]
        idle = [x for x in self.job.fields if x.name in self.values and x not in self.given]
        return [*(field for field in waiting if not self.job.field(field.name)), *idle]

    def uses_example(self, field: Field) -> bool:
        """The example's optional files go together: giving one leaves out the rest."""
        others = [other for other in self.job.fields if other.in_example] if field.in_example else [field]
        is_replaced = any(other.name in self.values for other in others)
        return EXAMPLE in self.values and (field.required or field.in_example) and not is_replaced

    def paths(self, name: str) -> list[Path]:
        return [self.workspace.upload(key).path for key in self.values.get(name, ())]

    def path(self, name: str) -> Path | None:
        return next(iter(self.paths(name)), None)

    @cached_property
    def _idle(self) -> Sequence[str]:
        """The settings that are kept but not used, for want of another or of a workbook to price."""
        if self.job.name == "compare" and (old := self.path("old")):
            layout = self.path("layout")
            old_side = old, self.get("old_year") or None, layout
            new_side = self.path("new") or old, self.get("new_year") or None, self.path("new_layout") or layout
            return idle_settings(old_side, new_side, self.get("solution"), self.workspace)
        return [field.name for field in self.job.fields if field.needs and field.needs not in self.values]

    @property
    def given(self) -> list[Field]:
        """The fields whose values are used."""
        return [x for x in self.job.fields if x.name in self.values and (x.is_file or x.name not in self._idle)]

    def as_typed(self, field: Field) -> str:
        """A setting as its flag takes it."""
        value = self.get(field.name)
        if field.kind == "number":
            with suppress(InputError):
                return f"{self._number(field):.15g}"
        return f"{value.rstrip('% ')}%" if field.kind == "percent" else value

    def _number(self, field: Field) -> float:
        """A share's fault is told in per cent, as its box is. The command's messages are in fractions."""
        text, is_share = self.get(field.name), field.kind == "percent"
        with suppress(NotANumberError):
            number = parse_number(self.as_typed(field) if is_share else text)
            if number is not None and (0 <= number <= 1 or not is_share):
                return number
        if is_share:
            cause = f"the {field.label} is {text!r:.60}; it must be a number from 0 to 100"
            raise InputError(Problem("out-of-range", cause, "For 0.5% of customers, type 0.5."))
        cause = f"the {field.label.lower()} is {text!r:.60}, which is not a number"
        raise InputError(Problem("not-a-number", cause, "Type one, or leave it empty."))

    def argument(self, name: str) -> Any:
        """A value as the public API takes it, or None if none was given. Raises InputError for a bad number."""
        field = self.job.field(name)
        if field is None or name not in self.values:
            return None
        if field.is_file:
            paths = self.paths(name)
            return paths if paths[1:] else paths[0]
        if field.kind in ("percent", "number"):
            return self._number(field)
        return True if field.kind == "switch" else self.get(name)

    def inspection(self) -> Any:
        return self.workspace.inspect(self.path("workbook"), year=self.get("year") or None, layout=self.path("layout"))

    def models(self, report: Callable[[str], None] = lambda doing: None) -> list[Any]:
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
        for field in (field for field in self.job.fields if field.needs):
            self.argument(field.name)  # A bad number is refused at once, even while it is not used.
        key = (self.job.command, self.job.flags, *((x.name, self.values[x.name]) for x in self.given))
        return self.workspace.remembered(key, lambda: self._calculate(report))

    def _calculate(self, report: Callable[[str], None]) -> Any:
        function = self.job.function or self.job.command
        if function == "inspect":
            return self.inspection()
        arguments = [self.argument(field.name) for field in self.job.fields if field.positional]
        keywords = {field.name: self.argument(field.name) for field in self.given if not field.positional}
        if function in _TAKE_MODELS:
            models = self.models(report)
            arguments[0] = models if function == "impact" else models[0]
            keywords = {name: value for name, value in keywords.items() if name not in ("year", "layout")}
        if "--check" in self.job.flags:
            keywords["check"] = True
        report("Calculating")
        return getattr(les_tariffs, function)(*arguments, **keywords)
