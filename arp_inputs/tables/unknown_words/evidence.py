"""The evidence that one number, taken alone, is one of a model's entries: its size, its unit and its wording.

Evidence is the logarithm of how much likelier a pairing is than chance, so that separate pieces add up.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.units import Unit, factor, unit_named
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary
from arp_inputs.tables.unknown_words.clues import Clued
from arp_inputs.tables.unknown_words.expected import NAME, SERIES, Atom, Expected
from arp_inputs.tables.unknown_words.likeness import Likenesses

Matrix = NDArray[np.float32]

# What a number may need multiplying by, and the kinds of unit in which each is a common way to write it.
_SCALES = {1e-2: ("ratio",), 1e3: ("£", "wh", "varh", "va", "w", "count"), 1e6: ("£",), 1e-3: ("wh", "varh", "w")}
_FOR_LIKENESS, _FOR_KNOWN_LABEL, _AGAINST_OWN_LABEL, _AGAINST_HEADING = 4.0, 2.0, -12.0, -3.0
_AGAINST_OTHER_UNIT, _AGAINST_STATED_SCALE, _AGAINST_OPTIONAL, _IMPOSSIBLE = -7.0, -5.0, -0.7, -50.0
_TRUST_IN_TITLES = 0.25  # which stand over other headings, and often over several inputs
_NOT_ALLOWED = 2e-3  # the chance that a value is outside its allowed range
_DECADES, _ZERO_SHARE = 9.0, 0.2  # of a workbook's numbers at large


def unit_of(entry: Expected) -> Unit | None:
    with suppress(KeyError):
        return unit_named(entry.unit.removesuffix("/year").replace("proportion", "%"))
    return None


def conversion(stated: Sequence[Unit], wanted: Unit | None) -> float | None:
    """What turns a stated unit into the wanted one. None if they measure different things."""
    if not stated or wanted is None:
        return 1.0
    per_anything = Unit("£", wanted.power) if wanted.kind.startswith("£/") else wanted
    factors = [times for unit in stated for to in (wanted, per_anything) if (times := factor(unit, to))]
    return max(factors, key=lambda times: times != 1, default=None)


class Sizes:
    """How much likelier a value is as each entry than as any number in a workbook."""

    def __init__(self, entries: Sequence[Expected]) -> None:
        typical = np.array([abs(entry.typical - entry.origin) for entry in entries])
        names = np.array([entry.name for entry in entries])
        # An entry that is typically zero is, if it is not, on the small side for its input.
        sizes = {name: typical[(names == name) & (typical > 0)] for name in {entry.name for entry in entries}}
        small = {name: np.median(its) / 3 if its.size else 0.1 for name, its in sizes.items()}
        fallback = np.array([small[entry.name] for entry in entries])
        self._centre = np.log10(np.where(typical > 0, typical, fallback)).astype(np.float32)
        self._spread = np.where(typical > 0, [entry.spread for entry in entries], 1.2).astype(np.float32)
        self._zero_share = np.where(typical > 0, np.clip(self._spread / 4, 0.002, 0.2), 0.85).astype(np.float32)
        self._origin, self._low, self._high = (
            np.array([getattr(entry, name) for entry in entries], np.float32) for name in ("origin", "low", "high")
        )

    def fit(self, values: Matrix, columns: NDArray[np.intp]) -> Matrix:
        """`values` has a column for each of the entries in `columns`."""
        sizes = np.abs(values - self._origin[columns])
        spread, zero_share = self._spread[columns], self._zero_share[columns]
        distance = (np.log10(np.maximum(sizes, 1e-12)) - self._centre[columns]) / spread
        density = 0.37 / spread / np.square(1 + np.square(distance) / 3)  # Student's t, which forgives an odd value
        fit = np.where(
            sizes < 1e-12, zero_share / _ZERO_SHARE, (1 - zero_share) * density * (_DECADES / (1 - _ZERO_SHARE))
        )
        allowed = (values >= self._low[columns]) & (values <= self._high[columns])
        return np.where(allowed, fit, fit * _NOT_ALLOWED).astype(np.float32) + np.float32(1e-5)


class Atoms:
    """Everything that the entries' labels can say."""

    def __init__(self, entries: Sequence[Expected], description: Description, vocabulary: Vocabulary) -> None:
        self.facets = list(dict.fromkeys(atom.facet for entry in entries for atom in entry.atoms))
        said = [entry.atoms for entry in entries]
        self.all = list(dict.fromkeys(atom for atoms in said for atom in atoms))
        self.position = {atom: n for n, atom in enumerate(self.all)}
        self.of_entry: Matrix = np.zeros((len(entries), len(self.all)), np.float32)
        for row, atoms in enumerate(said):
            self.of_entry[row, [self.position[atom] for atom in atoms]] = 1
        self._entries, self._description, self._vocabulary = entries, description, vocabulary
        self._names = np.array([entry.name for entry in entries])

    def our_words(self, atom: Atom) -> list[str]:
        """The ways to say it that the reader knows."""
        if atom.facet == NAME:
            names = {entry.name for entry in self._entries if entry.atoms[0] == atom} & self._description.inputs.keys()
            return [atom.text, *(text for name in names for text in self._description.inputs[name].names)]
        axes = [self._description.axes[atom.facet]] if atom.facet in self._description.axes else []
        lists = ([label, *others] for axis in axes for label, others in axis.items())
        return next((texts for texts in lists if atom.text in texts), [atom.text])

    @cached_property
    def _meanings(self) -> list[set[tuple[str, str]]]:
        """What each atom means to the reader, as labels on its axes."""
        meanings = []
        for atom in self.all:
            label = self._vocabulary.read(atom.text if atom.facet != NAME else "")
            found = {meaning for phrase in label.phrases for meaning in phrase.meanings.items()}
            if atom.facet == SERIES:
                axes = self._description.axes.items()
                found = {(axis, x) for axis, labels in axes for x in labels if x.startswith(atom.text)}
            meanings.append({x for x in found if x[0] == atom.facet} or {x for x in found if x[0] not in self.facets})
        return meanings

    def said_by(self, label: Label) -> set[Atom]:
        """The atoms that a known label may be saying."""
        said = {meaning for phrase in label.phrases for meaning in phrase.meanings.items()}
        names = {entry.atoms[0] for entry in self._entries if entry.name in label.names} if label.names else set()
        return names | {atom for atom, meanings in zip(self.all, self._meanings, strict=True) if meanings & said}

    def fitting(self, label: Label) -> NDArray[np.bool_]:
        """[entry] Whether a known label could stand over it."""
        fits = np.isin(self._names, list(label.names)) if label.names and not label.is_unit else np.True_
        for phrase in label.phrases:
            meant = np.array([bool(meanings & phrase.meanings.items()) for meanings in self._meanings], np.float32)
            fits = fits & ((self.of_entry @ meant > 0) | np.isin(self._names, list(phrase.qualifies)))
        return np.broadcast_to(fits, len(self._entries))


