"""`publish`. Start at `yearly_round.py`."""
