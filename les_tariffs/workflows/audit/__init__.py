"""`explain`, `compare` and `reconcile`. Start at `explain.py`."""
