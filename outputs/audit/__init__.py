"""What `explain` and `compare` write and print."""
