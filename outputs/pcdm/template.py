"""What the PCDM's template says beside each input."""

_DCP_395 = "Used from 2024/25 (DCP 395); leave it at 0 for earlier years."
NOTES = {
    "lv_mains_usage": "Table 1301. The share of LV mains that the DNO still provides to an LDNO.",
    "hv_mains_usage": "Table 1302. The same share for HV mains.",
    "cdcm_assets_gbp": "Table 1331. The CDCM's notional assets for the same year.",
    "edcm_assets_gbp": "Table 1332. Shared and sole use assets together.",
    "smart_meter_costs_gbp": f"Table 1336, in this year's prices. {_DCP_395}",
    "base_price_index": f"Table 1339. {_DCP_395}",
    "current_price_index": f"Table 1339. {_DCP_395}",
    "allowed_return_gbp": "Table 1310. This and the next two are totals for the DPCR4 price control.",
    "total_revenue_gbp": "Table 1315, for 2007/08.",
    "net_incentive_revenue_gbp": "Table 1315, for 2007/08. It may be negative.",
    "additional_income_gbp": "Table 1328 (DCP 117 and DCP 231).",
    "units_gwh": "Table 1321, for 2007/08.",
    "losses_gwh": "Table 1322, for 2007/08.",
    "new_connections_gbp": "Table 1329. It takes the place of the load related row of the allocated costs.",
    "allocated_costs_gbp": "Table 1330. The part of each 2007/08 cost that is known to belong to a level.",
    "total_costs_gbp": "Table 1335, for 2007/08.",
    "asset_quantity": "Table 1355.",
    "unit_meav_gbp": "Table 1355. The modern equivalent asset value of one unit, or one km.",
    "net_capex_gbp": "Table 1369. Only the shares of the total matter.",
    "lv_services_capex_share": "Table 1380.",
}
