"""Scenario files. Start at `scenarios.py`."""
