"""The UK clock and MPANs. Start at `uk_clock.py`."""
