"""Decide which entry of which input a cell's labels name."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product, takewhile
from typing import NamedTuple

from arp_inputs.tables.labelled.description import Description, Input
from arp_inputs.tables.labelled.phrases import Phrase
from arp_inputs.tables.labelled.units import Unit, factor
from arp_inputs.tables.labelled.vocabulary import Label

# An entry's label on each of its input's axes; None for an optional axis that the workbook leaves out.
Key = tuple[str | None, ...]
_MOST_PHRASES = 6


class Clue(NamedTuple):
    """A label in its place. `support` rates each axis that an ambiguous phrase, such as "Green", could be on."""

    label: Label
    support: tuple[tuple[str, tuple[int, bool, bool]], ...] = ()

    def unlikely(self, phrase: Phrase, among: Collection[str]) -> Collection[str]:
        if not self.support:
            return ()
        rated = {axis: rating for axis, rating in self.support if axis in among and axis in phrase.meanings}
        return [axis for axis in rated if rated[axis] < max(rated.values())]


@dataclass(frozen=True)
class Match:
    spec: Input
    key: Key
    times: float
    unit_stated: bool
    shared_name: bool  # the labels could also name another input
    defaulted: bool


def in_a_run(labels: Sequence[Label]) -> list[Clue]:
    """An axis is rated by how many of its labels the list has, then by whether the neighbours are on it."""
    listed = {meaning for label in labels for phrase in label.phrases for meaning in phrase.meanings.items()}
    counts = Counter(axis for axis, _ in listed)
    beside = [frozenset(), *(label.axes for label in labels), frozenset()]
    clues = []
    for n, label in enumerate(labels):
        axes = sorted({axis for phrase in label.phrases if len(phrase.meanings) > 1 for axis in phrase.meanings})
        clues.append(Clue(label, tuple((x, (counts[x], x in beside[n], x in beside[n + 2])) for x in axes)))
    return clues


def _candidates(description: Description, own: Sequence[Clue], outer: Sequence[Clue]) -> frozenset[str] | None:
    """The nearest name, narrowed by the labels further out. None if the cell's own labels disagree."""
    names: frozenset[str] = frozenset()
    for position, clue in enumerate((*own, *outer)):
        if clue.label.names and names and not names & clue.label.names and position < len(own):
            return None
        names = (names & clue.label.names or names) if names else clue.label.names
    axes = {axis for name in names for axis in description.inputs[name].axes}
    for phrase in (phrase for clue in (*own, *outer) for phrase in clue.label.phrases):
        if not axes & phrase.meanings.keys():
            names = names & phrase.qualifies or names
    return names


def _axes_for(spec: Input, phrase: Phrase, clue: Clue, rivals: Collection[str]) -> list[str]:
    """`rivals` are the axes of all the inputs that share the name, if several do: the phrase goes to the likeliest."""
    ruled_out = clue.unlikely(phrase, rivals) if rivals else ()
    return [axis for axis in phrase.meanings if axis in spec.axes and axis not in ruled_out]


def _readings(spec: Input, clues: Sequence[Clue], rivals: Collection[str]) -> Iterator[tuple[dict[str, str], int]]:
    """Each way to put every phrase on an axis, with a count of the unlikely choices made."""
    phrases = [(phrase, clue) for clue in clues for phrase in clue.label.phrases]
    choices = []
    for phrase, clue in phrases[: _MOST_PHRASES + 1]:
        axes, unlikely = _axes_for(spec, phrase, clue, rivals), clue.unlikely(phrase, spec.axes)
        if axes or not _goes_without_saying(phrase, spec):
            choices.append([(axis, phrase.meanings[axis], axis in unlikely) for axis in axes])
    for chosen in product(*choices) if len(phrases) <= _MOST_PHRASES else ():
        entry = {axis: label for axis, label, _ in chosen}
        if all(entry[axis] == label for axis, label, _ in chosen):
            yield entry, sum(unlikely for _, _, unlikely in chosen)


def _goes_without_saying(phrase: Phrase, spec: Input) -> bool:
    return spec.name in phrase.qualifies or phrase.unit is not None


def _headings_for(spec: Input, outer: Sequence[Clue]) -> Iterator[Clue]:
    """Those that may say which entry a cell is. A sheet titled "Customers" does not make its shares those of MPANs."""
    is_past_name = False
    for clue in outer:
        label = clue.label
        is_subject = is_past_name and label.is_unit and label.axes.issubset(spec.optional)
        if not is_subject and (not label.names or spec.name in label.names):
            yield clue
        is_past_name |= spec.name in label.names


