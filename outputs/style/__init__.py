"""What every subject shares: workbooks, charts, covers, the terminal, the results folder. Start at `excel.py`."""
