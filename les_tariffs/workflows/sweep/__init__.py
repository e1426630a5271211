"""`sweep`. Start at `scenarios.py`."""
