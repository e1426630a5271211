"""Tariffs and time bands must be those of the network's own distribution area."""

from collections.abc import Iterable, Mapping

from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import Problem, Source, raise_if_any
from les_billing.billing.network import AREAS, Network, areas_of_mpans


def check_area(network: Network, areas: Mapping[tuple[str, str], str | None]) -> list[Problem]:
    """`areas` is by file and what it gives, such as "tariffs". Raises InputError for a mismatch."""
    own, because = _areas_of(network)
    known = {source: area for source, area in areas.items() if area}
    if not own and known:
        (file, what), area = next(iter(known.items()))
        own, because = [area], f"the {what} of {file} are for {area}"
    fix = f"Give those of {' or '.join(own)}."
    if not network.area and network.mpan_areas:
        fix += " If the network really is in another area than its MPANs show, give its area in the network file."
    raise_if_any(
        Problem("wrong-area", f"these {what} are for {area}, but {because}", fix, Source(file))
        for (file, what), area in known.items()
        if area not in own
    )
    if len(own) > 1:
        raise_if_any(_disagreements(known))
        return [Problem("mixed-areas", because, "Check that they are all on this network.", network.source)]
    unknown = [file for (file, what), area in areas.items() if own and not area and what == "tariffs"]
    cause = f"these tariffs name no distribution area, so they were not checked against {''.join(own)}"
    return [Problem("unknown-area", cause, source=Source(file), note=True) for file in unknown]


def check_ehv_areas(cores: Iterable[str], areas: Mapping[tuple[str, str], str | None]) -> list[Problem]:
    """The same for a list of customers at EHV. It cannot state an area, so their MPANs can only cast doubt."""
    known = {source: area for source, area in areas.items() if area}
    raise_if_any(_disagreements(known))
    own = areas_of_mpans(cores)
    if not (known and own - {*known.values()}):
        return []
    (file, what), area = next(iter(known.items()))
    cause = f"these {what} are for {area}, but the MPANs' first digits are those of {' and '.join(sorted(own))}"
    return [Problem("wrong-area", cause, "Check that they are for the customers' own area.", Source(file))]


def _areas_of(network: Network) -> tuple[list[str], str]:
    """The areas that the network may be in, and why."""
    if network.area:
        return [network.area], f"the network file gives the area as {network.area}"
    if areas := sorted(network.mpan_areas, key=AREAS.index):
        return areas, f"the MPANs' first digits are those of {' and '.join(areas)}"
    if area := area_named(network.distributor):
        return [area], f"the network's distributor is in {area}"
    return [], ""


def _disagreements(known: Mapping[tuple[str, str], str]) -> list[Problem]:
    if len(set(known.values())) < 2:
        return []
    cause = "; ".join(f"the {what} of {file} are for {area}" for (file, what), area in known.items())
    return [Problem("wrong-area", cause, "Give those of one area.")]
