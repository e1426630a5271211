"""The 14 distribution areas, recognised from a company's name or a GSP group."""

import re

# Code, GSP group, and words in the area's or licensee's name.
_AREAS = (
    ("EPN", "A", r"(?<!south )\beastern\b|(?<!south )(?<!north )\beast (of )?england"),
    ("EMID", "B", r"east midlands"),
    ("LPN", "C", r"\blondon\b"),
    ("SPM", "D", r"manweb|merseyside|north wales"),
    ("WMID", "E", r"west midlands"),
    ("NPgN", "F", r"north ?east"),
    ("ENWL", "G", r"north ?west|\benw\b"),
    ("SEPD", "H", r"southern (electric(?!ity)|england)"),
    ("SPN", "J", r"south ?east"),
    ("SWALES", "K", r"south wales"),
    ("SWEST", "L", r"south ?west"),
    ("NPgY", "M", r"yorkshire"),
    ("SPD", "N", r"\bsp distribution|south(ern)? (of )?scotland"),
    ("SHEPD", "P", r"scottish hydro|north(ern)? (of )?scotland"),
)
SCOTTISH_AREAS = ("SPD", "SHEPD")


def area_named(text: str) -> str | None:
    """The one area that a name such as "WPD West Midlands" or "Some Networks _E" points to, if there is one."""
    groups = re.findall(r"(?:(?:^|[\s(])_|GSP(?: [Gg]roup)?[ _]+)([A-P])\b", text)
    plain = " ".join(re.findall(r"[^\W_]+", text[:500].casefold()))
    found = [code for code, group, _ in _AREAS if group in groups]
    found = found or [code for code, _, name in _AREAS if re.search(rf"{name}|\b{code.lower()}\b", plain)]
    return found[0] if len(found) == 1 else None
