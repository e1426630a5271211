"""`run` for several years. Start at `run_years.py`."""
