"""What `bill` and `rebate-claim` write and print."""
