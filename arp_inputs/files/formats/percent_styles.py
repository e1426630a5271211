"""Which of an .xlsx's cell styles show a number as a percentage."""

import re
from xml.etree.ElementTree import Element

_BUILT_IN = {"9", "10"}  # 0% and 0.00%
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


def percent_styles(styles: Element) -> set[int]:
    formats = {x.get("numFmtId"): x.get("formatCode", "") for x in styles.iterfind("{*}numFmts/{*}numFmt")}
    wanted = _BUILT_IN | {number for number, code in formats.items() if "%" in _LITERAL.sub("", code)}
    return {n for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in wanted}
