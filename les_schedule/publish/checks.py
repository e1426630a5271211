"""What somebody must look at before the new schedule goes out."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import COMPONENT_LABELS, IS_FIXED
from cdcm_les.base.money import pounds
from cdcm_les.base.pairing import other_area
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import counted, first_few
from cdcm_les.base.years import year_label
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.run import Run
from edcm_les.charges import SIDES
from les_schedule.identifiers import code_key, list_codes
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.publish.parts import LOSS_FACTORS, SSC_LOOKUP
from les_schedule.published import Part
from les_schedule.stale_parts import LAST_YEAR_OF_KNOWN_LIMITS
from les_schedule.time_bands import TimeBands

LES_TABLES = "LES tables"
_MOST_NAMED = 12
_PRICE_TOLERANCE = 1e-6  # pence
_HOURS_TOLERANCE = 0.25  # under a half hour, the least by which two sets of time bands can differ


def _some(names: Sequence[str]) -> str:
    return first_few(names, _MOST_NAMED, "; ")


def gap_text(schedule: NewSchedule) -> str:
    last = schedule.last
    revenue = (
        f"revenue outside the CDCM is {pounds(abs(last.revenue_gap_gbp), 2)} "
        f"{'below' if last.revenue_gap_gbp < 0 else 'above'} what the CDCM assumes"
    )
    discounts = f"the LDNO discounts differ from the CDCM's by up to {last.discount_gap:.10f}"
    return ", and ".join(text for text, run in ((revenue, last.edcm), (discounts, last.pcdm)) if run)


def unlike_bands(cdcm: Run) -> Iterator[Problem]:
    """A tariff's bands may differ only by the residual. Inputs that part them would give a contradictory schedule."""
    inputs, prices = cdcm.calculation.inputs, cdcm.calculation.allocation.before_matching
    tariffs, first = inputs.tariffs.tariffs, dict[str, int]()
    for t, tariff in enumerate(tariffs):
        twin = first.setdefault(tariff.family, t) if tariff.band and tariff.kind != "related" else t
        for c in np.flatnonzero(np.abs(prices[t] - prices[twin]) > _PRICE_TOLERANCE):
            name = "service_assets_gbp" if IS_FIXED[c] else "load_factor"
            cause = (
                f"before the residual, the {COMPONENT_LABELS[c].lower()} for {tariff.name} differs from that for "
                f"{tariffs[twin].name}, but a schedule's bands may differ only by the residual"
            )
            fix = f"Give every band of {tariff.family} the same {INPUT_SPECS[name].label}."
            yield Problem("unlike-bands", cause, fix, cdcm.dataset.sources.get((name, (t,))))


def without_ids(schedule: NewSchedule) -> dict[str, list[str]]:
    """The names of the tariffs and sites that have no ID, by annex."""
    sides = ((site, name, side) for site in schedule.sites for name, side in zip(SIDES, site.sides, strict=True))
    les = [f"{table}: {tariff}" for (table, tariff), codes in schedule.les_ids.items() if not codes.listed]
    return {
        "Annex 1": [line.name for line in schedule.annex_1 if not line.has_id],
        "Annex 2": [f"{site.name} ({name})" for site, name, side in sides if side.lacks_id],
        "Annex 4": [line.name for line in schedule.annex_4 if not line.has_id],
        **({LES_TABLES: les} if schedule.les_ids else {}),
    }


def _loop(schedule: NewSchedule) -> Iterator[Problem]:
    if schedule.unsettled:
        cause = f"the models did not settle in {len(schedule.passes)} passes: {gap_text(schedule)}"
        fix = "The schedule has the last pass's charges. Rounding can make revenue alternate: judge if the gap matters."
        yield Problem("not-settled", cause, fix)
    elif not schedule.last.settled:
        yield Problem("one-pass", f"each model kept its workbook's own values, so {gap_text(schedule)}", note=True)


def _previous(schedule: NewSchedule) -> Iterator[Problem]:
    old, company = schedule.previous.schedule, schedule.last.cdcm.dataset.company
    source = Source(old.file.path.name)
    fix = "Its IDs and time bands may be wrong: give the same area's schedule."
    yield from (replace(x, fix=fix) for x in other_area("this schedule is", old.company, company, source, old.area))
    if old.start_year == schedule.start_year:
        cause = f"this schedule is for {old.year} too, so movements are against that year's own charges"
        yield Problem("previous-year", cause, source=source, note=True)
    elif old.start_year != schedule.start_year - 1:
        cause = f"this schedule is for {old.year}, not {year_label(schedule.start_year - 1)}"
        yield Problem("previous-year", cause, "Check that its IDs and time bands still hold.", source)
    if missing := [name for name in (LOSS_FACTORS, SSC_LOOKUP) if name not in schedule.previous.sheets]:
        cause = f"there is no {' or '.join(missing)} to carry over, so the new schedule's is empty"
        yield Problem("no-sheet", cause, "Add it to a copy of this schedule, and run again.", source)
    if schedule.start_year > LAST_YEAR_OF_KNOWN_LIMITS:
        cause = f"the residual bands' limits are not known after {year_label(LAST_YEAR_OF_KNOWN_LIMITS)}"
        yield Problem("band-limits", cause, "Check those in the new schedule.")


