"""What `edcm` writes and prints. Start at `files.py`."""
