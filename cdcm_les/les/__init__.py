"""DCP 328: LES charges and rebates. Start at `charges.py`."""
