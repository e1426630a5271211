"""The command that repeats a task, as typed in the folder that holds the user's files."""

from collections import Counter

from cdcm_les.base.invocation import SHELLS, as_typed
from les_tariffs import examples
from les_tariffs.page.jobs import EXAMPLE, Field
from les_tariffs.page.task import Task


def _names(task: Task, field: Field) -> list[str]:
    """As the user knows them, which our copies' names need not be."""
    return [task.workspace.upload(key).name for key in task.values.get(field.name, ())]


def _files(task: Task, field: Field) -> list[str]:
    """A field's files. Namesakes cannot share a folder, and only `impact` takes several files but no folder."""
    names = _names(task, field)
    if names[1:] and task.job.command != "impact":
        return [f"{field.name}s/"]
    every = {key for other in task.given if other.is_file for key in task.values[other.name]}
    uses = Counter(task.workspace.upload(key).name.casefold() for key in every)
    files = []
    for n, name in enumerate(names, 1):
        if uses[name.casefold()] > 1:
            files.append(f"{field.name}-{n}/{name}" if names[1:] else f"{field.name}/{name}")
        else:
            files.append(f"./{name}" if name.startswith("-") else name)  # Or it would be taken for a flag.
    return files


def folders(task: Task) -> list[str]:
    """Those that the command supposes."""
    files = (file for field in task.given if field.is_file for file in _files(task, field))
    return [file.partition("/")[0] for file in files if "/" in file.removeprefix("./")]


def needs_examples(task: Task) -> bool:
    """`sweep` takes its cases only after a workbook, so the bundled one has to be copied out and named."""
    return task.job.command == "sweep" and EXAMPLE in task.values


def words(task: Task) -> list[str]:
    said = [task.job.command]
    if needs_examples(task):
        said.append(f"examples/{examples.CDCM_WORKBOOK.name}")
    for field in sorted(task.given, key=lambda field: not field.positional):
        if not field.positional:
            said.append(field.flag)
        if field.is_file:
            said += [file.removesuffix("/") for file in _files(task, field)]
        elif field.kind != "switch":
            said.append(task.as_typed(field))
    return [*said, *task.job.flags]


def commands(task: Task) -> dict[str, str]:
    """By the shell that each is for, or by "" if one will do for every shell of this computer."""
    by_shell = {shell: as_typed(words(task), shell) for shell in SHELLS}
    return by_shell if len(set(by_shell.values())) > 1 else {"": by_shell[SHELLS[0]]}
