"""What meter data gives the EDCM. Start at `boundary_inputs.py`."""
