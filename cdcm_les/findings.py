"""What a check on input values is."""

from collections.abc import Callable, Iterator

import numpy as np

from cdcm_les.arrays import Mask
from cdcm_les.dataset import Entry
from cdcm_les.inputs import Inputs

# What a check yields: the entry at fault, the cause and the fix.
Finding = tuple[Entry, str, str]
Check = Callable[[Inputs], Iterator[Finding]]


def indices(mask: Mask) -> list[tuple[int, ...]]:
    return [tuple(index) for index in np.argwhere(mask).tolist()]
