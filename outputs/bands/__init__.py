"""What `bands` writes and prints. Start at `files.py`."""