def _completed(spec: Input, entry: dict[str, str], outer: Sequence[Clue], rivals: Collection[str]) -> dict[str, str]:
    """A heading is used whole or not at all, so "LDNO HV: Band 4" lends nothing to a row with its own band."""
    entry = dict(entry)
    for clue in _headings_for(spec, outer):
        added: dict[str, str] = {}
        for phrase in clue.label.phrases:
            axes = _axes_for(spec, phrase, clue, rivals)
            free = [axis for axis in axes if axis not in entry and axis not in added]
            if len(free) == 1:
                added[free[0]] = phrase.meanings[free[0]]
            elif axes and all((entry | added).get(axis) != phrase.meanings[axis] for axis in axes):
                break
        else:
            entry |= added
    return entry


def _conversions(label: Label, wanted: Sequence[Unit]) -> list[tuple[float, bool]]:
    """For each of a label's units that the entry can be in: the factor, and whether it is of the usual kind."""
    return [
        (times, given.kind == wanted[0].kind)
        for given in label.units
        for unit in wanted
        if (times := factor(given, unit)) is not None
    ]


def _times(spec: Input, key: Key, own: Sequence[Clue], outer: Sequence[Clue]) -> tuple[float, bool] | None:
    """The factor for the cell's own unit or else the nearest heading's, and whether that is of the usual kind.

    None if the cell is in a unit that the entry cannot have, or in two.
    """
    wanted = spec.units_of(key)
    by_label = [_conversions(clue.label, wanted) for clue in own if wanted and clue.label.units]
    if not all(by_label):
        return None
    stated = [one for conversions in by_label for one in conversions]
    stated = stated or next(filter(None, (_conversions(clue.label, wanted) for clue in outer)), [])
    if not stated:
        return 1.0, False
    if wanted[0].kind == "count":  # Beside "thousands", "MPANs" is the thing's name, not a rival unit.
        stated = [one for one in stated if one[0] != 1] or stated
    factors, usual = zip(*stated, strict=True)
    return (factors[0], any(usual)) if len(set(factors)) == 1 else None


def _match(spec: Input, own: Sequence[Clue], outer: Sequence[Clue], rivals: Collection[str]) -> Match | None:
    shared = bool(rivals)
    complete: dict[Key, tuple[tuple[int, int], bool]] = {}
    for partial, unlikely in _readings(spec, own, rivals):
        entry = _completed(spec, partial, outer, rivals)
        key = tuple(entry.get(axis, spec.defaults.get(axis)) for axis in spec.axes)
        if all(label or axis in spec.optional for axis, label in zip(spec.axes, key, strict=True)):
            rank = ((-len(partial), unlikely), bool(spec.defaults.keys() - entry.keys()))
            complete[key] = min(rank, complete.get(key, rank))
    best = [key for key in complete if complete[key][0] == min(complete.values())[0]]
    unit = _times(spec, best[0], own, outer) if len(best) == 1 else None
    if unit is None or (shared and spec.needs_unit and not unit[1]):
        return None
    return Match(spec, best[0], unit[0], unit[1], shared, complete[best[0]][1])


def _name_is_left_over(own: Sequence[Clue], outer: Sequence[Clue]) -> bool:
    """Whether the nearest name may be an earlier table's: it is no numbered title, and another heading has followed."""
    since = list(takewhile(lambda clue: not clue.label.names, outer))
    return any(clue.label.phrases and clue not in own for clue in since) and not outer[len(since)].label.is_title


@lru_cache(maxsize=16_384)
def matches(description: Description, own: tuple[Clue, ...], outer: tuple[Clue, ...]) -> Sequence[Match]:
    """`own` are the labels of the cell's row and column, which must all be accounted for; `outer` are headings."""
    names = _candidates(description, own, outer)
    if names is None:
        return []
    rivals = {axis for name in names for axis in description.inputs[name].axes} if len(names) > 1 else ()
    found = [match for name in sorted(names) if (match := _match(description.inputs[name], own, outer, rivals))]
    if found or any(clue.label.names for clue in own) or (names and not _name_is_left_over(own, outer)):
        return found
    unnamed = (_match(spec, own, outer, ()) for spec in description.inputs.values() if spec.unnamed)
    return [match for match in unnamed if match and not (names and match.defaulted)]
