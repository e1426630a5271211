"""One module for each workbook format. Start at `detect.py`."""
