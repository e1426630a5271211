"""Named checks on inputs and on results. Start at `inputs.py`."""
