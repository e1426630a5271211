"""What `inspect` writes and prints, for any model. Start at `survey.py`."""
