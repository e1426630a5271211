"""Tariffs as users name them in their lists of customers."""

from arp_inputs.schedule.names import identify

_LONGEST_LLFC = 3


def our_name(tariff: str) -> str:
    """Our name for a tariff as a schedule prints it. Anything else, which may be an ID or a site, is left alone."""
    name = identify(tariff[:200])
    return name.ours if name.tariff and len(tariff) > _LONGEST_LLFC else tariff
