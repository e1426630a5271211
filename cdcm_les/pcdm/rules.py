"""What Schedule 29 fixes: its levels, how each cost and asset is treated, and what changes by year."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

LEVELS = ("LV", "HV/LV", "HV", "EHV&132")
LV, HV_LV, HV, EHV_AND_132 = 0, 1, 2, -1  # positions in LEVELS; the last holds in SPLIT_LEVELS too
SPLIT_LEVELS = ("LV services", "LV mains", "HV/LV", "HV", "EHV&132")
UNSPLIT_LEVEL = [LV, LV, HV_LV, HV, LEVELS.index("EHV&132")]  # of each of SPLIT_LEVELS
UPPER_LEVELS = ("EHV/HV", "EHV", "132kV/EHV", "132kV")  # the parts of EHV&132
LEVEL_OF_CAPEX = {"LV": "LV", "HV/LV": "HV/LV", "HV": "HV", "EHV": "EHV&132", "132kV": "EHV&132"}


class LdnoNetwork(NamedTuple):
    """What an LDNO with a boundary above HV saves the DNO, besides LV, HV/LV and HV."""

    provides: tuple[str, ...]  # upper levels, whose whole cost is avoided
    joins: str = ""  # the DNO's circuits at the boundary, of which only the indirect costs are avoided


LDNO_NETWORKS = {
    "0000": LdnoNetwork(provides=("EHV/HV", "EHV", "132kV/EHV", "132kV")),
    "132kV": LdnoNetwork(provides=("EHV/HV", "EHV", "132kV/EHV"), joins="132kV"),
    "132kV/EHV": LdnoNetwork(provides=("EHV/HV", "EHV")),
    "EHV": LdnoNetwork(provides=("EHV/HV",), joins="EHV"),
    "HVplus": LdnoNetwork(provides=()),
}
# The rows and columns of table 1181. Each user's own level is the one at its position in LEVELS.
BOUNDARIES = tuple(LDNO_NETWORKS)
USERS = ("LV demand", "LV Sub demand or LV generation", "HV demand or LV Sub generation", "HV generation")


class Cost(NamedTuple):
    name: str
    key: Literal["meav", "services", "none"] = "none"  # how the part that is given to no level is shared out
    capitalised: float = 0.0
    direct: bool = True


class Asset(NamedTuple):
    name: str
    level: str
    upper_level: str = ""  # for the discounts at EHV boundaries


def _direct(*names: str) -> list[Cost]:
    return [Cost(name, "meav", 0.235) for name in names]


def _indirect(*names: str, key: Literal["meav", "none"] = "meav") -> list[Cost]:
    return [Cost(name, key, 0.5257, direct=False) for name in names]


LOAD_RELATED = "Load related new connections & reinforcement (net of contributions)"
EXIT_CHARGES = "Transmission Exit Charges"
SMART_METERS = "Pass-through Smart Meter Communication Licence Costs"
COSTS = (
    Cost(LOAD_RELATED, capitalised=1.0),
    Cost("Non-load new & replacement assets (net of contributions)", "meav", 1.0),
    *_direct("Non-operational capex", "Faults", "Inspections, & Maintenance", "Tree Cutting"),
    *_indirect(
        "Network Policy", "Network Design & Engineering", "Project Management", "Engineering Mgt & Clerical Support",
        "Control Centre", "System Mapping - Cartographical", "Customer Call Centre", "Stores", "Vehicles & Transport",
    ),
    *_indirect("IT & Telecoms", "Property Mgt", key="none"),
    *_indirect(
        "HR & Non-operational Training", "Health & Safety & Operational Training", "Finance & Regulation", "CEO etc"
    ),
    Cost("Atypical cash costs"),
    Cost("Pension deficit payments", capitalised=0.577),
    *map(Cost, (
        "Metering", "Excluded services & de minimis", "Relevant distributed generation (less contributions)", "IFI",
        "Disallowed Related Party Margins", "Statutory Depreciation", "Network Rates", EXIT_CHARGES,
        "Pension deficit repair payments by related parties (note 2)",
        "Non activity costs and reconciling amounts (note 3)",
    )),
    Cost("Non activity costs and reconciling amounts - Ofgem licence fees", "services", direct=False),
    Cost(SMART_METERS, "services", direct=False),
)  # fmt: skip
COST_NAMES = tuple(cost.name for cost in COSTS)


def _assets(level: str, upper_level: str, voltages: str, *kinds: str) -> list[Asset]:
    return [Asset(f"{voltage} {kind}", level, upper_level) for voltage in voltages.split() for kind in kinds]


def _hv_switchgear(voltage: str) -> list[Asset]:
    return [
        *_assets("HV", "EHV/HV", voltage, "breaker pole-mounted", "breaker ground-mounted"),
        *_assets("HV", "", voltage, "switch pole-mounted"),
        *_assets("HV/LV", "", voltage, "switch ground-mounted", "ring main unit"),
        *_assets("HV", "", voltage, "other switchgear pole-mounted", "other switchgear ground-mounted"),
    ]


_TOP, _HV, _EHV = LEVELS[EHV_AND_132], "6.6/11kV 20kV", "33kV 66kV"
_CABLES = ("underground non-pressurised km", "underground oil km", "underground gas km")
_TERMINALS = ("remote terminal unit pole-mounted", "remote terminal unit ground-mounted")
LV_SERVICES = ("LV service overhead", "LV service underground")
ASSETS = (
    *_assets(
        "LV", "", "LV", "main overhead line km", "service overhead", "overhead support", "main underground consac km",
        "main underground plastic km", "main underground paper km", "service underground", "pillar indoors",
        "pillar outdoors", "board wall-mounted", "board underground", "fuse pole-mounted", "fuse tower-mounted",
    ),
    *_assets("HV", "", _HV, "overhead open km", "overhead covered km"),
    *_assets("HV", "", _HV, "overhead support"),
    *_assets("HV", "", _HV, "underground km"),
    Asset("HV submarine km", "HV"),
    *_hv_switchgear("6.6/11kV"),
    *_hv_switchgear("20kV"),
    *_assets("HV/LV", "", _HV, "transformer pole-mounted", "transformer ground-mounted"),
    *_assets(_TOP, "EHV", _EHV, "overhead pole line km", "overhead tower line km"),
    *_assets(_TOP, "EHV", _EHV, "pole", "tower"),
    *_assets(_TOP, "EHV", _EHV, *_CABLES),
    Asset("EHV submarine km", _TOP, "EHV"),
    *_assets(
        _TOP, "132kV/EHV", "33kV", "breaker indoors", "breaker outdoors", "switch ground-mounted",
        "switch pole-mounted", "ring main unit",
    ),
    Asset("33kV other switchgear", _TOP, "EHV/HV"),
    Asset("66kV breaker", _TOP, "132kV/EHV"),
    Asset("66kV other switchgear", _TOP, "EHV/HV"),
    *_assets(_TOP, "EHV/HV", "33kV", "transformer pole-mounted", "transformer ground-mounted", "auxiliary transformer"),
    *_assets(_TOP, "EHV/HV", "66kV", "transformer", "auxiliary transformer"),
    *_assets(
        _TOP, "132kV", "132kV", "overhead pole conductor km", "overhead tower conductor km", "pole", "tower",
        "tower fittings", *_CABLES, "submarine km", "breaker", "other switchgear",
    ),
    *_assets(_TOP, "132kV/EHV", "132kV", "transformer", "auxiliary transformer"),
    *_assets(_TOP, "EHV/HV", "132kV/EHV", *_TERMINALS),
    *_assets("HV", "", "HV", *_TERMINALS),
)  # fmt: skip
ASSET_NAMES = tuple(asset.name for asset in ASSETS)


@dataclass(frozen=True)
class Rules:
    smart_meter_costs: bool  # DCP 395


RULES_FROM = {2021: Rules(smart_meter_costs=False), 2024: Rules(smart_meter_costs=True)}


def rules_for_year(start_year: int) -> Rules | None:
    return next((RULES_FROM[first] for first in sorted(RULES_FROM, reverse=True) if start_year >= first), None)
