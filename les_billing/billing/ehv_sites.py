"""Find an EHV site by its name, an MPAN, or a code: its LLFC, DUoS tariff ID, identifier or MSID."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean
from les_schedule.identifiers import code_key, list_codes
from les_schedule.published import EhvSite, Schedule


def _squeezed(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def _named(key: str, sites: Sequence[EhvSite]) -> list[EhvSite]:
    exact = [site for site in sites if site.name == key]
    return exact or [site for site in sites if _squeezed(key) in (_squeezed(site.name), *site.mpans)]


def _coded(key: str, sites: Sequence[EhvSite]) -> list[EhvSite]:
    def codes(site: EhvSite) -> set[str]:
        sides = site.imports, site.exports
        return {code_key(code) for s in sides for code in (s.identifier, *list_codes(s.llfc), *s.msids) if code}

    return [site for site in sites if code_key(key) in codes(site)]


def _only(key: str, found: Sequence[EhvSite]) -> EhvSite:
    site = found[0]
    if others := [other for other in found[1:] if other.name != site.name or not other.effective_from]:
        cause = f'"{key[:80]}" could be "{site.name}" here or "{others[0].name}" at {others[0].source.place}'
        raise InputError(Problem("ambiguous-site", cause, "Give a name or MPAN that only one has.", site.source))
    return site


def site_among(key: str, sites: Sequence[EhvSite], source: Source) -> EhvSite:
    if found := _named(key, sites) or _coded(key, sites):
        return _only(key, found)
    fix = did_you_mean(key, (site.name for site in sites))
    fix = fix if fix.startswith("Did") else "Give the boundary's tariff as the name of one of its sites."
    raise InputError(Problem("unknown-site", f'there is no EHV site "{key[:80]}"', fix, source))


def published_site(schedule: Schedule, key: str, on: date | None = None) -> EhvSite:
    """As `Schedule.ehv_site`, which applies Annex 6, for any code too."""
    listed, amended = schedule.ehv_sites.require(), schedule.amended_ehv_sites
    changes = () if amended.problems else amended.require()
    coded = [] if _named(key, (*listed, *changes)) else _coded(key, listed) or _coded(key, changes)
    if not coded:
        return schedule.ehv_site(key, on)
    site = _only(key, coded)
    for own in (site.name, *site.mpans):  # Two sites may share a name, or an MPAN.
        with suppress(InputError):
            return schedule.ehv_site(own, on)
    return schedule.ehv_site(key, on)
