"""What `sweep` writes and prints. Start at `workbook.py`."""
