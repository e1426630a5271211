"""What `bill` and `rebate-claim` write and print. Start at `bills.py`."""