def _old_wording(schedule: NewSchedule) -> Iterator[Problem]:
    """What was carried over although it may be true only of another year."""
    previous = schedule.previous
    if previous.loss_factor_year and schedule.has_old_loss_factors:
        cause = f"Annex 5 has the loss factors for {year_label(previous.loss_factor_year)}, and its title says so"
        fix = f"Replace them with those for {schedule.year}, or clear them until those are approved."
        yield Problem("old-loss-factors", cause, fix, previous.sheets[LOSS_FACTORS].source)
    notes = [piece for piece in previous.pieces if piece.kind in ("note", "text box", "description")]
    last_year = re.compile(rf"\b{previous.schedule.start_year}\b")
    for note in notes if previous.schedule.start_year != schedule.start_year else ():
        if last_year.search(note.text):
            cause = f"a note that is carried over mentions {previous.schedule.start_year}: {note.text[:120]!r}"
            yield Problem("dated-note", cause, "Check that it still holds.", note.source)


def _not_calculated(schedule: NewSchedule) -> Iterator[Problem]:
    if not schedule.last.edcm:
        cause = "no EDCM was given, so the schedule has no charges in Annex 2 and no nodal prices"
        yield Problem("no-edcm", cause, "It cannot be final without them. Give the EDCM with --edcm.")
    if not schedule.last.pcdm:
        cause = "no PCDM was given, so Annex 4 lacks its tariffs at EHV boundaries"
        yield Problem("no-pcdm", cause, "The schedule cannot be final without them. Give the PCDM with --pcdm.")
    for row in (row for table in schedule.preserved for row in table.rows if not row.tariff):
        cause = f'the preserved tariff "{row.name or row.closed_ids}" did not follow Annex 1, so no model prices it'
        yield Problem("preserved-tariff", cause, "Fill in its charges in the new Annex 3.", row.source)


def _identifiers(schedule: NewSchedule) -> Iterator[Problem]:
    lacking = without_ids(schedule)
    if names := lacking["Annex 1"]:
        cause = f"Annex 1 has no ID for {counted(len(names), 'tariff')}: {_some(names)}"
        yield Problem("no-id", cause, "Fill them in; round.xlsx lists them.")
    if names := lacking["Annex 2"]:
        cause = f"Annex 2 has no ID for {_some(names)}"
        yield Problem("no-id", cause, "Give each its LLFC in the EDCM's list of sites; round.xlsx lists them.")
    if names := lacking["Annex 4"]:  # Most distributors print none.
        cause = f"Annex 4 has no billing identifier for {counted(len(names), 'tariff')}, which round.xlsx lists"
        yield Problem("no-ldno-id", cause, note=True)
    if names := lacking.get(LES_TABLES, []):
        cause = (
            f"the LES tables have no ID for {counted(len(names), 'tariff')}, so suppliers cannot move customers to them"
        )
        yield Problem("no-les-id", cause, "Fill in their last column; next year's schedule will carry them over.")
    if gone := [site.name for site in schedule.sites_gone]:
        cause = f"the EDCM has no match for {len(gone):,} of the previous schedule's sites: {_some(gone)}"
        yield Problem(
            "sites-gone", cause, "Check that each has closed; if one was renamed, give its MPANs in the EDCM."
        )


def _shared_ids(schedule: NewSchedule) -> Iterator[Problem]:
    """The EDCM's LLFCs and last year's Annex 1 come from different hands."""
    taken = {code_key(code) for line in schedule.annex_1 for code in line.open_ids.listed}
    sides = ((site.name, code) for site in schedule.sites for side in site.sides for code in list_codes(side.llfc))
    if clashes := [f"{code} ({name})" for name, code in sides if code_key(code) in taken]:
        cause = f"some EHV sites have the ID of a tariff in Annex 1: {_some(clashes)}"
        yield Problem("shared-id", cause, "Check them in the EDCM's list of sites.")
    clashes = []
    for (table, tariff), codes in schedule.les_ids.items():
        clashes += [f"{code} ({table}: {tariff})" for code in codes.listed if code_key(code) in taken]
        taken.update(map(code_key, codes.listed))
    if clashes:
        cause = f"some LES tariffs have the ID of another tariff: {_some(clashes)}"
        yield Problem("shared-id", cause, "Give each its own, or a supplier cannot tell which charges apply.")


def _hours(part: Part[TimeBands], model: str, hours: Array, start_year: int) -> Iterator[Problem]:
    bands = part.require()
    try:
        counted_hours = bands.hours(start_year)[: len(hours)]
    except InputError as error:
        yield from (replace(x, cause=f"in {year_label(start_year)}, {x.cause}") for x in error.problems)
        return
    differing = [
        f"{bands.bands[b].lower()} has {counted_hours[b]:,g} hours here but {hours[b]:,g} in the {model}"
        for b in np.flatnonzero(np.abs(counted_hours - hours) > _HOURS_TOLERANCE)
    ]
    if differing:
        fix = f"Correct the {model}'s hours or, if the times have changed, the time bands in a copy of this schedule."
        yield Problem("band-hours", f"in {year_label(start_year)}, {'; '.join(differing)}", fix, bands.source)


def _time_bands(schedule: NewSchedule) -> Iterator[Problem]:
    bands, last, year = schedule.previous.schedule.time_bands, schedule.last, schedule.start_year
    inputs = last.cdcm.calculation.inputs
    yield from _hours(bands.metered, "CDCM", inputs.band_hours, year)
    yield from _hours(bands.unmetered, "CDCM", inputs.unmetered_band_hours, year)
    if last.edcm and bands.super_red.problems:
        yield Problem("no-super-red", "Annex 2 has no super-red times", "Fill them in.")
    elif last.edcm:
        yield from bands.super_red.warnings
        yield from _hours(
            bands.super_red, "EDCM", as_array([last.edcm.calculation.inputs.general.super_red_hours]), year
        )


def schedule_warnings(schedule: NewSchedule) -> list[Problem]:
    checks = (_loop, _previous, _old_wording, _not_calculated, _identifiers, _shared_ids, _time_bands)
    return [*schedule.previous.warnings, *(problem for check in checks for problem in check(schedule))]
