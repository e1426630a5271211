"""The parts of the industry's template, each of which is one sheet, by the names that round.xlsx gives them."""

ANNEX_1, ANNEX_2, ANNEX_2A, ANNEX_2B = "Annex 1", "Annex 2", "Annex 2a", "Annex 2b"
ANNEX_3, ANNEX_4, LOSS_FACTORS, ANNEX_6, ANNEX_7 = "Annex 3", "Annex 4", "Annex 5", "Annex 6", "Annex 7"
OVERVIEW, NODAL_PRICES, SSC_LOOKUP = "Overview", "Nodal prices", "SSC lookup"
RESIDUAL_BANDS, TNUOS_MAPPING, CALCULATOR, REBATES = "Residual bands", "TNUoS mapping", "Calculator", "Rebates"

ANNEXES = (ANNEX_1, ANNEX_2, ANNEX_2A, ANNEX_2B, ANNEX_3, ANNEX_4, LOSS_FACTORS, ANNEX_6, ANNEX_7)
# No model gives these, so last year's cells are copied.
COPIED = (LOSS_FACTORS, SSC_LOOKUP, TNUOS_MAPPING)
# A row for each tariff, site or node, which the models give afresh.
LISTS_OF_CHARGES = (ANNEX_1, ANNEX_2, ANNEX_2A, ANNEX_2B, ANNEX_4, ANNEX_7, NODAL_PRICES)
TABLES = (*LISTS_OF_CHARGES, ANNEX_3, ANNEX_6, RESIDUAL_BANDS)
