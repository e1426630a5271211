"""Charges to compare or reconcile, from schedules, results and other people's tables. Start at `charge_sets.py`."""
