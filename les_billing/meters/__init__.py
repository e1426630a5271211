"""Half-hourly readings, and the flows that they add up to. Start at `meter_data.py`."""
