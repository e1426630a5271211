"""What is the CDCM's own in reading by label. Start at `inputs.py`."""
