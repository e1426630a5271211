"""Schedules 17 and 18, a module for each step. Start at `usage.py`; `../model.py` gives the order.

A step cites its paragraph where DCP 229 or DCP 328 quotes it. We have not seen the rest of the two schedules, so the
other steps' source is the EDCM of the open-source f20/power-models, whose results they reproduce. Numbers such as 935
are that model's tables. docs/reference/edcm-examples.md works a small network through every step.
"""
