"""Step 8 as formulas: LES volumes, the pass-through adders and revenue matching."""

from collections.abc import Callable, Sequence

from cdcm_les.base.axes import FIXED, RESIDUAL_BANDS, ROUTES, VOLUME_LABELS
from cdcm_les.base.specs import PassThrough
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARIES, listed
from cdcm_les.inputs import PASS_THROUGHS
from cdcm_les.steps.adders import payers
from outputs.cdcm.workings.allocation import BANDS, discount
from outputs.cdcm.workings.charges import CHARGE_HEADINGS, les_before_matching, revenue_gbp
from outputs.cdcm.workings.tables import Workings
from outputs.workings.formulas import (
    NO_NUMBER,
    ZERO,
    Term,
    absolute,
    given_or,
    greatest,
    is_so,
    least,
    quotient,
    span,
    sum_product,
    total,
    when,
)
from outputs.workings.tables import Quantity, Sheet

EVERY_BOUNDARY, EVERY_ROUTE = range(len(BOUNDARIES)), range(len(ROUTES))


def residual_scale(w: Workings, b: int, t: int) -> Term:
    return w["ratio"][b, t] if w.options.rules.pays_residual else ZERO


def add_les_volumes(w: Workings) -> None:
    sheet = w.sheet("LES volumes", "The part of the ATW forecast that is behind an LES")

    def add_boundary(b: int) -> None:
        table = sheet.by_tariff(f"{BOUNDARIES[b].name} boundary: volumes", listed(w.tariffs)[b], b)
        volumes = table.columns(
            "behind_les", VOLUME_LABELS, "LES volume + LES share × the ATW forecast.",
            lambda t, c: w["les_volumes"][b, t, c] + w["les_share"][b, t] * w["volumes"][0, t, c],
        )  # fmt: skip
        table.column(
            "saving_before", "Revenue forgone\n£/year", "(ATW − LES charges), before matching, × these volumes.",
            lambda t: revenue_gbp(
                w, lambda c: w["before_matching"][t, c] - les_before_matching(w, b, t, c), lambda c: volumes[b, t, c]
            ),
        )  # fmt: skip

    for b in EVERY_BOUNDARY:
        add_boundary(b)


def add_adders(w: Workings) -> None:
    sheet, tariffs = w.sheet("Adders", "Pass-through adders"), w.tariffs
    table = sheet.figures("Costs per MPAN")

    def spread(name: str, cost: PassThrough) -> Term:
        label, paying = capitalised(cost.name), w.tariffs_in(payers(name, tariffs))
        forecast = [w["volumes"][r, t, FIXED] for r in EVERY_ROUTE for t in paying]
        words = f"{cost.payers} MPANs on all three routes, undiscounted"
        mpans = table.figure(
            f"{name}_mpans", f"{label} MPANs", f"{words}, + any extra MPANs." if cost.extra_mpans else f"{words}.",
            total([*forecast, w.one(cost.extra_mpans) if cost.extra_mpans else ZERO]),
        )  # fmt: skip
        return table.figure(
            f"{name}_adder", f"{label} adder\np/MPAN/day", "the pass-through × 100 / days / those MPANs.",
            quotient(w.one(name) * 100 / w.one("days"), mpans),
        )  # fmt: skip

    adders = {name: spread(name, cost) for name, cost in PASS_THROUGHS.items()}
    table = sheet.by_tariff("Adders by tariff (p/MPAN/day)", tariffs.components[:, FIXED])
    calculated = table.column(
        "calculated_adders", "Calculated", "the adders that the tariff pays.",
        lambda t: total(adder for name, adder in adders.items() if payers(name, tariffs)[t]),
    )  # fmt: skip
    table.columns(
        "charged_adders", [f"Charged: {route}" for route in ROUTES],
        "Charged = the given adder if there is one, and otherwise the calculated one.",
        lambda t, r: given_or(w["given_adders"][r, t], calculated[t]) if tariffs.on_route[r, t] else 0,
    )  # fmt: skip


def _add_counted_volumes(w: Workings, sheet: Sheet) -> None:
    rules, volumes = w.options.rules, w["equivalent"]
    words = "LES volumes × (1 − ratio), added over the boundaries (§4.77)."
    if not rules.pays_residual:
        words = "All LES volumes, since LES tariffs have no residual element (¶95)."
    if not rules.in_matching:
        words = "None: under Solution A, LES volumes do not affect matching (§4.76)."
    left_out = sheet.by_tariff("LES volumes left out of matching").columns(
        "left_out", VOLUME_LABELS[: FIXED + 1], words,
        lambda t, c: total(w["behind_les"][b, t, c] * (1 - residual_scale(w, b, t)) for b in EVERY_BOUNDARY)
        if rules.in_matching
        else 0,
    )  # fmt: skip

    def counted(t: int, c: int) -> Term:
        rest = volumes[t, c] - left_out[t, c]
        return rest if left_out[t, c].constant else when(is_so(absolute(rest), "<", volumes[t, c] * 1e-12), 0, rest)

    table = sheet.by_tariff("Volumes counted in matching")
    words = "Equivalent volumes − LES volumes left out. A remainder that is only floating-point noise is zero."
    kept = table.columns("counted", VOLUME_LABELS[: FIXED + 1], words, counted)
    words = "rates 1 to 3 together."
    table.column("counted_units", "All units\nMWh", words, lambda t: total(kept[t, b] for b in BANDS))


