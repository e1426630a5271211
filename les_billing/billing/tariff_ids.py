"""Tariffs that a network file names by their LLFC or DUoS tariff ID, which only a schedule can explain."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from les_billing.billing.accounts import cdcm_tariff, means_ehv
from les_billing.billing.network import Mpan, Network
from les_billing.period import DAY, Period
from les_schedule.identifiers import code_key
from les_schedule.published import Schedule

# The tariffs that have each ID. There is seldom more than one.
TariffIds = Mapping[str, tuple[str, ...]]


def ids_in(schedule: Schedule) -> TariffIds:
    """Open and closed IDs alike, since a closed one stays with the MPANs that have it."""
    if schedule.tariffs.problems:
        return {}
    names = defaultdict(list)
    for name, row in schedule.tariffs.require().items():
        for code in dict.fromkeys(map(code_key, (*row.open_ids.listed, *row.closed_ids.listed))):
            names[code].append(name)
    return {code: tuple(found) for code, found in names.items()}


def tariff_with_id(given: str, ids: TariffIds, source: Source | None) -> str | None:
    found = ids.get(code_key(given), ())
    if len(found) > 1:
        cause = f'the schedule gives the ID "{given}" to {" and to ".join(found)}'
        raise InputError(Problem("ambiguous-tariff", cause, "Give the tariff's name instead.", source))
    return found[0] if found else None


def with_tariff_names(network: Network, ids_by_year: Mapping[int, TariffIds]) -> Network:
    """The network with names in place of IDs. An entry is split on 1 April if its ID then changes meaning."""
    sites = {mpan.tariff.casefold() for mpan in network.at_boundary} if network.edcm else set()
    mpans, problems = list[Mpan](), list[Problem]()
    for mpan in network.mpans:
        with gathering(problems):
            at_ehv = network.edcm and (mpan in network.at_boundary or mpan.tariff.casefold() in sites - {""})
            mpans += [mpan] if at_ehv else _named(mpan, ids_by_year)
    raise_if_any(problems)
    return replace(network, mpans=tuple(mpans))


def _named(mpan: Mpan, ids_by_year: Mapping[int, TariffIds]) -> Iterator[Mpan]:
    def name(given: str, ids: TariffIds) -> str:
        is_name = not given or cdcm_tariff(given) or means_ehv(given)
        return given if is_name else tariff_with_id(given, ids, mpan.source) or given

    entries: list[Mpan] = []  # each from the day on which its names first hold
    for year, ids in sorted(ids_by_year.items()):
        tariff, export_tariff = name(mpan.tariff, ids), name(mpan.export_tariff, ids)
        if entries and (entries[-1].tariff, entries[-1].export_tariff) == (tariff, export_tariff):
            continue
        first = date.min
        if entries:
            first = Period.charging_year(year).first
            entries[-1] = replace(entries[-1], connected=Period(entries[-1].connected.first, first - DAY))
        entries.append(replace(mpan, tariff=tariff, export_tariff=export_tariff, connected=Period(first, date.max)))
    if not entries:
        yield mpan
    for entry in entries:
        if connected := mpan.connected & entry.connected:
            yield replace(entry, connected=connected)
