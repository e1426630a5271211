"""Schedules 17 and 18, a module for each step. Start at `usage.py`; `../model.py` gives the order."""
