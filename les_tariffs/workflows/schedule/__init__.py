"""`schedule`. Start at `tables.py`."""
