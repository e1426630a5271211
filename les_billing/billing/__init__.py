"""Who on a private network is billed, on what data, and how much. Start at `network_bill.py`."""
