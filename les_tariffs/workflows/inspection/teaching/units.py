"""Propose a unit for each table or column whose numbers are far from their usual size."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from arp_inputs.tables.labelled.taught_units import unit_choices
from arp_inputs.tables.labelled.units import factor, unit_named
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.unknown_words.evidence import unit_of
from arp_inputs.tables.unknown_words.expected import NAME, Expected
from les_tariffs.workflows.inspection.teaching.pairs import in_words
from les_tariffs.workflows.inspection.teaching.usual import entries_read, expected_for

_FAR, _NEARER = 1.6, 1.0  # in powers of ten: from the usual size, and what another unit must gain
_TIMES = {"proportion": 1.0, "per cent": 0.01}


@dataclass(frozen=True, eq=False)
class UnitGroup:
    """The entries that a layout file gives one unit: an input, or one column of it where its columns differ in kind."""

    about: str  # in our words
    entries: Sequence[Expected]  # each with the value that was read
    places: Sequence[Place]
    choices: dict[str, float]  # what each unit would multiply the values that were read by

    @property
    def unit(self) -> str:
        """The one that it is read in."""
        return next((unit for unit, times in self.choices.items() if math.isclose(times, 1)), "")


def _choices(gathered: Gathered, entry: Expected, place: Place) -> dict[str, float]:
    wanted = unit_of(entry)
    units = unit_choices(gathered.model.labels, entry.name, [atom.text for atom in entry.atoms]) if wanted else []
    factors = {unit: _TIMES.get(unit) or (wanted and factor(unit_named(unit), wanted)) for unit in units}
    return {unit: times / place.times for unit, times in factors.items() if times}


def unit_groups(gathered: Gathered) -> Iterator[UnitGroup]:
    groups: dict[str, list[tuple[Expected, Place]]] = defaultdict(list)
    for entry in entries_read(gathered):
        place = gathered.places.get((entry.name, entry.index or ()))
        if place and place.number and (entry.name, entry.index) not in gathered.given:
            label = gathered.model.labels.inputs[entry.name].label
            by_column = [x for x in entry.atoms if x.facet == "component" and entry.unit != "proportion"]
            groups[in_words([entry.atoms[0]._replace(facet=NAME, text=label), *by_column])].append((entry, place))
    for about, members in groups.items():
        entries, places = zip(*members, strict=True)
        if choices := _choices(gathered, entries[0], places[0]):
            yield UnitGroup(about, entries, places, choices)


def _is_odd(group: UnitGroup, gathered: Gathered, times: float) -> bool:
    """Whether most of the values would be refused, or warned of."""
    spec = gathered.model.specs[group.entries[0].name]
    values = np.array([entry.typical * times for entry in group.entries])
    refused = (values < spec.low) | (values > spec.high)
    return bool(np.mean(refused | spec.usual.excludes(values) if spec.usual else refused) >= 0.5)


def likely_unit(group: UnitGroup, gathered: Gathered) -> str:
    """A unit other than the one that it is read in, if that one is clearly wrong."""
    usual = {entry.atoms: abs(entry.typical) for entry in expected_for(gathered)}
    ratios = [math.log10(abs(x.typical) / usual[x.atoms]) for x in group.entries if usual.get(x.atoms) and x.typical]
    distance = median(ratios) if ratios else 0.0
    has_usual_range = gathered.model.specs[group.entries[0].name].usual is not None
    others = {
        unit: abs(distance + math.log10(x)) for unit, x in group.choices.items() if not _is_odd(group, gathered, x)
    }
    best = min(others, key=others.__getitem__, default="")
    is_far = not has_usual_range and abs(distance) > _FAR and others.get(best, math.inf) < abs(distance) - _NEARER
    return best if best != group.unit and (is_far or _is_odd(group, gathered, 1.0)) else ""
