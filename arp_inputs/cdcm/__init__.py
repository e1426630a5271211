"""CDCM workbooks and LES volumes. Start at `workbook.py`."""
