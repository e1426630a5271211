"""`pcdm`. Start at `discounts.py`."""
