"""The labels along each array axis. Any scenario axes come before these."""

import numpy as np

from cdcm_les.base.arrays import Array, as_array, product, sum_product

NETWORK_LEVELS = ("GSP", "132kV", "132kV/EHV", "EHV", "EHV/HV", "132kV/HV", "HV", "HV/LV", "LV circuits")
CHARGING_LEVELS = (*NETWORK_LEVELS, "LV customer", "HV customer")
ASSET_LEVELS = NETWORK_LEVELS[1:]
DIVERSITY_LEVELS = tuple(level for level in NETWORK_LEVELS if level != "132kV/HV")
LOSS_LEVELS = DIVERSITY_LEVELS[1:]
LEVEL = {name: index for index, name in enumerate(CHARGING_LEVELS)}

VOLTAGES = ("LV", "LV Sub", "HV")
# The network level at which a user of each voltage connects.
CONNECTION_LEVEL = {"LV": "LV circuits", "LV Sub": "HV/LV", "HV": "HV"}
ROUTES = ("ATW", "LDNO LV", "LDNO HV")
ATW_ROUTE = ROUTES.index("ATW")
LDNO_DISCOUNTS = ("LDNO LV: LV user", "LDNO HV: LV user", "LDNO HV: LV Sub user", "LDNO HV: HV user")
TIME_BANDS = ("Red", "Amber", "Green")
UNMETERED_TIME_BANDS = ("Black", "Yellow", "Green")
RESIDUAL_BANDS = ("No Residual", "Band 1", "Band 2", "Band 3", "Band 4")

COMPONENTS = ("unit_rate_1", "unit_rate_2", "unit_rate_3", "fixed", "capacity", "exceeded_capacity", "reactive")
UNITS = slice(0, 3)
FIXED, CAPACITY, EXCEEDED, REACTIVE = 3, 4, 5, 6
UNITS_AND_FIXED = slice(0, FIXED + 1)  # all that an LES tariff has
COMPONENT_LABELS = (
    "Unit rate 1", "Unit rate 2", "Unit rate 3", "Fixed charge", "Capacity charge", "Exceeded capacity charge",
    "Reactive power charge",
)  # fmt: skip
COMPONENT_UNITS = ("p/kWh", "p/kWh", "p/kWh", "p/MPAN/day", "p/kVA/day", "p/kVA/day", "p/kVArh")
DECIMAL_PLACES = (3, 3, 3, 2, 2, 2, 3)
VOLUME_LABELS = (
    "Rate 1 units (MWh)", "Rate 2 units (MWh)", "Rate 3 units (MWh)", "MPANs", "Import capacity (kVA)",
    "Exceeded capacity (kVA)", "Reactive power units (MVArh)",
)  # fmt: skip
IS_FIXED = as_array([component == "fixed" for component in COMPONENTS])
_DAILY = slice(FIXED, EXCEEDED + 1)
_IS_DAILY = np.array([unit.endswith("/day") for unit in COMPONENT_UNITS])


def gbp_per_price_volume(days: Array) -> Array:
    """[component] What turns price × volume into £ a year.

    It is days / 100 for a charge in pence a day, and 10 for one in p/kWh, since 1 p/kWh is £10/MWh.
    """
    return np.where(_IS_DAILY, days[..., None] / 100, 10.0)


def revenue_gbp(prices: Array, volumes: Array, days: Array) -> Array:
    """[tariff] £ a year from prices and volumes, both [tariff, component].

    Charges by the day raise price (p/day) × volume × days / 100, and the others price (p/kWh) × volume (MWh) × 10.
    """
    daily = sum_product("...c,...c->...", prices[..., _DAILY], volumes[..., _DAILY])
    metered = sum_product("...c,...c->...", prices[..., UNITS], volumes[..., UNITS])
    metered += product(prices[..., REACTIVE], volumes[..., REACTIVE])
    return product(daily, days[..., None] / 100 if daily.ndim else days / 100) + 10 * metered
