"""The numbers that a model expects to find: what the labels of each must say, and what it is usually like."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from arp_inputs.tables.labelled.layout import Index
from arp_inputs.tables.models.gathered_inputs import Gathered

NAME = "name"
SERIES = "series"  # a facet whose atoms each stand for any of a numbered series, such as "LV service model"
LIST_FACETS = ("tariff", "residual_band", "level", "item")  # of the long lists that many inputs run along
USUAL_SPREAD = 0.35


class Atom(NamedTuple):
    """One thing that a label can say, in our words, such as ("level", "EHV") or ("name", "Load factor")."""

    facet: str
    text: str


@dataclass(frozen=True, eq=False)
class Expected:
    name: str  # of the input, as the label reader knows it
    atoms: tuple[Atom, ...]
    typical: float
    unit: str
    spread: float = USUAL_SPREAD  # how far networks differ from the typical value, in powers of ten
    low: float = 0.0
    high: float = math.inf
    implied: Collection[str] = ()  # the facets that labels may leave unsaid
    aliases: Mapping[Atom, Atom] = field(default_factory=dict)  # those of its atoms that are other words for another
    required: bool = True
    index: Index | None = None  # if it is an entry of the model's input of that name
    origin: float = 0.0  # sizes are compared from here: a loss factor of 1.09 is far from one of 1.01

    @property
    def key(self) -> frozenset[Atom]:
        return frozenset(self.atoms).difference(self.aliases)

    @property
    def says(self) -> dict[str, str]:
        return dict(self.atoms)


def entries_of(example: Gathered, names: Collection[str], spreads: Mapping[str, float]) -> Iterator[Expected]:
    """Every entry of some inputs whose labels simply follow their axes, with an example's values as typical."""
    model = example.model
    for name in names:
        spec, described = model.specs[name], model.labels.inputs[name]
        for index in example.indices(name):
            labels = model.entry_labels(name, example.tariffs, index)
            atoms = (Atom(NAME, described.label), *map(Atom, spec.keywords, labels))
            typical = float(example.array(name)[index])
            if (name, index) not in example.sources:
                continue
            yield Expected(
                name, atoms, typical, model.unit(name, index),
                spreads.get(name, USUAL_SPREAD), spec.low, spec.high,
                required=not spec.may_be_left_out("official"), index=index,
                origin=1.0 if name == "loss_factor" else 0.0,
            )  # fmt: skip
