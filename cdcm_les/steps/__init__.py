"""Schedule 16, a module for each step. Start at `allocation.py`, which strings steps 1 to 7 together."""
