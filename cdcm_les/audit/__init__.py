"""Why a tariff is what it is, and why it moved."""
