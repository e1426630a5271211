"""What a model's reader takes from the records of its inputs: their names, their places and their defaults."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.models.description import NumberedTable
from arp_inputs.tables.models.packs import Draft
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.specs import FromTables, InputSpec, InTable
from cdcm_les.base.wording import capitalised
from cdcm_les.base.years import year_label

Specs = Mapping[str, InputSpec]


def labelled_inputs(specs: Specs, hints: Sequence[Input] = ()) -> list[Input]:
    """What to look for by label: every input under the names in its record, then any `hints` that are no input.

    A hint for an input has no names. It says how workbooks arrange that input, where its axes do not say enough.
    """
    hinted = {hint.name: hint for hint in hints}
    inputs = [
        replace(
            hinted.get(name, Input(name, ())),
            names=spec.names or [capitalised(spec.label)],
            required=not spec.may_be_left_out("official"),
        )
        for name, spec in specs.items()
        if spec.names is not None
    ]
    return inputs + [hint for hint in hints if hint.name not in specs]


def _with_input(table: NumberedTable, name: str, place: InTable | FromTables) -> NumberedTable:
    if isinstance(place, FromTables):
        return replace(table, gives=[*table.gives, name])
    headings = [*table.columns, place.heading] if place.heading else table.columns
    return replace(table, inputs={**table.inputs, name: (place.rows, place.columns)}, columns=headings)


def numbered_tables(specs: Specs, described: Mapping[int, NumberedTable]) -> dict[int, NumberedTable]:
    """The tables, each with the inputs whose records place them there.

    A table that is not `described` is titled with the label of its first input. One whose inputs all have defaults
    may be missing.
    """
    tables = dict(described)
    for name, spec in specs.items():
        if place := spec.place:
            for number in place.numbers if isinstance(place, FromTables) else [place.number]:
                tables[number] = _with_input(tables.get(number, NumberedTable(capitalised(spec.label))), name, place)
    return {
        number: replace(
            table, optional=all(specs[x].may_be_left_out("numbered") for x in (*table.inputs, *table.gives))
        )
        for number, table in sorted(tables.items())
    }


def blank_is_zero(specs: Specs) -> list[str]:
    return [name for name, spec in specs.items() if spec.blank_is_zero]


def defaults_taken(draft: Draft) -> Iterator[Problem]:
    """An input that the year should have, but that was not found, may only be under a label that we do not know."""
    found = {name for name, _ in draft.gathered.sources}
    for name, spec in draft.pack.model.specs.items():
        if spec.expected_from and (draft.year or 0) >= spec.expected_from and name not in found:
            taken = "left out" if np.isnan(spec.default or 0) else f"taken as {spec.default or 0:,.10g}"
            cause = (
                f"the {spec.label}, which is an input from {year_label(spec.expected_from)}, was not found and was "
                f"{taken}"
            )
            fix = "Give its value, even if that is 0. les-tariffs inspect shows what was read."
            yield Problem("default-taken", cause, fix, Source(draft.pack.book.name))


def unusual_values(draft: Draft) -> Iterator[Problem]:
    """For a model whose inputs cannot be changed after they are read, and so need checking only then."""
    gathered = draft.gathered
    for name, spec in gathered.model.specs.items():
        if found := spec.unusual(gathered.array(name), gathered.tariffs):
            index, cause, fix = found
            if source := gathered.sources.get((name, index)):
                yield Problem(f"unusual-{spec.measure}", cause, fix, source)
