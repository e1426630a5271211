"""The version check that every stored format shares."""

import re

from arp_inputs.files.labels import tidy
from arp_inputs.tables.lists import Records
from cdcm_les.base.problems import InputError, Problem, Source


def check_version(cell: object, known: int, what: str, source: Source | None) -> None:
    """Refuse a file of another version before anything in it is misread. A blank stands for version 1."""
    version = re.sub(r"[.,]0+$", "", tidy(cell))
    if (version or "1") != str(known):
        newer = version.isdecimal() and len(version) < 9 and int(version) > known
        cause = f"this is {what} version {version[:20]}; this release reads version {known}"
        fix = "Upgrade les-tariffs." if newer else f"Write {known} there."
        raise InputError(Problem("format-version", cause, fix, source))


def check_version_column(records: Records, column: str, known: int, what: str) -> None:
    for row in records.rows:
        check_version(records.cell(row, column), known, what, records.source(row, column))
