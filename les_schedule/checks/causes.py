"""The simplest account of why a schedule's figures cannot all be right.

An account is a set of figures without which the rest agree. One comes from `sift`, which looks for separate slips.
The others come from setting aside one or two regions, such as a column, and judging their figures by the rest.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile

from cdcm_les.base.axes import FIXED
from les_schedule.checks.blocks import FEWEST_IN_A_BLOCK, blocks, fills_its_rows
from les_schedule.checks.bounds import Bounds, ConflictError
from les_schedule.checks.culprits import ANNEX_1, ANNEX_4, ANNEX_7, RESIDUALS, Culprit, Figure, agree, sift, witnesses
from les_schedule.checks.pricing import Pricing
from les_schedule.checks.regions import Region, regions

Range = tuple[float, float]

_MOST_TRIALS, _MOST_PAIRS, _FEWEST_VOTES = 300, 4, 4
# Annex 4 repeats a charge of Annex 1 up to seven times, so no rival to an account is much larger than that.
_LARGEST_RIVAL = 12
_ANNEX_1_COST, _SMALLER_PAIR = 2, 3
# A discount whose range is wider than the first is unknown. A figure that narrows it to the second speaks clearly.
_UNKNOWN_WIDTH, _CLEAR_WIDTH = 0.5, 0.01


@dataclass(frozen=True)
class Account:
    bounds: Bounds  # from all the figures that are not doubted
    causes: tuple[tuple[Culprit, ...], ...]  # each is one slip, or a block of wrong figures
    cleared: int = 0  # figures that were set aside with them, and then found to fit
    # Annex 4 is worked out from Annex 1, so where either whole sheet would do, Annex 1 is the less likely.
    blames_most_of_annex_1: bool = False
    or_else: tuple[Figure, ...] = ()  # a block elsewhere that would explain as much

    @property
    def figures(self) -> list[Figure]:
        return [culprit.figure for cause in self.causes for culprit in cause]

    @property
    def is_guess(self) -> bool:
        return any(culprit.guessed for cause in self.causes for culprit in cause)

    @property
    def is_plain_slips(self) -> bool:
        """Whether its figures are so few, or so scattered and so surely placed, that no block need be sought."""
        scattered = all(len(cause) == 1 and not cause[0].or_else for cause in self.causes)
        return not self.is_guess and (scattered or len(self.figures) < FEWEST_IN_A_BLOCK)

    @property
    def cost(self) -> float:
        """How unlikely it is. A slip costs 1, a stale column about 3 and a stale sheet 5 or 6.

        Most of a stale region's figures are wrong, so one that is mostly sound costs more.
        """
        sizes = sum(1 + math.log2(len(cause)) / 2 for cause in self.causes)
        sparseness = math.log2(1 + self.cleared / max(len(self.figures), 1))
        return sizes + sparseness + (_ANNEX_1_COST if self.blames_most_of_annex_1 else 0)


@dataclass
class Inquiry:
    """The search for one schedule. It remembers every conflict met, since an account must touch them all."""

    pricing: Pricing
    figures: Sequence[Figure]
    conflicts: list[frozenset[int]] = field(default_factory=list)
    _trials: int = 0

    def __post_init__(self) -> None:
        self.start = self.pricing.unknowns.bounds()
        self._factors = list(self.pricing.factors.values())

    def best_account(self) -> Account | None:
        """None if the figures are too far gone for any."""
        if whole := self._without(frozenset()):
            return Account(whole, ())
        accounts = []
        if sifted := sift(self.start, self.figures, self._factors):
            accounts.append(Account(sifted[0], _causes(sifted[1])))
            if accounts[0].is_plain_slips:
                return accounts[0]
        every_region = regions(self.figures)

        def is_worth_trying(region: Region) -> bool:
            whole_accounts = (account for account in accounts if len(account.causes) == 1 and not account.is_guess)
            return all(len(region) <= _LARGEST_RIVAL * len(account.figures) for account in whole_accounts)

        for account in self._accounts(takewhile(is_worth_trying, every_region)):
            accounts.append(account)  # one by one, since each may end the search
        # Two small causes may be likelier than one large one: a stale column of Annex 1 and a slip, say.
        sizes = [len(account.figures) for account in accounts if len(account.causes) == 1 and not account.is_guess]
        largest = min(sizes) // _SMALLER_PAIR if sizes else len(self.figures)
        accounts += islice(self._accounts(self._pairs([x for x in every_region if len(x) <= largest])), _MOST_PAIRS)
        if not accounts:
            return None
        best = min(accounts, key=lambda account: account.cost)
        return replace(best, or_else=self._rival(best, accounts))

    def _given(self, bounds: Bounds, numbers: Iterable[int]) -> Bounds:
        return bounds.given((n, self.figures[n].quantity, *self.figures[n].limits()) for n in numbers)

    def _without(self, region: Region) -> Bounds | None:
        """What the figures outside a region give, if they agree."""
        self._trials += 1
        rest = [n for n in range(len(self.figures)) if n not in region]
        try:
            bounds = self._given(self.start, rest)
            if self._is_unanchored(bounds, region):
                self._given(self.pricing.at_any_scale(), (n for n in rest if self.figures[n].part != RESIDUALS))
        except ConflictError as conflict:
            self.conflicts.append(frozenset(conflict.figures))
            return None
        return bounds

    def _is_unanchored(self, bounds: Bounds, region: Region) -> bool:
        anchor = self.pricing.anchor
        if anchor is None or not any(self.figures[n].part == ANNEX_1 for n in region):
            return False
        return _width(bounds, anchor) > _CLEAR_WIDTH

    def _accounts(self, candidates: Iterable[Region]) -> Iterator[Account]:
        """One for each region that is enough, unless a smaller one within it is."""
        enough: list[Region] = []
        for region in candidates:
            if self._trials > _MOST_TRIALS:
                return
            if any(region.isdisjoint(conflict) for conflict in reversed(self.conflicts)):
                continue
            if not any(smaller <= region for smaller in enough) and (bounds := self._without(region)):
                enough.append(region)
                yield self._judge(region, bounds)

    def _pairs(self, every_region: Sequence[Region]) -> Iterator[Region]:
        """Two regions that between them touch every conflict met so far, with the smaller pairs first."""
        for position, larger in enumerate(every_region):
            untouched = [conflict for conflict in self.conflicts if larger.isdisjoint(conflict)]
            for smaller in every_region[:position] if untouched else ():
                if not any(smaller.isdisjoint(conflict) for conflict in untouched):
                    yield larger | smaller

    def _judge(self, region: Region, bounds: Bounds) -> Account:
        """Give back every figure of a region that fits the rest, so that only those that do not are blamed."""
        set_aside = len(region)
        # Fixed charges say little until their adders are known.
        adders = frozenset(n for n in region if self.figures[n].part == ANNEX_7)
        if adders != region:
            with suppress(ConflictError):
                bounds, region = self._given(bounds, adders), region - adders
        outvoted, unsettled = self._vote(region, bounds)
        # A stale figure that happens to fit would narrow the bounds against a sound one, so the likelier go first.
        # Among those, fixed charges are the loosest, and wait for the others to narrow the discounts.
        disputed = {self.figures[n].route for n in outvoted | unsettled}
        turns: dict[tuple[bool, bool, bool], list[int]] = {}
        for n in sorted(region - unsettled):
            figure = self.figures[n]
            turns.setdefault((n in outvoted, figure.route in disputed, figure.component == FIXED), []).append(n)
        blamed = list(unsettled)
        for turn in sorted(turns):
            bounds, refused = self._admit(bounds, turns[turn])
            blamed += refused
        culprits = []
        for number in sorted(blamed):
            conflict: list[int] = []
            try:
                self._given(bounds, [number])
            except ConflictError as error:
                conflict = error.figures
            against = witnesses(self.figures, number, conflict)
            culprits.append(Culprit(self.figures[number], against, unsettled=number in unsettled))
        blamed_in_annex_1 = sum(culprit.figure.part == ANNEX_1 for culprit in culprits)
        most_of_annex_1 = 2 * blamed_in_annex_1 > sum(figure.part == ANNEX_1 for figure in self.figures)
        return Account(bounds, _causes(culprits), set_aside - len(culprits), most_of_annex_1)

    def _admit(self, bounds: Bounds, numbers: Sequence[int]) -> tuple[Bounds, list[int]]:
        """Narrower bounds from as many of these figures as fit, and those that do not."""
        plainly_wrong = [n for n in numbers if self.figures[n].gap(bounds) > 0]
        numbers = [n for n in numbers if self.figures[n].gap(bounds) <= 0]
        with suppress(ConflictError):
            return self._given(bounds, numbers), plainly_wrong
        if len(numbers) == 1:
            return bounds, [*plainly_wrong, *numbers]
        bounds, from_first_half = self._admit(bounds, numbers[: len(numbers) // 2])
        bounds, from_second_half = self._admit(bounds, numbers[len(numbers) // 2 :])
        return bounds, [*plainly_wrong, *from_first_half, *from_second_half]

    def _vote(self, region: Region, bounds: Bounds) -> tuple[set[int], set[int]]:
        """Where only a region's own figures show a discount, most of them must agree on it.

        Returns those that differ from the majority, and those for whose discount there is no majority.
        """
        unknown = [factor for factor in self._factors if _width(bounds, factor) > _UNKNOWN_WIDTH]
        ballots: dict[int, dict[int, Range]] = {}
        for number in region if unknown else ():
            with suppress(ConflictError):
                with_it = self._given(bounds, [number])
                factor = min(unknown, key=lambda factor: _width(with_it, factor) > _UNKNOWN_WIDTH)
                if _width(with_it, factor) <= _UNKNOWN_WIDTH:
                    ballots.setdefault(factor, {})[number] = with_it.range(factor)
        outvoted, unsettled = set[int](), set[int]()
        for ranges in ballots.values():
            winner = _agreed_value(ranges.values())
            if winner is None:
                unsettled.update(ranges)
            else:
                outvoted.update(number for number, (low, high) in ranges.items() if not low <= winner <= high)
        return outvoted, unsettled

    def _rival(self, best: Account, accounts: Sequence[Account]) -> tuple[Figure, ...]:
        """The figures of a column or a sheet elsewhere that could as well be the stale one."""
        parts = {figure.part for figure in best.figures}
        for other in sorted(accounts, key=lambda account: account.cost):
            both = parts | {figure.part for figure in other.figures}
            if len(best.causes) != 1 or len(other.causes) != 1 or both != {ANNEX_1, ANNEX_4}:
                continue
            vouched_for = other.blames_most_of_annex_1 and self._residuals_fit_annex_1()
            if not vouched_for and fills_its_rows(figure.sources[0] for figure in other.figures):
                return tuple(other.figures)
        return ()

    def _residuals_fit_annex_1(self) -> bool:
        has_residuals = any(figure.part == RESIDUALS for figure in self.figures)
        return has_residuals and agree(self.start, (figure for figure in self.figures if figure.part != ANNEX_4))


def _width(bounds: Bounds, quantity: int) -> float:
    low, high = bounds.range(quantity)
    return high - low


def _most_shared(ranges: Collection[Range]) -> tuple[int, float]:
    """How many of the ranges hold the value that most of them do, and that value."""
    return max(((sum(a <= low <= b for a, b in ranges), low) for low, _ in ranges), default=(0, 0.0))


def _agreed_value(ranges: Collection[Range]) -> float | None:
    """The value on which most figures agree, or several different ones do while the rest scatter, as stale ones do."""
    winner, backers, others = _camps(ranges)
    if len(backers) > len(others):
        return winner
    # A tariff's bands repeat its unit rates, so even stale figures agree in sixes.
    winner, backers, others = _camps(set(ranges))
    runner_up, _ = _most_shared(others)
    return winner if len(backers) >= max(_FEWEST_VOTES, 2 * runner_up) else None


def _camps(ranges: Collection[Range]) -> tuple[float, list[Range], list[Range]]:
    """The value that most ranges hold, with the narrow ranges that hold it and those that do not."""
    clear = [(low, high) for low, high in ranges if high - low < _CLEAR_WIDTH] or list(ranges)
    _, winner = _most_shared(ranges)
    backers = [(low, high) for low, high in clear if low <= winner <= high]
    return winner, backers, [(low, high) for low, high in clear if not low <= winner <= high]


def _causes(culprits: Sequence[Culprit]) -> tuple[tuple[Culprit, ...], ...]:
    """Wrong charges are grouped by where they lie. Adders, and residual charges, are each one short column."""
    charges = [culprit for culprit in culprits if culprit.figure.part in (ANNEX_1, ANNEX_4)]
    causes = [tuple(charges[n] for n in block) for block in blocks([x.figure.sources[0] for x in charges])]
    for part in dict.fromkeys(x.figure.part for x in culprits if x.figure.part not in (ANNEX_1, ANNEX_4)):
        causes.append(tuple(culprit for culprit in culprits if culprit.figure.part == part))
    return tuple(causes)
