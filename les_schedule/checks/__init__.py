"""A schedule of charges checked against itself, and against its host's. Start at `whole.py`."""
