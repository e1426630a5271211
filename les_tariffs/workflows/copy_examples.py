"""Give users the bundled example files to open and edit."""

from os import PathLike
from pathlib import Path

from cdcm_les.base.problems import Problem, Source, raise_if_any
from les_tariffs.examples import FOLDER
from les_tariffs.public_calls import public
from outputs.style.all_or_none import Changes, sole_use
from outputs.style.results_folder import Written


@public
def copy_examples(folder: str | PathLike[str] = "examples") -> Written:
    """Copy every example into `folder`. A copy that has since been edited is never replaced."""
    originals = sorted(path for path in FOLDER.rglob("*.*") if path.suffix not in (".py", ".pyc"))
    files = {path.relative_to(FOLDER).as_posix(): path.read_bytes() for path in originals}
    copies = {Path(folder, name): content for name, content in files.items()}
    cause, fix = "this differs from the example, and would be lost", "Rename it, or choose another folder with --out."
    with sole_use(Path(folder)) as recovered, Changes(Path(folder)) as changes:
        raise_if_any(
            Problem("edited-example", cause, fix, Source(str(path)))
            for path, content in copies.items()
            if path.is_file() and path.read_bytes() != content
        )
        for path, content in copies.items():
            if not path.is_file():
                changes.move(changes.draft(content), path)
    written = Written(copies)
    written.recovered = recovered
    return written
