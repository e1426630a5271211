"""How LES customers are split among boundaries, as typed on the command line or given from Python."""

import re
from collections.abc import Mapping

from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.files.labels import by_key, normalise
from cdcm_les.base.problems import InputError, Problem, did_you_mean, raise_if_any
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES

_BOUNDARIES = by_key(BOUNDARY_NAMES) | {"hvlv": "LV Sub", "lvsubstation": "LV Sub"}
_FORMS = 'Write a ratio for LV, LV Sub and HV, such as 2:1:1, or name the boundaries, as in "LV=60%,HV=40%".'
_ROUNDING = 0.0021  # so that 33.3% three times passes


def _parts(text: str) -> list[tuple[str, object]]:
    parts = re.split("[:,;]", text)
    if all(part.count("=") == 1 for part in parts):
        return [(name, value) for name, _, value in (part.partition("=") for part in parts)]
    if len(parts) != CDCM_BOUNDARIES or "=" in text:
        raise InputError(Problem("split", f'the split "{text}" cannot be read', _FORMS))
    return list(zip(BOUNDARY_NAMES, parts, strict=False))


def read_split(given: str | Mapping[str, float]) -> dict[str, float]:
    """Each boundary's part of the LES customers. The parts add up to 1."""
    weights: dict[str, float] = {}
    problems = []
    for name, value in _parts(given) if isinstance(given, str) else given.items():
        boundary = _BOUNDARIES.get(normalise(name))
        try:
            weight = parse_number(value)
        except NotANumberError:
            weight = None
        if boundary is None:
            problems.append(Problem("split", f'there is no boundary "{name}"', did_you_mean(name, BOUNDARY_NAMES)))
        elif boundary in weights:
            problems.append(Problem("split", f"the split names {boundary} twice", "Give it once."))
        elif weight is None or weight < 0:
            problems.append(Problem("split", f'the split gives {boundary} "{value}"', "Give a number, 0 or more."))
        else:
            weights[boundary] = weight
    raise_if_any(problems)
    total = sum(weights.values())
    is_ratio = isinstance(given, str) and ":" in given and not re.search("[%=]", given)
    in_hundredths = isinstance(given, str) and "%" not in given and abs(total / 100 - 1) < _ROUNDING
    if not (total > 0 and (is_ratio or in_hundredths or abs(total - 1) < _ROUNDING)):
        raise InputError(Problem("split", f"the parts of the split add up to {total:g}, not 1", _FORMS))
    return {name: weights[name] / total for name in BOUNDARY_NAMES if weights.get(name)}
