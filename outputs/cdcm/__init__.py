"""What `run` and `template` write and print. Start at `files.py`."""
