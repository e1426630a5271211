"""A network's readings for one period: which are needed, and the flows and bill lines that they give."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.axes import EXCEEDED, REACTIVE, UNITS
from cdcm_les.base.problems import Problem, Source, gathering, raise_if_any
from cdcm_les.base.wording import first_few
from les_billing.billing.accounts import Account, tariff_names
from les_billing.billing.lines import Line, Usage, active_and_reactive, charge, measure
from les_billing.billing.network import EXPORT, IMPORT, Mpan, Network
from les_billing.billing.prices import BandTable, Prices
from les_billing.billing.supplied_data import NAMED, Given, MonthlyKwh
from les_billing.meters.flows import Flow, add_up, at_one_point, metered, reactive_twice
from les_billing.meters.meter_data import ACTIVE, MeterData, Series
from les_billing.period import Period
from les_schedule.time_bands import half_hour_starts

CHANNEL = {IMPORT: "AI", EXPORT: "AE"}
_SPREAD = "kWh by time band"  # stands for all such customers among the meters that are added up


class PeriodFlows:
    """Half-hourly data and monthly kWh over exactly the period billed. `warnings` grows as they are used."""

    def __init__(self, network: Network, period: Period, given: Given, prices: Prices) -> None:
        self.period, self.kwh, self.prices, self.allow_gaps = period, given.kwh, prices, given.allow_gaps
        self._connected = defaultdict(list)
        self._billed_with: dict[str, list[Mpan]] = defaultdict(list)
        for mpan in network.mpans:
            self._connected[mpan.core].append(mpan.connected)
            if mpan.billed_with:
                self._billed_with[mpan.billed_with].append(mpan)
        self.data = given.data.only(self._connected).days(period.first, period.last)
        self.warnings: list[Problem] = []
        self._bands: dict[BandTable, NDArray[np.int8]] = {}
        self._months = period.months()
        self._with_kwh = {core for core, _ in given.kwh}

    def bands(self, table: BandTable) -> NDArray[np.int8]:
        """[half hour] The unit rate that applies, by each charging year's own time bands."""
        if table not in self._bands:
            years = []
            for part in self.period.by_year():
                bands, warnings = self.prices[part.year].bands(table)
                years.append(bands.band_of(half_hour_starts(part.first, part.last)))
                self.warnings += warnings
            self._bands[table] = np.concatenate(years)
        return self._bands[table]

    def has_data(self, mpan: Mpan, days: Period | None = None) -> bool:
        """Whether there is any active reading while the MPAN is connected, or on some of those days."""
        span = (days or self.period) & mpan.connected
        if not span:
            return False
        readings = (self.data.values(mpan.core, channel) for channel in self._active_channels(mpan))
        return any(not np.isnan(values[span.within(self.period)]).all() for values in readings)

    def _active_channels(self, mpan: Mpan) -> list[str]:
        return [channel for channel in self.data.channels(mpan.core) if channel in ACTIVE]

    def _half_hourly(self, mpan: Mpan) -> list[Period]:
        """The days for which an MPAN needs half-hourly data."""
        months = (month for month in self._months if (mpan.core, month.month) not in self.kwh)
        return [days for month in months if (days := month & mpan.connected)]

    def meters(self, mpans: Iterable[Mpan], sides: Iterable[str] = ()) -> MeterData:
        """These MPANs' readings, zero on days when they are not wanted, with gaps where a needed channel is absent.

        The channels needed are those of each MPAN's tariffs, and `sides` among them all.
        """
        wanted: dict[str, list[Period]] = defaultdict(list)  # by core
        needed: dict[str, dict[str, list[Period]]] = defaultdict(lambda: defaultdict(list))  # by core and channel
        for mpan in mpans:
            if days := self._half_hourly(mpan):
                wanted[mpan.core] += days
                for channel in self._channels_needed(mpan):
                    needed[mpan.core][channel] += days
        for channel in (CHANNEL[side] for side in sides):
            if wanted and not any(channel in channels for channels in needed.values()):
                first = next(iter(wanted))  # No meter has this side, so the gap is reported against the first.
                needed[first][channel] = wanted[first]
        series: dict[tuple[str, str], Series] = {}
        for core, days in wanted.items():
            series |= dict(self._series_of(core, days, needed[core]))
        return replace(self.data, series=series)

    def _channels_needed(self, mpan: Mpan) -> list[str]:
        """Those of its tariffs. One with no tariff needs whichever it has readings for, and at least import."""
        return [CHANNEL[side] for side in tariff_names(mpan)] or self._active_channels(mpan) or [CHANNEL[IMPORT]]

    def _series_of(
        self, core: str, days: list[Period], needed: Mapping[str, list[Period]]
    ) -> Iterator[tuple[tuple[str, str], Series]]:
        """One meter's channels, zero outside these days. One that it lacks is a gap on the days that it is needed."""
        is_wanted, present = self._mask(days), self.data.channels(core)
        for channel in present:
            series = self.data.series[core, channel]
            if not is_wanted.all():
                series = replace(series, values=np.where(is_wanted, series.values, 0.0))
            yield (core, channel), series
        for channel in needed.keys() - set(present):
            yield (core, channel), self._series(np.where(self._mask(needed[channel]), np.nan, 0.0))

    def _mask(self, days: Iterable[Period]) -> Mask:
        on = np.zeros(self.data.length, dtype=bool)
        for part in days:
            on[part.within(self.period)] = True
        return on

    def _series(self, values: Array) -> Series:
        return Series(values, np.zeros(self.data.length, np.uint32), np.zeros(self.data.length, bool))

    def own_meter_lines(self, accounts: Iterable[Account], also_charged: Iterable[Account] = ()) -> list[Line]:
        """Each account's lines from its own meters, or from its kWh by time band."""
        by_core, others = defaultdict(list), defaultdict(list)
        for account in accounts:
            by_core[account.mpan.core].append(account)
        for account in also_charged:
            others[account.mpan.core].append(account)
        lines, problems = list[Line](), list[Problem]()
        for core, own in by_core.items():
            entries = list(dict.fromkeys(account.mpan for account in own))
            with gathering(problems):
                raise_if_any(fault for mpan in entries for fault in self._faults_in_kwh(mpan, own))
                meters = [meter for mpan in entries for meter in self._meters_of(mpan, self.period)]
                flow = self._own_flow([mpan for mpan in meters if self._half_hourly(mpan)])
                lines += self.lines(own, flow, from_kwh=True)
                if flow:
                    self.warn_of_unbilled(f"{entries[0]}", [*own, *others[core]], flow, entries[0].source)
        raise_if_any(problems)
        return lines

    def _meters_of(self, mpan: Mpan, days: Period) -> list[Mpan]:
        """An MPAN, and any that are billed with it on some of these days."""
        days &= mpan.connected
        return [mpan, *(other for other in self._billed_with.get(mpan.core, ()) if other.connected & days)]

    def _own_flow(self, entries: Sequence[Mpan]) -> Flow | None:
        """One customer's flow, over all its entries in the network file."""
        for mpan in entries:
            if mpan.core in self._with_kwh and not self.has_data(mpan) and not self.allow_gaps:
                months = ", ".join(days.month for days in self._half_hourly(mpan))
                cause = f"{mpan} has no kWh by time band for {months}"
                fix = "Add a row for each month, or use --allow-gaps to bill what is there."
                raise_if_any([Problem("missing-readings", cause, fix, mpan.source)])
        if len({mpan.core for mpan in entries}) > 1:
            return self.as_metered(entries)
        return metered(self.meters(entries), entries[0].core, allow_gaps=self.allow_gaps) if entries else None

    def _faults_in_kwh(self, mpan: Mpan, accounts: Sequence[Account]) -> Iterator[Problem]:
        """Months in which an MPAN, or one that is billed with it, has kWh by time band that cannot serve."""
        if not any(meter.core in self._with_kwh for meter in self._meters_of(mpan, self.period)):
            return
        accounts = [account for account in accounts if account.mpan is mpan]
        for month in (month for month in self._months if month & mpan.connected):
            rows = {meter: self.kwh.get((meter.core, month.month)) for meter in self._meters_of(mpan, month)}
            if first := next(filter(None, rows.values()), None):
                yield from self._two_kinds_of_data(rows, month, first.source)
                if len({account.side for account in accounts}) > 1 or accounts[0].time_bands == "super_red":
                    cause = f"{mpan} has an EHV tariff, or both import and export, so kWh by time band cannot bill it"
                    yield Problem(
                        "needs-half-hourly", cause, "Give its half-hourly readings with --data.", first.source
                    )

    def _two_kinds_of_data(
        self, rows: Mapping[Mpan, MonthlyKwh | None], month: Period, source: Source | None
    ) -> Iterator[Problem]:
        for meter, row in rows.items():
            if row is None:
                cause = f"{meter} has no kWh by time band for {month.month}, unlike an MPAN billed with it"
                yield Problem("two-kinds-of-data", cause, "Give the same kind of data for both.", source)
            elif self.has_data(meter, month):
                cause = f"{meter} has both kWh by time band and half-hourly readings for {month.month}"
                yield Problem("two-kinds-of-data", cause, "Keep one of them.", row.source)

    def lines(self, accounts: Sequence[Account], flow: Flow | None, from_kwh: bool = False) -> list[Line]:
        """The lines of accounts that share one flow. A month has one peak for as long as the capacity is the same."""
        lines, days_at_capacity = [], defaultdict(set)
        for account in accounts:
            days_at_capacity[account.side, account.capacity_kva].add(account.mpan.connected & self.period)
        for account in accounts:
            if flow:
                self._pass_on_warnings(flow, account)
            billed_flow = active_and_reactive(flow, account.side) if flow else None
            for days in account.period.months():
                if from_kwh and (account.mpan.core, days.month) in self.kwh:
                    usage = self._monthly_usage(account, days)
                else:
                    assert billed_flow
                    peak_days = days_at_capacity[account.side, account.capacity_kva]
                    usage = self._measured_usage(account, days, billed_flow, peak_days)
                lines += charge(account, days, usage)
        return lines

    def _pass_on_warnings(self, flow: Flow, account: Account) -> None:
        """An estimate of reactive power matters only if some charge depends on it."""
        needs_reactive = account.pays(EXCEEDED) or account.pays(REACTIVE)
        self.warnings += (x for x in flow.warnings if needs_reactive or x.check != "reactive-estimated")

    def _measured_usage(
        self, account: Account, days: Period, flow: tuple[Array, Array], peak_days: Iterable[Period]
    ) -> Usage:
        """The usage on some days of a month. Its peak is sought on all of that month's `peak_days`."""
        in_month = [part.within(self.period) for period in peak_days if (part := days.whole_month & period)]
        return measure(*flow, self.bands(account.time_bands), days.within(self.period), in_month)

    def _monthly_usage(self, account: Account, days: Period) -> Usage:
        if account.pays(EXCEEDED) or account.pays(REACTIVE):
            cause = f"{account.mpan} has only kWh by time band, but {account.tariff} is a half-hourly tariff"
            fix = "No exceeded capacity or reactive power was billed."
            self.warnings.append(Problem("not-half-hourly", cause, fix, account.mpan.source))
        return Usage(self._kwh_of(account.mpan, days))

    def _kwh_of(self, mpan: Mpan, days: Period) -> Array:
        """[unit rate] The units of an MPAN and of those that are billed with it."""
        by_meter = (self._own_kwh(meter, days & meter.connected) for meter in self._meters_of(mpan, days))
        return sum(by_meter, np.zeros(UNITS.stop))

    def _own_kwh(self, mpan: Mpan, days: Period) -> Array:
        """[unit rate] A row holds the units of all the days of its month on which the MPAN is connected."""
        row = self.kwh[mpan.core, days.month]
        connected = sum((days.whole_month & period).days for period in self._connected[mpan.core])
        if days.days < connected:
            cause = f"{mpan} is billed for {days.days} of its {connected} days in {days.month}"
            self.warnings.append(Problem("kwh-pro-rata", cause, "Its kWh were shared out by days.", row.source))
        return row.kwh * (days.days / connected)

    def warn_of_unbilled(self, what: str, accounts: Sequence[Account], flow: Flow, source: Source | None) -> None:
        for side, active in ((IMPORT, flow.ai), (EXPORT, flow.ae)):
            billed = self._mask(account.period for account in accounts if account.side == side)
            if kwh := active[~billed].sum():
                cause = f"{what} has {kwh:,.1f} kWh of {side} and no {side} tariff for it, so it was not billed"
                fix = f"To bill it, give an MPAN an {side} tariff."
                self.warnings.append(Problem(f"unbilled-{side}", cause, fix, source))

    def outside_connections(self) -> Iterator[Problem]:
        """Energy on days when its MPAN is not on the network is on no bill, which may come of a slip in a date."""
        kwh: dict[str, float] = defaultdict(float)
        for (core, channel), series in self.data.series.items():
            if channel in ACTIVE:
                outside = series.values[~self._mask(self._days_on(core))]
                if unbilled := float(np.nansum(outside)):
                    kwh[core] += unbilled
        if kwh:
            cause = f"{sum(kwh.values()):,.1f} kWh were not billed, being outside the from and to dates of MPAN "
            yield Problem("not-connected", cause + first_few(list(kwh), NAMED), note=True)

    def _days_on(self, core: str) -> list[Period]:
        return [days for connected in self._connected[core] if (days := connected & self.period)]

    def as_metered(self, mpans: Sequence[Mpan], sides: Iterable[str] = ()) -> Flow:
        """Meters at one point: their channels are added, and import and export in one half hour both stand."""
        return at_one_point(self.meters(mpans, sides), allow_gaps=self.allow_gaps)

    def added_up(self, mpans: Sequence[Mpan], accounts: Iterable[Account] = ()) -> Flow:
        """The flow at the boundary, with no losses. The kWh by time band of any of `accounts` is spread evenly."""
        meters = self.meters(mpans)
        spread = {(_SPREAD, CHANNEL[side]): self._series(kwh) for side, kwh in self._spread_kwh(accounts).items()}
        meters = replace(meters, series={**meters.series, **spread})
        flow = add_up(meters, meters.mpans, allow_gaps=self.allow_gaps)
        warnings = (warning for warning in flow.warnings if _SPREAD not in warning.cause)
        return replace(flow, warnings=(*warnings, *reactive_twice(meters)))

    def _spread_kwh(self, accounts: Iterable[Account]) -> dict[str, Array]:
        """[half hour] By side, each month's kWh in a time band, divided equally among that band's half hours."""
        totals: dict[tuple[str, BandTable, Period], Array] = defaultdict(lambda: np.zeros(UNITS.stop))
        for account in (account for account in accounts if account.mpan.core in self._with_kwh):
            for days in account.period.months():
                if (account.mpan.core, days.month) in self.kwh:
                    totals[account.side, account.time_bands, days] += self._kwh_of(account.mpan, days)
        spread = {side: np.zeros(self.data.length) for side, _, _ in totals}
        for (side, table, days), kwh in totals.items():
            band = self.bands(table)[days.within(self.period)]
            half_hours_in_band = np.bincount(band)
            spread[side][days.within(self.period)] += kwh[band] / half_hours_in_band[band]
        return spread
