"""The tariff that a user means, from a name or a part of one, and a boundary."""

from itertools import compress

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.schedule.columns import words
from arp_inputs.schedule.names import identify
from cdcm_les.audit.subject import Subject
from cdcm_les.base.axes import ROUTES
from cdcm_les.base.problems import InputError, Problem, did_you_mean
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES, listed
from cdcm_les.pcdm.ldno_tariffs import EHV_ROUTES, has_ldno_tariff
from cdcm_les.tariffs import TariffSet

MAX_NAME_LENGTH = 200
# A name with one of these words is meant only if the word was typed.
_QUALIFIERS = {"non", "sub", "related", "generation", "rp"}
_SHORT_FORMS = {"nondomestic": "non domestic", "nondom": "non domestic", "ums": "unmetered", "ss": "site specific"}
# Each way to write a route or an LES boundary, with its route and its boundary, if any.
_PLACES: dict[str, tuple[int, int | None]] = {
    **{normalise(route): (r, None) for r, route in enumerate(ROUTES)},
    "alltheway": (0, None),
    **{
        normalise(f"{prefix}{label}"): (0, b)
        for b, boundary in enumerate(BOUNDARIES)
        for label in (boundary.name, boundary.table, *{"LV Sub": ("LV Substation", "HV/LV")}.get(boundary.name, ()))
        for prefix in ("", "LES", "Table")
    },
}
# "EHV" and the like are LES boundaries too, so only these two may go without "LDNO".
_EHV_PLACES = {normalise(route): e for e, route in enumerate(EHV_ROUTES)}
_EHV_PLACES |= {name: _EHV_PLACES[f"ldno{name}"] for name in ("hvplus", "0000")}


def _candidates(text: str, tariffs: TariffSet) -> list[int]:
    """Tariffs whose names have a word starting with each word typed."""
    spaced = words(text).replace("band", " band ")
    typed = " ".join(_SHORT_FORMS.get(word, word) for word in spaced.split()).split()

    def fits(name: list[str]) -> bool:
        # For each word typed, the words of the name that it matches. One or two letters must be a whole word.
        matches = [
            {word for word in name if word == start or (len(start) > 2 and word.startswith(start))} for start in typed
        ]
        return all(matches) and _QUALIFIERS.intersection(name) <= set().union(*matches)

    return [t for t, name in enumerate(tariffs.names) if typed and fits(words(name).split())]


def _tariff(text: str, exact: str | None, tariffs: TariffSet, problems: list[Problem]) -> int | None:
    """The position of the one tariff that `text` means, or None and a problem. `exact` is its full name, if known."""
    if exact in tariffs.names:
        return tariffs.names.index(exact)
    found = _candidates(exact or text, tariffs)
    if len(found) == 1:
        return found[0]
    if found:
        fix = f"Use one of: {', '.join(tariffs.names[t] for t in found)}."
        problems.append(Problem("ambiguous-tariff", f'"{text}" could be any of {len(found)} tariffs', fix))
    else:
        cause = f'there is no tariff "{text}"' + (
            " in 2021/22, which has no bands" if exact and not tariffs.banded else ""
        )
        problems.append(Problem("unknown-tariff", cause, did_you_mean(text, tariffs.names)))
    return None


def choose_ehv_ldno_tariff(tariffs: TariffSet, tariff: str, boundary: str | None) -> Subject | None:
    """None unless the boundary, or else the start of the tariff's name, is an LDNO's EHV boundary."""
    name = identify(tidy(tariff)[:MAX_NAME_LENGTH])
    ehv_route = _EHV_PLACES.get(normalise(name.route if boundary is None else tidy(boundary)[:MAX_NAME_LENGTH]))
    if ehv_route is None or name.route not in ("ATW", EHV_ROUTES[ehv_route]):
        return None
    position = choose_tariff(tariffs, name.rest, None).tariff
    if not has_ldno_tariff(tariffs)[position]:
        cause = f"there is no {tariffs.names[position]} tariff at the {EHV_ROUTES[ehv_route]} boundary"
        raise InputError(Problem("not-in-table", cause, "Leave out the boundary: it is only an ATW tariff."))
    return Subject(position, ehv_route=ehv_route)


def choose_tariff(tariffs: TariffSet, tariff: str, boundary: str | None) -> Subject:
    """`boundary` is an LES boundary, its table or a route. An LDNO route may instead start the tariff's name."""
    problems: list[Problem] = []
    name = identify(tidy(tariff)[:MAX_NAME_LENGTH])
    position = _tariff(name.rest, name.tariff.name if name.tariff else None, tariffs, problems)
    where = name.route if boundary is None else tidy(boundary)[:MAX_NAME_LENGTH]
    place = _PLACES.get(normalise(where))
    if place is None and (normalise(where) not in _EHV_PLACES or name.route in ("ATW", where)):
        fix = f"Use one of: {', '.join((*ROUTES, *BOUNDARY_NAMES))}."
        problems.append(Problem("unknown-boundary", f'no tariffs are calculated for the boundary "{where}"', fix))
    elif name.route != "ATW" and (place is None or place != _PLACES.get(normalise(name.route))):
        cause = f'the tariff is for {name.route}, but the boundary is "{where}"'
        problems.append(Problem("two-boundaries", cause, f'Leave out the boundary, or "{name.route}" from the name.'))
    if position is None or place is None or problems:
        raise InputError(problems)
    route, les_boundary = place
    has_it = [*compress(ROUTES, tariffs.on_route[:, position]), *compress(BOUNDARY_NAMES, listed(tariffs)[:, position])]
    if (label := ROUTES[route] if les_boundary is None else BOUNDARY_NAMES[les_boundary]) not in has_it:
        cause = f"there is no {tariffs.names[position]} tariff at the {label} boundary"
        raise InputError(Problem("not-in-table", cause, f"Use one of: {', '.join(has_it)}."))
    return Subject(position, route, les_boundary)
