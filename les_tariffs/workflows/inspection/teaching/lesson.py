"""What is still to be taught about a workbook, as steps of proposed pairs, and the layout file that answers make."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from arp_inputs.cdcm.description import CDCM
from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.vocabulary import vocabulary_for
from arp_inputs.tables.models.opening import pack_in
from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.unknown_words.clues import Clues
from arp_inputs.tables.unknown_words.expected import SERIES, Atom
from arp_inputs.tables.unknown_words.figures import Figure, figures_on
from arp_inputs.tables.unknown_words.sheets import likely_sheets
from arp_inputs.tables.unknown_words.years import YearName, spelt_out_years, year_names
from cdcm_les.base.problems import InputError
from cdcm_les.base.years import year_label
from cdcm_les.rules import FIRST_YEAR, LAST_YEAR
from les_tariffs.workflows.inspection.sheet_grid import address_of, area_at
from les_tariffs.workflows.inspection.teaching import pairs as steps
from les_tariffs.workflows.inspection.teaching.columns import ListProposals, list_proposals
from les_tariffs.workflows.inspection.teaching.pairs import Pair, Step, in_words, sample_of
from les_tariffs.workflows.inspection.teaching.trial import Trial
from les_tariffs.workflows.inspection.teaching.units import UnitGroup, likely_unit, unit_groups
from les_tariffs.workflows.inspection.teaching.usual import expected_for
from les_tariffs.workflows.inspection.teaching.words import OWN_TARIFFS, WordProposals, in_groups, meanings_on_offer

_REPRODUCES = "Of the readings tried, only this gives the workbook's own tariffs."
_BY_SIZE = "Only the size of its values suggests this."
_LEAST_CHARGES = 40  # of a table of tariffs
_YEARS_BACK, _YEARS_AHEAD = 6, 12  # of those offered, from the first and last years that have rules of their own
_FIRST_GROUP = {steps.LEVELS.key: "Network levels", steps.TARIFFS.key: "Tariffs", steps.LISTS.key: "Bands"}


@dataclass(frozen=True)
class Proposals:
    pairs: Sequence[Pair]
    are_enough: bool = False  # whether every input would then be found
    reproduces: bool | None = None  # whether they give the workbook's own tariffs; None if that could not be tried


def _sheets_of_results(draft: Draft) -> set[Sheet]:
    areas = (area_at(draft.pack.book, stated.source.place) for stated in draft.own_results.values())
    return {area.sheet for area in areas if area}


def _inputs_at_fault(draft: Draft) -> int:
    return sum(map(bool, draft.gathered.faults.values()))


def _words_on_results(draft: Draft, words: Collection[str]) -> set[str]:
    texts = "|".join(normalise(text) for sheet in _sheets_of_results(draft) for text in sheet.texts())
    return {word for word in words if normalise(word) in texts}


class Lesson:
    """One year of a workbook, as read with its layout file so far. Each part is worked out when first asked for.

    `wanted` are the inputs that are missing or at fault.
    """

    def __init__(self, draft: Draft, wanted: Collection[str]) -> None:
        self._draft, self._pack, self._wanted = draft, draft.pack, wanted
        self.layout: Layout = draft.pack.layout

    @cached_property
    def _lists(self) -> ListProposals:
        return list_proposals(self._pack)

    @cached_property
    def _figures(self) -> list[Figure]:
        pack, lacks_results = self._pack, self._pack.model is CDCM and not self._draft.own_results
        if pack.kind == "template" or not (self._wanted or lacks_results):
            return []
        vocabulary = vocabulary_for(pack.model.labels, self.layout.labels_as_typed)
        sheets = likely_sheets(pack.book, pack.model.labels, self.layout, self._lists.sheets)
        if pack.model is CDCM:  # Tariffs that were read need no words, unless the inputs are beside them.
            done = _sheets_of_results(self._draft) - {place.sheet for place in self._draft.gathered.places.values()}
            sheets = [sheet for sheet in sheets if sheet not in done] or sheets
        return [figure for sheet in sheets for figure in figures_on(sheet, vocabulary)]

    @cached_property
    def _clues(self) -> Clues:
        return Clues(self._figures, vocabulary_for(self._pack.model.labels, self.layout.labels_as_typed))

    @cached_property
    def _year_names(self) -> list[YearName]:
        if not self._pack.model.forecasts or not self._wanted:
            return []
        vocabulary = vocabulary_for(self._pack.model.labels, self.layout.labels_as_typed)
        numbers = self._clues.numbers
        return [*spelt_out_years(self._figures, vocabulary), *year_names(numbers, vocabulary, self._pack.shown_year)]

    def _year_pairs(self) -> Iterator[Pair]:
        for term, places, year, is_sure in self._year_names:
            doubt = "" if is_sure else "The workbook does not spell the year out."
            yield Pair(
                term, year_label(year) if year else "", steps.YEARS.key, address_of(places[0]), sample_of(places), doubt
            )

    @cached_property
    def _taught_years(self) -> dict[str, str]:
        """Until a user says, any years will do to keep the columns apart."""
        return {x.term: year_label(x.year or FIRST_YEAR + 1 + n) for n, x in enumerate(self._year_names)}

    @cached_property
    def words(self) -> WordProposals:
        taught = {**self.layout.labels_as_typed, **self._taught_years}
        clues = Clues(self._figures, vocabulary_for(self._pack.model.labels, taught)) if self._taught_years else None
        return WordProposals(self._draft, clues or self._clues, self._wanted, taught)

    @property
    def tariff_sheet(self) -> str:
        """The sheet that seems to hold the workbook's own tariffs, if the reader has not found them."""
        places = [] if self._draft.own_results else self.words.places_of(OWN_TARIFFS)
        sheets = Counter(place.sheet.name for _, place in places)
        name = next((name for name, charges in sheets.most_common(1) if charges >= _LEAST_CHARGES), "")
        # The reader will find a sheet that is named for them, once it knows the words on it.
        return "" if self._wanted and "tariff" in name.lower() else name

    @cached_property
    def _on_offer(self) -> dict[str, tuple[Atom, ...]]:
        return meanings_on_offer(expected_for(self._draft.gathered))

    def _read_with(self, proposed: Sequence[Pair]) -> Draft | None:
        """The workbook as it would be read if every proposal were accepted."""
        words = {pair.theirs: pair.ours for pair in proposed if pair.ours} | self._taught_years
        if not words:
            return self._draft
        layout = replace(self.with_words(words), tariff_sheet=self.layout.tariff_sheet or self.tariff_sheet)
        with suppress(InputError):
            pack = pack_in([self._pack.model], self._pack.book, layout)
            return pack.draft(self._draft.year if self._draft.year in pack.years else next(iter(pack.years), None))
        return None

    def _second_thoughts(self) -> list[Pair]:
        """Other meanings for words already taught, if the workbook would then have fewer inputs at fault."""
        taught, model = self.layout.labels_as_typed, self._pack.model
        years = {theirs: ours for theirs, ours in taught.items() if charging_year(ours)}
        if len(years) == len(taught):
            return []
        clues = Clues(self._figures, vocabulary_for(model.labels, years))
        afresh = WordProposals(self._draft, clues, model.specs, years)
        at_fault = afresh.terms_of(self._wanted) & taught.keys()
        pairs = [
            replace(pair, doubt=f"It was paired with “{taught[pair.theirs]}”, which leaves inputs missing or at fault.")
            for pair in afresh.pairs
            if pair.theirs in at_fault and pair.ours not in ("", taught[pair.theirs])
        ]
        draft = self._read_with(pairs) if pairs else None
        return pairs if draft and _inputs_at_fault(draft) < _inputs_at_fault(self._draft) else []

    @staticmethod
    def _unit_pair(group: UnitGroup, unit: str, doubt: str = "", reason: str = "") -> Pair:
        as_written = [replace(place, times=1.0) for place in group.places]
        cell, sample = address_of(as_written[0]), sample_of(as_written)
        return Pair(group.about, unit, steps.UNITS.key, cell, sample, doubt, reason, list(group.choices))

    @cached_property
    def units_as_read(self) -> list[Pair]:
        """Every table and column that could be in another unit, with the one that it is read in."""
        return [self._unit_pair(group, group.unit) for group in unit_groups(self._draft.gathered)]

    @cached_property
    def proposals(self) -> Proposals:
        found = (*self._year_pairs(), *self._lists.pairs, *self.words.pairs)
        taught = self.layout.labels
        pairs = [pair for pair in found if normalise(pair.theirs) not in taught]
        if self._draft.gathered.problems and not any(pair.ours for pair in pairs):
            pairs += self._second_thoughts()
        if (draft := self._read_with(pairs)) is None:
            return Proposals(pairs)
        groups = list(unit_groups(draft.gathered))
        units = {
            x.about: unit
            for x in groups
            if x.about not in self.layout.units and (unit := likely_unit(x, draft.gathered))
        }
        can_be_tried = draft.pack.model is CDCM and draft.own_results and not draft.gathered.problems
        if can_be_tried and (tried := self._tried(draft, pairs, groups, units)) is not None:
            return Proposals(tried, True, True)
        pairs += [self._unit_pair(group, units[group.about], _BY_SIZE) for group in groups if group.about in units]
        return Proposals(pairs, not draft.gathered.problems, False if can_be_tried else None)

    def _tried(
        self, draft: Draft, pairs: Sequence[Pair], groups: Sequence[UnitGroup], units: Mapping[str, str]
    ) -> list[Pair] | None:
        """The pairs, changed so that they reproduce the workbook's tariffs. Words already taught may change too."""
        said = {**self.layout.labels_as_typed, **{pair.theirs: pair.ours for pair in pairs}}
        meanings = {x: atoms for x in said if (atoms := self._on_offer.get(said[x])) and atoms[0].facet != SERIES}
        doubtful = [pair.theirs for pair in pairs if pair.doubt and pair.theirs in meanings]
        trial = Trial(draft, groups, _words_on_results(draft, meanings))
        reading = trial.best_reading(trial.first_reading(meanings, units), doubtful)
        if reading is None:
            return None
        changed = {word: in_words(atoms) for word, atoms in reading.meanings.items() if atoms != meanings[word]}
        unsettled = trial.unsettled(reading, list(dict.fromkeys([*doubtful, *changed])))

        def settled(pair: Pair) -> Pair:
            if pair.theirs in unsettled:
                doubt = f"It could be swapped with “{unsettled[pair.theirs]}”: the tariffs are the same either way."
                return replace(pair, ours=changed.get(pair.theirs, pair.ours), doubt=doubt)
            if pair.theirs in changed or pair.theirs in doubtful:
                return replace(pair, ours=changed.get(pair.theirs, pair.ours), doubt="", reason=_REPRODUCES)
            return pair

        asked = {pair.theirs for pair in pairs}
        retaught = [Pair(x, "", steps.SINGLES.key, sample=f"Paired with {said[x]} before") for x in changed]
        return [
            *map(settled, [*pairs, *(pair for pair in retaught if pair.theirs not in asked)]),
            *(
                self._unit_pair(group, reading.units[group.about], reason=_REPRODUCES)
                if trial.needs_unit(reading, group)
                else self._unit_pair(group, reading.units[group.about], _BY_SIZE)
                for group in groups
                if reading.units.get(group.about, group.unit) != group.unit
            ),
        ]

    def choices(self, step: str = "") -> dict[str, Sequence[str]]:
        """Our words, in groups, with the group that a step asks about first."""
        if step == steps.YEARS.key:
            return {
                "Charging years": [
                    year_label(year) for year in range(FIRST_YEAR - _YEARS_BACK, LAST_YEAR + _YEARS_AHEAD)
                ]
            }
        if step == steps.COLUMNS.key:
            return {**self._lists.choices}
        groups = in_groups(self._on_offer)
        return {x: groups[x] for x in sorted(groups, key=lambda x: not x.startswith(_FIRST_GROUP.get(step, "Inputs")))}

    @cached_property
    def steps(self) -> list[Step]:
        """Those that have anything to ask, in order."""
        asked = ((step, [pair for pair in self.proposals.pairs if pair.step == step.key]) for step in steps.STEPS)
        found = [replace(step, pairs=pairs, choices=self.choices(step.key)) for step, pairs in asked if pairs]
        return [step for step in found if step.proposed or step.key == steps.YEARS.key or not self.proposals.are_enough]

    @property
    def taught(self) -> list[Pair]:
        return [Pair(theirs, ours, "") for theirs, ours in self.layout.labels_as_typed.items()]

    def with_words(self, words: Mapping[str, str], forget: Collection[str] = ()) -> Layout:
        """A word that was taught before, in any spelling, takes its new meaning."""
        gone = set(map(normalise, (*words, *forget)))
        kept = {theirs: ours for theirs, ours in self.layout.labels_as_typed.items() if normalise(theirs) not in gone}
        return replace(self.layout, labels_as_typed={**kept, **words}, model=self._pack.model.name)

    def with_units(self, units: Mapping[str, str]) -> Layout:
        return replace(self.layout, units={**self.layout.units, **units})

    def with_setting(self, name: str, value: str) -> Layout:
        """The "year" of a workbook that does not say, the "tariff_sheet" to check against, or its "model"."""
        if name == "year":
            return replace(self.layout, year=charging_year(value))
        if name == "model":
            return Layout(model=value) if value != self._pack.model.name else self.layout
        return replace(self.layout, tariff_sheet=value)
