"""The function behind each command: read, calculate, return results. Start at `../model.py`, which is `run`'s."""
