"""What `schedule` writes and prints. Start at `files.py`."""
