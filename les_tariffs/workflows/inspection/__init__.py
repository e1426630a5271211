"""`inspect` and `template`, for any model. Start at `inspect.py`."""
