"""The network that docs/reference/edcm-examples.md works through."""

from dataclasses import replace

import numpy as np

from edcm_les.categories import ASSET_LEVELS, CATEGORIES, LEVELS, USE_LEVELS
from edcm_les.inputs import NOWHERE, SITE_SPECS, General, Inputs, Locations, Sites

WORKS, DEPOT, FARM = range(3)
SITES = {
    "Works": {
        "location": 0, "category": "0110", "import_kva": 10_000, "dsm_kva": 2_000, "kw_per_kva": 0.8,
        "use_factor": {"132kV/EHV": 1, "EHV": 3}, "sole_use_assets_gbp": 200_000, "capitalised_om": 0.5,
        "exposure": 1, "band": 2, "consumption_kwh": 40e6, "kvar_per_kva": 0.2,
    },
    "Depot": {
        "location": 1, "category": "0010", "import_kva": 5_000, "kw_per_kva": 0.4, "days_not_customer": 73,
        "hours_not_customer": 100, "use_factor": {"EHV": 0.2}, "sole_use_assets_gbp": 100_000, "exposure": 0.5,
        "band": 1, "consumption_kwh": 12.5e6, "kvar_per_kva": 0,
    },
    "Farm": {
        "location": 0, "category": "0000", "import_kva": 2_000, "export_2005_2010_kva": 4_000,
        "export_post_2010_kva": 5_000, "exempt_export_kva": 1_000, "kw_per_kva": 0, "use_factor": {},
        "sole_use_assets_gbp": 600_000, "exposure": 1, "band": 1, "consumption_kwh": 1e6, "kvar_per_kva": 0.2,
        "super_red_export_kwh": 500_000, "credit_proportion": 0.5, "gsp_credit_kw": 450,
    },
}  # fmt: skip


def by_level(levels, given, otherwise):
    return np.array([given.get(level, otherwise) for level in levels], float)


GENERAL = General(
    days=365,
    super_red_hours=250,
    allowed_revenue_gbp=15_000_000,
    direct_cost_gbp=1_200_000,
    indirect_cost_gbp=3_600_000,
    network_rates_gbp=1_760_000,
    transmission_exit_gbp=730_000,
    solr_gbp=200_000,
    bad_debt_gbp=10_000,
    om_rate_gbp_per_kw=0.9,
    gp_gbp=9_000,
    gl_gbp=4_000,
    cdcm_generation_2005_2010_kva=12_000,
    cdcm_generation_post_2010_kva=10_000,
    direct_asset_rate_gbp_per_kw=0,
    diversity=by_level(LEVELS, {"EHV": 0.1875}, 0),
    cdcm_peak_kw=by_level(LEVELS, {"GSP": 90_340}, 100_000),
    loss_factor=by_level(LEVELS, {"132kV/EHV": 1.02, "EHV": 1.05}, 1),
    cdcm_assets_gbp=by_level(
        ASSET_LEVELS, {"132kV/EHV": 5.1e6, "EHV": 10.5e6, "EHV/HV": 562_800, "HV": 61.2e6, "LV customer": 6.8e6}, 0
    ),
    max_use_factor=np.full(len(USE_LEVELS), 2.0),
    min_use_factor=np.full(len(USE_LEVELS), 0.5),
)


def locations(method, *rows):
    """Each row is a local charge, a remote charge, kW and kVAr. Each location is linked to the next."""
    local, remote, kw, kvar = np.array(rows, float).T
    link, none = np.array([*range(1, len(rows)), NOWHERE]), np.zeros(len(rows))
    return Locations(method, tuple(map(str, range(len(rows)))), link, local, remote, kw, kvar, none, none)


LRIC = locations("LRIC", (14.6, 2, -4_000, 3_000), (-1, 6, -12_000, 9_000))
FCP = locations("FCP", (3.65, 0, 0, 0), (2, 0, -4_000, -3_000), (1, 0, -4_000, 3_000))


def network(places=LRIC, general=None, **changes):
    """With changes to the general inputs, and to sites by name, such as Farm={"band": 0}."""
    rows = [row | changes.get(name, {}) for name, row in SITES.items()]
    numbers = {
        name: np.array([row.get(name, spec.default) for row in rows], float)
        for name, spec in SITE_SPECS.items()
        if not spec.levels
    }
    sites = Sites(
        names=tuple(SITES),
        identifiers={},
        location=np.array([row["location"] for row in rows]),
        category=np.array([CATEGORIES.index(row["category"]) for row in rows]),
        generation_dominated=np.array([row.get("generation_dominated", np.nan) for row in rows]),
        use_factor=np.array([by_level(USE_LEVELS, row["use_factor"], np.nan) for row in rows]),
        **numbers,
    )
    return Inputs(replace(GENERAL, **general or {}), places, sites)
