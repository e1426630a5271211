"""Many scenarios of one network, priced in batches. Start at `pricing.py`."""
