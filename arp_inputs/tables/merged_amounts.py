"""Amounts in merged cells. A rate merged over two rows is the rate of each, but an amount may be their total."""

import re
from collections.abc import Iterable, Iterator

from arp_inputs.files.sheets import merged_amount
from arp_inputs.tables.lines import Place
from cdcm_les.base.problems import Problem

_AMOUNT = re.compile(r"(£|MPANs|[kMG](Wh?|VA|VArh?))(/year)?|by component|count or km")


def is_amount(unit: str) -> bool:
    """Whether values in an input's unit add up, as £/year and kVA do, and £/kVA and proportions do not."""
    return bool(_AMOUNT.fullmatch(unit))


def counted_twice(amounts: Iterable[tuple[str, Place]]) -> Iterator[Problem]:
    """A problem for each merge that gives more than one of these amounts. Each comes with what it is, in words."""
    seen: dict[tuple[object, int, int], tuple[str, Place]] = {}
    for what, place in amounts:
        if not place.sheet.shared or not place.number:
            continue
        merge = place.sheet.merge_over(place.row, place.column)
        typed_in = (place.sheet, merge.top, merge.left) if merge else (place.sheet, place.row, place.column)
        first_what, first = seen.setdefault(typed_in, (what, place))
        if (first.row, first.column) != (place.row, place.column):
            yield merged_amount(first_what, (place if merge else first).source)
