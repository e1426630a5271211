"""What `explain`, `compare` and `reconcile` write and print. Start at `explain.py`."""
