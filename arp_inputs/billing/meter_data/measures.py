"""What a heading or a cell says that readings measure: their unit, their channel and their quality."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from arp_inputs.files.labels import by_key, normalise
from arp_inputs.tables.text_columns import CellError

# What turns each unit into kWh or kVArh in a half hour. Power is the half hour's average.
SCALES = {
    "kWh": 1, "MWh": 1000, "GWh": 1e6, "Wh": 0.001, "kW": 0.5, "MW": 500, "W": 0.0005,
    "kVArh": 1, "MVArh": 1000, "VArh": 0.001, "kVAr": 0.5, "MVAr": 500,
}  # fmt: skip
_UNITS = by_key([*SCALES, "kVAh", "MVAh", "kVA", "MVA"])
UNIT = re.compile(
    r"(?i:[kmg]wh(?:rs?(?![a-z]))?|[km]var?h|[km](?:w|var)[ .·/_-]h(?:rs?|ours?)?(?![a-z\d])"
    r"|(?:kilo|mega|giga)?[ -]?watts?[ _-]?h(?:ou)?rs?|(?:kilo|mega)[ -]?watts?)"
    r"|(?<![A-Za-z])(?i:[km][ _](?:w|v ?ar?) ?h?)(?![A-Za-z])"
    r"|(?:(?<![A-Za-z])|(?<=[a-z])(?=[kKM][WV]))(?i:[km](?:w|var?)|wh|varh)(?![A-Za-z])"
    r"|(?<=[(\[])W(?=[)\]])|^W$|\b[Ww]atts\b|(?<=_)W$|\b[kM]W(?=e\b)"
    r"|(?:(?<=[Pp]ower )|(?<=port )|(?<=[Dd]emand )|(?<=[Ll]oad ))W$"
)
_NUMBER_AT_END = re.compile(r"(?<![\w:.])[\d,.]*\d ?$")
# Such a number is a name, not a quantity: an MPAN, a year, the end of a date, or which of several.
_NAME_AT_END = re.compile(
    r"(?i)(?:\d{13}|\d{4} \d{4} \d{3}|\b20[1-4]\d|\d[-/]\d+[-/]\d+"
    r"|\b(?:meter|channel|ch|register|feeder|incomer|circuit|supply|mpan|hh|period|no\.?) ?#?\d+) ?$"
)
_SPELLED = re.compile(r"(?:(k)ilo|(m)ega|(g)iga)?(w)atts?(?:(h)(?:ou)?rs?)?|([kmg](?:w|var)h)(?:ou)?rs?")
_EACH_HALF_HOUR = re.compile(r"\bper (?=half ?hour|hh\b|period|interval|settlement period|min)")
_CHANNEL_WORDS = "(?:re)?active|imp(?:ort(?:ed)?)?|exp(?:ort(?:ed)?)?|[ar][ie]|lag(?:ging)?|lead(?:ing)?"
_READING_WORDS = (
    "values?|readings?|consumption|volume|quantity|energy|usage|demand|power|load|advance|metered|actual|average|avg|"
    "halfhour(?:ly)?|hh|period|interval|electricity|data|in|per|over|min(?:ute)?s"
)
_PLAIN = re.compile(f"(?:{_CHANNEL_WORDS}|{_READING_WORDS})*")
_NOT_ENERGY = re.compile(
    r"£|%|\b(?:costs?|price|rate|charges?|spend|gbp|pence|per|co|kg|carbon|emissions?|pf|factor|apparent|volts?|"
    r"voltage|amps?|current|temp|temperature|cumulative|index|capacity|max|maximum|peak|forecast|budget|gas|un)\b"
)
ACTUAL, ESTIMATED, UNKNOWN = range(3)
# With the quality codes of market-wide half-hourly settlement.
ACTUAL_CODES, ESTIMATED_CODES = "A[1-3]?", r"C|E\d?|EA(?:[1-9]|1[0-3])|ZE[1-3]"


@dataclass(frozen=True)
class Measure:
    """None, or no units, for whatever is not said."""

    reactive: bool | None = None
    export: bool | None = None
    units: tuple[str, ...] = ()
    billed: bool = True  # not so of kVA, a cost or the like

    @property
    def scale(self) -> float | None:
        """NaN if the units disagree."""
        scales = {SCALES[unit] for unit in self.units if unit in SCALES}
        return math.nan if len(scales) > 1 else next(iter(scales), None)

    def over(self, other: "Measure") -> "Measure":
        """This, with whatever it leaves unsaid taken from `other`."""
        return Measure(
            other.reactive if self.reactive is None else self.reactive,
            other.export if self.export is None else self.export,
            self.units or other.units,
            self.billed and other.billed,
        )

    def contradicts(self, other: "Measure") -> bool:
        pairs = (self.reactive, other.reactive), (self.export, other.export), (self.scale, other.scale)
        return any(None not in pair and pair[0] != pair[1] for pair in pairs)

    def __str__(self) -> str:
        kind = {None: "", False: "active", True: "reactive"}[self.reactive]
        direction = {None: "", False: "import", True: "export"}[self.export]
        units = f"in {' or '.join(self.units)}" if self.units else ""
        return " ".join(filter(None, (kind, direction, "readings", units)))


def words(text: str) -> list[str]:
    """The words of "ActiveImport_kWh" and the like, in lower case and without units or numbers."""
    return re.findall("[a-z]+|[£%]", re.sub("(?<=[a-z])(?=[A-Z])", " ", UNIT.sub(" ", text)).lower())


def ends_in_figure(text: str) -> bool:
    """Whether a unit after this text would be that of a quantity in it."""
    return bool(_NUMBER_AT_END.search(text)) and not _NAME_AT_END.search(text)


def units_in(text: str) -> list[str]:
    """Leaves out those of a figure, as in "Solar 50 kW"."""
    found = (match for match in UNIT.finditer(text) if not ends_in_figure(text[: match.start()]))
    keys = (_SPELLED.sub(lambda parts: "".join(filter(None, parts.groups())), normalise(match[0])) for match in found)
    return list(dict.fromkeys(_UNITS[key] for key in keys))


def _either(no: object, yes: object) -> bool | None:
    """True or False if there is a sign of only the one, and None if there are signs of both or neither."""
    return None if bool(no) == bool(yes) else bool(yes)


@lru_cache(maxsize=4096)
def measure_of(text: str) -> Measure:
    spaced, units = " ".join(words(text)), units_in(text)
    energy = [unit for unit in units if unit in SCALES]
    reactive = re.search(r"re ?active|\b(?:r[ie]|lag|lead)(?:g?ing)?\b", spaced)
    active = re.search(r"(?<!re)(?<!re )active|\ba[ie]\b", spaced)
    imports = re.search(r"import|imp\b|\b(?:[ar]i|lag(?:ging)?)\b", spaced)
    exports = re.search(r"export|exp\b|\b(?:[ar]e|lead(?:ing)?|generat(?:ion|ed))\b", spaced)
    by_unit = _either(any("VAr" not in unit for unit in energy), any("VAr" in unit for unit in energy))
    billed = bool(energy or not units) and not re.search(r"\bp ?/|\(p\)", text)
    billed = billed and not _NOT_ENERGY.search(_EACH_HALF_HOUR.sub("", spaced))
    by_words = _either(active, reactive)
    # "Reactive import (kWh)" is a slip in the unit, but "Active kVArh" is never kWh.
    is_reactive = by_unit if by_unit or by_words is None else by_words
    return Measure(is_reactive, _either(imports, exports), tuple(units), billed)


def names_readings(text: str) -> bool:
    """Whether a text has no words but those for readings, their channel and their unit."""
    joined = "".join(words(text))
    return len(joined) < 60 and bool(joined or units_in(text)) and bool(_PLAIN.fullmatch(joined))


def quality(text: str) -> int:
    if re.fullmatch(f"|{ACTUAL_CODES}|ACT(UAL)?", text.upper()):
        return ACTUAL
    return ESTIMATED if re.fullmatch(f"{ESTIMATED_CODES}|EST(IMATED?)?", text.upper()) else UNKNOWN


def parse_channel(text: str) -> Measure:
    """A cell that says what its row holds: "AI", "Reactive export", "kVArh" or "I" for import."""
    if (letter := text.upper()) in ("I", "E"):
        return Measure(export=letter == "E")
    measure = measure_of(text)
    if measure == Measure() and not names_readings(text):
        fix = "Use AI or AE for active import or export, and RI or RE for reactive."
        raise CellError("unknown-channel", f'the channel is "{text[:40]}"' if text else "the channel is blank", fix)
    return measure.over(Measure(export=False)) if "consumption" in words(text) else measure


def parse_unit(text: str) -> Measure:
    measure = measure_of(text)
    if text and not measure.units and measure.billed:
        raise CellError("bad-unit", f'the unit is "{text[:40]}"', f"Use one of: {', '.join(SCALES)}.")
    return measure
