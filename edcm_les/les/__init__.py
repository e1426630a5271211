"""Private networks at EHV (DCP 328). Start at `embedded.py`."""
