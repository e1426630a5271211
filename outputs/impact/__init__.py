"""What `impact` writes and prints. Start at `files.py`."""
