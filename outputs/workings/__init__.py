"""Workbooks of live formulas, for any model: formulas, the numbered tables that hold them, and their sheets."""
