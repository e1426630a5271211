"""What a check on input values is."""

from collections.abc import Callable, Iterator

from cdcm_les.dataset import Entry
from cdcm_les.inputs import Inputs

# What a check yields: the entry at fault, the cause and the fix.
Finding = tuple[Entry, str, str]
Check = Callable[[Inputs], Iterator[Finding]]
