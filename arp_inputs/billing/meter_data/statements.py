"""What the text around readings says of them: a title, a footer, a sheet's name or a heading."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from arp_inputs.billing.meter_data.measures import (
    UNIT,
    Measure,
    ends_in_figure,
    measure_of,
    names_readings,
    units_in,
    words,
)
from arp_inputs.billing.meter_data.stamps import CLOCK, UTC, ZONE_NAMES
from les_schedule.base.mpan import MpanError, parse_core

FOREIGN = 1002  # a time zone that is neither UTC nor the UK's
_SUMMER = r"(?:daylight[ -]?savings?(?: time)?|dst|bst|(?:british )?summer ?time|clock changes?)"
_NO_SUMMER = re.compile(
    rf"\b(?:no|not|non|without|excl\w*|ignor\w*|unadjusted)\b[ -](?:\w+ ){{0,3}}{_SUMMER}\b"
    rf"|\b{_SUMMER}(?: \w+){{0,2}}[ :=?,]+(?:no|not|off|false|ignored|disabled)\b(?! ?(?:utc|gmt))"
)
_CLOCK = re.compile(
    rf"\b(?:{_SUMMER}|gmt standard time|europe/london|(?:uk|london|local|clock|civil) ?time|edinburgh,? lisbon)\b"
    r"|(?:zone\b[^:=]*[ :=,]|\b(?:times|dates|days)(?: are| is)?(?: in)?[ :=]|\(|00\))[ (]*(?:local|clock)\b"
    r"|(?:zone\b.*|00\) ?)\blondon\b"
)
_UTC = re.compile(r"\b(?:utc|gmt|zulu|greenwich mean|universal time)\b")
_FOREIGN = re.compile(r"\b(?:utc|gmt) ?[+-] ?0?[1-9]\d?(?::?[03]0)?\b(?![/-]| [a-z]{3,9} \d)|\bces?t\b|central europe")
# The zone of the time at which a report was made, or one that the times are no longer in.
_BESIDE_THE_POINT = re.compile(r"(?:\d:\d\d(?: ?[ap]m)?|\bfrom|\bnot(?: in)?) ?\(?(?:utc|gmt)\b|\d:\d\d ?\(?bst\b")
_IN_HEADING = re.compile(rf"(?<![a-z])(?:{ZONE_NAMES})(?![a-z])|utc", re.IGNORECASE)
_EDGE = re.compile(
    r"\b(?:period|interval|half[ -]?hour|hh)[ -](end|start|beginn)ing\b(?![ :,]*\d)"
    r"|\b(?:times?|timestamps?)\b.{0,30}\b(end|start|beginning)s? (?:of|times)\b"
    r"|\b(?:times|timestamps?)(?: are|:) (?:period |interval )?(end|start)"
)
_FIGURE = re.compile(r"capacity|\bmax|\bmin\b|minimum|peak|total|\bsum\b|\brate|price|cost|\b(?:mic|mec|asc|size)\b")
_BEFORE_A_UNIT = re.compile(r"(?:^|[(\[:=,/-]|\b(?:in|are|as|and|units?|uom|values?|demand|power|load|data))\s*$", re.I)
_CHANNEL = re.compile(
    r"\b(?:re)?active[ _-]?(?:import|export)\b|\b(?:re)?active\b"
    r"|\b(?:channel|direction|quantity|register|type)\b[ :=,]+(?:[ar][ie]|import|export)\b",
    re.IGNORECASE,
)
_CORE = re.compile(r"(?<![\d.])(?:\d{8})?\d\d ?\d{4} ?\d{4} ?\d{3}(?!\d)")


@dataclass(frozen=True)
class Statements:
    """Sets, since two lines may disagree."""

    zones: frozenset[int] = frozenset()
    ends: frozenset[bool] = frozenset()
    mpans: frozenset[str] = frozenset()
    measure: Measure = field(default_factory=Measure)
    mentioned: tuple[str, ...] = ()  # units that may be those of something else, such as a capacity

    def adds_to(self, known: "Statements") -> bool:
        usual = known.measure.over(Measure(False, False, ("kWh",)))
        new_measure = self.measure.contradicts(usual)
        new_meter = known.mpans and not self.mpans <= known.mpans
        return bool(new_measure or new_meter) or not (self.zones <= known.zones and self.ends <= known.ends)


def zones_stated(text: str) -> set[int]:
    """Windows calls UK clock time "GMT Standard Time" and "(UTC+00:00) London", so summer time outweighs GMT."""
    lower = _BESIDE_THE_POINT.sub(" ", text.lower().replace("_", " "))
    if _NO_SUMMER.search(lower):
        # "Local time, without daylight saving" says both.
        return {CLOCK, UTC} if re.search(r"(?:local|clock) time", lower) else {UTC}
    if _CLOCK.search(lower):
        return {CLOCK}
    if _FOREIGN.search(lower):
        return {FOREIGN}
    return {UTC} if _UTC.search(lower) else set()


def heading_zones(heading: str) -> set[int]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=UTC|GMT|BST)(?=[A-Za-z])|_", " ", heading)
    spaced = re.sub(r"\d\d?:\d\d(?= ?\(?[A-Za-z])", " ", spaced).lower()
    named = (f"({name})" for name in _IN_HEADING.findall(spaced))
    return zones_stated(spaced) or zones_stated(" ".join(named))


def without_zone(heading: str) -> str:
    return _IN_HEADING.sub(" ", heading)


def heading_ends(heading: str) -> bool | None:
    """Whether a heading says that its times end half hours or start them, or None if it does not say."""
    joined = " ".join(words(heading))
    if re.search(r"start|\b(?:from|begin\w*|commenc\w*)\b", joined):
        return False
    return True if re.search(r"\bend(?:ing|ed|s|time|date\w*)?\b|(?:period|interval|hh)end|\bto$", joined) else None


def mpans_in(text: str) -> set[str]:
    cores = set()
    for digits in _CORE.findall(text):
        with suppress(MpanError):
            cores.add(parse_core(digits))
    return cores


def _about_readings(cells: Sequence[str]) -> Iterable[str]:
    """The units and channels that a line gives for the readings. "Export" alone is as likely to mean the file."""
    for at, cell in enumerate(cells):
        label = cells[at - 1] if at and not re.search(r"\d", cells[at - 1]) else ""
        if _is_about_a_figure(label, cell, cells[at + 1] if at + 1 < len(cells) else ""):
            continue
        if names_readings(cell) and re.match(r"(?i)import|export(?!$| data| hh| half)|[ar][ie]\b", cell):
            yield cell
        yield from _CHANNEL.findall(f"{label} {cell}")
        yield from (f"({unit[0]})" for unit in UNIT.finditer(cell) if _is_unit_of_readings(unit))


def _is_about_a_figure(before: str, cell: str, after: str) -> bool:
    """As in "Capacity (kVA), 500" or "kWh: 1,200". `before` and `after` are the cells on either side."""
    has_figure = re.fullmatch(r"[\d,.]+", after) or re.search(r"(?i)k(?:w|var?)h?\)? ?[:=] ?\d", cell)
    return bool(has_figure or _FIGURE.search(f"{before} {cell}".lower()))


def _is_unit_of_readings(unit: re.Match[str]) -> bool:
    """As in "Values in kW" or "kW profile", but not "Solar 50 kW", "p/kWh" or "KW Plastics"."""
    before, after = unit.string[: unit.start()], unit.string[unit.end() :]
    if ends_in_figure(before) or re.search(r"(?:\bp/|£/|per )$", before):
        return False
    is_energy = re.fullmatch(r"(?i)[km](w|var)h", unit[0])
    names_data = re.match(r"(?i) (?:report|data|values|readings|profile|demand)\b", after)
    return bool(is_energy or names_data or _BEFORE_A_UNIT.search(before))


def stated_in(lines: Iterable[Sequence[str]]) -> Statements:
    """Each line is its cells."""
    filled = [cells for line in lines if (cells := [cell[:500] for cell in line if cell])]
    texts = [" ".join(cells) for cells in filled]
    edges = (match for text in texts for match in _EDGE.findall(text.lower()))
    measure = measure_of(" ; ".join(part for cells in filled for part in _about_readings(cells)))
    return Statements(
        frozenset(zone for text in texts for zone in zones_stated(text)),
        frozenset("end" in edge for edge in edges),
        frozenset(core for cells in filled for cell in cells for core in mpans_in(cell)),
        measure,
        tuple(unit for text in texts for unit in units_in(text) if unit not in measure.units),
    )
