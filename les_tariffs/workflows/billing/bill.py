"""Bill a private network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from arp_inputs.files.wildcards import Paths
from cdcm_les.base.money import pounds
from cdcm_les.base.provenance import InputFile, Provenance
from les_billing.billing.lines import total_gbp
from les_billing.billing.network_bill import Bills, bill_network
from les_billing.billing.rebate import with_rebate
from les_billing.billing.supplied_data import period_to_bill
from les_tariffs.base import Frame, PathName, Results, frame_of
from les_tariffs.public_calls import public
from les_tariffs.workflows.billing.inputs import Day, Request, Tariffs, as_day, read_inputs, with_example
from outputs.billing.bills import COMPARISON_COLUMNS, GROSS_COLUMNS, OPTIONAL_FILES, bill_files, gross_rows, print_bills
from outputs.billing.lines import LINE_COLUMNS
from outputs.style.cover import Facts
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Bill(Results):
    """A network's bills. Rates are in pence and amounts in £."""

    _bills: Bills
    _facts: Facts
    _inputs: Sequence[InputFile]

    _command = "bill"
    _main_tables = ("lines",)

    def __repr__(self) -> str:
        return f"<Bill: {self._bills.network.name}, {self._bills.period}, {pounds(self.total_gbp, 2)}>"

    @property
    def total_gbp(self) -> float:
        return total_gbp(self._bills.lines)

    @property
    def lines(self) -> Frame:
        """As in bills.csv."""
        return frame_of(LINE_COLUMNS, self._bills.lines)

    @property
    def single_supplier(self) -> Frame:
        """The lines that one supplier at the boundary would pay."""
        return frame_of(LINE_COLUMNS, self._bills.single_supplier or ())

    @property
    def comparison(self) -> Frame:
        """As in bills-comparison.csv."""
        return frame_of(COMPARISON_COLUMNS, self._bills.comparison())

    @property
    def gross_differences(self) -> Frame:
        """As in gross-differences.csv: where the settlement meters do not add up to the gross data."""
        return frame_of(GROSS_COLUMNS, gross_rows(self._bills.gross_check))

    _optional_files = OPTIONAL_FILES

    @property
    def _provenance(self) -> Provenance:
        return Provenance(self._inputs, self._bills.warnings)

    def _files(self) -> Mapping[str, Content]:
        return bill_files(self._bills, self._facts, self._provenance)

    def _print(self) -> None:
        print_bills(self._bills)


@public
def bill(
    network: PathName | None = None,
    *,
    tariffs: Tariffs = (),
    data: Paths = (),
    kwh: PathName | None = None,
    time_bands: PathName | None = None,
    solution: str | None = None,
    first_day: Day = None,
    last_day: Day = None,
    time_zone: str | None = None,
    times: str | None = None,
    mpan: str | int | None = None,
    data_layout: PathName | None = None,
    allow_gaps: bool = False,
    boundaries: PathName | None = None,
    example: str | None = None,
) -> Bill:
    """Bill a network, or a bundled example, for the days that its data covers. Raises InputError.

    `tariffs` is one or more published schedules, results workbooks or folders, models or results of `run`.
    `data` is one or more files, folders or wildcards of half-hourly readings, and `kwh` a file of monthly kWh by band.
    Where the readings do not say, `time_zone` is "UTC" or "clock", `times` is "start" or "end", `mpan` names their
    meter, and `data_layout` is a file that names their columns.
    """
    first, last = as_day(first_day, "the first day"), as_day(last_day, "the last day")
    request = Request(
        network, tariffs, data, kwh, time_bands, boundaries, solution, time_zone, allow_gaps, times, mpan, data_layout
    )
    inputs = read_inputs(with_example(request, example, default="difference"))
    period, trimmed = period_to_bill(inputs.network, inputs.given, first, last)
    bills = bill_network(inputs.network, period, inputs.prices, inputs.given, inputs.solution)
    bills = with_rebate(bills, inputs.prices, inputs.given)
    warnings = (*inputs.warnings_for(period), *trimmed, *bills.warnings)
    return Bill(replace(bills, warnings=warnings), inputs.facts, inputs.files)
