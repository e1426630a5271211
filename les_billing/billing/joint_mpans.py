"""One customer's several MPANs, billed as one: their readings are added up, and there is one fixed charge."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.wording import first_few
from les_billing.billing.accounts import cdcm_tariff
from les_billing.billing.network import Mpan, Network
from les_billing.billing.supplied_data import NAMED
from les_billing.period import Period


def with_joint_mpans(network: Network) -> Network:
    """Give each MPAN that is billed with another that one's supplier and tariffs, for the days that both have."""
    leads = defaultdict(list)  # by core, the entries of each MPAN that has a bill of its own
    for mpan in network.billed:
        leads[mpan.core].append(mpan)
    joined = [mpan for mpan in network.mpans if mpan.billed_with]
    raise_if_any(fault for mpan in joined for fault in _faults(network, mpan, leads[mpan.billed_with]))
    mpans = [mpan for mpan in network.mpans if not mpan.billed_with]
    for mpan in joined:
        for lead in leads[mpan.billed_with]:
            if days := mpan.connected & lead.connected:
                supplier, tariff, export_tariff = lead.supplier, lead.tariff, lead.export_tariff
                mpans.append(
                    replace(mpan, supplier=supplier, tariff=tariff, export_tariff=export_tariff, connected=days)
                )
    return replace(network, mpans=tuple(mpans), warnings=(*network.warnings, *_notes(network)))


def _same(given: str, leads: str) -> bool:
    """Whether what a joined MPAN gives agrees with its lead's. It may be blank, or a tariff without its band."""
    tariff, other = cdcm_tariff(given), cdcm_tariff(leads)
    if tariff and other:
        return tariff == other or (tariff.name == other.family and tariff.kind == other.kind)
    return given.casefold() in ("", leads.casefold())


def _faults(network: Network, mpan: Mpan, leads: Sequence[Mpan]) -> Iterator[Problem]:
    def fault(cause: str, fix: str) -> Problem:
        return Problem("billed-with", f"{mpan} is billed with MPAN {mpan.billed_with}, {cause}", fix, mpan.source)

    if not network.fully_settled or mpan.role != "embedded":
        yield fault("but is not a customer of a fully settled network", "Remove billed_with: the flows are added up.")
        return
    if not leads:
        yield fault("which is not a customer with a bill of its own", "Name the MPAN that has the tariff and capacity.")
        return
    for key in ("import_capacity_kva", "export_capacity_kva", "annual_kwh"):
        if getattr(mpan, key) is not None:
            yield fault(f"but has its own {key}", "Give the customer's total there, and none here.")
    shared = [lead for lead in leads if lead.connected & mpan.connected]
    for key in ("supplier", "tariff", "export_tariff"):
        if not all(_same(getattr(mpan, key), getattr(lead, key)) for lead in shared):
            yield fault(f"but has another {key}", "Leave it blank here, or bill the two apart.")
    if not shared or not _covers(leads, mpan.connected):
        yield fault("which is not connected on all of its days", "List it again, with a tariff, for the other days.")


def _covers(leads: Sequence[Mpan], days: Period) -> bool:
    """Whether the lead's entries leave no day out. An end that is not stated is taken to be the lead's own."""
    first = min(lead.connected.first for lead in leads) if days.first == date.min else days.first
    last = max(lead.connected.last for lead in leads) if days.last == date.max else days.last
    wanted = Period(first, last)
    return sum((lead.connected & wanted).days for lead in leads) >= wanted.days


def _notes(network: Network) -> Iterator[Problem]:
    if joint := list(dict.fromkeys(f"{m.core} with {m.billed_with}" for m in network.mpans if m.billed_with)):
        cause = f"some MPANs are billed together, with one fixed charge: {first_few(joint, NAMED)}"
        yield Problem("billed-with", cause, source=network.source, note=True)
    if not network.fully_settled:
        return
    alike: dict[tuple[str, str, str], set[str]] = defaultdict(set)  # cores, by customer, supplier and tariff
    for mpan in network.billed:
        if mpan.customer and (tariff := cdcm_tariff(mpan.tariff)) and tariff.kind == "site-specific":
            alike[mpan.customer, mpan.supplier, tariff.family].add(mpan.core)
    if apart := [f'"{customer}"' for (customer, _, _), cores in alike.items() if len(cores) > 1]:
        cause = f"each of the MPANs of {first_few(apart, NAMED)} pays its own fixed charge"
        fix = "MPANs at one connection can share one, through billed_with."
        yield Problem("billed-apart", cause, fix, network.source, note=True)
