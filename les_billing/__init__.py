"""Meter data and bills. No I/O; start at `billing/network_bill.py`."""
