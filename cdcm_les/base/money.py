"""Pounds in words and tables."""

from numpy.typing import ArrayLike

from cdcm_les.base.arrays import excel_round


def pounds(amount_gbp: ArrayLike, places: int = 0, plus: str = "") -> str:
    """Such as "-£1,234", rounded as Excel does. `plus` goes before an amount above zero."""
    rounded = float(excel_round(amount_gbp, places))
    return f"{'-' if rounded < 0 else plus if rounded else ''}£{abs(rounded):,.{places}f}"
