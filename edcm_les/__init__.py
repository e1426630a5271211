"""The EDCM (DCUSA Schedules 17 and 18), LES apportionment and DCP 229. No I/O; start at `model.py`."""
