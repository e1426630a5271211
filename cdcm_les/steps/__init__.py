"""The CDCM (DCUSA Schedule 16), a module for each step. Start at `allocation.py`, which strings steps 1 to 7 together.

Each step's docstring gives its formula, units and source:

- ¶ is a paragraph of Schedule 16 as DCP 328's draft legal text quotes or amends it, and § one of DCP 328's second
  consultation.
- "power-models" stands for a rule that those papers do not quote. It is Schedule 16 as the open-source spreadsheets of
  `f20/power-models` calculate it, and the tests compare our results with theirs.

A comment such as `[tariff, level]` names an array's axes, whose labels are in `base/axes.py`. Any array may have
scenario axes in front of those, which is why indices start with `...`. `x[..., None]` gives x an axis of length one, so
that the same value is used all along that axis of whatever it is multiplied by. `product`, `divide`, `dot` and `take`,
from `base/arrays.py`, are numpy's operations in a faster memory order, and `divide` gives zero for an unused level or
tariff.
"""
