"""The one verdict of a reconciliation, which the terminal, the workbook, the summary and the page all show."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass

from cdcm_les.audit.reconciliation import Line, Reconciliation, Reconciliations, TrustedAdders, Unchecked
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised, counted, first_few, in_words
from outputs.audit.movement_labels import CHARGES
from outputs.audit.reconciliation_labels import ONE_SIDED, figures, table_names, tariff_name
from outputs.style.excel import ALARM, BOLD, WARNING, Cell
from outputs.style.terminal import say

RECONCILED, IN_PART, NOT_RECONCILED = "Reconciled", "Reconciled in part", "Not reconciled"
# Longer lists are in the tables.
_MOST_SENTENCES, _MOST_NAMED = 30, 14


@dataclass(frozen=True)
class Verdict:
    outcome: str  # RECONCILED, IN_PART or NOT_RECONCILED
    headline: str
    agrees: list[str]
    differs: list[str]
    on_trust: list[str]
    not_checked: list[str]

    @property
    def sections(self) -> dict[str, list[str]]:
        """Those with anything in them, by heading."""
        every = {
            "Agrees": self.agrees,
            "Differs": self.differs,
            "Taken on trust": self.on_trust,
            "Not checked": self.not_checked,
        }
        return {heading: sentences for heading, sentences in every.items() if sentences}

    def as_json(self) -> dict[str, object]:
        return asdict(self)


def _so_many(part: int, whole: int, noun: str) -> str:
    """Such as "all 12 cells" or "9 of 12 cells"."""
    return f"{'all' if part == whole else f'{part:,} of'} {counted(whole, noun)}"


def _agreement(pair: Reconciliation) -> Iterator[str]:
    """A sentence on how many charges and typical bills agree, if any do."""
    wrong_bills = sum(line.is_bill for line in pair.differing)
    charges = pair.cells - pair.bills
    parts = []
    if right_charges := charges - (len(pair.differing) - wrong_bills):
        parts.append(f"{_so_many(right_charges, charges, 'cell')} of the {table_names(pair.tables)} tariffs")
    if right_bills := pair.bills - wrong_bills:
        unit = "penny" if pair.bill_places else "pound"
        parts.append(f"{_so_many(right_bills, pair.bills, 'typical bill')}, to the {unit}")
    if parts:
        yield f"{', and '.join(parts)}."


def _collects(effect_gbp: float) -> str:
    """How much more or less the published charges collect, in brackets; empty if it rounds to £0."""
    if not round(effect_gbp):
        return ""
    return f" (published charges collect {pounds(abs(effect_gbp))} a year {'more' if effect_gbp > 0 else 'less'})"


def _example(lines: Sequence[Line], largest: Line) -> str:
    """A sentence on the `largest` of the differing `lines`: what was published, where, and what the inputs give."""
    if largest.is_bill:
        subject, calculated, published = "that", pounds(largest.calculated, 2), pounds(largest.published, 2)
    else:
        charge = CHARGES[largest.component]
        subject = f"the {charge.label.lower()}"
        calculated, published = (f"{text} {charge.unit}" if text else "no charge" for text in figures(largest)[:2])
    place = f" at {largest.source.place}" if largest.source and largest.source.place else ""
    return (
        f"{'The largest is' if len(lines) > 1 else 'It is'} {subject} of {tariff_name(largest)}: {published}{place}, "
        f"where the inputs give {calculated}."
    )


def _differences(pair: Reconciliation) -> Iterator[str]:
    """A sentence each for the charges that differ, the typical bills that do, and tariffs on one side only."""
    if charges := [line for line in pair.differing if not line.is_bill]:
        yield f"{counted(len(charges), 'charge')}{_collects(pair.effect_gbp)}. {_example(charges, charges[0])}"
    if bills := [line for line in pair.differing if line.is_bill]:
        largest = max(bills, key=lambda line: abs(line.difference))
        yield f"{counted(len(bills), 'typical bill')}. {_example(bills, largest)}"
    for status, heading in ONE_SIDED.items():
        if names := [tariff_name(line) for line in pair.missing if line.status == status]:
            yield f"{heading.lower()}: {first_few(names, _MOST_NAMED, '; ', '; ')}."


def _unchecked_in_words(unchecked: Unchecked) -> str:
    return f"{unchecked.what}, since {unchecked.why}."


def _not_checked(pair: Reconciliation) -> Iterator[str]:
    return map(_unchecked_in_words, pair.unchecked)


def _noun(found: Reconciliations) -> str:
    return "year" if found.of_one_workbook else "pair"


def _for_each_pair(found: Reconciliations, sentences: Callable[[Reconciliation], Iterator[str]]) -> list[str]:
    """Each sentence once, after the years or areas that it is true of."""
    labels_of: dict[str, list[str]] = {}
    for label, pair in zip(found.labels, found.pairs, strict=True):
        for sentence in sentences(pair):
            labels_of.setdefault(sentence, []).append(label)
    if len(found.pairs) == 1 and not found.faults:
        return list(map(capitalised, labels_of))
    said = []
    for sentence, labels in labels_of.items():
        if len(labels) == len(found.pairs) > 2:
            said.append(f"In each of the {counted(len(labels), _noun(found))} checked: {sentence}")
        elif len(labels) > _MOST_NAMED:
            said.append(f"In {len(labels):,} of the {counted(len(found.pairs), _noun(found))} checked: {sentence}")
        else:
            said.append(f"{in_words(labels)}: {sentence}")
    if len(said) > _MOST_SENTENCES:
        said[_MOST_SENTENCES:] = [f"There are {len(said) - _MOST_SENTENCES:,} more like these, in the tables."]
    return said


def _on_trust(found: Reconciliations) -> list[str]:
    """What the published adders collect that the inputs do not account for; empty unless they were used."""
    trusted = {label: pair.trusted for label, pair in zip(found.labels, found.pairs, strict=True) if pair.trusted}
    if not trusted:
        return []
    total = TrustedAdders(
        sum(adders.published_gbp for adders in trusted.values()),
        sum(adders.calculated_gbp for adders in trusted.values()),
        sum(adders.on_trust_gbp for adders in trusted.values()),
    )
    said = [
        f"{pounds(total.on_trust_gbp)} a year. The published pass-through adders were used as they stand: they collect "
        f"{pounds(total.published_gbp)} a year, where the inputs give {pounds(total.calculated_gbp)}."
    ]
    if total.on_trust_gbp - abs(total.published_gbp - total.calculated_gbp) >= 1:
        said[0] += " Some adders are higher than the inputs give and some lower, and both count."
    if len(found.pairs) > 1:
        said.append("; ".join(f"{label} {pounds(adders.on_trust_gbp)}" for label, adders in trusted.items()) + ".")
    return said


def _outcome(found: Reconciliations) -> str:
    if found.faults or any(pair.differences for pair in found.pairs):
        return NOT_RECONCILED
    unchecked = [*found.unchecked, *(gap for pair in found.pairs for gap in pair.unchecked)]
    return IN_PART if found.unpaired or any(gap.limits_verdict for gap in unchecked) else RECONCILED


def _count(found: Reconciliations) -> str:
    """The clause that follows the outcome in the headline."""
    pairs = found.pairs
    cells, differing = sum(pair.cells for pair in pairs), sum(len(pair.differing) for pair in pairs)
    if differing or any(pair.missing for pair in pairs):
        text = (
            f"{counted(differing, 'difference')} in {cells:,} cells{_collects(sum(pair.effect_gbp for pair in pairs))}"
        )
        if missing := sum(len(pair.missing) for pair in pairs):
            text += f", and {counted(missing, 'tariff')} on one side only"
        return text
    checked = "" if _outcome(found) == RECONCILED else " that were checked"
    return f"all {cells:,} cells{checked} are the same"


def _headline(found: Reconciliations) -> str:
    pairs, text = found.pairs, f"{_outcome(found)}: {_count(found)}"
    if on_trust_gbp := round(sum(pair.on_trust_gbp for pair in pairs)):
        text += f", with {pounds(on_trust_gbp)} a year taken on trust"
    sentences = [f"{text}."]
    if len(pairs) > 1:
        checked = f"{counted(len(pairs), _noun(found))} were checked"
        differing = sum(bool(pair.differences) for pair in pairs)
        sentences.append(f"{checked}, with differences in {differing:,} of them." if differing else f"{checked}.")
    if found.unpaired:
        sentences.append(f"{counted(len(found.unpaired), 'file')} left unpaired.")
    if found.faults:
        sentences.append(f"{counted(len(found.faults), 'fault')} stopped a file or year from being checked.")
    return " ".join(sentences)


def verdict_of(found: Reconciliation | Reconciliations) -> Verdict:
    if isinstance(found, Reconciliation):
        found = Reconciliations((found,))
    not_checked = [
        *map(str, (*found.faults, *found.unpaired)),
        *(capitalised(_unchecked_in_words(unchecked)) for unchecked in found.unchecked),
        *_for_each_pair(found, _not_checked),
    ]
    agrees, differs = _for_each_pair(found, _agreement), _for_each_pair(found, _differences)
    return Verdict(_outcome(found), _headline(found), agrees, differs, _on_trust(found), not_checked)


def verdict_facts(verdict: Verdict) -> list[tuple[str, object]]:
    """The verdict as rows of a cover sheet, with its headline coloured by the outcome."""
    style = {RECONCILED: BOLD, IN_PART: BOLD | WARNING, NOT_RECONCILED: ALARM}[verdict.outcome]
    sections = [(heading, text) for heading, sentences in verdict.sections.items() for text in sentences]
    return [("Result", Cell(verdict.headline, style)), *sections]


def print_verdict(verdict: Verdict, advice: Sequence[str]) -> None:
    for heading, sentences in verdict.sections.items():
        say(f"{heading}:")
        for sentence in sentences:
            say(f"  {sentence}")
    say()
    for line in advice:
        say(line)
    say(verdict.headline, {RECONCILED: None, IN_PART: "yellow", NOT_RECONCILED: "red"}[verdict.outcome])
