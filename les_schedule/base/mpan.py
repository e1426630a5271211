"""MPAN cores: twelve digits and a check digit."""

import re

WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_TOP_LINE_DIGITS = 8
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d*))?e\+?(\d+)", re.IGNORECASE | re.ASCII)
_AS_TEXT = "Format the column as Text and take the MPANs from their source again."


class MpanError(ValueError):
    """`check`, `cause` and `fix` are those of a Problem; the caller adds the source."""

    def __init__(self, check: str, cause: str, fix: str) -> None:
        super().__init__(f"{cause}. {fix}")
        self.check, self.cause, self.fix = check, cause, fix


def check_digit(digits: str) -> str:
    """The thirteenth digit that follows from the first twelve."""
    return str(sum(int(digit) * weight for digit, weight in zip(digits[:12], WEIGHTS, strict=True)) % 11 % 10)


def parse_core(cell: object) -> str:
    """The 13-digit core of a number or of text, which may have spaces, hyphens and the top line of a full MPAN."""
    typed = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else " ".join(str(cell).split())
    rounded = MpanError("rounded-mpan", f"the MPAN {typed[:40]} has been rounded by a spreadsheet", _AS_TEXT)
    text = typed.lstrip("'=").strip('"')
    if scientific := _SCIENTIFIC.fullmatch(text):
        if scientific[2] != "12" or len(scientific[1] or "") != 12:
            raise rounded
        text = text[0] + scientific[1]
    digits = re.sub(r"^[Ss]|[.,]0{1,2}$|[ ,/\-\u200b]", "", text)
    if re.fullmatch(r"\d{5}\w{3}\d{13}", digits, re.ASCII):
        digits = digits[_TOP_LINE_DIGITS:]
    if not re.fullmatch(r"\d{13}", digits, re.ASCII):
        cause = f'"{typed[:40]}" is not an MPAN core' if typed else "the MPAN is blank"
        raise MpanError("bad-mpan", cause, "A core has 13 digits.")
    # Excel's General format keeps six figures, and one such number in ten passes the check by chance.
    if digits.endswith("0" * 7):
        raise rounded
    if digits[12] != check_digit(digits):
        cause = f"the MPAN {digits} fails its check digit, which would be {check_digit(digits)}"
        raise MpanError("check-digit", cause, "Look for a mistyped digit.")
    return digits
