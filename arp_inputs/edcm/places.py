"""Where a workbook keeps each input. Every layout is reduced to this, and then read in the same way."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Given
from arp_inputs.tables.lines import Place
from arp_inputs.tables.lists import Records
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.provenance import InputFile
from edcm_les.dataset import Entry

# A list's cells, by the short names of its columns.
Fields = dict[str, list[Given]]


@dataclass
class Places:
    """`faults` says, by input or list, why it was not found. That is no error if something else supplies it."""

    layout: str
    general: dict[Entry, Given] = field(default_factory=dict)
    texts: dict[str, tuple[object, Source]] = field(default_factory=dict)  # "company", "year" and "data_version"
    lists: dict[str, Records] = field(default_factory=dict)  # "sites", "locations" and "results"
    fields: dict[str, Fields] = field(default_factory=dict)  # of lists found by label, even if only in part
    faults: dict[str, list[Problem]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)  # a layout file, if one was used

    def faults_of(self, name: str) -> list[Problem]:
        return self.faults.setdefault(name, [])

    @contextmanager
    def looking_for(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults_of(name).extend(error.problems)


def at(place: Place) -> Given:
    return Given(place.source, place)


def content(given: Given) -> object:
    """What the cell holds, in the input's own unit."""
    place = given.place
    if place is None:
        return given.number
    return place.content if place.times == 1 or place.number is None else place.number


@dataclass(frozen=True, eq=False)
class _Gathered(Sheet):
    cells: Sequence[Sequence[Given]] = ()

    def source(self, row: int, column: int | None = None) -> Source:
        return self.cells[row][column or 0].source


def gathered(cells: Sequence[Sequence[Given]]) -> Sheet:
    """Cells from anywhere as one sheet, whose sources are still the true cells."""
    first = next((given.place.sheet for row in cells for given in row if given.place), Sheet("", "", ()))
    rows = [[content(given) for given in row] for row in cells]
    return _Gathered(first.file, first.name, rows, first.decimal, cells=cells)
