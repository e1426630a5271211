"""Teach a workbook: propose what its words mean, step by step, for a user to confirm. Start at `lesson.py`."""
