"""Days, dates and times as schedules write them. A word that is not understood is an error, never passed over."""

import re
from dataclasses import dataclass
from datetime import date

from arp_inputs.files.labels import tidy
from les_schedule.band_periods import (
    ALL_YEAR,
    HALF_HOURS_A_DAY,
    LAST_DAY,
    MONTHS,
    WEEKDAYS,
    MonthDay,
    cyclic_range,
    dates_between,
)
from les_schedule.time_bands import BankHolidays

_LONGEST = 400
_TO = r" ?(?:-|\b(?:to|until|till|through(?: to)?|thru)\b) ?"
_EXCLUDING = r"\b(?:exclud\w+|excl?|except(?: for| on)?|not including|but not|other than|apart from)\b\.?"
_INCLUDING = r"\b(?:includ\w+|incl?|plus)\b\.?"
_HOLIDAYS = re.compile(
    rf"(?:({_EXCLUDING})|{_INCLUDING})? ?(scottish )?(?:bank|public)(?: and public)? hol(?:iday)?s?\b"
)
_DAY = r"\b(mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|(?:s|nes|rs|ur)?days?)?\b\.?"
_DAYS = re.compile(rf"(?:\bfrom )?{_DAY}(?:{_TO}{_DAY})?")
_DAY_WORDS = (
    (r"\bweek ?days?\b", "mon-fri"),
    (r"\bweek ?ends?\b", "sat-sun"),
    (r"\b(every ?day|all days|all week|daily)\b", "mon-sun"),
)
_MONTH = "(?:" + "|".join(f"{name[:3]}(?:{name[3:]})?".lower() for name in MONTHS) + r"|sept)\b\.?"
_NTH = r"\d\d?(?:st|nd|rd|th)?"
_POINT = rf"\b(?:\d\d?/\d\d?(?:/(?:20)?\d\d)?\b|(?:{_NTH}[ -]?(?:of )?{_MONTH}|{_MONTH}(?: {_NTH}\b)?)(?: 20\d\d\b)?)"
_DATE_TOKEN = re.compile(
    rf"(?:\bfrom (?={_POINT}{_TO}))?(?P<first>{_POINT})(?:{_TO}(?P<last>{_POINT}))?"
    r"|(?P<year>\ball (?:the )?year(?: round)?\b|\ball months\b)"
    rf"|(?P<minus>{_EXCLUDING})|(?P<plus>\b(?:plus|including)\b|\))"
)
# As in "Winter weekdays (Nov to Feb)". Anywhere but just before its dates, a season would be a guess.
_SEASON = re.compile(rf"^[\s,()]*(?:in )?(?:winter|summer)(?: months)?(?=[\s,:(-]*{_POINT}{_TO}{_POINT})")
_FILLER = re.compile(r"\b(and|inclusive|incl?|in|on|during|the|only)\b|[\s,;:&()/.*+]|(?<!\S)-(?!\S)")
_TIME = r"(\d\d?)(?:[:.]?(\d\d)(?::00)?)? ?(am|pm)?(?: ?(?:hrs|hours|h)\b)?"
_TIMES = re.compile(rf"(?:from )?(?<![\d:.]){_TIME} ?(?:-|to|until) ?{_TIME}(?!\d)")
_ALL_OTHER_TIMES = re.compile(r"(at )?all other( times| hours| periods)?\.?")


class ProseError(ValueError):
    """Its text completes "… cannot be read: "."""


@dataclass(frozen=True)
class Days:
    weekdays: frozenset[int]
    dates: frozenset[MonthDay]
    bank_holidays: BankHolidays | None  # None if they are not mentioned
    scotland: bool


def _plain(cell: object) -> str:
    if isinstance(cell, date):  # Excel turns a typed "26 December" into a date
        return f"{cell.day} {MONTHS[cell.month - 1]}".lower()
    text = re.sub("[‐‑‒–—−]", "-", tidy(cell).casefold())
    if len(text) > _LONGEST:
        raise ProseError(f"it is over {_LONGEST} characters long")
    return text


def _refuse_rest(text: str) -> None:
    if rest := _FILLER.sub(" ", text).split():
        raise ProseError(f'"{" ".join(rest)[:60]}" is not understood')


