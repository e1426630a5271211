"""Changes as a scenario file, which `--changes` and `sweep` read (docs/reference/scenarios.md)."""

from collections.abc import Iterable

from cdcm_les.sweep.changes import Change
from outputs.style.plain_text import csv_bytes

FORMAT_VERSION = 1


def scenario_csv(changes: Iterable[Change]) -> bytes:
    """A scenario file of changes that have one value each. A column that no row uses is left out."""
    rows: list[dict[str, object]] = [
        {
            "case": change.case,
            "name": change.name,
            "year": change.year,
            "input": change.input,
            **{keyword: "; ".join(labels) for keyword, labels in change.where.items()},
            "change": "scale" if change.scale else "set",
            "value": change.values[0],
            "format_version": FORMAT_VERSION,
        }
        for change in changes
    ]
    first, last = ("case", "name", "year", "input"), ("change", "value", "format_version")
    keywords = dict.fromkeys(column for row in rows for column in row if column not in (*first, *last))
    columns = [*(column for column in first if any(row[column] for row in rows)), *keywords, *last]
    return csv_bytes(columns, ([row.get(column, "") for column in columns] for row in rows))
