"""`bill` and `rebate_claim`. Start at `bill.py`."""
