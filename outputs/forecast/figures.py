"""The figures behind each year's commentary, rounded once, so that the text, its tables and its chart agree."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from cdcm_les.audit.attribution import ROUNDING, Attribution
from cdcm_les.audit.band_limits import limit_moves
from cdcm_les.audit.forecast import Forecast
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import CAPACITY, FIXED, REACTIVE, UNITS, gbp_per_price_volume
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.run import Run
from cdcm_les.typical_bills import typical_customer
from outputs.audit.movement_labels import shown_causes

_ROUNDING = capitalised(ROUNDING)
_KINDS_OF_CHARGE = {
    "Unit charges": UNITS,
    "Fixed charges": slice(FIXED, FIXED + 1),
    "Capacity charges": slice(CAPACITY, REACTIVE),
    "Reactive power charges": slice(REACTIVE, REACTIVE + 1),
}


def to_the_penny(gbp: float) -> float:
    return float(excel_round(gbp, 2)) + 0.0


def share_of(part: float, whole: float) -> float:
    """To a tenth of a per cent; NaN if the whole is zero."""
    return float(excel_round(part / abs(whole), 3)) + 0.0 if whole else math.nan


@dataclass(frozen=True)
class MainBill:
    """One typical bill in £ a year. Its parts add up to its change or, in the first year, to the bill itself."""

    tariff: str
    old: float | None  # None in the first year
    new: float
    parts: Mapping[str, float]  # by cause or, in the first year, by kind of charge

    @property
    def total(self) -> float:
        return to_the_penny(self.new - (self.old or 0.0))

    def share(self, gbp: float) -> float:
        """Of the earlier year's bill or, in the first year, of the bill itself."""
        return share_of(gbp, self.new if self.old is None else self.old)


@dataclass(frozen=True)
class YearFigures:
    year: str
    earlier_year: str | None
    old_target_gbp_m: float | None
    target_gbp_m: float
    bills: Sequence[MainBill]
    les_bills: Mapping[str, float]  # the first main tariff's, by the LES boundary's name
    band_limits_moved: bool = False
    new_tariffs: bool = False  # some main tariff did not exist in the earlier year
    doubtful_split: bool = False  # the two years' inputs make no sense when mixed

    @property
    def target_change_gbp_m(self) -> float:
        return round(self.target_gbp_m - (self.old_target_gbp_m or 0.0), 1) + 0.0

    @property
    def target_change_share(self) -> float:
        return share_of(self.target_change_gbp_m, self.old_target_gbp_m or 0.0)


def _in_pennies(tariff: str, old: float | None, new: float, parts: Mapping[str, float]) -> MainBill:
    """Rounding takes up the odd pennies, so that the parts add up as they are shown."""
    shown = {label: to_the_penny(gbp) for label, gbp in parts.items() if label != _ROUNDING}
    old, new = None if old is None else to_the_penny(old), to_the_penny(new)
    left_over = to_the_penny(new - (old or 0.0) - sum(shown.values()))
    return MainBill(tariff, old, new, shown | {_ROUNDING: left_over})


def _bills_by_charge(forecast: Forecast) -> Iterator[MainBill]:
    run = forecast.runs[0]
    inputs = run.calculation.inputs
    gbp = run.calculation.rounded.atw * typical_customer(inputs) * gbp_per_price_volume(inputs.days)
    for name in forecast.main_tariffs(run):
        by_component = gbp[inputs.tariffs.names.index(name)]
        parts = {kind: float(by_component[components].sum()) for kind, components in _KINDS_OF_CHARGE.items()}
        yield _in_pennies(name, None, forecast.bills_gbp[0]["ATW", name], parts)


def _bills_by_cause(forecast: Forecast, year: int, split: Attribution) -> Iterator[MainBill]:
    """A tariff that had no customers in the earlier year has no movement, and is left out."""
    movements = {x.tariff: x for x in split.bills if x.table == "ATW"}
    old_bills, new_bills = forecast.bills_gbp[year - 1 : year + 1]
    for name in forecast.main_tariffs(forecast.runs[year]):
        if movement := movements.get(name):
            parts = {cause.label.partition(" (")[0]: cause.amount(movement) for cause in shown_causes(split)}
            finite = {label: gbp for label, gbp in parts.items() if math.isfinite(gbp)}
            # A band that is new this year has no earlier bill of its own: its customer is priced at the old tariff.
            yield _in_pennies(name, old_bills.get(("ATW", name), movement.old), new_bills["ATW", name], finite)


def _target_gbp_m(run: Run) -> float:
    return float(excel_round(run.calculation.inputs.target_revenue_gbp / 1e6, 1))


def _les_bills(bills_gbp: Mapping[tuple[str, str], float], main: Sequence[MainBill]) -> dict[str, float]:
    return {
        boundary.name: to_the_penny(bills_gbp[boundary.table, bill.tariff])
        for bill in main[:1]
        for boundary in BOUNDARIES[:CDCM_BOUNDARIES]
        if (boundary.table, bill.tariff) in bills_gbp
    }


def year_figures(forecast: Forecast) -> list[YearFigures]:
    first, bills = forecast.runs[0], list(_bills_by_charge(forecast))
    les_bills = _les_bills(forecast.bills_gbp[0], bills)
    figures = [YearFigures(first.dataset.year, None, None, _target_gbp_m(first), bills, les_bills)]
    for year, split in enumerate(forecast.attributions, 1):
        old, new = forecast.runs[year - 1 : year + 1]
        bills = list(_bills_by_cause(forecast, year, split))
        figures.append(
            YearFigures(
                new.dataset.year,
                old.dataset.year,
                _target_gbp_m(old),
                _target_gbp_m(new),
                bills,
                _les_bills(forecast.bills_gbp[year], bills),
                band_limits_moved=bool(limit_moves(old.band_limits, new.band_limits)),
                new_tariffs=any(bill.tariff not in old.calculation.inputs.tariffs.names for bill in bills),
                doubtful_split=bool(split.warnings),
            )
        )
    return figures
