"""round.xlsx: how the models settled, what moved, and what to review before the schedule goes out."""

import math
from collections.abc import Callable, Iterator, Sequence

from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import capitalised
from cdcm_les.pcdm.inputs import SHARED_WITH_EDCM
from les_schedule.publish.carried import carried_over
from les_schedule.publish.checks import gap_text, without_ids
from les_schedule.publish.dropped import Dropped
from les_schedule.publish.movements import Movement, movements
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.yearly_round.loop import DISCOUNT_TOLERANCE, MOST_PASSES, Pass
from les_schedule.yearly_round.revenue import revenue_groups
from outputs.publish.schedule import schedule_standing
from outputs.style.cover import add_cover, new_report, option_facts
from outputs.style.excel import BOLD, GBP, GBP_PENCE, PERCENT, Cell, Column, Page, Report, columns_of, decimals

_DISCOUNT, _GAP = "0.000000%", "0.0E+00"

_TWO_PLACES = {"num_format": decimals(2)}


def outcome_text(schedule: NewSchedule) -> str:
    count = len(schedule.passes)
    if not schedule.linked:
        return "One pass, with each model on its workbook's own values."
    if schedule.unsettled:
        return f"Not settled after {count} passes: {gap_text(schedule)}."
    return f"Settled in {count} pass{'' if count == 1 else 'es'}."


def _page(report: Report, schedule: NewSchedule, name: str, title: str, widths: Sequence[float], note: str) -> Page:
    page = report.page(name, title, widths)
    proposed = " Proposed charges, under DCP 328." if schedule.proposed else ""
    page.note(f"{schedule.company}, {schedule.year}.{proposed} {note}")
    return page


def _add_passes(report: Report, schedule: NewSchedule) -> None:
    note = (
        f"{outcome_text(schedule)} The models have settled when they find what the CDCM assumed, to within £1 and "
        f"{DISCOUNT_TOLERANCE:.10f} of each discount. The round stops after {MOST_PASSES} passes."
    )
    page = _page(report, schedule, "Passes", "Each pass", (7, *[15] * 9), note)
    numbered = list(enumerate(schedule.passes, 1))
    page.section("LDNO discounts")
    discounts = (f"{how}\n{user}" for how in ("CDCM assumed", "PCDM found") for user in LDNO_DISCOUNTS)
    missing = [math.nan] * (len(LDNO_DISCOUNTS) + 1)
    page.table(
        [Column("Pass"), *columns_of(discounts, _DISCOUNT), Column("Largest gap", _GAP)],
        (
            [n, *x.assumed_discounts.tolist(), *([*x.found_discounts.tolist(), x.discount_gap] if x.pcdm else missing)]
            for n, x in numbered
        ),
    )
    page.section("Revenue and assets")
    amounts = _amount_columns()
    page.table(
        [Column("Pass"), *(column for column, _ in amounts)],
        ([n, *(amount_gbp(one_pass) for _, amount_gbp in amounts)] for n, one_pass in numbered),
    )


def _amount_columns() -> list[tuple[Column, Callable[[Pass], float]]]:
    """Each column with its amount in £ for a pass, which is NaN if the round lacks the model that gives it."""
    return [
        (Column("CDCM target", GBP), lambda x: float(x.cdcm.calculation.inputs.target_revenue_gbp)),
        (Column("Revenue outside the CDCM: assumed", GBP), lambda x: x.assumed_outside_gbp),
        (Column("EDCM revenue", GBP), lambda x: math.nan if x.edcm_gbp is None else x.edcm_gbp),
        (Column("LDNO revenue at EHV boundaries", GBP), lambda x: x.ldno_gbp if x.ldno_revenue else math.nan),
        (Column("Revenue outside the CDCM: found", GBP), lambda x: x.found_outside_gbp),
        (Column("Gap", GBP_PENCE), lambda x: x.revenue_gap_gbp),
        (
            Column("CDCM assets at EHV, in the PCDM", GBP),
            lambda x: float(x.pcdm.calculation.inputs.cdcm_assets_gbp[SHARED_WITH_EDCM].sum()) if x.pcdm else math.nan,
        ),
        (
            Column("EDCM assets, in the PCDM", GBP),
            lambda x: float(x.pcdm.calculation.inputs.edcm_assets_gbp) if x.pcdm else math.nan,
        ),
    ]


def _add_links(report: Report, schedule: NewSchedule) -> None:
    note = "The inputs that one model takes from another. To reproduce the schedule, put these in the workbooks."
    page = _page(report, schedule, "What moved", "What the round changed in each model", (8, 56, 14, 19, 19, 19), note)
    rows = []
    for link in schedule.links:
        shown = {"num_format": decimals(0) if link.unit.startswith(("£", "kW")) else decimals(8)}
        figures = (Cell(x, shown) for x in (link.own, link.used, link.used - link.own))
        rows.append([link.model, capitalised(link.label), link.unit, *figures])
    page.table(columns_of(("Model", "Input", "Unit", "In its workbook", "Used", "Change")), rows, freeze=True)


