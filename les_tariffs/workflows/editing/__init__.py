"""Changing inputs as in a spreadsheet, with the changes kept as a scenario file. Start at `editor.py`."""
