"""`edcm`. Start at `charges.py`."""
