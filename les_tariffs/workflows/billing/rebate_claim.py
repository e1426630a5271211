"""Draw up a private network operator's rebate claim under Solution A."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from arp_inputs.files.labels import charging_year
from arp_inputs.files.wildcards import Paths
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.provenance import InputFile, Provenance
from les_billing.billing.rebate import Claim, ClaimDates, check_eligible, claim_rebate
from les_billing.billing.supplied_data import checked, days_covered
from les_billing.period import Period
from les_tariffs.base import Frame, PathName, Results, frame_of
from les_tariffs.public_calls import public
from les_tariffs.workflows.billing.inputs import Day, Inputs, Request, Tariffs, as_day, read_inputs, with_example
from outputs.billing.claim import CLAIM_COLUMNS, OPTIONAL_FILES, claim_files, print_claim
from outputs.style.cover import Facts
from outputs.style.results_folder import Content

# The example's dates are fixed, so that its claim never runs out of time.
EXAMPLE_IMPLEMENTATION, EXAMPLE_REQUEST = date(2022, 4, 1), date(2023, 4, 17)


@dataclass(frozen=True, repr=False)
class RebateClaim(Results):
    """An operator's claim. Amounts are in £."""

    _claim: Claim
    _distributor: str
    _facts: Facts
    _inputs: Sequence[InputFile]

    _command = "rebate-claim"
    _main_tables = ("customers",)

    def __repr__(self) -> str:
        return f"<RebateClaim: {self._claim.network.name}, {self._claim.period}, {pounds(self.total_gbp, 2)}>"

    @property
    def total_gbp(self) -> float:
        return self._claim.total_gbp()

    @property
    def customers(self) -> Frame:
        """As in rebate-claim.csv."""
        return frame_of(CLAIM_COLUMNS, self._claim.rebates)

    _optional_files = OPTIONAL_FILES

    @property
    def _provenance(self) -> Provenance:
        return Provenance(self._inputs, self._claim.warnings)

    def _files(self) -> Mapping[str, Content]:
        return claim_files(self._claim, self._facts, self._provenance, self._distributor)

    def _print(self) -> None:
        print_claim(self._claim)


@public
def rebate_claim(
    network: PathName | None = None,
    *,
    tariffs: Tariffs = (),
    implementation_date: Day = None,
    request_date: Day = None,
    year: str | None = None,
    first_day: Day = None,
    last_day: Day = None,
    data: Paths = (),
    kwh: PathName | None = None,
    time_bands: PathName | None = None,
    time_zone: str | None = None,
    times: str | None = None,
    mpan: str | int | None = None,
    data_layout: PathName | None = None,
    allow_gaps: bool = False,
    boundaries: PathName | None = None,
) -> RebateClaim:
    """Claim for a fully settled network, or the bundled example. Raises InputError.

    `tariffs` needs a Solution A run for each charging year; the files are otherwise as for `bill`. The claim is for
    `year`, or else the days that the data covers or, with no data, the years of the tariffs.
    """
    implementation = as_day(implementation_date, "the implementation date")
    requested = as_day(request_date, "the request date")
    if network is None:
        implementation, requested = implementation or EXAMPLE_IMPLEMENTATION, requested or EXAMPLE_REQUEST
    if implementation is None:
        fix = "DCP 328 is a proposal, so give the date to assume with --implementation-date. Its draft has 2022-04-01."
        raise InputError(Problem("usage", "a claim cannot reach back before the scheme began", fix))
    first, last = _ends(year, as_day(first_day, "the first day"), as_day(last_day, "the last day"))
    request = Request(
        network, tariffs, data, kwh, time_bands, boundaries, "A", time_zone, allow_gaps, times, mpan, data_layout
    )
    inputs = read_inputs(with_example(request, None, default="fully-settled"), check_eligible)
    period, trimmed = _period(inputs, first, last)
    dates = ClaimDates(implementation, requested or date.today(), inputs.network.in_scotland)
    claim = claim_rebate(inputs.network, period, dates, inputs.prices, inputs.given)
    claim = replace(claim, warnings=(*inputs.warnings_for(claim.period), *trimmed, *claim.warnings))
    return RebateClaim(claim, inputs.sources[0].company, inputs.facts, inputs.files)


def _ends(year: str | None, first: date | None, last: date | None) -> tuple[date | None, date | None]:
    if year is None:
        return first, last
    if first or last:
        raise InputError(Problem("usage", "both a year and days were given", "Give --year, or --from and --to."))
    if (start_year := charging_year(year)) is None:
        raise InputError(Problem("bad-year", f'"{year}" is not a charging year', "Write it like 2022/23."))
    whole = Period.charging_year(start_year)
    return whole.first, whole.last


def _period(inputs: Inputs, first: date | None, last: date | None) -> tuple[Period, list[Problem]]:
    covered, warnings = (None, []) if first and last else days_covered(inputs.network, inputs.given)
    years = Period(Period.charging_year(min(inputs.prices)).first, Period.charging_year(max(inputs.prices)).last)
    return checked(Period(first or (covered or years).first, last or (covered or years).last)), warnings
