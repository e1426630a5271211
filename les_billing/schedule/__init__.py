"""A published schedule of charges and its time bands. Start at `published.py`."""
