"""What `sweep` prints."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cdcm_les.sweep.outcomes import Line
from cdcm_les.sweep.pricing import VALUE, Progress, Swept
from outputs.style.terminal import print_table, say
from outputs.sweep.tables import tornado_rows
from outputs.sweep.workbook import entries_in_words, input_label, line_title

_ROWS_SHOWN, _BARS_SHOWN, _TABLES_SHOWN = 24, 5, 4


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Scenarios", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_sweep(swept: Swept, focus: Sequence[Line]) -> None:
    """Print the changes, and their effect on revenue and on one tariff, whose lines are `focus`, ATW first."""
    dataset = swept.run.dataset
    say(f"{dataset.company}, {dataset.year}: {swept.count:,} scenarios. LES tariffs are as proposed by DCP 328.")
    changes = swept.scenarios.changes
    for change in changes[:_ROWS_SHOWN]:
        how = "multiplied by" if change.scale else "set to"
        entries = f" ({entries_in_words(change)})" if change.where else ""
        say(f"  {change.source.place}: {input_label(change)}{entries} {how} {change.amounts}")
    if len(changes) > _ROWS_SHOWN:
        say("  ... and more on the Changes sheet.")
    say(f"\nTypical bill on {focus[0].tariff}, £ a year:")
    lines = [line for line in focus if line.table != "LDNO"][:_TABLES_SHOWN]
    results = [result for result in swept.results if result.statistic in (VALUE, "p5", "p50", "p95")]
    print_table(
        ("Case", *map(line_title, lines), "Revenue"),
        (
            [
                result.case.name if result.statistic == VALUE else f"  {result.statistic} of the draws",
                *(f"{result.figures[line.bill]:,.2f}" for line in lines),
                f"{result.figures[swept.outcomes.revenue]:,.0f}",
            ]
            for result in results[:_ROWS_SHOWN]
        ),
    )
    if len(results) > _ROWS_SHOWN:
        say("... and more in the files.")
    bars = tornado_rows(swept, focus[0])[:_BARS_SHOWN]
    if len(bars) > 1:
        say("\nWhat moves the ATW bill most:")
        print_table(("Change", "Swing, £ a year"), ([bar.name, f"{bar.swing_gbp:,.2f}"] for bar in bars))
    say()
