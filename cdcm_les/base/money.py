"""Pounds in words and tables."""

from numpy.typing import ArrayLike

from cdcm_les.base.arrays import excel_round


def pounds(amount_gbp: ArrayLike, places: int = 0, plus: str = "") -> str:
    """Such as "-£1,234", rounded as Excel does. `plus` goes before an amount above zero."""
    rounded = float(excel_round(amount_gbp, places))
    sign = ""
    if rounded:
        sign = "-" if rounded < 0 else plus
    return f"{sign}£{abs(rounded):,.{places}f}"
