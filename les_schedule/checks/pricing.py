"""How the charges of Annexes 1 and 4 hang together, whatever the model's inputs were.

    printed charge = unrounded ATW price x (1 - discount) + pass-through adder, rounded once

Within a tariff, the bands' prices differ only by the residual of the CDCM's step 8.
"""

from collections.abc import Hashable, Iterable, Sequence

from cdcm_les.base.axes import FIXED, RESIDUAL_BANDS, VOLTAGES
from cdcm_les.pcdm.rules import BOUNDARIES as EHV_BOUNDARIES
from cdcm_les.pcdm.rules import USERS as EHV_USERS
from cdcm_les.tariffs import Tariff, TariffSet
from les_schedule.checks.bounds import Bounds, Unknowns

DISCOUNTS = (
    ("LV", "LV user"),
    *(("HV", f"{voltage} user") for voltage in VOLTAGES),
    *((boundary, users) for boundary in EHV_BOUNDARIES for users in EHV_USERS),
)
UNIT_RATES = range(FIXED)
# A fixed charge at its floor is minus the adder that the model calculated. Annex 7 may give another, so any price
# up to this, in p/MPAN/day, may be at the floor. Published adders are no lower than -0.03.
_HIGHEST_FLOOR = 1.0
MOST_FACTOR, _ANY_FACTOR = 10.0, 0.5


class Pricing:
    """The unknown prices, residuals and discounts behind one schedule."""

    def __init__(self, tariffs: TariffSet) -> None:
        self.tariffs, self.unknowns = tariffs, Unknowns()
        self.zero = self.unknowns.new(0, 0)
        self.factors: dict[tuple[str, str], int] = {}  # 1 - discount
        self.fixed_residuals: dict[str, int] = {}  # by group, such as "HV Band 1"; p/MPAN/day
        self._known: dict[Hashable, int] = {}
        self._without_bands = self.unknowns

    @property
    def anchor(self) -> int | None:
        """One of the factors for LV demand, whose prices only Annex 1 shows. Generation's are in Annex 4 too."""
        return next((self.factors[key] for key in DISCOUNTS[:2] if key in self.factors), None)

    def at_any_scale(self) -> Bounds:
        """Bounds on which Annex 4 can be checked against itself, with no Annex 1.

        Doubling LV demand's prices and halving their factors changes no charge, so one factor may be set at will.
        Narrowing gets nowhere until it is. The ties between bands are left out, since they depend on the scale.
        """
        bounds = self._without_bands.bounds()
        if self.anchor is not None:
            bounds.cap(self.anchor, _ANY_FACTOR, 0, exactly=True)
            bounds.cap(self.anchor ^ 1, -_ANY_FACTOR, 0, exactly=True)
        return bounds

    def charge(self, route: str, tariff: Tariff, component: int, adder: int | None = None) -> int:
        """A charge before it is rounded."""
        charge = self._discounted(route, tariff, component)
        if component != FIXED or adder is None:
            return charge
        if (key := ("with adder", charge, adder)) not in self._known:
            self._known[key] = self.unknowns.new()
            self.unknowns.add_up(self._known[key], charge, adder)
        return self._known[key]

    def _price(self, tariff: Tariff, component: int) -> int:
        """Tariffs that the method prices alike share one quantity."""
        if tariff.kind == "generation":
            owner = f"{tariff.voltage} generation" if component in UNIT_RATES else tariff.name.split(" no RP")[0]
        else:
            has_residual = self.tariffs.banded and tariff.residual_group and tariff.kind != "related"
            owner = f"{tariff.name} with residual" if has_residual and component <= FIXED else tariff.family
        if (owner, component) not in self._known:
            self._known[owner, component] = self.unknowns.new()
        return self._known[owner, component]

    def _discounted(self, route: str, tariff: Tariff, component: int) -> int:
        if not tariff.components[component]:
            return self.zero
        price, boundary = self._price(tariff, component), route.removeprefix("LDNO ")
        generation = tariff.kind == "generation"
        if route == "ATW":
            return price
        if boundary in EHV_BOUNDARIES:
            users = EHV_USERS[VOLTAGES.index(tariff.voltage) + generation]
        elif generation:
            return self.zero if component == FIXED else price
        else:
            users = f"{tariff.voltage} user"
        if (boundary, users) not in self.factors:
            self.factors[boundary, users] = self.unknowns.new(0, MOST_FACTOR)
        if (key := (price, boundary)) not in self._known:
            self._known[key] = self.unknowns.new()
            self.unknowns.multiply(self._known[key], price, self.factors[boundary, users])
        return self._known[key]

    def relate_bands(self, routes: Iterable[str]) -> None:
        """Tie each tariff that pays a residual to its twin that pays none."""
        if not self.tariffs.banded:
            return
        self._without_bands = self.unknowns.copy()
        every = self.tariffs.tariffs
        twins = {t.family: t for t in every if t.band == RESIDUAL_BANDS[0] or (t.domestic and t.kind == "related")}
        for group in self.tariffs.groups:
            payers = [t for t in every if t.residual_group == group and t.kind != "related" and t.family in twins]
            if not payers:
                continue
            pairs = [(payer, twins[payer.family]) for payer in payers]
            same_rates = self._relate_group(group, pairs)
            for route in routes:
                for payer, twin in pairs:
                    for rate in UNIT_RATES if route != "LDNO LV" or payer.voltage == "LV" else ():
                        one, other = (self._discounted(route, tariff, rate) for tariff in (payer, twin))
                        self.unknowns.equal_when(same_rates, one, other)

    def _relate_group(self, group: str, pairs: Sequence[tuple[Tariff, Tariff]]) -> int:
        """Step 8 for one group. Returns a quantity that is positive if the unit rates carry no residual."""
        unknowns, domestic = self.unknowns, pairs[0][0].domestic
        same_rates, unit_adder = unknowns.new(0, 1), unknowns.new()
        residuals = [unknowns.new() for _ in range(FIXED + 1)]
        prices = [[self._price(payer, c) for payer, _ in pairs] for c in range(FIXED + 1)]
        for component in UNIT_RATES if domestic else range(FIXED + 1):
            for price, (_, twin) in zip(prices[component], pairs, strict=True):
                unknowns.add_up(price, self._price(twin, component), residuals[component])
        fixed = self.fixed_residuals[group] = residuals[FIXED]

        def narrow(bounds: Bounds) -> None:
            # Each rate takes the one unit adder, unless that would take a rate below zero.
            for rate in UNIT_RATES:
                bounds.at_most(unit_adder, residuals[rate])
                for price in prices[rate]:
                    bounds.cap(price ^ 1, 0, 0)
                if (why := bounds.all_above(prices[rate], 0)) is not None:
                    bounds.at_most(residuals[rate], unit_adder, why)
            # A group with no MPANs has all of its residual on units. Any other uses them only at the floor.
            raised, lowered = bounds.all_above([fixed], 0), bounds.all_above([fixed ^ 1], 0)
            has_mpans = 0 if domestic else raised or lowered
            if has_mpans is None:
                return
            for rate in UNIT_RATES:
                bounds.cap(residuals[rate], 0, has_mpans)
            if above_floor := raised or bounds.all_above(prices[FIXED], _HIGHEST_FLOOR):
                bounds.cap(unit_adder ^ 1, 0, has_mpans | above_floor)
                bounds.cap(same_rates ^ 1, -1, has_mpans | above_floor)

        unknowns.relate(narrow, [unit_adder, *residuals, *(price for row in prices for price in row)])
        return same_rates
