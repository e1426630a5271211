"""Distributors' published schedules of charges, and time bands in a plain list. Start at `reader.py`."""

from arp_inputs.schedule.reader import read_schedule, read_time_bands

__all__ = ["read_schedule", "read_time_bands"]
