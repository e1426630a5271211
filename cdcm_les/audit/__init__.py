"""Why a tariff is what it is (`explanation.py`), why it moved (`attribution.py`), and `reconciliation.py`."""