def wording_evidence(
    numbers: Sequence[Clued], entries: Sequence[Expected], atoms: Atoms, vocabulary: Vocabulary
) -> Matrix:
    """[number, entry] Of known labels, and of the likeness of unknown ones to ours."""
    likenesses = Likenesses([atoms.our_words(atom) for atom in atoms.all])
    is_near = {term for clued in numbers for term in (*clued.own_terms, *clued.nearest_terms)}
    as_own: dict[str, NDArray[Any]] = {}
    as_heading: dict[str, NDArray[Any]] = {}
    for term in dict.fromkeys(term for clued in numbers for term in clued.terms):
        trust = 1.0 if term in is_near or vocabulary.read(term).names else _TRUST_IN_TITLES
        if (label := vocabulary.read(term)).known:
            fits = atoms.fitting(label)
            as_own[term] = np.where(fits, _FOR_KNOWN_LABEL, _AGAINST_OWN_LABEL)
            as_heading[term] = np.where(fits, _FOR_KNOWN_LABEL, _AGAINST_HEADING) * trust
        else:
            as_own[term] = as_heading[term] = _FOR_LIKENESS * trust * (atoms.of_entry @ np.square(likenesses.of(term)))
    optional = np.array([0.0 if entry.required else _AGAINST_OPTIONAL for entry in entries])
    rows = (
        sum([*(as_own[x] for x in clued.own_terms), *(as_heading[x] for x in clued.heading_terms)], optional)
        for clued in numbers
    )
    return np.array(list(rows), np.float32)


def size_evidence(numbers: Sequence[Clued], entries: Sequence[Expected]) -> Matrix:
    """[scale, number, entry] The first scale takes each number as its unit says, and the rest as a multiple."""
    sizes, wanted = Sizes(entries), [unit_of(entry) for entry in entries]
    stated = list(dict.fromkeys(clued.units for clued in numbers))
    by_unit = np.array([[conversion(units, unit) or np.nan for unit in wanted] for units in stated], np.float32)
    factors = by_unit[[stated.index(clued.units) for clued in numbers]]
    values = np.array([[clued.number] for clued in numbers]).clip(-1e15, 1e15).astype(np.float32)
    values = values * np.nan_to_num(factors, nan=1.0)
    # Under "%", 60 is as common as 0.6. Any other stated unit is probably meant.
    says_scale = np.array([[any(unit.kind != "ratio" for unit in clued.units)] for clued in numbers])
    evidence = np.full((1 + len(_SCALES), *values.shape), _IMPOSSIBLE, np.float32)
    evidence[0] = np.log(sizes.fit(values, np.arange(len(entries))))
    for n, (scale, kinds) in enumerate(_SCALES.items(), 1):
        columns = np.flatnonzero([unit is not None and unit.kind in kinds for unit in wanted])
        fit = np.log(sizes.fit(values[:, columns] * scale, columns))
        evidence[n][:, columns] = fit + np.where(says_scale, _AGAINST_STATED_SCALE, 0.0)
    evidence += np.where(np.isnan(factors), _AGAINST_OTHER_UNIT, 0.0).astype(np.float32)
    return evidence
