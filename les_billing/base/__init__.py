"""The UK clock, periods of days, and MPANs. Start at `uk_clock.py`."""
