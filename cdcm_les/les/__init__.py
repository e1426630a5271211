"""DCP 328: LES charges and rebates. Start at `charges.py`. `steps/__init__.py` explains the notation."""
