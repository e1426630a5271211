"""EDCM workbooks, and lists of sites, locations and embedded customers. Start at `description.py`."""
