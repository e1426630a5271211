"""How a model or a result looks in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 40


def _table(name: str, table: "pd.DataFrame") -> str:
    rows = f"the first {MOST_ROWS} of {len(table):,} rows" if len(table) > MOST_ROWS else f"{len(table):,} rows"
    # pandas would otherwise round to six digits, and write small charges in scientific notation.
    cells = table.head(MOST_ROWS).to_html(index=False, na_rep="", float_format="{:,.12g}".format)
    return f"<p><code>.{name}</code>: {rows}</p>{cells}"


def as_html(title: str, tables: Mapping[str, "pd.DataFrame"], warnings: Sequence[str], notes: Sequence[str]) -> str:
    """Warnings come before the figures that they qualify. `tables` are by the property that gives each whole."""
    parts = [f"<p><strong>{escape(title.strip('<>'))}</strong></p>"]
    parts += [f"<p><strong>Warning:</strong> {escape(warning)}</p>" for warning in warnings]
    parts += [f"<p>{escape(note)}</p>" for note in notes]
    parts += [_table(name, table) for name, table in tables.items()]
    return f"<div>{''.join(parts)}</div>"
