"""Network levels, and which of them each customer category uses."""

import numpy as np

LEVELS: tuple[str, ...] = ("GSP", "132kV", "132kV/EHV", "EHV", "EHV/HV", "132kV/HV")
GSP, BELOW_GSP = 0, slice(1, None)  # in LEVELS
USE_LEVELS = LEVELS[BELOW_GSP]  # those with assets that an EDCM site can use
LOWER_LEVELS = ("HV", "HV/LV", "LV circuits")
SERVICE_LEVELS = ("LV customer", "HV customer")
ASSET_LEVELS = (*USE_LEVELS, *LOWER_LEVELS, *SERVICE_LEVELS)
DIRECT_TRANSFORMATION = USE_LEVELS.index("132kV/HV")

# The level a site is supplied from, which is sized for its capacity, and those above, sized for its peak-time load.
_USES: dict[str, tuple[str, tuple[str, ...]]] = {
    "0000": ("GSP", ()),
    "1000": ("132kV", ()),
    "0100": ("132kV/EHV", ()),
    "1100": ("132kV/EHV", ("132kV",)),
    "0010": ("EHV", ()),
    "0110": ("EHV", ("132kV/EHV",)),
    "1110": ("EHV", ("132kV", "132kV/EHV")),
    "0101": ("EHV/HV", ("132kV/EHV",)),
    "1101": ("EHV/HV", ("132kV", "132kV/EHV")),
    "0011": ("EHV/HV", ("EHV",)),
    "0111": ("EHV/HV", ("132kV/EHV", "EHV")),
    "1111": ("EHV/HV", ("132kV", "132kV/EHV", "EHV")),
    "0002": ("EHV/HV", ()),
    "0001": ("132kV/HV", ()),
    "1001": ("132kV/HV", ("132kV",)),
}
CATEGORIES = tuple(_USES)
CAPACITY_LEVEL = np.array([LEVELS.index(level) for level, _ in _USES.values()])  # [category] into LEVELS
BY_CAPACITY = np.array([[level == own for level in USE_LEVELS] for own, _ in _USES.values()])  # [category, use level]
BY_CONSUMPTION = np.array([[level in above for level in USE_LEVELS] for _, above in _USES.values()])
