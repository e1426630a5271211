"""The files of the yearly round. Start at `files.py`."""
