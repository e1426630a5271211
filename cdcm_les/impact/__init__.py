"""The DCP 328 impact assessment. Start at `assessment.py`."""