def parse_days(*cells: object) -> Days:
    """Such as "Monday to Friday (Including Bank Holidays) Nov to Feb (excluding 22nd Dec to 4th Jan)"."""
    text = " ".join(map(_plain, cells))
    holidays = _HOLIDAYS.search(text)
    if holidays:
        # In "excluding bank holidays and 24 December", the dates are excluded too.
        carries_on = holidays[1] and re.match(r" ?(and|&|,|or) ?\w", text[holidays.end() :])
        text = f"{text[: holidays.start()]} {'excluding' if carries_on else ''} {text[holidays.end() :]}"
    for pattern, plain in _DAY_WORDS:
        text = re.sub(pattern, plain, text)
    short = [name[:3].lower() for name in WEEKDAYS]
    weekdays: set[int] = set()
    for match in _DAYS.finditer(text):
        if re.search(rf"{_EXCLUDING}[^)]*$", text[: match.start()]):
            raise ProseError("it names weekdays to leave out, not those to which it applies")
        weekdays.update(cyclic_range(short.index(match[1]), short.index(match[2] or match[1]), 7))

    treatment: BankHolidays | None = None
    if holidays:
        if not holidays[1] and re.search(rf"{_EXCLUDING}[^)]*$", holidays.string[: holidays.start()]):
            raise ProseError("it is not clear whether bank holidays are included")
        among_others = weekdays & set(range(5)) if weekdays else re.match(_INCLUDING, holidays[0])
        treatment = "never" if holidays[1] else "by weekday" if among_others else "always"
    if not weekdays and treatment != "always":
        weekdays = set(range(7))
    return Days(frozenset(weekdays), _dates(_DAYS.sub(" ", text)), treatment, bool(holidays and holidays[2]))


def _dates(text: str) -> frozenset[MonthDay]:
    text = _SEASON.sub("", re.sub(r"\b(the )?(end|last day|start|beginning) (of )?", "", text))
    _refuse_rest(_DATE_TOKEN.sub(" ", text))
    included: set[MonthDay] = set()
    excluded: set[MonthDay] = set()
    into = included
    for token in _DATE_TOKEN.finditer(text):
        if token["minus"] or token["plus"]:
            into = excluded if token["minus"] else included
        elif token["year"]:
            into.update(ALL_YEAR)
        else:
            into.update(dates_between(_ends(token["first"])[0], _ends(token["last"] or token["first"])[1]))
    if not (dates := frozenset((included or ALL_YEAR) - excluded)):
        raise ProseError("it leaves no dates")
    return dates


def _ends(point: str) -> tuple[MonthDay, MonthDay]:
    """The first and last day of a date or of a whole month."""
    numbers = [int(number) for number in re.findall(r"\d+", point)]
    name = re.search(_MONTH, point)
    month = [month[:3].lower() for month in MONTHS].index(name[0][:3]) + 1 if name else numbers[1]
    if not numbers or numbers[0] > 2000:
        return (month, 1), (month, LAST_DAY[month])
    if (month, numbers[0]) not in ALL_YEAR:
        raise ProseError(f'"{point}" is not a date')
    return (month, numbers[0]), (month, numbers[0])


def is_all_other_times(cell: object) -> bool:
    return bool(_ALL_OTHER_TIMES.fullmatch(tidy(cell).casefold()))


def parse_times(cell: object) -> frozenset[int]:
    """The clock half hours in text such as "07:30 to 16:00, 19.00 - 00.00"."""
    text = re.sub(r"all day|all times|24 hours", "00:00-24:00", _plain(cell))
    text = re.sub(r"(12 )?(noon|midday)", "12:00", re.sub(r"(12 )?midnight", "00:00", text))
    _refuse_rest(_TIMES.sub(" ", text))
    half_hours: set[int] = set()
    for match in _TIMES.finditer(text):
        if bool(match[3]) != bool(match[6]) and not (match[5] if match[3] else match[2] and int(match[1]) in (0, 12)):
            raise ProseError(f'"{match[0].strip()}" needs am or pm at both ends')
        start, end = _half_hour(*match.groups()[:3], is_end=False), _half_hour(*match.groups()[3:], is_end=True)
        if start == end != 0:
            raise ProseError(f'"{match[0].strip()}" starts and ends at the same time')
        half_hours.update(cyclic_range(start, end - 1, HALF_HOURS_A_DAY))
    if not half_hours:
        raise ProseError("it holds no times")
    return frozenset(half_hours)


def _half_hour(hour: str, minute: str | None, half_day: str | None, *, is_end: bool) -> int:
    hours, minutes = int(hour), int(minute or 0)
    if half_day and hours <= 12:
        hours = hours % 12 + 12 * (half_day == "pm")
    if is_end and minutes in (29, 59):
        minutes += 1
    if minutes not in (0, 30, 60) or (minutes == 60 and minute == "60") or hours * 60 + minutes > 24 * 60:
        raise ProseError(f"{hour}:{minute or '00'} is not the start of a half hour")
    return hours * 2 + minutes // 30
