"""`bands`. Start at `banding.py`."""
