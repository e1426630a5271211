"""A layout as a file: as it stands, or with proposals and gaps for a user to settle in a text editor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from textwrap import shorten
from typing import Any

from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.layout import FORMAT_VERSION, Index, Layout
from arp_inputs.tables.labelled.layout_lines import LayoutLine, lines_for
from arp_inputs.tables.labelled.surroundings import with_surroundings
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Draft, Pack
from cdcm_les.base.wording import capitalised
from cdcm_les.base.years import year_label
from les_tariffs.workflows.inspection.layout_edits import lines_of_input
from les_tariffs.workflows.inspection.teaching.lesson import Lesson
from les_tariffs.workflows.inspection.teaching.pairs import UNITS, Step
from outputs.inspection.layout_file import LayoutFile, LayoutInput, ProposedLine, layout_bytes

_PROBLEMS_SHOWN, _LONGEST_NOTE = 3, 340


def _described(pack: Pack, name: str) -> list[str]:
    spec = pack.model.specs.get(name)
    return [f"{capitalised(spec.label)} ({spec.unit})."] if spec else []


def _as_it_stands(pack: Pack, layout: Layout) -> LayoutFile:
    def given(name: str, value: Any) -> LayoutInput:
        return LayoutInput(name, _described(pack, name), [(key, x, 1.0) for key, x in lines_of_input(value).items()])

    settings = {
        "version": FORMAT_VERSION,
        "model": layout.model or pack.model.name,
        "year": layout.year and year_label(layout.year),
        "company": layout.company,
        "sheets": list(layout.sheets),
        "tariff_sheet": layout.tariff_sheet,
    }
    known = (*pack.model.specs, *pack.model.list_names)
    inputs = {
        year_label(year) if year else "": [
            given(name, x) for name, x in its.items() if name in known and lines_of_input(x)
        ]
        for year, its in layout.inputs.items()
    }
    return LayoutFile(
        f"How les-tariffs reads {pack.book.name}.", {key: value for key, value in settings.items() if value},
        layout.labels_as_typed, layout.units, {year: its for year, its in inputs.items() if its}, layout.surroundings,
    )  # fmt: skip


def layout_file(pack: Pack, layout: Layout) -> bytes:
    return layout_bytes(_as_it_stands(pack, layout))


def _missing(name: str, gathered: Gathered) -> list[Index]:
    """An input that may be left out is missing only if looking for it met a problem."""
    if gathered.model.specs[name].default is not None and not gathered.faults.get(name):
        return []
    return [index for index in gathered.indices(name) if (name, index) not in gathered.sources]


def _orders(name: str, lines: Sequence[LayoutLine], gathered: Gathered) -> Iterator[str]:
    """For each axis along which a line needs a range, the order of its cells."""
    keys = [set(key.split(", ")) for key, _, _ in lines]
    for axis, labels in enumerate(gathered.model.shape(name, gathered.tariffs).axes):
        if any(key.isdisjoint(labels) for key in keys):
            used = sorted({index[axis] for index in gathered.indices(name)})
            yield f"Order in a range: {'; '.join(labels[at] for at in used)}."


def _gap(name: str, draft: Draft) -> LayoutInput | None:
    """Empty lines for what is missing of an input, or at fault, under its problems."""
    gathered = draft.gathered
    faults, missing = list(dict.fromkeys(gathered.faults.get(name, ()))), _missing(name, gathered)
    if not faults and not missing:
        return None
    lines = lines_for(gathered.model.shape(name, gathered.tariffs), dict.fromkeys(missing)) if missing else []
    lines = lines or [("", "", 1.0)]
    places = (f"{problem.source.place}: " if problem.source and problem.source.place else "" for problem in faults)
    problems = [
        f"PROBLEM: {place}{problem.cause}. {problem.fix}" for place, problem in zip(places, faults, strict=True)
    ]
    notes = [
        *_described(draft.pack, name),
        *_orders(name, lines, gathered),
        *(shorten(x, _LONGEST_NOTE) for x in problems[:_PROBLEMS_SHOWN]),
    ]
    return LayoutInput(name, notes, lines)


def _gaps(pack: Pack, drafts: Sequence[Draft]) -> Iterator[tuple[str, LayoutInput]]:
    """Each under its year, or under "" if every year has it."""
    for name in pack.model.specs:
        gaps = [(year_label(draft.year or 0), gap) for draft in drafts if (gap := _gap(name, draft))]
        yield from [("", gaps[0][1])] if len(gaps) == len(drafts) >= len(pack.years) else gaps
    for column in pack.model.list_columns(pack):
        if not column.cells and not column.optional:
            yield "", LayoutInput(column.name, [f"{column.heading}: a cell for each {column.each}."], [("", "", 1.0)])


def _proposed(steps: Sequence[Step]) -> Iterator[ProposedLine]:
    for step in steps:
        for pair in step.pairs if step.proposed else ():
            remark = " ".join(filter(None, (pair.cell and f"{pair.cell}:", f"{pair.sample}.", pair.doubt, pair.reason)))
            yield ProposedLine(pair.theirs, pair.ours, step.title, remark, bool(pair.doubt) or not pair.ours)


def layout_to_edit(pack: Pack, drafts: Sequence[Draft], lesson: Lesson) -> bytes:
    """It has no address that the user did not give, since words still hold when rows move."""
    labels = list(_proposed([step for step in lesson.steps if step.key != UNITS.key]))
    units = list(_proposed([step for step in lesson.steps if step.key == UNITS.key]))
    layout, replaced = with_surroundings(pack.book, pack.layout), {normalise(line.theirs) for line in labels}
    file = _as_it_stands(pack, replace(layout, tariff_sheet=layout.tariff_sheet or lesson.tariff_sheet))
    inputs = {year: list(given) for year, given in file.inputs.items()}
    for year, gap in _gaps(pack, drafts):
        if all(given.name != gap.name for given in inputs.setdefault(year, [])):
            inputs[year].append(gap)
    no_year = {} if layout.year or pack.years else {"year": year_label(drafts[0].year) if drafts[0].year else ""}
    return layout_bytes(
        replace(
            file, settings={**file.settings, **no_year}, inputs=inputs, proposed_labels=labels, proposed_units=units,
            labels={theirs: ours for theirs, ours in file.labels.items() if normalise(theirs) not in replaced},
            units={about: unit for about, unit in file.units.items() if all(about != x.theirs for x in units)},
        )
    )  # fmt: skip
