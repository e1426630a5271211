"""What a table says about its readings in its other columns: that they are estimated, missing or not as metered."""

import re
from enum import Enum, auto

from arp_inputs.billing.meter_data.measures import ACTUAL, ESTIMATED, quality, units_in, words


class Mark(Enum):
    PLAIN = auto()  # an actual reading, or nothing that bears on the reading
    ESTIMATED = auto()
    MISSING = auto()
    DASH = auto()  # in a column of flags, this may stand for "no reading" or only for "no flag"
    UNKNOWN = auto()  # a flag that we do not know
    REMARK = auto()  # any other word on the data, which matters only if it singles out readings of zero
    WITH_LOSSES = auto()
    NOT_TO_BILL = auto()  # such as a forecast, a check meter's reading or one that has been withdrawn


_FLAG_HEADING = re.compile(
    r"flag|status|quality|estimat|indicator|marker|\bests?\b|\bread(?:ing)? ?type|\bactual\b(?! kwh)|\ba e\b|validity"
)
_REMARK_HEADING = re.compile(r"\b(?:notes?|comments?|remarks?|reason|source|data|gaps?|valid|complete(?:ness)?)\b")
_COUNT_HEADING = re.compile(
    r"\b(?:count|received|complete(?:ness)?|reads|readings|periods|intervals|valid|null|gaps?)\b"
)
_TOTAL_HEADING = re.compile(r"\b(?:total|sum)\b")
_NAME_HEADING = re.compile(r"\b(?:site|company|customer|tenant|address)\b")
_MISSING = re.compile(
    r"(?<!not )(?<!no )(?<!none )\bmissing\b|\bno (?:\w+ )?(?:data|read(?:ing)?s?|comms?|values?)\b|\bnodata\b"
    r"|\bnot (?:available|received|collected|read)\b|\b(?:unavailable|invalid)\b|\bcomms? (?:fail|fault|error)"
)
_MISSING_CODES = {"m", "nd", "nr", "miss", "gap"}
_DASHES = re.compile(r"[-–—?]+|#?n/?a|null|none|nan")
_ACTUAL_WORDS = {"real", "read", "measured", "metered", "ok", "good", "valid", "actuals", "live"}
_ACTUAL_PHRASE = re.compile(r"actual (?:read(?:ing)?|data|value)")
_ESTIMATED_PHRASE = re.compile(r"(?:estimated?|substituted?|interpolated)(?: read(?:ing)?| data| value)?")
_HAS_DATA = re.compile(
    r"(?:is |data |day |readings? )*(?:valid|complete|available|received|present)(?: data| day)?|has (?:data|readings?)"
)
_YES, _NO = {"y", "yes", "true", "1"}, {"n", "no", "false", "0"}

# Settlement adds distribution losses at the grid supply point, and transmission losses at the balancing point.
_UPSTREAM = (
    r"(?:gsp|nbp|grid supply point|(?:notional|national) balancing point)(?! (?:group|id|code|name|area|region))"
)
_LOSSES = r"(?:[dt]?loss(?:es)?(?: factors?)?|llfs?|laf|tlm)"
_ADDED = r"(?:adj|adjusted|corrected|incl?|included|inclusive|applied|added|uplifted)"
_LOSSES_ADDED = (
    rf"{_LOSSES} {_ADDED}(?! factor)"
    r"|(?:incl?|includes?|including|inclusive of|with|plus|after|post|gross of"
    rf"|(?:adjusted|corrected|uplifted|grossed up) (?:for|by)) (?:\w+ )?{_LOSSES}"
    rf"|adjusted {_LOSSES}|{_LOSSES} (?:y|yes|true)$"
)
_AT_THE_GSP = (
    rf"(?:at (?:the )?|(?:volumes?|consumption|basis|level)(?: type)? ){_UPSTREAM}"
    rf"|{_UPSTREAM} (?:volumes?|consumption|level|basis|data)"
)
_STATES_LOSSES = re.compile(
    rf"(?<!not )(?<!non )(?<!no )\b(?:{_LOSSES_ADDED}|{_AT_THE_GSP})\b(?! (?:no?|false|none)\b)"
)
_NOT_TO_BILL = re.compile(r"forecast(?:ed)?|check meter|deleted|superseded|withdrawn|cancelled|rejected|duplicate")
# Elsewhere than among flags, these may be the name of a site or a tenant.
_NOT_TO_BILL_FLAGS = {"check", "void", "budget"}


def _spaced(text: str) -> str:
    return " ".join(words(text[:200]))