def _revenue_rows(last: Pass) -> Iterator[Sequence[object]]:
    for group in revenue_groups(last):
        if group.name != "All models":
            yield from ([label, amount, None, None, None] for label, amount in group.parts_gbp.items())
        gap = round(group.total_gbp - group.target_gbp, 0) + 0.0  # never -0
        share = gap / group.target_gbp if group.target_gbp else math.nan
        yield [Cell(x, BOLD) for x in (group.name, group.total_gbp, group.target_gbp, gap, share)]


def _add_revenue(report: Report, schedule: NewSchedule) -> None:
    note = "A year's revenue at the rounded charges. The target for all models is the allowed revenue."
    page = _page(report, schedule, "Revenue", "Revenue against target", (48, 17, 17, 17, 13), note)
    money = columns_of(("Forecast", "Target", "Difference"), GBP)
    page.table([Column("Source"), *money, Column("Share of target", PERCENT)], _revenue_rows(schedule.last))


def _rates(moved: Movement) -> Sequence[Cell | float]:
    """Daily charges are published to two places, unless last year's schedule has more."""
    pence = (moved.last, moved.new, moved.change)
    is_daily = moved.unit.endswith("/day") and not any(abs(x - round(x, 2)) > 1e-9 for x in pence)
    return [Cell(x, _TWO_PLACES) for x in pence] if is_daily else pence


def _add_movements(report: Report, schedule: NewSchedule) -> None:
    old = schedule.previous.schedule.year
    note = (
        f"Against the schedule for {old}, with the largest percentage first. A charge that was nil comes before those."
    )
    page = _page(report, schedule, "Movements", "Each charge against last year's", (9, 46, 34, 13, *[11] * 4, 10), note)
    page.filtered_table(
        [
            *columns_of(("Annex", "Tariff or site", "Charge", "Unit")),
            *columns_of((f"Previous\n{old}", f"New\n{schedule.year}", "Change"), decimals(3)),
            Column("Change, %", "0.0%"),
            Column("Remark"),
        ],
        (
            [x.annex, x.name, x.charge, x.unit, *_rates(x), x.relative_change, x.remark or None]
            for x in movements(schedule)
        ),
    )


def _add_review(report: Report, schedule: NewSchedule, dropped: Sequence[Dropped]) -> None:
    old = schedule.previous.schedule
    note = f"No model gives these. They come from {old.file.path.name}, for {old.year}: check that each still holds."
    page = _page(report, schedule, "Carried over", "Taken from the previous schedule", (22, 46, 17, 36, 36), note)
    page.filtered_table(columns_of(("Part", "Item", "What", "Value", "Where it was")), carried_over(schedule, dropped))

    note = (
        f"Every piece of text outside the tables of charges, and every number format, that {old.file.path.name} has "
        "and the same sheet of the new schedule does not. Those most likely to matter come first."
    )
    page = _page(report, schedule, "Dropped", "Left out of the new schedule", (15, 14, 62, 32, 36), note)
    page.filtered_table(columns_of(("Part", "What", "Text", "Where it was", "Why it was dropped")), dropped)

    note = "Tariffs and sites with no ID, and sites of the previous schedule that match none in the EDCM."
    page = _page(report, schedule, "Missing IDs", "Without an ID or a match", (10, 64, 44), note)
    rows = [(annex, name, "It has no ID") for annex, names in without_ids(schedule).items() for name in names]
    rows += [("Annex 2", site.name, "Left out: it matches no site in the EDCM") for site in schedule.sites_gone]
    page.filtered_table(columns_of(("Annex", "Tariff or site", "Finding")), sorted(rows, key=lambda row: row[0]))


def round_workbook(
    schedule: NewSchedule, provenance: Provenance, choices: Sequence[tuple[str, str]], dropped: Sequence[Dropped]
) -> bytes:
    report, last = new_report("The yearly charging round", provenance), schedule.last
    options = last.cdcm.calculation.options
    facts = [
        ("Distributor", schedule.company),
        ("Charging year", schedule.year),
        ("Charges", f"Proposed. {options.rules.description}" if schedule.proposed else "Without DCP 328"),
        ("Models", ", ".join(x for x, run in (("PCDM", last.pcdm), ("CDCM", last.cdcm), ("EDCM", last.edcm)) if run)),
        ("Status", ". ".join(filter(None, schedule_standing(schedule, provenance)))),
        ("Outcome", outcome_text(schedule)),
        *choices,
    ]
    add_cover(report, provenance, facts, option_facts(options) if schedule.proposed else (), les=schedule.proposed)
    for add in (_add_passes, _add_links, _add_revenue, _add_movements):
        add(report, schedule)
    _add_review(report, schedule, dropped)
    return report.to_bytes()
