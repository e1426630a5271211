"""What `run --year all` writes: the forecast that an Annual Review Pack publishes. Start at `files.py`."""