def _add_residual(w: Workings, sheet: Sheet) -> Term:
    table = sheet.figures("The residual (£/year)")
    revenue = table.figure(
        "atw_revenue_before", "Revenue at ATW charges", "revenue before matching, over all tariffs.",
        total(w["revenue_before"].values()),
    )  # fmt: skip
    in_matching = w.options.rules.in_matching
    forgone = table.figure(
        "forgone", "Revenue forgone",
        "that on LES volumes, over all boundaries." if in_matching else "none under Solution A (§4.76).",
        total(w["saving_before"].values()) if in_matching else ZERO,
    )  # fmt: skip
    before = table.figure("all_revenue_before", "Revenue before matching", "the difference.", revenue - forgone)
    return table.figure(
        "residual", "Residual", "target revenue − the pass-through amounts − revenue before matching.",
        w.one("target_revenue_gbp") - total(map(w.one, PASS_THROUGHS)) - before,
    )  # fmt: skip


def _add_unit_adders(
    w: Workings,
    sheet: Sheet,
    labels: Sequence[str],
    pool_size: int,
    amount_gbp: Callable[[int], Term],
    rate: Callable[[int], Term],
    units_mwh: Callable[[int], Term],
) -> Quantity:
    """Solve for the unit adder of each run of `pool_size` rows, with no iteration. `amount_gbp` is by run."""
    table = sheet.table("Unit adders", "Unit rate", labels)
    banded = w.tariffs.banded
    words = "the lowest before matching among the group's tariffs." if banded else "the rate before matching."
    among = " in the group" if banded else ""
    rates = table.column("adder_rate", "Rate\np/kWh", words, rate)
    units = table.column("adder_units", "Units\nMWh", "the units counted in matching that pay it.", units_mwh)

    def pool(quantity: Quantity, row: int) -> list[Term]:
        first = row - row % pool_size
        return [quantity[x] for x in range(first, first + pool_size)]

    returned = table.column(
        "adder_returned", "Returned by lower rates\n£/year", "rate × units × 10, over the rates below this one.",
        lambda r: 10 * sum_product(
            is_so(span(pool(rates, r)), "<", rates[r]) * span(pool(rates, r)), span(pool(units, r))
        ),
    )  # fmt: skip
    free = table.column(
        "adder_free", "Units on the rest\nMWh", "the units on this rate and on those no lower.",
        lambda r: sum_product(is_so(span(pool(rates, r)), ">=", rates[r]) * span(pool(units, r))),
    )  # fmt: skip
    trial = table.column(
        "adder_trial", "Trial adder\np/kWh",
        "(amount to raise from units + returned by lower rates) / units on the rest / 10: the adder needed if the "
        "lower rates fell to zero.",
        lambda r: quotient((amount_gbp(r // pool_size) + returned[r]) / 10, free[r], NO_NUMBER),
    )  # fmt: skip
    return table.column(
        "unit_adder", "Unit adder\np/kWh",
        f"the least trial adder{among}, which raises exactly the amount, but no lower than −rate.",
        lambda r: greatest(least(*pool(trial, r)), -rates[r]),
    )  # fmt: skip


def _add_shared_units(w: Workings, sheet: Sheet) -> dict[str, Term]:
    """The related-MPAN units that each residual group takes."""
    if (related := w.tariffs.shared_over_bands) is None:
        return {}

    def related_units(route: int, c: int) -> Term:
        left_out = ZERO if route else w["left_out"][related, c]
        return w["volumes"][route, related, c] * (1 - discount(w, route, related, c)) - left_out

    shared = sheet.table("Non-domestic related-MPAN units by band", "Band", RESIDUAL_BANDS).column(
        "related_units", "Units\nMWh", "the units counted on each route and rate × the band's share of them.",
        lambda band: total(
            related_units(r, c) * w["related_mpan_band_share"][r, band, c] for r in EVERY_ROUTE for c in BANDS
        ),
    )  # fmt: skip
    return {group: shared[band] for band, group in enumerate(w.tariffs.groups_sharing)}


def _match_by_band(w: Workings, sheet: Sheet, residual: Term) -> Callable[[int, int], Term]:
    tariffs, counted, before = w.tariffs, w["counted"], w["before_matching"]
    paying = [w.tariffs_in(members & ~tariffs.kind["related"]) for members in tariffs.in_group]
    shared_to = _add_shared_units(w, sheet)

    table = sheet.table("The residual by group, and fixed adders", "Residual group", tariffs.groups)
    units = table.column(
        "group_units", "Units\nMWh", "the units counted for the group's tariffs, related MPANs included.",
        lambda g: total(w["counted_units"][t] for t in w.tariffs_in(tariffs.in_group[g]))
        + shared_to.get(tariffs.groups[g], ZERO),
    )  # fmt: skip
    share = table.column(
        "group_residual", "Residual\n£/year", "the whole residual, in proportion to units.",
        lambda g: quotient(residual * units[g], total(units.values())),
    )  # fmt: skip
    mpans = table.column(
        "group_mpans", "MPANs", "those counted for the group's tariffs that have a fixed charge.",
        lambda g: total(counted[t, FIXED] for t in paying[g] if tariffs.components[t, FIXED]),
    )  # fmt: skip
    lowest = table.column(
        "lowest_fixed", "Lowest fixed charge\np/MPAN/day", "the least before matching, with calculated adders.",
        lambda g: ZERO
        if mpans[g].constant
        else least(*(before[t, FIXED] + w["calculated_adders"][t] for t in paying[g])),
    )  # fmt: skip
    wanted = table.column(
        "wanted_adder", "Adder wanted\np/MPAN/day", "residual × 100 / days / MPANs.",
        lambda g: quotient(share[g] * 100 / w.one("days"), mpans[g]),
    )  # fmt: skip
    fixed = table.column(
        "fixed_adder", "Fixed adder\np/MPAN/day", "the adder wanted, but no lower than −lowest fixed charge.",
        lambda g: when(is_so(mpans[g], ">", 0), greatest(wanted[g], -lowest[g]), 0),
    )  # fmt: skip

    def left_gbp(g: int) -> Term:
        rest = when(is_so(wanted[g], "<", fixed[g]), share[g] - fixed[g] * mpans[g] * w.one("days") / 100, 0)
        return when(is_so(mpans[g], ">", 0), rest, share[g])

    words = "the residual that the fixed adder does not raise or return."
    left = table.column("left_for_units", "Amount to raise from units\n£/year", words, left_gbp)
    size = len(BANDS)
    unit = _add_unit_adders(
        w, sheet, [f"{group}: rate {c + 1}" for group in tariffs.groups for c in BANDS], size, lambda g: left[g],
        lambda r: least(*(before[t, r % size] for t in paying[r // size])),
        lambda r: total(counted[t, r % size] for t in paying[r // size]),
    )  # fmt: skip
    group = {t: g for g, members in enumerate(paying) for t in members}
    return lambda t, c: ZERO if t not in group else fixed[group[t]] if c == FIXED else unit[group[t] * size + c]


def _match_by_units(w: Workings, sheet: Sheet, residual: Term) -> Callable[[int, int], Term]:
    rates = [(t, c) for t in w.tariffs_in(w.tariffs.demand) for c in BANDS]
    unit = _add_unit_adders(
        w, sheet, [f"{w.tariffs.names[t]}: rate {c + 1}" for t, c in rates], len(rates), lambda _: residual,
        lambda r: w["before_matching"][rates[r]], lambda r: w["counted"][rates[r]],
    )  # fmt: skip
    return lambda t, c: unit[rates.index((t, c))] if (t, c) in rates else ZERO


def add_matching(w: Workings) -> None:
    sheet = w.sheet("Matching", "Revenue matching")
    _add_counted_volumes(w, sheet)
    residual = _add_residual(w, sheet)
    element = (_match_by_band if w.tariffs.banded else _match_by_units)(w, sheet, residual)
    table = sheet.by_tariff("Residual elements of the ATW tariffs")
    words = "The adders of the tariff's group. Related MPANs, No Residual tariffs and generation have none."
    words = words if w.tariffs.banded else "The unit adders, which raise the whole residual (¶92). Generation has none."
    elements = table.columns("elements", CHARGE_HEADINGS[: FIXED + 1], words, element)
    raised = table.column(
        "raised", "Revenue\n£/year", "these elements × the volumes counted.",
        lambda t: revenue_gbp(w, lambda c: elements[t, c], lambda c: w["counted"][t, c]),
    )  # fmt: skip
    words = "the residual − revenue from the residual elements."
    sheet.figures("What is left").figure("unmatched", "Unmatched\n£/year", words, residual - total(raised.values()), 2)
