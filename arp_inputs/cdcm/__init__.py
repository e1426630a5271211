"""CDCM workbooks and LES volumes. Start at `description.py`; the other modules are its labels and hooks."""
