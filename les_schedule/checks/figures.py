"""A schedule's charges, adders and residual charges, each as a limit on one unknown of its pricing."""

import math
from calendar import isleap
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence

from cdcm_les.base.axes import COMPONENT_LABELS, DECIMAL_PLACES, FIXED, ROUTES
from cdcm_les.rules import tariffs_listing
from cdcm_les.tariffs import Tariff, route_name
from les_schedule.checks.bounds import UNBOUNDED
from les_schedule.checks.culprits import ANNEX_1, ANNEX_4, ANNEX_7, RESIDUALS, Figure
from les_schedule.checks.pricing import Pricing
from les_schedule.checks.report import written_slack
from les_schedule.published import BandRow, PublishedAdder, PublishedTariff, Schedule

# Just under a half, since one price cannot round both ways.
_HALF = 0.5 - 1e-5
# With no Annex 7, how large the adders may be, in p/MPAN/day: about three times, and twenty times, the largest known.
_MOST_DOMESTIC_ADDER, _MOST_OTHER_ADDER = 30.0, 2.0
# A residual charge may have been worked out from two rounded fixed charges.
_RESIDUAL_SLACK = 0.01

Rows = list[tuple[PublishedTariff, Tariff]]


def pricing_and_figures(schedule: Schedule) -> tuple[Pricing, list[Figure]]:
    # The tariffs that it lists show which rules were used, even if its title has the wrong year.
    listed = schedule.tariffs.get({}).keys()
    pricing = Pricing(tariffs_listing(listed, schedule.start_year))
    rows = known_rows(schedule, pricing)
    figures = _tariff_figures(rows, schedule.adders.get({}), pricing)
    pricing.relate_bands(list(dict.fromkeys(row.route for row, _ in rows)))
    return pricing, [*figures, *_residual_figures(schedule, pricing)]


def known_rows(schedule: Schedule, pricing: Pricing) -> Rows:
    """The rows of Annexes 1 and 4 that are tariffs of the schedule's year."""
    tariffs = dict(zip(pricing.tariffs.names, pricing.tariffs.tariffs, strict=True))
    rows = (*schedule.tariffs.get({}).values(), *schedule.ldno_tariffs.get({}).values())
    return [(row, tariffs[row.tariff]) for row in rows if row.known and row.tariff in tariffs]


def _payer(tariff: Tariff) -> str:
    """Which adders a tariff pays: "domestic", "other" or "none"."""
    if tariff.kind not in ("aggregated", "site-specific"):
        return "none"
    return "domestic" if tariff.domestic else "other"


def adder_slack(adder: PublishedAdder) -> float:
    """A zero may be a small adder that was rounded, unless the others show that none is."""
    return sum(written_slack(part) for part in adder.parts.values() if part) or written_slack(0)


def oddest_part(adder: PublishedAdder, usual: PublishedAdder) -> int:
    """The position of the part that is furthest from the usual one, or else of the largest."""
    sizes = [(abs(part - usual.parts.get(heading, 0)), abs(part)) for heading, part in adder.parts.items()]
    return sizes.index(max(sizes))


def usual_adders(rows: Rows, adders: Mapping[str, PublishedAdder]) -> dict[str, PublishedAdder]:
    """For each row of Annex 7, the one that most tariffs of its kind have."""
    kinds = {name: _payer(tariff) for row, tariff in rows if (name := route_name(row.route, row.tariff)) in adders}
    counts = Counter((kind, adders[name].total) for name, kind in kinds.items())
    usual: dict[str, PublishedAdder] = {}
    for name in sorted(kinds, key=lambda name: -counts[kinds[name], adders[name].total]):
        usual.setdefault(kinds[name], adders[name])
    return {name: usual[kind] for name, kind in kinds.items()}


def _tariff_figures(rows: Rows, adders: Mapping[str, PublishedAdder], pricing: Pricing) -> list[Figure]:
    figures = []
    quantities: dict[Hashable, int] = {}
    printed: dict[Hashable, list[str]] = {}
    for row, tariff in rows:
        name, kind = route_name(row.route, row.tariff), _payer(tariff)
        given = adders.get(name) or adders.get(row.tariff)
        # Another model prices the EHV boundaries, and may have been given the adder rounded.
        key = (kind, given.total if given else None, row.route in ROUTES)
        if key not in quantities:
            most = UNBOUNDED if given else _MOST_DOMESTIC_ADDER if tariff.domestic else _MOST_OTHER_ADDER
            quantities[key] = pricing.zero if kind == "none" else pricing.unknowns.new(-most, most)
        if name in adders:
            printed.setdefault(key, []).append(name)
        for component, value in enumerate(row.charges.tolist()):
            if not math.isnan(value):
                places = int(DECIMAL_PLACES[component])
                figures.append(
                    Figure(
                        ANNEX_1 if row.route == "ATW" else ANNEX_4,
                        f"the {COMPONENT_LABELS[component].lower()} for {name}",
                        (row.sources[component],),
                        value,
                        places,
                        pricing.charge(row.route, tariff, component, None if kind == "none" else quantities[key]),
                        _HALF * 10.0**-places,
                        route=row.route,
                        tariff=tariff.name,
                        family=tariff.family,
                        component=component,
                    )
                )
    usual = usual_adders(rows, adders)
    return figures + [_adder_figure(names, adders, usual[names[0]], quantities[key]) for key, names in printed.items()]


def _adder_figure(
    names: list[str], adders: Mapping[str, PublishedAdder], usual: PublishedAdder, quantity: int
) -> Figure:
    """One figure for all the rows with the same adders. Only their total shows, so its likeliest part stands for it."""
    adder = adders[names[0]]
    column = oddest_part(adder, usual)
    heading, value = list(adder.parts.items())[column]
    others = f" and {len(names) - 1} other tariffs" if names[2:] else "".join(f" and {name}" for name in names[1:])
    return Figure(
        ANNEX_7,
        f"the {heading} adder for {names[0]}{others}",
        tuple(adders[name].part_sources[min(column, len(adders[name].parts) - 1)] for name in names),
        value,
        int(DECIMAL_PLACES[FIXED]),
        quantity,
        adder_slack(adder),
        offset=adder.total - value,
        unlike_others=adder.total != usual.total,
    )


def residual_scale(row: BandRow, start_year: int) -> float:
    """What turns a residual charge, as printed, into p/day."""
    return 1 if row.daily else 100 / (365 + isleap(start_year + 1))


def residual_slack(row: BandRow, column: Sequence[BandRow], start_year: int) -> float:
    """How far rounding may have moved a residual charge, in p/day."""
    whole_pounds = all(other.charge == round(other.charge) for other in column)
    return _RESIDUAL_SLACK + residual_scale(row, start_year) * (0.5 if whole_pounds else written_slack(row.charge))


def _residual_figures(schedule: Schedule, pricing: Pricing) -> Iterator[Figure]:
    rows = schedule.residual_charges
    for row in rows:
        if (quantity := pricing.fixed_residuals.get(f"{row.group} Band {row.band}")) is not None:
            yield Figure(
                RESIDUALS,
                f"the residual charge for {row.label}, in {row.unit},",
                (row.charge_source,),
                row.charge,
                2,
                quantity,
                residual_slack(row, rows, schedule.start_year),
                residual_scale(row, schedule.start_year),
                # A year's negative residual may include what is taken off the unit rates.
                only_a_ceiling=row.charge < 0 and not row.daily,
            )
