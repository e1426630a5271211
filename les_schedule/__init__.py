"""A schedule of charges, its checks, and the yearly round that makes one. No I/O; start at `published.py`."""
