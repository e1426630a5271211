"""`impact`. Start at `assessment.py`."""