def heads_flags(heading: str) -> bool:
    return bool(_FLAG_HEADING.search(_spaced(heading)))


def states_losses(text: str) -> bool:
    """Whether a title, a note or a cell says that the readings are those at the GSP, or have had losses added."""
    return bool(_STATES_LOSSES.search(_spaced(text.replace("@", " at ").replace("+", " plus "))))


def heads_losses(heading: str) -> bool:
    """The same for the heading of a column of readings, where "GSP kWh" is enough."""
    return states_losses(heading) or bool(re.search(rf"\b{_UPSTREAM}\b", _spaced(heading)))


def heads_names(heading: str) -> bool:
    """Whether a column says whose the readings are, so that its words say nothing about them."""
    spaced = _spaced(heading)
    return bool(_NAME_HEADING.search(spaced)) and not (heads_flags(heading) or _REMARK_HEADING.search(spaced))


def _heads_a_count(heading: str) -> bool:
    """Of the half hours that have readings, or that lack them."""
    spaced = _spaced(heading)
    return bool(_COUNT_HEADING.search(spaced)) and not (units_in(heading) or _TOTAL_HEADING.search(spaced))


def asks_a_question(heading: str) -> bool:
    """Whether a yes, a no or a count under this heading would say something about the readings."""
    return _heads_a_count(heading) or any(_answer(heading, is_yes) is not None for is_yes in (True, False))


def _answer(heading: str, is_yes: bool) -> Mark | None:
    """What a yes or a no means under a heading such as "Estimated?". None if the heading asks nothing."""
    spaced = _spaced(heading)
    estimated, actual = bool(re.search(r"estimat|\best\b", spaced)), "actual" in spaced
    if _MISSING.search(spaced):
        return Mark.MISSING if is_yes else Mark.PLAIN
    if _HAS_DATA.fullmatch(spaced):
        return Mark.PLAIN if is_yes else Mark.MISSING
    if states_losses(heading) or re.fullmatch(rf"(?:line |distribution )?[dt]?losses|{_UPSTREAM}", spaced):
        return Mark.WITH_LOSSES if is_yes else Mark.PLAIN
    if _NOT_TO_BILL.fullmatch(spaced.removeprefix("is ")):
        return Mark.NOT_TO_BILL if is_yes else Mark.PLAIN
    if estimated != actual:
        return Mark.ESTIMATED if is_yes == estimated else Mark.PLAIN
    return None


def mark_of(cell: str, heading: str, is_flag: bool) -> Mark:
    """What a cell says of the readings beside it. Unless it `is_flag`, only plain words count: it may be a name."""
    lower, spaced = cell.lower(), _spaced(cell)
    counts_missing = re.fullmatch(r"[1-9]\d?", lower) and _MISSING.search(_spaced(heading))
    is_yes = lower in _YES or bool(counts_missing)
    counts_no_actuals = lower == "0" and "actual" in heading.lower() and _heads_a_count(heading)
    if (is_yes or lower in _NO) and not counts_no_actuals and (answer := _answer(heading, is_yes)):
        return answer
    if _MISSING.search(spaced):
        return Mark.MISSING
    if _says_with_losses(cell, heading):
        return Mark.WITH_LOSSES
    if _NOT_TO_BILL.fullmatch(spaced):
        return Mark.NOT_TO_BILL
    if is_flag:
        return _flag(lower)
    is_about_the_data = _REMARK_HEADING.search(_spaced(heading)) or _heads_a_count(heading)
    return Mark.REMARK if is_about_the_data and cell.strip("-–— ") else Mark.PLAIN


def _says_with_losses(cell: str, heading: str) -> bool:
    """A cell may say so by itself, as "GSP kWh" does, or with its heading, as "Included" does under "Losses"."""
    if states_losses(cell) or re.fullmatch(_UPSTREAM, _spaced(cell)):
        return True
    return bool(re.search(rf"\b{_LOSSES}$", _spaced(heading)) and re.fullmatch(_ADDED, _spaced(cell)))


def _flag(text: str) -> Mark:
    if quality(text) == ACTUAL or text in _ACTUAL_WORDS or _ACTUAL_PHRASE.fullmatch(text):
        return Mark.PLAIN
    if quality(text) == ESTIMATED or _ESTIMATED_PHRASE.fullmatch(text):
        return Mark.ESTIMATED
    if text in _MISSING_CODES:
        return Mark.MISSING
    if text in _NOT_TO_BILL_FLAGS:
        return Mark.NOT_TO_BILL
    return Mark.DASH if _DASHES.fullmatch(text) else Mark.UNKNOWN
