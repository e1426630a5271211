"""`run`, for one year or several. Start at `pricing.py`."""
