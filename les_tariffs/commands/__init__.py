"""One module for each command: its flags, and a call to the public API. Start at `run.py`."""
